package search

import (
	"cmp"
	"slices"

	"sprayd/planner/internal/flight"
)

// Layout is one way to cover one field.
type Layout struct {
	Field       int
	Work        []flight.Stretch
	Missed      float64 // the crop that it leaves out
	MissedCost  float64
	GuessedCost float64 // of flying it
}

// Choice is a layout for each of some fields.
type Choice []*Layout

// Alternatives are choices for the same fields in the same order. A race picks one: all
// are annealed briefly, and the worse half is dropped until one is left.
type Alternatives []Choice

func (c Choice) totals() (work []flight.Stretch, missed, missedCost float64) {
	for _, l := range c {
		if l != nil {
			work, missed, missedCost = append(work, l.Work...), missed+l.Missed, missedCost+l.MissedCost
		}
	}
	return work, missed, missedCost
}

// candidate is a choice in a race, with the routes that have been built round it.
type candidate struct {
	choice Choice
	routes plan
	score  float64
}

// The figures of a race. All are chosen.
const (
	guessWeight   = 0.3 // of the guessed cost in a score, since the outcome of a short race is noisy
	racePrice     = 0.2
	raceSurcharge = 2.0
	// A race gets steps as if it had so many more pieces and choices, so that a small one gets enough.
	extraPieces, extraChoices = 4, 2
	fewestOthers              = 2 // routes that join a race without spraying its fields, to take on work
)

// raceAnnealing is lax about limits: they hinder all layouts alike, and make
// the outcome of a short race a matter of luck.
func (s *search) raceAnnealing(heat float64) annealing {
	return annealing{heat * s.typicalHop, racePrice * s.penalty, raceSurcharge}
}

// chooseLayouts races each set of alternatives in turn, with steps in proportion to its size.
func (s *search) chooseLayouts(routes plan, steps int) plan {
	size := func(c Alternatives) int {
		work, _, _ := c[0].totals()
		return (len(work) + extraPieces) * (len(c) + extraChoices)
	}
	left := 0
	for _, c := range s.Alternatives {
		left += size(c)
	}
	sets := slices.Clone(s.Alternatives)
	slices.SortStableFunc(sets, func(a, b Alternatives) int {
		return cmp.Or(cmp.Compare(len(a[0]), len(b[0])), cmp.Compare(size(b), size(a)))
	})
	for end := s.spent + steps; len(sets) > 0 && s.ctx.Err() == nil; sets = sets[1:] {
		routes = s.race(routes, sets[0], (end-s.spent)*size(sets[0])/left)
		left -= size(sets[0])
	}
	return routes
}

// candidates returns the present choice for the same fields, and then the others that cover enough.
func (s *search) candidates(choices Alternatives) []*candidate {
	var present Choice
	for _, l := range choices[0] {
		present = append(present, s.layouts[l.Field])
	}
	_, missedByAll, _ := s.layouts.totals()
	_, missedHere, _ := present.totals()
	candidates := []*candidate{{choice: present}}
	for _, choice := range choices {
		_, missed, _ := choice.totals()
		if !slices.Equal(choice, present) && missed-missedHere <= max(0, s.MostMissed-missedByAll) {
			candidates = append(candidates, &candidate{choice: choice})
		}
	}
	return candidates
}

// race rebuilds the routes over some fields for each choice, the present one
// too so that all start level, and then anneals the better half again and again.
func (s *search) race(routes plan, choices Alternatives, steps int) plan {
	candidates := s.candidates(choices)
	if len(candidates) == 1 {
		return routes
	}
	focus := make([]bool, len(s.layouts))
	for _, l := range choices[0] {
		focus[l.Field] = true
	}
	involved := s.involved(routes, focus)
	present := &candidate{choice: candidates[0].choice}
	for _, i := range involved {
		present.routes = append(present.routes, routes[i])
	}
	end := s.raceAnnealing(cold)
	// Cuts leave no stubs, so on average half of the shortest run stays unused in each tank.
	unusable := float64(len(routes)) * s.Ground.MinRun / 2 * s.Ground.LitresPerMetre
	room := present.routes.litres() + max(s.Ground.TinyLitres(), routes.supply().Litres-routes.litres()-unusable)
	score := func(c *candidate) {
		c.score = c.routes.value(end.price) * (1 - guessWeight)
		for _, l := range c.choice {
			c.score += l.GuessedCost*guessWeight + l.MissedCost
		}
		if c.routes.litres() > room { // however little more, it takes another sortie
			c.score += s.Ground.Prices.Sortie
		}
	}
	s.each(len(candidates), func(w *worker, i int, seed uint64) {
		work, _, _ := candidates[i].choice.totals()
		w.begin(present.routes.clone(), seed, end.price)
		if w.replaceWork(focus, work) {
			candidates[i].routes = w.routes
		}
	})
	candidates = slices.DeleteFunc(candidates, func(c *candidate) bool { return c.routes == nil })
	if len(candidates) == 0 {
		return routes
	}

	rounds := 1
	for n := len(candidates); n > 2; n = halved(n) {
		rounds++
	}
	score(present)
	work, _, _ := present.choice.totals()
	for range rounds {
		each := steps / rounds / len(candidates)
		s.each(len(candidates), func(w *worker, i int, seed uint64) {
			w.begin(candidates[i].routes, seed, end.price)
			w.focus = focus
			w.anneal(s.ctx, each, s.raceAnnealing(heatFor(each, len(work))), end)
			// The present choice has shown what it can do, so half of a bad start is forgiven.
			c := candidates[i]
			score(c)
			if slices.Equal(c.choice, present.choice) {
				c.score = min(c.score, (c.score+present.score)/2)
			}
		})
		slices.SortStableFunc(candidates, func(a, b *candidate) int { return cmp.Compare(a.score, b.score) })
		candidates = candidates[:min(len(candidates), halved(len(candidates)))]
		s.spend(steps / rounds)
	}
	winner := candidates[0]
	if present.score <= winner.score && slices.Equal(winner.choice, present.choice) {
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

// halved returns how many of n candidates go on: an even number, to keep two cores busy.
func halved(n int) int { return (n + 3) / 4 * 2 }

// involved lists the routes that spray the fields, and as many others as keep the work quick.
func (s *search) involved(routes plan, fields []bool) []int {
	var chosen, others []int
	visits := 0
	for i, r := range routes {
		if slices.ContainsFunc(r.visits, inFields(s.Ground, fields)) {
			chosen, visits = append(chosen, i), visits+r.size()
		} else {
			others = append(others, i)
		}
	}
	room := func(i int) float64 { return routes[i].spareLitres() }
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(room(b), room(a)) })
	for k, i := range others {
		visits += routes[i].size()
		if k < fewestOthers || visits < 2*groupVisits {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// inFields returns a test for whether a visit sprays one of some fields.
func inFields(g *flight.Ground, fields []bool) func(visit) bool {
	return func(v visit) bool { return v.run != depot && fields[g.Runs[v.run].Field] }
}

// replaceWork replaces all work in some fields, and reports whether the routes could take the new.
func (w *worker) replaceWork(fields []bool, work []flight.Stretch) bool {
	for index, r := range w.routes {
		r.visits = slices.DeleteFunc(r.visits, inFields(w.Ground, fields))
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
