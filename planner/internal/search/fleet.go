package search

import (
	"cmp"
	"math"
	"slices"
)

// dropRoutes does without the lightest route, as long as the others can take its work.
func (s *search) dropRoutes(routes plan, steps int) plan {
	const attempts = 3
	for range attempts {
		fewer := s.dissolve(routes)
		if fewer == nil || s.ctx.Err() != nil {
			break
		}
		fewer = s.anneal(fewer, steps, s.climate(heatFor(steps, fewer.visits()), 2*lowPrice), s.climate(cold, 2*highPrice))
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
