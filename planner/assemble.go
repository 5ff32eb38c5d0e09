package planner

import (
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// assemble turns sorties of stretches into a plan with legs and figures.
func assemble(r *Request, g *flight.Ground, sorties []flight.Sortie, options Options) *Plan {
	options.Progress = nil
	plan := &Plan{Options: options, Runs: make([]Run, len(g.Runs))}
	for i, run := range g.Runs {
		plan.Runs[i] = Run(run)
	}
	for _, work := range sorties {
		sortie := Sortie{Refill: work.Refill, SwapBattery: work.SwapBattery}
		sortie.Legs = legs(g, flight.Joined(work.Stretches))
		for _, leg := range sortie.Legs {
			sortie.DistanceM += leg.Length()
			if leg.Kind == Spray {
				sortie.AreaM2 += leg.Stretch.Length() * r.Spec.SwathM
				sortie.Litres += g.Leg(flight.Stretch(leg.Stretch)).Litres
			}
		}
		sortie.FlightS = r.Spec.flightS(sortie.Legs)
		plan.Sorties = append(plan.Sorties, sortie)
	}
	setLoads(plan.Sorties, r.onBoard().Litres, r.Spec.TankL)
	return plan
}

// setLoads has each refill bring just what is used before the next, so that no mix is left over.
func setLoads(sorties []Sortie, inTank, tankL float64) {
	for i := range sorties {
		if sorties[i].Refill {
			needed := sorties[i].Litres
			for k := i + 1; k < len(sorties) && !sorties[k].Refill; k++ {
				needed += sorties[k].Litres
			}
			inTank = max(inTank, needed)
		}
		sorties[i].LoadL = min(inTank, tankL)
		inTank = max(inTank-sorties[i].Litres, 0)
	}
}

func legs(g *flight.Ground, stretches []flight.Stretch) []Leg {
	legs := make([]Leg, 0, 2*len(stretches)+1)
	at, height := g.Home, 0.0
	for _, s := range stretches {
		spray := Leg{Kind: Spray, Path: atHeight(g.WorkHeight, g.Runs[s.Run].Between(s.From, s.To)...), Stretch: Stretch(s)}
		// Two runs may meet in a point, and then there is nothing to fly between them.
		if leg := transfer(g, at, height, g.Stop(s.Run, s.From), g.WorkHeight); len(leg.Path) > 1 {
			legs = append(legs, leg)
		}
		legs = append(legs, spray)
		at, height = g.Stop(s.Run, s.To), g.WorkHeight
	}
	return append(legs, transfer(g, at, height, g.Home, 0))
}

func transfer(g *flight.Ground, from flight.Stop, fromHeight float64, to flight.Stop, toHeight float64) Leg {
	hop, via := g.Via(from, to)
	cruise := g.WorkHeight
	if hop.High {
		cruise = g.SafeHeight
	}
	return Leg{Kind: Transfer, Path: slices.Compact(slices.Concat(
		[]Waypoint{{from.Point, fromHeight}, {from.Point, cruise}},
		atHeight(cruise, via...),
		[]Waypoint{{to.Point, cruise}, {to.Point, toHeight}},
	))}
}

func atHeight(height float64, points ...field.Point) []Waypoint {
	path := make([]Waypoint, len(points))
	for i, p := range points {
		path[i] = Waypoint{p, height}
	}
	return path
}
