// Package paper is the method of Huang et al., "Refill and Recharge Planning
// for Rotor UAV in Multiple Fields with Obstacles" (2020),
// doi:10.6041/j.issn.1000-1298.2020.07.010: one greedy path over all swaths,
// chopped into sorties.
package paper

import (
	"context"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/parallel"
	"sprayd/planner/internal/swath"
	"sprayd/planner/internal/tour"
)

// rotationStepDeg is the article's step between the headings that it tries.
const rotationStepDeg = 0.5

// Swaths lays out swaths of one width. Its model must have no detours and price only distance.
type Swaths struct{ swath.Cutter }

// Along returns the fields' swaths at one heading. The first line lies half a swath inside each field.
func (s Swaths) Along(fields []int, headingDeg float64) []flight.Run {
	var runs []flight.Run
	for _, i := range fields {
		view := s.View([]int{i}, headingDeg)
		runs = view.Cut(view.Low+min(s.Width, view.High-view.Low)/2, s.Width, s.MinRun).Runs(runs, i)
	}
	return runs
}

// PerField gives each field the heading that is best for it alone.
func (s Swaths) PerField(ctx context.Context, fields []int) []flight.Run {
	var runs []flight.Run
	for _, i := range fields {
		runs = append(runs, s.Common(ctx, []int{i}, false)...)
	}
	return runs
}

// Common gives the fields one heading: by minimum span for a lone convex field,
// and otherwise the step of rotation with the shortest path in the given order.
func (s Swaths) Common(ctx context.Context, fields []int, byField bool) []flight.Run {
	if crop := s.Site.Fields[fields[0]].Crop; len(fields) == 1 && swath.Convex(crop) {
		return s.Along(fields, swath.MinimumSpan(crop))
	}
	metres := make([]float64, int(180/rotationStepDeg))
	// As in the article, a climbed transfer counts as straight here. Routing them all would take several times as long.
	plain := *s.Model
	plain.Airspace = flightpath.NewAirspace(nil, s.Depot, s.Limits)
	parallel.Each(len(metres), func(step int) {
		metres[step] = math.Inf(1)
		if step > 0 && ctx.Err() != nil {
			return
		}
		g := flight.NewGround(&plain, s.Along(fields, float64(step)*rotationStepDeg))
		_, metres[step] = tour.Greedy(g, g.All(), byField)
		// Swaths across a thin field can all be too short. That path is shorter, but no answer.
		const missedFieldM = 1e8 // longer than any path
		sprayed := slices.CompactFunc(g.Runs, func(a, b flight.Run) bool { return a.Field == b.Field })
		metres[step] += missedFieldM * float64(len(fields)-len(sprayed))
	})
	return s.Along(fields, float64(slices.Index(metres, slices.Min(metres)))*rotationStepDeg)
}
