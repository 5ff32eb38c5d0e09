package course

import (
	"math"

	"sprayd/planner"
)

// LegNear is the spray leg that a mission item flies, or else the next, or else the last.
func (p *Path) LegNear(item int) PathLeg { return p.Legs[min(p.LegAt(item), len(p.Legs)-1)] }

// MetresBetween is how much of the leg lies between two distances from take-off.
func (l PathLeg) MetresBetween(fromM, toM float64) float64 {
	return max(0, min(l.ToM, toM)-max(l.FromM, fromM))
}

// LitresBetween is what the path sprays between two distances from take-off.
func (p *Path) LitresBetween(fromM, toM float64) (litres float64) {
	for _, leg := range p.Legs {
		litres += leg.MetresBetween(fromM, toM) * leg.LitresPerM
	}
	return litres
}

// LitresOn is what the path sprays on a stretch of a run.
func (p *Path) LitresOn(s planner.Stretch) (litres float64) {
	for _, leg := range p.Legs {
		if l := leg.Stretch; l.Run == s.Run {
			from, to := max(min(l.From, l.To), min(s.From, s.To)), min(max(l.From, l.To), max(s.From, s.To))
			litres += max(0, to-from) * leg.LitresPerM
		}
	}
	return litres
}

// RunsOutAt is how far from take-off so many litres last, sprayed from fromM on. If they outlast the last leg, it is
// the path's end.
func (p *Path) RunsOutAt(fromM, litres float64) (alongM float64, runsOut bool) {
	for _, leg := range p.Legs {
		needL := leg.MetresBetween(fromM, math.Inf(1)) * leg.LitresPerM
		if needL > litres {
			return max(leg.FromM, fromM) + litres/leg.LitresPerM, true
		}
		litres -= needL
	}
	return p.End().AlongM, false
}
