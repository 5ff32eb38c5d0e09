package coverage

import (
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/terrain"
	"sprayd/planner/field"
)

// pumpReport is the pump's output, from 0 to 1, at a time on the vehicle's clock.
type pumpReport struct{ s, level float64 }

// The pump is reported every 0.2 s. These gaps between two reports were chosen.
const (
	// closeReportsS allows for two lost reports. The pump is taken to have changed half way between.
	closeReportsS = 0.7
	// nearReportsS is the longest gap over which the pump is taken to have kept an unchanged state.
	nearReportsS = 3
)

// follow accounts for the straight flight from one sample to the next, split where the pump changed.
// fullFlow is the pump's litres a second at full output.
func (a *account) follow(from, to Sample, pump []pumpReport, fullFlow float64) {
	a.distanceM += from.At.Dist(to.At) + math.Abs(from.Height-to.Height)
	steady, doneS := from.Steady && to.Steady, from.S
	if from.Steady && !to.Steady {
		a.CutShort(from.Item)
	}
	at := func(s float64) field.Point {
		return from.At.Add(to.At.Sub(from.At).Scale((s - from.S) / (to.S - from.S)))
	}
	flyUntil := func(s, level float64, sure bool) {
		s = min(s, to.S)
		if s > doneS {
			a.move(at(doneS), at(s), from, to, level*fullFlow*(s-doneS), sure && !to.Blind)
			doneS = s
		}
	}
	// While its reports are missing, the pump probably does what the mission asks, or else what it last did.
	unheardLevel := func(last pumpReport) float64 {
		if to.Stopped {
			return 0
		} else if steady || to.InMission && to.Stopping {
			return a.path.LegNear(to.Item).LitresPerM * a.profile.Spec.Speed / fullFlow
		}
		return last.level
	}
	for i := 1; i < len(pump); i++ {
		before, after := pump[i-1], pump[i]
		span, switched := after.s-before.s, (before.level > 0) != (after.level > 0)
		if switched && after.s > from.S && after.s <= to.S { // at an instant spread evenly between the two
			a.addError(min(span, nearReportsS) * math.Abs(after.level-before.level) * fullFlow / math.Sqrt(12))
		}
		switch {
		case after.s <= doneS:
		case span <= closeReportsS || span <= nearReportsS && !switched:
			flyUntil(before.s+span/2, before.level, true)
			flyUntil(after.s, after.level, true)
		case span <= nearReportsS:
			// Left to the mission, the pump changes at the swath's end, and only the swath is credited.
			flyUntil(after.s, (before.level+after.level)/2, steady && a.nearLegEnd(to.At, span))
		default:
			flyUntil(after.s, unheardLevel(before), false)
		}
	}
	if n := len(pump); n > 0 && to.S-pump[n-1].s <= closeReportsS {
		flyUntil(to.S, pump[n-1].level, true)
	} else if n > 0 {
		flyUntil(to.S, unheardLevel(pump[n-1]), false)
	} else {
		flyUntil(to.S, unheardLevel(pumpReport{}), false)
	}
}

func (a *account) nearLegEnd(at field.Point, seconds float64) bool {
	reachM := seconds * a.profile.Spec.Speed
	return slices.ContainsFunc(a.path.Legs, func(leg course.PathLeg) bool {
		line := leg.Line.Path
		return line[0].Dist(at) < reachM || line[len(line)-1].Dist(at) < reachM
	})
}

// move accounts for a short flight from p to q at one pump level, between two samples.
func (a *account) move(p, q field.Point, before, now Sample, litres float64, sure bool) {
	steady := before.Steady && now.Steady
	if a.dryS > 0 && now.S > a.dryS {
		return
	}
	how := likely
	// A pump-off that is lost on the way lets the pump run on after the tank's count has reached nothing.
	if a.FlowStopped() || now.OffHeight || a.Tank.LeftL() == 0 {
		how = unlikely
	} else if sure {
		how = certain
	}
	var fits []legFit
	if onCourse := steady || a.mayRunUnseen(now); a.lowEnough(now, steady) && (onCourse || litres > 0) {
		fits = a.fitLegs(p, q, now.Item, onCourse, litres > 0)
	}
	freshM := 0.0
	for _, fit := range fits {
		if steady && a.crossed[fit.leg] >= 0 {
			a.crossed[fit.leg] = max(a.crossed[fit.leg], fit.to)
		}
		a.watchPump(fit, now, steady, litres > 0)
		if s := a.path.Legs[fit.leg].Part(fit.from, fit.to); litres > 0 && a.crooked(fit, before, now) {
			freshM += Metres(a.ledger.within(s, Unconfirmed)) + a.credit(s, litres, unlikely)
		} else if litres > 0 {
			freshM += a.sprayUnconfirmed(s) + a.credit(s, litres, how)
		}
	}
	if guessed := !sure && steady && !now.Blind; guessed && freshM == 0 { // between swaths, it was probably off
		a.addError(litres)
		return
	}
	a.Tank.PumpedL += litres
	if litres == 0 || freshM > 0 {
		a.endSpill(steady)
	} else {
		a.spill(p, q, litres)
	}
}

// lowEnough is true when spray from here lands on its swath. Where the ground is too steep, the plan is higher.
func (a *account) lowEnough(now Sample, steady bool) bool {
	workM := a.profile.Airspace.At(now.At, flightpath.Work).Height
	if steady {
		workM = max(workM, a.path.NearestSpray(now.Item, now.At).Height)
	}
	return now.Height <= workM+terrain.HighByM
}
