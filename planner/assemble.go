package planner

import (
	"slices"

	"sprayd/internal/flightpath"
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

// legs lays out a sortie: the way out, each stretch with the transfer that leads to it, and the way home.
func legs(g *flight.Ground, stretches []flight.Stretch) []Leg {
	first, last := stretches[0], stretches[len(stretches)-1]
	out := g.WayHomeFrom(g.Stop(first.Run, first.From)).Path()
	slices.Reverse(out)
	legs := append(make([]Leg, 0, 2*len(stretches)+1), newLeg(Transfer, out))
	for i, s := range stretches {
		if i > 0 {
			before := stretches[i-1]
			// Two runs may meet in a point, and then there is nothing to fly between them.
			if path := g.TransferPath(g.Stop(before.Run, before.To), g.Stop(s.Run, s.From)); len(path) > 1 {
				legs = append(legs, newLeg(Transfer, path))
			}
		}
		spray := newLeg(Spray, g.SprayPath(s))
		spray.Stretch, spray.PumpLevel = Stretch(s), g.AsMetres(g.Litres(s))/s.Length()
		legs = append(legs, spray)
	}
	return append(legs, newLeg(Transfer, g.WayHomeFrom(g.Stop(last.Run, last.To)).Path()))
}

func newLeg(kind LegKind, path []flightpath.Waypoint) Leg {
	leg := Leg{Kind: kind, Path: make([]Waypoint, len(path)), Layers: make([]Layer, len(path))}
	for i, w := range path {
		leg.Path[i], leg.Layers[i] = Waypoint{w.Point, w.Height}, w.Layer
	}
	return leg
}

// flightS predicts the seconds from arming to disarming.
func (s Spec) flightS(legs []Leg) float64 {
	var path []flightpath.Waypoint
	for _, leg := range legs {
		for i, w := range leg.Path {
			pump := flightpath.SwitchAt(leg.Kind == Spray, i, len(leg.Path))
			path = flightpath.Append(path,
				flightpath.Waypoint{Point: w.Point, Height: w.Height, Layer: leg.Layers[i], Pump: pump})
		}
	}
	return s.clock().Seconds(path)
}
