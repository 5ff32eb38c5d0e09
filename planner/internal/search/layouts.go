package search

import (
	"cmp"
	"slices"

	"sprayd/planner/internal/flight"
)

// Layout is one way to cover one field.
type Layout struct {
	Field   int
	Work    []flight.Stretch
	Missed  float64 // the crop that it leaves out
	Penalty float64 // the cost of that
	Guess   float64 // at the cost of flying it
}

// Choice is a layout for each of some fields.
type Choice []*Layout

// Contest is choices for the same fields in the same order.
type Contest []Choice

func (c Choice) totals() (work []flight.Stretch, missed, penalty float64) {
	for _, l := range c {
		if l != nil {
			work, missed, penalty = append(work, l.Work...), missed+l.Missed, penalty+l.Penalty
		}
	}
	return work, missed, penalty
}

// entrant is a choice in a race, with the routes that have been built round it.
type entrant struct {
	choice Choice
	routes plan
	score  float64
}

const (
	trustInGuess = 0.3 // a short race is noisy, so it does not have the only word
	racePrice    = 0.2
)

// raceClimate is lax about limits: they hinder all layouts alike, and make the outcome of a short race a matter of luck.
func (s *search) raceClimate(heat float64) climate {
	return climate{heat * s.scale, racePrice * s.toll, 2.0}
}

// chooseLayouts runs the contests in turn, with steps in proportion to their size.
func (s *search) chooseLayouts(routes plan, steps int) plan {
	size := func(c Contest) int {
		work, _, _ := c[0].totals()
		return (len(work) + 4) * (len(c) + 2)
	}
	left := 0
	for _, c := range s.Contests {
		left += size(c)
	}
	contests := slices.Clone(s.Contests)
	slices.SortStableFunc(contests, func(a, b Contest) int {
		return cmp.Or(cmp.Compare(len(a[0]), len(b[0])), cmp.Compare(size(b), size(a)))
	})
	for end := s.spent + steps; len(contests) > 0 && s.ctx.Err() == nil; contests = contests[1:] {
		routes = s.race(routes, contests[0], (end-s.spent)*size(contests[0])/left)
		left -= size(contests[0])
	}
	return routes
}

// entrants returns the present choice for a contest's fields, and then the others that cover enough.
func (s *search) entrants(contest Contest) []*entrant {
	var present Choice
	for _, l := range contest[0] {
		present = append(present, s.layouts[l.Field])
	}
	_, missedByAll, _ := s.layouts.totals()
	_, missedHere, _ := present.totals()
	entrants := []*entrant{{choice: present}}
	for _, choice := range contest {
		if _, missed, _ := choice.totals(); !slices.Equal(choice, present) && missed-missedHere <= max(0, s.MostMissed-missedByAll) {
			entrants = append(entrants, &entrant{choice: choice})
		}
	}
	return entrants
}

// race rebuilds the routes over some fields for each choice, the present one
// too so that all start level, and then anneals the better half again and again.
func (s *search) race(routes plan, contest Contest, steps int) plan {
	entrants := s.entrants(contest)
	if len(entrants) == 1 {
		return routes
	}
	focus := make([]bool, len(s.layouts))
	for _, l := range contest[0] {
		focus[l.Field] = true
	}
	involved := s.involved(routes, focus)
	holder := &entrant{choice: entrants[0].choice}
	for _, i := range involved {
		holder.routes = append(holder.routes, routes[i])
	}
	end := s.raceClimate(cold)
	room := holder.routes.liquid() + max(flight.Tiny, routes.supply().Liquid-routes.liquid()-float64(len(routes))*s.Ground.MinRun/2)
	score := func(e *entrant) {
		e.score = e.routes.value(end.price) * (1 - trustInGuess)
		for _, l := range e.choice {
			e.score += l.Guess*trustInGuess + l.Penalty
		}
		if e.routes.liquid() > room { // however little more, it takes another sortie
			e.score += s.Ground.Prices.Sortie
		}
	}
	s.each(len(entrants), func(w *worker, i int, seed uint64) {
		work, _, _ := entrants[i].choice.totals()
		if w.begin(holder.routes.clone(), seed, end.price); w.relay(focus, work) {
			entrants[i].routes = w.routes
		}
	})
	if entrants = slices.DeleteFunc(entrants, func(e *entrant) bool { return e.routes == nil }); len(entrants) == 0 {
		return routes
	}

	heats := 1
	for n := len(entrants); n > 2; n = halved(n) {
		heats++
	}
	score(holder)
	work, _, _ := holder.choice.totals()
	for range heats {
		each := steps / heats / len(entrants)
		s.each(len(entrants), func(w *worker, i int, seed uint64) {
			w.begin(entrants[i].routes, seed, end.price)
			w.focus = focus
			w.anneal(s.ctx, each, s.raceClimate(heatFor(each, len(work))), end)
			// The present choice has shown what it can do, so half of a bad start is forgiven.
			e := entrants[i]
			if score(e); slices.Equal(e.choice, holder.choice) {
				e.score = min(e.score, (e.score+holder.score)/2)
			}
		})
		slices.SortStableFunc(entrants, func(a, b *entrant) int { return cmp.Compare(a.score, b.score) })
		entrants = entrants[:min(len(entrants), halved(len(entrants)))]
		s.spend(steps / heats)
	}
	winner := entrants[0]
	if holder.score <= winner.score && slices.Equal(winner.choice, holder.choice) {
		return routes
	}
	for _, l := range winner.choice {
		s.layouts[l.Field] = l
	}
	routes = slices.Clone(routes)
	for k, i := range involved {
		routes[i] = winner.routes[k]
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
	if len(work) > 0 && w.remoteness(&w.loose[0]) > w.remoteness(&w.loose[len(w.loose)-1]) {
		slices.Reverse(w.loose)
	}
	w.insertLoose()
	w.touched = w.touched[:0]
	return len(w.loose) == 0
}
