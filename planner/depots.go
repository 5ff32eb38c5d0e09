package planner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
	"sprayd/planner/internal/parallel"
)

// DepotRank is the job as planned from one depot.
type DepotRank struct {
	At      field.Point
	Sorties int
	JobS    float64 // flight and service
	// SavedS is the time saved against the request's own depot or, if some
	// ground is out of range from there, against the worst place ranked.
	SavedS float64
}

// How hard depots are looked for. All are chosen, so that a ranking takes about as long as a few plans.
const (
	edgePlaces    = 400 // looked at along the field edges
	plannedPlaces = 12  // of them planned
	depotEffort   = 0.2 // of the request's, for each
	// The places planned may stand so many times closer than if they were spread evenly round the fields.
	mostCrowding = 3
)

// RankDepots plans the job from each candidate and returns them best first,
// leaving out those from which some ground is out of range, or walled off
// by hazards, and those at which no aircraft may take off. With no candidates
// it picks promising places on the field edges. If ctx is cancelled, it ranks
// by the best plans so far.
func RankDepots(ctx context.Context, r Request, candidates []field.Point) ([]DepotRank, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	if len(candidates) == 0 {
		candidates = edgeCandidates(&r)
	}
	places := append([]field.Point{r.Depot}, candidates...)
	ranks, errs := make([]DepotRank, len(places)), make([]error, len(places))
	lostM2 := make([]float64, len(places))
	report := r.Options.Progress
	r.Options.Progress, r.Options.Effort = nil, cmp.Or(r.Options.Effort, 1)*depotEffort
	const batch = 4 // between reports of progress
	for first := 0; first < len(places); first += batch {
		count := min(batch, len(places)-first)
		parallel.Each(count, func(k int) {
			i, moved := first+k, r
			moved.Depot = places[i]
			plan, lost, err := makePlan(ctx, &moved)
			if err != nil {
				errs[i] = err
				return
			}
			for _, c := range lost {
				lostM2[i] += c.area
			}
			ranks[i] = DepotRank{At: places[i], Sorties: len(plan.Sorties), JobS: plan.JobS(r.Spec)}
		})
		if report != nil {
			report(Progress{Done: float64(first+count) / float64(len(places))})
		}
	}

	refusePartial(errs, lostM2)
	var ranked []DepotRank
	for i, err := range errs {
		_, outOfRange := errors.AsType[*RangeError](err)
		if _, badPlace := errors.AsType[placeError](err); err != nil && !outOfRange && !badPlace {
			return nil, err
		} else if i > 0 && err == nil {
			ranked = append(ranked, ranks[i])
		}
	}
	if len(ranked) == 0 {
		return nil, fmt.Errorf("no candidate depot reaches all the ground: %w", errs[min(1, len(errs)-1)])
	}
	slices.SortStableFunc(ranked, func(a, b DepotRank) int { return cmp.Compare(a.JobS, b.JobS) })
	baseline := ranks[0].JobS
	if errs[0] != nil {
		baseline = ranked[len(ranked)-1].JobS
	}
	for i := range ranked {
		ranked[i].SavedS = baseline - ranked[i].JobS
	}
	return ranked, nil
}

// refusePartial gives an error to each place that reaches less of the crop than another, since it would seem quicker.
func refusePartial(errs []error, lostM2 []float64) {
	const sameM2 = 100 // chosen: a swath or two in a narrow gap, which come and go with the layout
	least := math.Inf(1)
	for i, err := range errs {
		if err == nil {
			least = min(least, lostM2[i])
		}
	}
	for i, err := range errs {
		if err == nil && lostM2[i] > least+sameM2 {
			errs[i] = placeErrorf("hazards leave no way to %.0f m2 of the crop", lostM2[i])
		}
	}
}

// edgeCandidates returns places on the field edges that are near the work on
// average, and far enough apart to be real alternatives.
func edgeCandidates(r *Request) []field.Point {
	var rings [][]field.Point
	for _, i := range r.fields() {
		rings = append(rings, r.Site.Fields[i].Drawn.Outer)
	}
	places, perimeter := spreadAlong(rings, edgePlaces)
	work := sampleCrop(r)
	distance := make(map[field.Point]float64, len(places))
	for _, p := range places {
		for _, w := range work {
			distance[p] += w.weight * p.Dist(w.at)
		}
	}
	slices.SortStableFunc(places, func(a, b field.Point) int { return cmp.Compare(distance[a], distance[b]) })
	apart := perimeter / math.Sqrt(float64(len(rings))) / (mostCrowding * plannedPlaces)
	airspace := r.airspace()
	var chosen []field.Point
	for _, p := range places {
		crowded := slices.ContainsFunc(chosen, func(q field.Point) bool { return p.Dist(q) < apart })
		if !crowded && len(chosen) < plannedPlaces && r.canStandAt(airspace, p) {
			chosen = append(chosen, p)
		}
	}
	return chosen
}

// canStandAt rules out obstacles and their clearance, and edges with crop on every side.
func (r *Request) canStandAt(a *flightpath.Airspace, p field.Point) bool {
	const roomM = 2 // chosen as room to stand in
	steps := []field.Point{{X: roomM}, {X: -roomM}, {Y: roomM}, {Y: -roomM}}
	leavesCrop := func(step field.Point) bool { return !r.Site.InCrop(p.Add(step)) }
	_, tooNear := r.beside(a, p, p)
	return !tooNear && !r.Site.InObstacle(p) && slices.ContainsFunc(steps, leavesCrop)
}

// spreadAlong returns about count evenly spaced points on the rings, and the rings' length.
func spreadAlong(rings [][]field.Point, count int) (points []field.Point, length float64) {
	lines := make([]Run, len(rings))
	for i, ring := range rings {
		lines[i].Path = append(slices.Clone(ring), ring[0])
		length += lines[i].Length()
	}
	for _, line := range lines {
		for at, end := 0.0, line.Length(); at < end; at += length / float64(count) {
			points = append(points, line.At(at))
		}
	}
	return points, length
}

type weighted struct {
	at     field.Point
	weight float64
}

// sampleCrop stands for each part of the crop by points halfway between its edge and its middle.
func sampleCrop(r *Request) []weighted {
	const perPart = 12 // chosen
	var samples []weighted
	for _, i := range r.fields() {
		for _, part := range r.Site.Fields[i].Crop {
			points, _ := spreadAlong([][]field.Point{part.Outer}, perPart)
			share := 1 / float64(len(points))
			var middle field.Point
			for _, p := range points {
				middle = middle.Add(p.Scale(share))
			}
			for _, p := range points {
				samples = append(samples, weighted{p.Add(middle).Scale(0.5), part.Area() * share})
			}
		}
	}
	return samples
}
