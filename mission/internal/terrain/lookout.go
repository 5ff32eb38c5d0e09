package terrain

import (
	"math"
	"slices"

	"sprayd/planner"
	"sprayd/planner/field"
)

// These limits were chosen so that an aircraft that meets a slope of 10 % at 5 m/s can climb away above half its work
// height.
const (
	// lowShare of the work height is the least that the aircraft may have under it.
	lowShare = 0.6
	// It must leave at once if, at the rate that the ground is rising, less than urgentShare is left after aheadS.
	urgentShare, aheadS = 0.55, 2.5
	// HighByM above its planned height, spray no longer lands on its swath alone.
	HighByM = 1.5
	// staleS after the last reading, the ground below is unknown again.
	staleS = 1.5
	// lastingS outlasts the flight over a hedge or a lone tree.
	lastingS = 2.5
	// steepest is the slope of farmland. The crown of a tree starts as one, and soon exceeds it.
	steepest = 0.12
)

// Reading is one measurement by a downward rangefinder.
type Reading struct {
	S  float64 // the vehicle's clock
	At field.Point
	// GroundM is the autopilot's height above the depot, less the range. AssumedM is what the plan took it for.
	GroundM, AssumedM float64
	RangeM            float64

	risingM float64 // set where the aircraft turned back from ground that was still rising
}

func (r Reading) riseM() float64 { return r.GroundM - r.AssumedM }

// Lookout follows the ground below one flight. The zero value has seen nothing.
type Lookout struct {
	raw      []Reading // the last three
	filtered []Reading // over the last few seconds
	seen     []Reading // the highest in each few metres of the track
	// coverM is the sum of the steps in the readings that were too steep for ground: the height of a crop or a wood.
	coverM float64
}

// Note takes a reading. One or two stray ones, as from a bird or a gust of spray, change nothing.
func (l *Lookout) Note(r Reading) {
	const keptS, cellM = 3, 4
	if n := len(l.raw); n > 0 && r.S <= l.raw[n-1].S {
		return
	} else if n > 0 && r.S-l.raw[n-1].S > staleS {
		l.raw, l.filtered = nil, nil
	}
	l.raw = append(l.raw[max(0, len(l.raw)-2):], r)
	if len(l.raw) < 3 {
		return
	}
	r.GroundM = r.AssumedM + l.steadyRiseM()
	if n := len(l.filtered); n > 0 {
		const noiseM = 0.2
		last := l.filtered[n-1]
		if stepM := r.riseM() - last.riseM(); math.Abs(stepM) > steepest*r.At.Dist(last.At)+noiseM {
			l.coverM += stepM
		}
	}
	l.filtered = append(l.filtered, r)
	// Slow readings must still span lastingS, or no rise would ever count as lasting.
	for r.S-l.filtered[0].S > keptS && r.S-l.filtered[1].S >= lastingS {
		l.filtered = slices.Delete(l.filtered, 0, 1)
	}

	if n := len(l.seen); n == 0 || cellOf(l.seen[n-1].At, cellM) != cellOf(r.At, cellM) {
		l.seen = append(l.seen, r)
	} else if r.riseM() > l.seen[n-1].riseM() {
		l.seen[n-1] = r
	}
}

// steadyRiseM is the middle one of the last three readings. A jump is believed only as far as all three show it.
func (l *Lookout) steadyRiseM() float64 {
	const jumpM = 0.6 // chosen above what the steepest slope makes between two readings, with one lost
	rises := []float64{l.raw[0].riseM(), l.raw[1].riseM(), l.raw[2].riseM()}
	slices.Sort(rises)
	if n := len(l.filtered); n > 0 {
		if before := l.filtered[n-1].riseM(); math.Abs(rises[1]-before) > jumpM {
			return min(max(before, rises[0]), rises[2])
		}
	}
	return rises[1]
}

// RiseM is how much higher the ground below is than the plan assumed. A barometer's drift counts too.
func (l *Lookout) RiseM(nowS float64) (metres float64, known bool) {
	if n := len(l.filtered); n > 0 && nowS-l.filtered[n-1].S <= staleS {
		return l.filtered[n-1].riseM(), true
	}
	return 0, false
}

// RiseAheadM is how much more the ground will have risen by the time that the aircraft can have stopped. It must have
// risen in each of the last two spans of time, so the edge of a crop is not taken for a slope. Nor is any slope taken
// to go on more steeply than farmland does.
func (l *Lookout) RiseAheadM() float64 {
	now := len(l.filtered) - 1
	before := l.spanBefore(now)
	earlier := l.spanBefore(before)
	if earlier < 0 {
		return 0
	}
	rate := func(from, to Reading) float64 {
		return min(to.riseM()-from.riseM(), steepest*from.At.Dist(to.At)) / (to.S - from.S)
	}
	slower := min(rate(l.filtered[earlier], l.filtered[before]), rate(l.filtered[before], l.filtered[now]))
	return aheadS * max(0, slower)
}

// BareRiseM is the rise without what stands on the ground, as far as the steps at its edges have shown that.
func (l *Lookout) BareRiseM(nowS float64) float64 {
	metres, known := l.RiseM(nowS)
	if !known {
		return 0
	}
	return metres - max(0, l.coverM)
}

// LastingRiseM is the least rise of the last few seconds, which a hedge or a lone tree does not raise.
func (l *Lookout) LastingRiseM(nowS float64) (metres float64) {
	metres, known := l.RiseM(nowS)
	if !known || l.filtered[len(l.filtered)-1].S-l.filtered[0].S < lastingS {
		return 0
	}
	for _, r := range l.filtered {
		metres = min(metres, r.riseM())
	}
	return metres
}

// spanBefore is the index of the newest reading that is a span older than another. It is negative for none.
func (l *Lookout) spanBefore(index int) int {
	const leastS = 0.55 // two readings, as sprayd asks for them
	i := index - 1
	for i >= 0 && l.filtered[index].S-l.filtered[i].S < leastS {
		i--
	}
	return i
}

// TurnedBack notes that the aircraft has left here, so that the ground ahead will not be measured.
func (l *Lookout) TurnedBack() {
	if n := len(l.filtered); n > 0 {
		r := l.filtered[n-1]
		const leastM = 0.01 // any at all marks the place as one that turned an aircraft back
		if r.riseM() > 0 {
			r.risingM = max(leastM, l.RiseAheadM())
		}
		l.seen = slices.Insert(l.seen, len(l.seen)-1, r)
	}
}

// TurnedBackFrom notes a hazard that the aircraft has turned back from, as standing on the ground that it was over.
func (l *Lookout) TurnedBackFrom(hazard field.Point, assumedM float64) {
	if n := len(l.filtered); n > 0 {
		s := l.filtered[n-1].S
		r := Reading{S: s, At: hazard, GroundM: assumedM + l.LastingRiseM(s), AssumedM: assumedM}
		l.seen = slices.Insert(l.seen, len(l.seen)-1, r)
	}
}

// Verdict is what a measured height means for the flight.
type Verdict int

// The verdicts.
const (
	Right   Verdict = iota // or not measured
	TooHigh                // to spray
	TooLow
	Urgent // too low to wait for a good place to stop
)

// Judge holds a measured height against the work height, and against the height planned for spraying there.
func Judge(aboveGroundM, riseAheadM, workM, plannedM float64) Verdict {
	switch {
	case aboveGroundM-riseAheadM < urgentShare*workM:
		return Urgent
	case aboveGroundM < lowShare*workM:
		return TooLow
	case aboveGroundM > plannedM+HighByM:
		return TooHigh
	}
	return Right
}

// SpoilsTransit is true when ground that is too high to spray over is about to take more than a transit can spare:
// half of the work height, and a chosen part of the metre within which an autopilot holds its height.
func SpoilsTransit(riseM, riseAheadM, plannedM float64, spec planner.Spec) bool {
	const trackingM = 0.7
	return riseM > (1-lowShare)*spec.WorkHeight &&
		plannedM-riseM-riseAheadM < spec.SafeHeight-spec.WorkHeight/2-trackingM
}
