package coverage

import (
	"math"

	"sprayd/planner"
	"sprayd/planner/field"
)

// legFit is a short flight laid onto a leg: metres along it, and the distance from its line.
type legFit struct {
	leg            int
	from, to, offM float64
	along          field.Point // the leg's direction there
}

// These limits were chosen, and tried against recordings of ArduCopter and PX4 SITL.
const (
	// The mission's own legs get the benefit of wind and tracking error: this far off, and 60 degrees askew.
	roughlyM, roughlySwaths, roughlyCos = 1.5, 0.4, 0.5
	// Any other leg must be followed closely: this far off, and 25 degrees askew.
	closelyM, closelyCos = 0.75, 0.9
	// inLineM tells legs in one line, as where fields touch, from parallel ones.
	inLineM = 0.3
)

// fitLegs finds the legs that a flight from p to q covers. Of parallel legs, only the nearest counts.
func (a *account) fitLegs(p, q field.Point, item int, steady, anyLeg bool) []legFit {
	if p == q {
		return nil
	}
	var fits []legFit
	legs, swathM := a.path.Legs, a.profile.Spec.SwathM
	try := func(leg int, withinM, leastCos float64) {
		if fit, cos := fitLine(legs[leg].Line, p, q); fit.offM <= withinM && cos >= leastCos {
			fit.leg = leg
			fits = append(fits, fit)
		}
	}
	if steady {
		current := a.path.LegAt(item) // the item may be a second old
		for leg := max(0, current-1); leg <= min(current+1, len(legs)-1); leg++ {
			try(leg, max(roughlyM, roughlySwaths*swathM), roughlyCos)
		}
	}
	if len(fits) == 0 && anyLeg {
		for leg := range legs {
			try(leg, min(closelyM, swathM/2), closelyCos)
		}
	}
	nearest, kept := math.Inf(1), fits[:0]
	for _, fit := range fits {
		nearest = min(nearest, fit.offM)
	}
	for _, fit := range fits {
		if fit.offM < nearest+inLineM {
			kept = append(kept, fit)
		}
	}
	return kept
}

// fitLine lays p to q onto the nearest segment of a line that it overlaps, and gives the cosine of their angle.
func fitLine(line planner.Run, p, q field.Point) (best legFit, cos float64) {
	best.offM = math.Inf(1)
	before := 0.0
	for i := 1; i < len(line.Path); i++ {
		start := line.Path[i-1]
		length, along := start.Dist(line.Path[i]), line.Path[i].Sub(start).Unit()
		from, to := p.Sub(start).Dot(along), q.Sub(start).Dot(along)
		offM := math.Abs(along.Cross(p.Add(q).Scale(0.5).Sub(start)))
		if max(from, to) > 0 && min(from, to) < length && offM < best.offM {
			best, cos = legFit{from: before + from, to: before + to, offM: offM, along: along}, (to-from)/p.Dist(q)
		}
		before += length
	}
	return best, cos
}
