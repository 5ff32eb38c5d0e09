package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/internal/parallel"
)

// annealing is how freely the search moves: its temperature, the price of a metre
// of excess, and how far a surcharge may raise that price for one route.
type annealing struct{ temperature, price, mostSurcharge float64 }

// towards returns the annealing a share of the way to another, on a logarithmic scale.
func (a annealing) towards(end annealing, share float64) annealing {
	a.temperature *= math.Pow(end.temperature/a.temperature, share)
	a.price *= math.Pow(end.price/a.price, share)
	return a
}

// A route's surcharge changes by these chosen factors after each stage.
const surchargeRise, surchargeFall = 1.2, 0.87

// anneal improves the worker's routes for a number of steps.
func (w *worker) anneal(ctx context.Context, steps int, from, to annealing) {
	const stages = 16 // chosen
	if plan(w.routes).visits() == 0 {
		return
	}
	start := w.steps
	for stage := 0; stage < stages && ctx.Err() == nil; stage++ {
		a := from.towards(to, (float64(stage)+0.5)/stages)
		w.price = a.price
		for w.steps < start+steps*(stage+1)/stages {
			w.step(a.temperature)
		}
		for _, r := range w.routes {
			if r.excess > 0 {
				r.surcharge = min(r.surcharge*surchargeRise, a.mostSurcharge)
			} else {
				r.surcharge = max(r.surcharge*surchargeFall, 1)
			}
		}
	}
}

// How a plan is shared among workers. All are chosen.
const (
	groupVisits   = 120  // the size of the part of a plan that one worker takes on
	fewestRoutes  = 2    // in a group, so that they can exchange work
	roundSteps    = 4000 // for each visit, between regroupings
	fewestRounds  = 4
	straightOneIn = 3 // halvings is along a straight line; the others are around the depot
)

// anneal improves a plan in rounds. In each, neighbouring routes are dealt into
// groups that are annealed side by side. A plan too small to part is annealed
// twice over, and the better outcome goes on.
func (s *search) anneal(routes plan, steps int, from, to annealing) plan {
	rounds := max(fewestRounds, steps/(roundSteps*routes.visits()))
	for round := 0; round < rounds && s.ctx.Err() == nil; round++ {
		start := from.towards(to, float64(round)/float64(rounds))
		end := from.towards(to, float64(round+1)/float64(rounds))
		groups := s.groups(routes)
		duplicated := len(groups) == 1
		if duplicated {
			groups = append(groups, groups[0].clone())
		}
		visits := 0
		for _, g := range groups {
			visits += g.visits()
		}
		shares := make([]int, len(groups))
		for i, g := range groups {
			shares[i] = steps / rounds * g.visits() / visits
			if len(groups) == 2 && g.visits() > 0 {
				shares[i] = steps / rounds / 2 // so that neither core waits
			}
		}
		s.each(len(groups), func(w *worker, i int, seed uint64) {
			w.begin(groups[i], seed, start.price)
			w.anneal(s.ctx, shares[i], start, end)
		})
		if duplicated && groups[1].value(end.price) < groups[0].value(end.price) {
			routes = groups[1]
		}
		s.spend(steps / rounds)
	}
	return routes
}

// each runs jobs side by side, each with a worker and a seed of its own.
func (s *search) each(count int, job func(w *worker, i int, seed uint64)) {
	seed := s.random.Uint64()
	parallel.Each(count, func(i int) {
		w := s.takeWorker()
		defer s.returnWorker(w)
		job(w, i, scramble(seed+uint64(i)))
	})
}

// groups deals the routes out by halving them, again and again, along a random line or around the depot.
func (s *search) groups(routes plan) []plan {
	if len(routes) <= 2*fewestRoutes {
		return []plan{routes}
	}
	type located struct {
		*route
		at  field.Point
		key float64
	}
	all := make([]located, len(routes))
	for i, r := range routes {
		// A piece picked at random stands for the route, so that it meets all its neighbours in time.
		v := &r.visits[min(1+s.random.IntN(r.size()+1), r.size())]
		all[i] = located{route: r, at: v.ends[0].Add(v.ends[1].Point).Scale(0.5).Sub(s.Ground.Depot)}
	}
	var groups []plan
	var halve func(part []located, depth int)
	halve = func(part []located, depth int) {
		if depth == 0 || len(part) < 2*fewestRoutes {
			group := make(plan, len(part))
			for i, l := range part {
				group[i] = l.route
			}
			groups = append(groups, group)
			return
		}
		sin, cos := math.Sincos(2 * math.Pi * s.random.Float64())
		axis, around := field.Point{X: cos, Y: sin}, s.random.IntN(straightOneIn) > 0
		for i, l := range part {
			part[i].key = l.at.Dot(axis)
			if around {
				part[i].key = math.Atan2(axis.Cross(l.at), axis.Dot(l.at))
			}
		}
		if !s.ByField { // else neighbours are those next in order
			slices.SortStableFunc(part, func(a, b located) int { return cmp.Compare(a.key, b.key) })
		}
		middle := (len(part) + s.random.IntN(3) - 1) / 2
		middle = min(max(middle, fewestRoutes), len(part)-fewestRoutes)
		halve(part[:middle], depth-1)
		halve(part[middle:], depth-1)
	}
	halve(all, max(1, int(math.Round(math.Log2(float64(routes.visits())/float64(groupVisits))))))
	return groups
}
