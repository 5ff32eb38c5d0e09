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
	// First, if not nil, is all that the first sortie has.
	First *flight.Supply
	// Blocks offer other swaths. Start uses the first layout of each.
	Blocks     []Block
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

	layouts  []int // in use, by block
	best     plan  // within all limits
	bestCost float64

	mutex sync.Mutex
	idle  []*worker
}

var (
	hot, cold             = 0.5, 0.02
	lowPrice, highPrice   = 0.4, 3.0
	warmUpShare           = 0.08
	layoutShare           = 0.4
	dropShare, closeShare = 0.08, 0.1
)

// strictPrice makes any excess dearer than what it could save.
const strictPrice = 1e4

// Improve returns sorties that cost no more than the start's. If ctx is
// cancelled, it returns the best found so far.
func Improve(ctx context.Context, p Problem) [][]flight.Stretch {
	s := &search{Problem: p, ctx: ctx, random: rand.New(rand.NewPCG(p.Seed, 1)), layouts: make([]int, len(p.Blocks)), bestCost: math.Inf(1)}
	s.rankFields()
	routes := s.build(p.Start)
	s.offer(routes)
	share := func(of float64) int { return int(of * float64(p.Steps)) }

	s.rescale(routes)
	routes = s.dropRoutes(s.cycle(routes, share(warmUpShare), hot), share(dropShare))
	s.rescale(routes)
	if slices.ContainsFunc(p.Blocks, func(b Block) bool { return len(b.Layouts) > 1 }) {
		routes = s.chooseLayouts(routes, share(layoutShare))
		if routes.liquid() > routes.supply().Liquid {
			routes = s.repair(routes)
		}
		routes = s.dropRoutes(routes, share(dropShare))
	}
	routes = s.cycle(routes, max(p.Steps-s.spent, share(0.3)), hot)
	s.dropRoutes(routes, share(dropShare))
	if s.best == nil {
		return p.Start
	}
	return s.best.sorties()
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

func (s *search) rescale(routes plan) {
	metres := routes.sum(func(r *route) float64 { return r.tally.Metres - r.tally.Liquid + s.Ground.RunWaste*float64(r.size()) })
	far := 0.0
	for _, r := range routes {
		for _, v := range r.visits {
			far = max(far, v.ends[0].Dist(s.Ground.Depot))
		}
	}
	s.toll = 0.5 + 2*far/min(s.Ground.Full.Liquid, max(s.Ground.Full.Charge-2*far, s.Ground.Full.Charge/8))
	s.scale = max(1, metres/float64(routes.visits()+len(routes))) + 0.5*s.Ground.Prices.Ramp
}

// cycle anneals a plan from a heat, letting routes pass their limits at a
// rising price, and then brings it within them.
func (s *search) cycle(routes plan, steps int, heat float64) plan {
	closing := int(closeShare * float64(steps))
	routes = s.anneal(routes, steps-2*closing, climate{heat * s.scale, lowPrice * s.toll}, climate{cold * s.scale, highPrice * s.toll})
	routes = s.tighten(routes, closing)
	if routes.excess() > 0 {
		routes = s.repair(routes)
	}
	s.offer(routes)
	routes = s.anneal(routes, closing, climate{cold * s.scale, strictPrice}, climate{cold * s.scale / 20, strictPrice})
	s.offer(routes)
	return routes.withoutEmpty()
}

// tighten raises the price of excess until there is none, or the steps are used.
func (s *search) tighten(routes plan, steps int) plan {
	const stages = 6
	from, to := climate{cold * s.scale, highPrice * s.toll}, climate{cold * s.scale, strictPrice}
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
		clear(s.layouts)
		sorties = s.Start
	}
	return s.build(sorties)
}

// dropRoutes does without the lightest route, as long as the others can take its work.
func (s *search) dropRoutes(routes plan, steps int) plan {
	const attempts = 3
	for range attempts {
		fewer := s.dissolve(routes)
		if fewer == nil || s.ctx.Err() != nil {
			break
		}
		fewer = s.anneal(fewer, steps, climate{hot * s.scale / 2, 2 * lowPrice * s.toll}, climate{cold * s.scale, 2 * highPrice * s.toll})
		if fewer = s.tighten(fewer, steps/4); fewer.excess() > 0 {
			break
		}
		routes = fewer.withoutEmpty()
		s.offer(routes)
	}
	return routes
}

// dissolve returns a copy of the plan with its lightest routes dealt out to
// the others, or nil if their supplies are plainly too small.
func (s *search) dissolve(routes plan) plan {
	w := s.hire()
	defer s.release(w)
	fewer := routes.clone()
	w.begin(nil, s.random.Uint64(), highPrice)
	liquid, charge := routes.liquid(), routes.sum(func(r *route) float64 { return r.charge })
	items := routes.sum(func(r *route) float64 { return float64(r.tally.Items) })
	load := func(r *route) float64 {
		if r.first {
			return math.Inf(1)
		}
		return r.tally.Liquid
	}
	// In a large plan, half the spare routes can safely go at once.
	spare := min(routes.supply().Liquid-liquid, (routes.supply().Charge-charge)*s.Ground.Full.Liquid/s.Ground.Full.Charge) / s.Ground.Full.Liquid
	for range max(1, int(spare/2)) {
		lightest := slices.MinFunc(fewer, func(a, b *route) int { return cmp.Compare(load(a), load(b)) })
		i := slices.Index(fewer, lightest)
		if fewer = slices.Delete(fewer, i, i+1); lightest.first || len(fewer) == 0 {
			return nil
		}
		if i > 0 {
			fewer[i-1].highest = lightest.highest
		} else {
			fewer[0].lowest = lightest.lowest
		}
		charge -= (lightest.charge - lightest.tally.Liquid) / 2
		for _, v := range lightest.visits[1 : lightest.size()+1] {
			w.loose = append(w.loose, v.piece)
		}
	}
	const hope = 1.01 // what better routing may still save in charge
	supply := fewer.supply()
	if liquid > supply.Liquid || charge > hope*supply.Charge || s.Ground.ExcessItems(int(items/hope)/len(fewer)) > 0 {
		return nil
	}
	w.routes = fewer
	for index := range fewer {
		w.targets = append(w.targets, index)
	}
	if w.insertLoose(); len(w.loose) > 0 {
		return nil
	}
	return fewer
}

// offer keeps a copy of the plan if it is within its limits and the best so far.
func (s *search) offer(routes plan) {
	routes = routes.withoutEmpty()
	cost := routes.value(0) + float64(len(routes))*s.Ground.Prices.Sortie
	for b, layout := range s.layouts {
		cost += s.Blocks[b].Layouts[layout].Penalty
	}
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

func (s *search) hire() *worker {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if n := len(s.idle) - 1; n >= 0 {
		w := s.idle[n]
		s.idle = s.idle[:n]
		return w
	}
	return newWorker(s.Ground, s.ranks, min(bits.Len(uint(s.Steps/32)), int(16.0)))
}

func (s *search) release(w *worker) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, w)
}
