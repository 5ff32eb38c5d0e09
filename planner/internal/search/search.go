// Package search improves a plan by ruin and recreate under simulated
// annealing. It treats spraying as arc routing with several capacities, in
// which an arc may be cut anywhere.
//
// All work is counted in steps and all parallel work is dealt out by number,
// so the outcome depends on the problem and the seed alone.
//
// A figure that is called chosen was not measured or fitted on its own. Such
// figures change how good a plan is, never whether it keeps its limits, and are
// judged together by the benchmark jobs in docs/measurements.md.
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
	// FromEarlierPlan says that Start comes from an earlier plan, whose shape is worth keeping.
	FromEarlierPlan bool
	// First, if not nil, is all that the first sortie has.
	First *flight.Supply
	// Layouts are those that Start sprays, and Alternatives keepIfBest others. A re-plan has neither.
	Layouts      Choice
	Alternatives []Alternatives
	MostMissed   float64 // by the layouts together
	// ByField keeps the fields in the order in which Start finishes them.
	ByField bool

	Steps    int
	Seed     uint64
	Progress func(done float64, sorties int) // may be nil
}

type search struct {
	Problem
	ctx        context.Context
	random     *rand.Rand
	ranks      []int32
	typicalHop float64 // the cost that heats are counted in
	penalty    float64 // what a metre of room in a sortie is worth, which prices are counted in
	spent      int

	layouts  Choice // in use, by field
	best     plan   // within all limits
	bestCost float64

	mutex sync.Mutex
	idle  []*worker
}

// A heat is a temperature in typical hops. An anneal goes from warm or hot to cold, and
// the last polish on to frozen. All are chosen.
const hot, warm, cold, frozen = 2.5, 0.3, 0.05, cold / 20

// While an anneal cools, the price of excess rises from low to high, in multiples of the penalty. All are chosen.
const (
	lowPrice, highPrice = 0.15, 1.0
	strictPrice         = 1e4 // makes any excess dearer than what it could save
)

// What counts as a small job. All are chosen.
const (
	quicklySolved = 50 // visits, up to which starting afresh does no harm
	// Up to tinyJob pieces there are few good plans, far apart, and trying again costs milliseconds.
	tinyJob, tinyJobRetries = 16, 6
)

// Shares of the steps. All are chosen.
const (
	warmUpShare = 0.08
	layoutShare = 0.33
	dropShare   = 0.08 // for each attempt to do without a sortie
	closeShare  = 0.1  // of the main anneal: to get within the limits, and again to polish there
	// The main anneal gets all that is left, and at least one part in so many.
	mainParts = 3
)

// heatFor returns the heat from which so many steps can still cool so many visits.
func heatFor(steps, visits int) float64 {
	const stepsWhenWarm = 3000 // for each visit; chosen
	return min(max(warm*math.Sqrt(float64(steps)/float64(stepsWhenWarm*(visits+1))), warm), hot)
}

// annealing scales a heat and a price to the job.
func (s *search) annealing(heat, price float64) annealing {
	const mostSurcharge = 30 // chosen
	return annealing{heat * s.typicalHop, price * s.penalty, mostSurcharge}
}

// Improve returns sorties that cost no more than the start's. If ctx is
// cancelled, it returns the best found so far.
func Improve(ctx context.Context, p Problem) [][]flight.Stretch {
	s := &search{Problem: p, ctx: ctx, random: rand.New(rand.NewPCG(p.Seed, 1)), bestCost: math.Inf(1)}
	s.rankFields()
	s.resetLayouts()
	routes := s.build(p.Start)
	s.keepIfBest(routes)
	share := func(of float64) int { return int(of * float64(p.Steps)) }

	s.rescale(routes)
	gently := p.FromEarlierPlan && routes.visits() > quicklySolved
	if steps := share(warmUpShare); !gently {
		routes = s.anneal(routes, steps, s.raceAnnealing(heatFor(steps, routes.visits())), s.raceAnnealing(cold))
		s.rescale(routes)
	}
	if len(p.Alternatives) > 0 {
		routes = s.chooseLayouts(routes, share(layoutShare))
		if routes.litres() > routes.supply().Litres {
			routes = s.repair(routes)
		}
		s.rescale(routes)
	}
	routes = s.dropRoutes(routes, share(dropShare))
	steps, heat := max(p.Steps-s.spent, p.Steps/mainParts), warm
	if !gently {
		heat = heatFor(steps, routes.visits())
	}
	routes = s.solve(routes, steps, heat)
	routes = s.dropRoutes(routes, share(dropShare))
	if len(slices.Concat(p.Start...)) <= tinyJob {
		for range tinyJobRetries {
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
	w := s.takeWorker()
	defer s.returnWorker(w)
	routes := make(plan, len(sorties))
	l := limits{}
	for i, stretches := range sorties {
		lastField := s.Ground.Runs[stretches[len(stretches)-1].Run].Field
		l = limits{supply: s.Ground.Full, lowest: l.highest, highest: s.ranks[lastField]}
		if i == 0 && s.First != nil {
			l.supply, l.first = *s.First, true
		}
		routes[i] = w.newRoute(stretches, l)
	}
	return routes
}

// The figures in the penalty and the typical hop. All are chosen.
const (
	leastPenalty   = 0.5   // where all the work is beside the depot
	leastWorkShare = 0.125 // of a battery, taken to be left for work however far away that is
	hopRampShare   = 0.5   // of the cost of starting and stopping, which a typical hop includes
)

// rescale takes the measures that heats and prices rest on.
func (s *search) rescale(routes plan) {
	g := s.Ground
	transferM := routes.sum(func(r *route) float64 { return r.tally.Metres - r.tally.SprayMetres })
	far := 0.0
	for _, r := range routes {
		for _, v := range r.visits {
			far = max(far, v.ends[0].Dist(g.Depot))
		}
	}
	// Liquid that one sortie cannot carry costs a share of another trip out and back.
	workM := min(g.AsMetres(g.Full.Litres), max(g.Full.Charge-2*far, leastWorkShare*g.Full.Charge))
	s.penalty = leastPenalty + 2*far/workM
	s.typicalHop = max(1, transferM/float64(routes.visits()+len(routes))) + hopRampShare*g.Prices.Ramp
}

// solve anneals a plan from a heat, letting routes pass their limits at a
// rising price, and then brings it within them.
func (s *search) solve(routes plan, steps int, heat float64) plan {
	closing := int(closeShare * float64(steps))
	routes = s.anneal(routes, steps-2*closing, s.annealing(heat, lowPrice), s.annealing(cold, highPrice))
	routes = s.tighten(routes, closing)
	if routes.excess() > 0 {
		routes = s.repair(routes)
	}
	s.keepIfBest(routes)
	routes = s.anneal(routes, closing, s.annealing(cold, strictPrice), s.annealing(frozen, strictPrice))
	s.keepIfBest(routes)
	return routes.withoutEmpty()
}

// tighten raises the price of excess until there is none, or the steps are used.
func (s *search) tighten(routes plan, steps int) plan {
	const stages = 6 // chosen
	from, to := s.annealing(cold, highPrice), s.annealing(cold, strictPrice)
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

// keepIfBest keeps a copy of the plan if it is within its limits and the best so far.
func (s *search) keepIfBest(routes plan) {
	routes = routes.withoutEmpty()
	_, _, missedCost := s.layouts.totals()
	cost := routes.value(0) + float64(len(routes))*s.Ground.Prices.Sortie + missedCost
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

// takeWorker returns an idle worker, whose cache is worth keeping, or a new one.
func (s *search) takeWorker() *worker {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if n := len(s.idle) - 1; n >= 0 {
		w := s.idle[n]
		s.idle = s.idle[:n]
		return w
	}
	// A short search would spend its time clearing a large cache. The sizes are chosen: 16 kB to 1 MB.
	// Where hops must be routed, a miss is far dearer, and the cache may take 4 MB.
	const stepsPerSlot, fewestBits = 32, 10
	mostBits := 16
	if !s.Ground.Open() {
		mostBits = 18
	}
	return newWorker(s.Ground, s.ranks, min(max(bits.Len(uint(s.Steps/stepsPerSlot)), fewestBits), mostBits))
}

func (s *search) returnWorker(w *worker) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, w)
}
