package coverage

import (
	"slices"

	"sprayd/mission/internal/course"
	"sprayd/planner/field"
)

// SilenceS is the longest step between positions over which a straight line is assumed. It was chosen to allow for a
// link that gives one position a second.
const SilenceS = 1.3

// Tracker turns one flight's positions and pump outputs into marks in the ledger.
// It goes by where the aircraft really was, never by waypoint numbers alone, so a skipped swath earns nothing.
type Tracker struct {
	account

	// FullFlow is the pump's litres a second at full output.
	FullFlow float64
	// StartSent and Begun say whether the mission may have been started, and whether it was seen under way.
	StartSent, Begun bool

	last      Sample   // everything up to here is accounted for
	lastUsedL float64  // what had left the tank by then
	waiting   []Sample // positions that the pump's reports have yet to catch up with
	pump      []pumpReport

	flightS float64
	track   []field.Point
}

// LastS is the vehicle's clock up to which the flight is accounted for.
func (t *Tracker) LastS() float64 { return t.last.S }

// Place is how far along the path that was.
func (t *Tracker) Place() course.Place { return t.locate(t.last) }

// Waiting is true while some positions are not accounted for yet.
func (t *Tracker) Waiting() bool { return len(t.waiting) > 0 }

// FlightS is the time flown.
func (t *Tracker) FlightS() float64 { return t.flightS }

// Track is the way flown, thinned.
func (t *Tracker) Track() []field.Point { return slices.Clip(t.track) }

// NotePump takes the pump's output, from 0 to 1, at a time on the vehicle's clock.
func (t *Tracker) NotePump(s, level float64) {
	const kept = 40 // 8 s of reports, which is longer than any position waits
	n := len(t.pump)
	if n > 0 && s <= t.pump[n-1].s {
		return
	}
	if n >= 2*kept {
		t.pump = append(t.pump[:0], t.pump[kept:]...)
	}
	t.pump = append(t.pump, pumpReport{s, level})
	t.catchUp(false)
}

// NotePosition takes a position.
func (t *Tracker) NotePosition(now Sample) {
	if n := len(t.waiting); now.S > t.last.S && (n == 0 || now.S > t.waiting[n-1].S) {
		t.waiting = append(t.waiting, now)
		t.catchUp(false)
	}
}

// WatchFlow takes back the latest credit if the pump has moved more than slackL with no sign of it in the tank.
func (t *Tracker) WatchFlow(slackL float64) {
	if t.Tank.Stalled(max(slackL, t.watchPriming())) {
		t.revokeCredit(t.last.S)
	}
}

// Finish closes the account. If the end of the flight went unheard, it came so many seconds after the last position.
func (t *Tracker) Finish(unheardS float64) {
	t.catchUp(true)
	if seenDown := t.last.Landed && t.Begun; unheardS > SilenceS && !seenDown {
		landed := Sample{S: t.last.S + unheardS, Landed: true, At: t.last.At}
		t.bridge(silence{from: t.last, to: landed, usedBeforeL: t.lastUsedL}, t.StartSent)
	}
	t.endSpill(false)
	t.watchPriming()
	t.primed = true // a pump that is still priming has sprayed nothing
	t.WatchFlow(MinResprayM * t.profile.Spec.LitresPerMetre())
	t.closePumpWatch()
	t.writeOff()
}

// catchUp accounts for the waiting positions, as far as the pump is known or, if forced, all of them.
func (t *Tracker) catchUp(forced bool) {
	const longestWaitS = 2 // for the pump's report; chosen
	for len(t.waiting) > 0 {
		next, newest := t.waiting[0], t.waiting[len(t.waiting)-1]
		if next.S-t.last.S > SilenceS {
			first, end, found := t.endOfSilence(forced)
			if !found {
				return
			}
			t.bridgeTo(first, end)
			continue
		}
		pumpKnown := len(t.pump) > 0 && t.pump[len(t.pump)-1].s >= next.S
		if !pumpKnown && !forced && newest.S-next.S < longestWaitS {
			return
		}
		t.follow(t.last, next, t.pump, t.FullFlow)
		t.reach(0)
	}
}

// endOfSilence finds the waiting position by which the mode, item, pump and tank have all been heard again, and the
// first position after the silence. A long silence that follows at once makes all that was heard before it stale.
func (t *Tracker) endOfSilence(forced bool) (first Sample, end int, found bool) {
	const longestWaitS = 5 // for the slowest of those reports, and a few losses; chosen
	for i, s := range t.waiting {
		if i == 0 || s.S-t.waiting[i-1].S > BriefSilenceS {
			first = s
		}
		tankKnown := t.tankRenewed(first, s) || !t.Tank.Reporting() || s.S-t.last.S-t.heardS(first, i) <= BriefSilenceS
		if stateRenewed(first, s) && tankKnown || s.S-first.S >= longestWaitS || forced && i == len(t.waiting)-1 {
			return first, i, true
		}
	}
	return first, 0, false
}

func stateRenewed(since, s Sample) bool {
	now, then := s.Reports, since.Reports
	return now.Mode > then.Mode && now.Item > then.Item && now.Pump > then.Pump
}

func (t *Tracker) tankRenewed(since, s Sample) bool {
	const readingsNeeded = 3 // to fill the gauge's filter
	return t.Tank.Sensed && s.Reports.Tank >= since.Reports.Tank+readingsNeeded
}

func (t *Tracker) bridgeTo(first Sample, index int) {
	end := t.waiting[index]
	sensed := t.tankRenewed(first, end) && t.Tank.Reporting()
	if !stateRenewed(first, end) {
		end.InMission, end.Steady, end.Item = false, false, 0
	}
	t.bridge(silence{
		from: t.last, to: end, usedBeforeL: t.lastUsedL, sensed: sensed,
		heardS: t.heardS(first, index), pumpOffS: t.heardOffS(end.S),
	}, t.StartSent)
	t.reach(index)
}

// heardS is how long before a waiting position the aircraft was heard to fly its mission, with its pump unchanged.
func (t *Tracker) heardS(first Sample, index int) (seconds float64) {
	end := t.waiting[index]
	for i := index - 1; i >= 0 && t.waiting[i].S >= first.S; i-- {
		s := t.waiting[i]
		if !s.Steady || !s.clear() || s.Pumping != end.Pumping || t.waiting[i+1].S-s.S > SilenceS {
			break
		}
		seconds = end.S - s.S
	}
	return seconds
}

// heardOffS is for how long before some time the pump was reported off without a break.
func (t *Tracker) heardOffS(untilS float64) float64 {
	sinceS := untilS
	for _, report := range slices.Backward(t.pump) {
		if report.level > 0 || sinceS-report.s > closeReportsS {
			break
		}
		sinceS = min(sinceS, report.s)
	}
	return untilS - sinceS
}

// reach notes that all is accounted for up to one of the waiting positions.
func (t *Tracker) reach(index int) {
	const trackEveryM = 2 // the drawn track needs no more
	next := t.waiting[index]
	t.waiting = slices.Delete(t.waiting, 0, index+1)
	if t.Begun {
		t.flightS += next.S - t.last.S
	}
	t.unseen.reach(next)
	t.last, t.lastUsedL = next, t.Tank.UsedL()
	if n := len(t.track); n == 0 || t.track[n-1].Dist(next.At) > trackEveryM {
		t.track = append(t.track, next.At)
	}
}
