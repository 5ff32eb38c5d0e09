// Package search improves a plan by ruin and recreate under simulated
// annealing. It treats spraying as arc routing with several capacities, in
// which an arc may be cut anywhere.
//
// All work is counted in steps and all parallel work is dealt out by number,
// so the outcome depends on the problem and the seed alone.
package search

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"

	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/tour"
)

// Problem is a plan to improve.
type Problem struct {
	Ground *flight.Ground
	Start  [][]flight.Stretch // sorties within their limits
	// Polished says that Start comes from an earlier plan, whose shape is worth keeping.
	Polished bool
	// First, if not nil, is all that the first sortie has.
	First *flight.Supply
	// Layouts are those that Start sprays, and Contests offer others. A re-plan has neither.
	Layouts    Choice
	Contests   []Contest
	MostMissed float64 // by the layouts together
	// ByField keeps the fields in the order in which Start finishes them.
	ByField bool

	Steps    int
	Seed     uint64
	Progress func(done float64, sorties int) // may be nil
}

type search struct {
	Problem
	ctx    context.Context
	random *rand.Rand
	ranks  []int32
	scale  float64 // a typical hop, on which temperatures rest
	toll   float64 // what a metre of room in a sortie is worth
	spent  int

	layouts  Choice // in use, by field
	best     plan   // within all limits
	bestCost float64

	mutex sync.Mutex
	idle  []*worker
}

// An anneal goes from warm or hot to cold, in typical hops, while the price of excess rises from low to high, in tolls.
const (
	hot, warm, cold     = 2.5, 0.3, 0.05
	lowPrice, highPrice = 0.15, 1.0
)

// quicklySolved is the number of visits up to which starting afresh does no harm.
const quicklySolved = 50

// Shares of the steps.
const (
	warmUpShare = 0.08
	layoutShare = 0.33
	dropShare   = 0.08 // for each attempt to do without a sortie
	closeShare  = 0.1  // of the main anneal: to get within the limits, and again to polish there
)

// heatFor returns the heat from which so many steps can still cool so many visits.
func heatFor(steps, visits int) float64 {
	const stepsWhenWarm = 3000 // for each visit
	return min(max(warm*math.Sqrt(float64(steps)/float64(stepsWhenWarm*(visits+1))), warm), hot)
}

// climate scales a heat and a price to the job.
func (s *search) climate(heat, price float64) climate {
	const mostPressure = 30
	return climate{heat * s.scale, price * s.toll, mostPressure}
}

// strictPrice makes any excess dearer than what it could save.
const strictPrice = 1e4

// Improve returns sorties that cost no more than the start's. If ctx is
// cancelled, it returns the best found so far.
func Improve(ctx context.Context, p Problem) [][]flight.Stretch {
	s := &search{Problem: p, ctx: ctx, random: rand.New(rand.NewPCG(p.Seed, 1)), bestCost: math.Inf(1)}
	s.rankFields()
	s.resetLayouts()
	routes := s.build(p.Start)
	s.offer(routes)
	share := func(of float64) int { return int(of * float64(p.Steps)) }

	s.rescale(routes)
	gently := p.Polished && routes.visits() > quicklySolved
	if steps := share(warmUpShare); !gently {
		routes = s.anneal(routes, steps, s.raceClimate(heatFor(steps, routes.visits())), s.raceClimate(cold))
		s.rescale(routes)
	}
	if len(p.Contests) > 0 {
		routes = s.chooseLayouts(routes, share(layoutShare))
		if routes.liquid() > routes.supply().Liquid {
			routes = s.repair(routes)
		}
		s.rescale(routes)
	}
	routes = s.dropRoutes(routes, share(dropShare))
	steps, heat := max(p.Steps-s.spent, p.Steps/3), warm
	if !gently {
		heat = heatFor(steps, routes.visits())
	}
	routes = s.solve(routes, steps, heat)
	routes = s.dropRoutes(routes, share(dropShare))
	// A handful of pieces has few good plans, far apart, and trying again costs milliseconds.
	const handful, retries = 16, 6
	if len(slices.Concat(p.Start...)) <= handful {
		for range retries {
			routes = s.solve(routes, steps/2, hot)
		}
	}
	if s.best == nil {
		return p.Start
	}
	return s.best.sorties()
}

func (s *search) resetLayouts() {
	s.layouts = make(Choice, len(s.Ground.Site.Fields))
	for _, l := range s.Layouts {
		s.layouts[l.Field] = l
	}
}

func (s *search) rankFields() {
	s.ranks = make([]int32, len(s.Ground.Site.Fields))
	if !s.ByField {
		return
	}
	count := int32(0)
	for _, stretch := range slices.Concat(s.Start...) {
		if rank := &s.ranks[s.Ground.Runs[stretch.Run].Field]; *rank == 0 {
			count++
			*rank = count
		}
	}
}

// build makes routes of sorties. Under ByField each keeps to the fields from
// where the one before ends to where it ends itself.
func (s *search) build(sorties [][]flight.Stretch) plan {
	w := s.hire()
	defer s.release(w)
	routes := make(plan, len(sorties))
	l := limits{}
	for i, stretches := range sorties {
		l = limits{supply: s.Ground.Full, lowest: l.highest, highest: s.ranks[s.Ground.Runs[stretches[len(stretches)-1].Run].Field]}
		if i == 0 && s.First != nil {
			l.supply, l.first = *s.First, true
		}
		routes[i] = w.newRoute(stretches, l)
	}
	return routes
}

// rescale takes the measures that heats and prices rest on.
func (s *search) rescale(routes plan) {
	metres := routes.sum(func(r *route) float64 { return r.tally.Metres - r.tally.Liquid + s.Ground.RunWaste*float64(r.size()) })
	far := 0.0
	for _, r := range routes {
		for _, v := range r.visits {
			far = max(far, v.ends[0].Dist(s.Ground.Depot))
		}
	}
	// Liquid that one sortie cannot carry costs a share of another trip out and back.
	s.toll = 0.5 + 2*far/min(s.Ground.Full.Liquid, max(s.Ground.Full.Charge-2*far, s.Ground.Full.Charge/8))
	s.scale = max(1, metres/float64(routes.visits()+len(routes))) + 0.5*s.Ground.Prices.Ramp
}

// solve anneals a plan from a heat, letting routes pass their limits at a
// rising price, and then brings it within them.
func (s *search) solve(routes plan, steps int, heat float64) plan {
	closing := int(closeShare * float64(steps))
	routes = s.anneal(routes, steps-2*closing, s.climate(heat, lowPrice), s.climate(cold, highPrice))
	routes = s.tighten(routes, closing)
	if routes.excess() > 0 {
		routes = s.repair(routes)
	}
	s.offer(routes)
	routes = s.anneal(routes, closing, s.climate(cold, strictPrice), s.climate(cold/20, strictPrice))
	s.offer(routes)
	return routes.withoutEmpty()
}

// tighten raises the price of excess until there is none, or the steps are used.
func (s *search) tighten(routes plan, steps int) plan {
	const stages = 6
	from, to := s.climate(cold, highPrice), s.climate(cold, strictPrice)
	for stage := 0.0; stage < stages && routes.excess() > 0; stage++ {
		routes = s.anneal(routes, steps/stages, from.towards(to, stage/stages), from.towards(to, (stage+1)/stages))
	}
	return routes
}

// repair brings a plan within its limits by cutting it afresh, with more sorties if it must.
func (s *search) repair(routes plan) plan {
	first := s.Ground.Full
	if s.First != nil {
		first = *s.First
	}
	sorties, err := tour.Split(s.Ground, slices.Concat(routes.sorties()...), first)
	if err != nil { // these swaths reach out of range, so go back to the first ones
		s.resetLayouts()
		sorties = s.Start
	}
	return s.build(sorties)
}

// offer keeps a copy of the plan if it is within its limits and the best so far.
func (s *search) offer(routes plan) {
	routes = routes.withoutEmpty()
	_, _, penalty := s.layouts.totals()
	cost := routes.value(0) + float64(len(routes))*s.Ground.Prices.Sortie + penalty
	if routes.excess() == 0 && cost < s.bestCost {
		s.best, s.bestCost = routes.clone(), cost
	}
}

func (s *search) spend(steps int) {
	s.spent += steps
	if s.Progress != nil {
		s.Progress(min(1, float64(s.spent)/float64(max(s.Steps, 1))), cmp.Or(len(s.best), len(s.Start)))
	}
}

// hire returns an idle worker, whose cache is worth keeping, or a new one.
func (s *search) hire() *worker {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if n := len(s.idle) - 1; n >= 0 {
		w := s.idle[n]
		s.idle = s.idle[:n]
		return w
	}
	return newWorker(s.Ground, s.ranks, min(max(bits.Len(uint(s.Steps/32)), 10), 16))
}

func (s *search) release(w *worker) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, w)
}
