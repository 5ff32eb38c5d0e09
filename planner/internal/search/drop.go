package search

import (
	"cmp"
	"math"
	"slices"
)

// The figures for doing without a route. All are chosen.
const (
	dropAttempts    = 3
	dropPriceFactor = 2    // on the usual prices, since a plan with a route less starts well over its limits
	tightenParts    = 4    // getting within the limits may take one part in so many of the steps again
	slack           = 1.01 // what better routing may still save in charge and in mission items
)

// dropRoutes does without the lightest route, as long as the others can take its work.
func (s *search) dropRoutes(routes plan, steps int) plan {
	for range dropAttempts {
		fewer := s.withoutLightest(routes)
		if fewer == nil || s.ctx.Err() != nil {
			break
		}
		from := s.annealing(heatFor(steps, fewer.visits()), dropPriceFactor*lowPrice)
		fewer = s.anneal(fewer, steps, from, s.annealing(cold, dropPriceFactor*highPrice))
		fewer = s.tighten(fewer, steps/tightenParts)
		if fewer.excess() > 0 {
			break
		}
		routes = fewer.withoutEmpty()
		s.keepIfBest(routes)
	}
	return routes
}

// withoutLightest returns a copy of the plan with its lightest routes dealt out to
// the others, or nil if their supplies are plainly too small.
func (s *search) withoutLightest(routes plan) plan {
	w := s.takeWorker()
	defer s.returnWorker(w)
	fewer := routes.clone()
	w.begin(nil, s.random.Uint64(), highPrice)
	litres, charge := routes.litres(), routes.sum(func(r *route) float64 { return r.charge })
	items := routes.sum(func(r *route) float64 { return float64(r.tally.Items) })
	load := func(r *route) float64 {
		if r.first {
			return math.Inf(1)
		}
		return r.tally.Litres
	}
	// In a large plan, half the spare routes can safely go at once.
	all, full := routes.supply(), s.Ground.Full
	spare := min(all.Litres-litres, (all.Charge-charge)*full.Litres/full.Charge) / full.Litres
	for range max(1, int(spare/2)) {
		lightest := slices.MinFunc(fewer, func(a, b *route) int { return cmp.Compare(load(a), load(b)) })
		i := slices.Index(fewer, lightest)
		fewer = slices.Delete(fewer, i, i+1)
		if lightest.first || len(fewer) == 0 {
			return nil
		}
		if i > 0 {
			fewer[i-1].highest = lightest.highest
		} else {
			fewer[0].lowest = lightest.lowest
		}
		charge -= (lightest.charge - lightest.tally.SprayMetres) / 2 // a guess: half of its transfers are saved
		for _, v := range lightest.visits[1 : lightest.size()+1] {
			w.loose = append(w.loose, v.piece)
		}
	}
	supply := fewer.supply()
	itemsEach := int(items/slack) / len(fewer)
	if litres > supply.Litres || charge > slack*supply.Charge || s.Ground.ExcessItems(itemsEach) > 0 {
		return nil
	}
	w.routes = fewer
	for index := range fewer {
		w.targets = append(w.targets, index)
	}
	w.insertLoose()
	if len(w.loose) > 0 {
		return nil
	}
	return fewer
}
