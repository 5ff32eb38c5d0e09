package search

import (
	"cmp"
	"slices"

	"sprayd/planner/internal/flight"
)

// Block is some fields whose swaths are laid out together, and the ways to do so.
type Block struct {
	Fields  []int
	Layouts []Layout
}

// Layout is one way to cover a block.
type Layout struct {
	Work    []flight.Stretch
	Missed  float64 // the crop that it leaves out
	Penalty float64 // the cost of that
}

// entrant is a layout in a race, with the plan that has been built round it.
type entrant struct {
	layout int
	routes plan
	score  float64
}

var (
	raceHeat  = 0.3
	raceCold  = 0.03
	racePrice = 0.7
	passes    = int(1.0)
)

// chooseLayouts races the layouts of each block in turn, the largest first.
func (s *search) chooseLayouts(routes plan, steps int) plan {
	var order []int
	total := 0
	size := func(b int) int { return len(s.Blocks[b].Layouts[0].Work) + 4 }
	for b, block := range s.Blocks {
		if len(block.Layouts) > 1 {
			order, total = append(order, b), total+size(b)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	for range passes {
		for _, b := range order {
			if s.ctx.Err() == nil {
				routes = s.race(routes, b, steps/passes*size(b)/total)
			}
		}
	}
	return routes
}

// race rebuilds the routes over a block for each of its layouts, the present
// one too so that all start level, and then anneals the better half again and again.
func (s *search) race(routes plan, b, steps int) plan {
	block := s.Blocks[b]
	focus := make([]bool, len(s.Ground.Site.Fields))
	for _, f := range block.Fields {
		focus[f] = true
	}
	involved := s.involved(routes, focus)
	var part plan
	for _, i := range involved {
		part = append(part, routes[i])
	}
	room := routes.supply().Liquid - routes.liquid() + part.liquid()
	hot, cold := climate{raceHeat * s.scale, racePrice * s.toll}, climate{raceCold * s.scale, racePrice * s.toll}
	score := func(e *entrant) {
		e.score = e.routes.value(cold.price) + block.Layouts[e.layout].Penalty
		// More liquid than all tanks hold means another sortie, however little more.
		if e.routes.liquid() > max(room-float64(len(routes))*s.Ground.MinRun/2, part.liquid()+flight.Tiny) {
			e.score += s.Ground.Prices.Sortie
		}
	}

	mayMiss := s.MostMissed + flight.Tiny
	for other, layout := range s.layouts {
		if other != b {
			mayMiss -= s.Blocks[other].Layouts[layout].Missed
		}
	}
	field := make([]*entrant, len(block.Layouts))
	s.each(len(field), func(w *worker, i int, seed uint64) {
		if block.Layouts[i].Missed > mayMiss {
			return
		}
		field[i] = &entrant{layout: i, routes: part.clone()}
		w.begin(field[i].routes, seed, hot.price)
		if !w.relay(focus, block.Layouts[i].Work) {
			field[i] = nil
		}
	})
	field = slices.DeleteFunc(field, func(e *entrant) bool { return e == nil })
	if len(field) == 0 || len(field) == 1 && field[0].layout == s.layouts[b] {
		return routes
	}
	holder := &entrant{layout: s.layouts[b], routes: part}
	heats := 1
	for n := len(field); n > 2; n = halved(n) {
		heats++
	}
	for ; heats > 0 && len(field) > 0 && s.ctx.Err() == nil; heats-- {
		share := steps / heats
		s.each(len(field), func(w *worker, i int, seed uint64) {
			w.begin(field[i].routes, seed, hot.price)
			w.focus = focus
			w.anneal(share/len(field), hot, cold)
			score(field[i])
		})
		slices.SortStableFunc(field, func(a, b *entrant) int { return cmp.Compare(a.score, b.score) })
		field, steps = field[:min(len(field), halved(len(field)))], steps-share
		s.spend(share)
	}
	if score(holder); heats > 0 || field[0].layout == holder.layout && holder.score <= field[0].score {
		return routes
	}
	s.layouts[b], routes = field[0].layout, slices.Clone(routes)
	for k, i := range involved {
		routes[i] = field[0].routes[k]
	}
	return routes
}

// halved returns how many of n entrants go on: an even number, to keep two cores busy.
func halved(n int) int { return (n + 3) / 4 * 2 }

// involved lists the routes that spray the fields, and as many others as keep the work quick.
func (s *search) involved(routes plan, fields []bool) []int {
	var chosen, others []int
	visits := 0
	for i, r := range routes {
		if slices.ContainsFunc(r.visits, func(v visit) bool { return v.run != depot && fields[s.Ground.Runs[v.run].Field] }) {
			chosen, visits = append(chosen, i), visits+r.size()
		} else {
			others = append(others, i)
		}
	}
	room := func(i int) float64 { return routes[i].supply.Liquid - routes[i].tally.Liquid }
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(room(b), room(a)) })
	for k, i := range others {
		if visits += routes[i].size(); k < 2 || visits < 2*groupVisits {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// relay replaces all work in some fields, and reports whether the routes could take the new.
func (w *worker) relay(fields []bool, work []flight.Stretch) bool {
	for index, r := range w.routes {
		r.visits = slices.DeleteFunc(r.visits, func(v visit) bool { return v.run != depot && fields[w.Runs[v.run].Field] })
		w.refresh(r)
		w.targets = append(w.targets, index)
	}
	for _, s := range work {
		w.loose = append(w.loose, w.piece(s))
	}
	if w.remoteness(&w.loose[0]) > w.remoteness(&w.loose[len(w.loose)-1]) {
		slices.Reverse(w.loose)
	}
	w.insertLoose()
	w.touched = w.touched[:0]
	return len(w.loose) == 0
}
