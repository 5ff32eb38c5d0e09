package mission

import (
	"math"

	"sprayd/planner"
	"sprayd/planner/field"
)

// legFit is a short flight laid onto a leg: metres along it, and the distance from its line.
type legFit struct {
	leg            int
	from, to, offM float64
}

// fitLegs finds the legs that a flight from p to q covers.
// The mission's own legs get the benefit of wind and tracking error. Any other must be followed closely.
func (t *tracker) fitLegs(p, q field.Point, item int, steady, anyLeg bool) []legFit {
	const closelyM, closelyCos, roughlyCos = 0.75, 0.9, 0.5
	if p == q {
		return nil
	}
	var fits []legFit
	try := func(leg int, withinM, leastCos float64) {
		if fit, cos := fitPath(t.legs[leg], p, q); fit.offM <= withinM && cos >= leastCos {
			fit.leg = leg
			fits = append(fits, fit)
		}
	}
	if current := t.legAt(item); steady {
		// The item may be a second old.
		for leg := max(0, current-1); leg <= min(current+1, len(t.legs)-1); leg++ {
			try(leg, max(1.5, 0.4*t.craft.spec.SwathM), roughlyCos)
		}
	}
	if len(fits) == 0 && anyLeg {
		for leg := range t.legs {
			try(leg, min(closelyM, t.craft.spec.SwathM/2), closelyCos)
		}
	}
	// Of parallel legs only the nearest counts; of legs in line, as where fields touch, each does.
	nearest, kept := math.Inf(1), fits[:0]
	for _, fit := range fits {
		nearest = min(nearest, fit.offM)
	}
	for _, fit := range fits {
		if fit.offM < nearest+0.3 {
			kept = append(kept, fit)
		}
	}
	return kept
}

// fitPath lays p to q onto the nearest segment of a path that it overlaps, and gives the cosine of the angle between them.
func fitPath(path planner.Run, p, q field.Point) (best legFit, cos float64) {
	best.offM = math.Inf(1)
	before := 0.0
	for i := 1; i < len(path.Path); i++ {
		start := path.Path[i-1]
		length, along := start.Dist(path.Path[i]), path.Path[i].Sub(start).Unit()
		from, to := p.Sub(start).Dot(along), q.Sub(start).Dot(along)
		offM := math.Abs(along.Cross(p.Add(q).Scale(0.5).Sub(start)))
		if max(from, to) > 0 && min(from, to) < length && offM < best.offM {
			best, cos = legFit{from: before + from, to: before + to, offM: offM}, (to-from)/p.Dist(q)
		}
		before += length
	}
	return best, cos
}

// nearestOn is the point of the segment from a to b nearest to p, and its share of the way.
func nearestOn(a, b, p planner.Waypoint) (planner.Waypoint, float64) {
	flat, rise := b.Sub(a.Point), b.Height-a.Height
	share := 0.0
	if size := flat.Dot(flat) + rise*rise; size > 0 {
		share = min(max((p.Sub(a.Point).Dot(flat)+(p.Height-a.Height)*rise)/size, 0), 1)
	}
	return planner.Waypoint{Point: a.Add(flat.Scale(share)), Height: a.Height + rise*share}, share
}

// locate finds a sample on the course, near the item that it names: the metres and planned seconds from take-off.
func (t *tracker) locate(s sample) (alongM, afterS float64, onCourse bool) {
	const window, withinM, perSegmentM = 4, 2.5, 0.1
	here, named := planner.Waypoint{Point: s.at, Height: s.Height}, t.segmentOf(s.Item)
	best := math.Inf(1)
	for i := max(1, named-window); i <= min(named+window, len(t.points)-1); i++ {
		a, b := t.points[i-1], t.points[i]
		near, share := nearestOn(a.Waypoint, b.Waypoint, here)
		if miss := math.Hypot(near.Dist(s.at), near.Height-s.Height) + perSegmentM*math.Abs(float64(i-named)); miss < best {
			best, alongM, afterS = miss, a.alongM+share*(b.alongM-a.alongM), a.afterS+share*(b.afterS-a.afterS)
		}
	}
	if best > withinM {
		return t.points[named-1].alongM, t.points[named-1].afterS, false
	}
	return alongM, afterS, true
}

// legSpan is where a leg starts and ends, in metres from take-off.
func (t *tracker) legSpan(leg int) (fromM, toM float64) {
	off, path := t.points[t.air.Legs[leg].Off], t.legs[leg].Path
	end := path[len(path)-1] // the pump may be switched a little beyond it
	toM = off.alongM - off.Sub(end).Dot(end.Sub(path[len(path)-2]).Unit())
	return toM - t.air.Legs[leg].Stretch.Length(), toM
}

// sprayedBy is how far from take-off the course has sprayed so many metres after fromM, if it sprays that many.
func (t *tracker) sprayedBy(fromM, sprayM float64) (alongM float64, reached bool) {
	for leg := range t.legs {
		start, end := t.legSpan(leg)
		start = max(start, fromM)
		if end-start > sprayM {
			return start + sprayM, true
		}
		sprayM -= max(0, end-start)
	}
	return t.points[len(t.points)-1].alongM, false
}

// sprayBetween is the metres that the course sprays between two distances from take-off.
func (t *tracker) sprayBetween(fromM, toM float64) (sprayM float64) {
	for leg := range t.legs {
		start, end := t.legSpan(leg)
		sprayM += max(0, min(end, toM)-max(start, fromM))
	}
	return sprayM
}

// placeAt is the point of the course so many metres from take-off.
func (t *tracker) placeAt(alongM float64) field.Point {
	for i, b := range t.points[1:] {
		if a := t.points[i]; b.alongM > alongM {
			return a.Add(b.Sub(a.Point).Scale((alongM - a.alongM) / (b.alongM - a.alongM)))
		}
	}
	return t.points[len(t.points)-1].Point
}

// resumeAt is how far along a leg spraying should start again: after the last of it that was flown.
func (t *tracker) resumeAt(leg int) float64 {
	s := t.air.Legs[leg].Stretch
	if left := t.ledger.within(s, GroundLeft); len(left) > 0 && math.Abs(left[len(left)-1].To-s.To) < crumbM {
		return math.Abs(left[len(left)-1].From - s.From)
	}
	return s.Length()
}

// breakpoint is where spraying stopped on the farthest leg that was reached.
func (t *tracker) breakpoint() (field.Point, bool) {
	for leg := len(t.legs) - 1; leg >= 0; leg-- {
		if at := t.resumeAt(leg); at > crumbM {
			return t.legs[leg].At(at), true
		}
	}
	return field.Point{}, false
}
