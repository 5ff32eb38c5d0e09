package course

import (
	"cmp"
	"errors"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner"
)

// Complete finishes a sortie that was not made by this release's planner: one that release 1 planned and a program
// kept, or one made or trimmed by hand. Such a sortie may have no layers or pump levels, and its way out and its way
// home may be low or missing, so both are made anew, as release 1 made them. A whole sortie is returned as it is.
func Complete(airspace *flightpath.Airspace, sortie planner.Sortie) (planner.Sortie, error) {
	sprays := func(leg planner.Leg) bool { return leg.Kind == planner.Spray }
	first, last := slices.IndexFunc(sortie.Legs, sprays), len(sortie.Legs)-1
	pathless := func(leg planner.Leg) bool { return sprays(leg) && len(leg.Path) < 2 }
	if first < 0 || slices.ContainsFunc(sortie.Legs, pathless) {
		return sortie, errors.New("the sortie has nothing to spray, or a spray leg with no path: give one of a plan's")
	}
	layered := !slices.ContainsFunc(sortie.Legs, func(leg planner.Leg) bool { return len(leg.Layers) != len(leg.Path) })
	if layered && first > 0 && !sprays(sortie.Legs[last]) && joinsDepot(airspace, sortie) {
		return sortie, nil
	}
	for !sprays(sortie.Legs[last]) {
		last--
	}
	work := slices.Clone(sortie.Legs[first : last+1])
	for i, leg := range work {
		work[i].PumpLevel, work[i].Layers = cmp.Or(leg.PumpLevel, 1), nil
		for _, w := range leg.Path {
			layer := flightpath.Work
			if w.Height-airspace.Ground(w.Point) > (airspace.WorkHeight+airspace.SafeHeight)/2 {
				layer = flightpath.Transit
			}
			work[i].Layers = append(work[i].Layers, layer)
		}
	}
	lastPath := work[len(work)-1].Path
	out, home := wayHome(airspace, work[0].Path[0]), wayHome(airspace, lastPath[len(lastPath)-1])
	slices.Reverse(out.Path)
	slices.Reverse(out.Layers)
	sortie.Legs = slices.Concat([]planner.Leg{out}, work, []planner.Leg{home})
	return sortie, nil
}

func joinsDepot(airspace *flightpath.Airspace, sortie planner.Sortie) bool {
	out, home := sortie.Legs[0].Path, sortie.Legs[len(sortie.Legs)-1].Path
	depot := planner.Waypoint{Point: airspace.Depot}
	return len(out) > 1 && len(home) > 1 && out[0] == depot && home[len(home)-1] == depot
}

func wayHome(airspace *flightpath.Airspace, from planner.Waypoint) planner.Leg {
	leg := planner.Leg{Kind: planner.Transfer}
	for _, w := range airspace.WayHome(from.Point, from.Height).Path() {
		leg.Path = append(leg.Path, planner.Waypoint{Point: w.Point, Height: w.Height})
		leg.Layers = append(leg.Layers, w.Layer)
	}
	return leg
}
