package planner

import (
	"cmp"
	"slices"

	"sprayd/planner/internal/flight"
)

// sortieWork is a sortie's work and what it uses.
type sortieWork struct {
	stretches []flight.Stretch
	uses      flight.Supply
}

// finish decides the service before each of the optimiser's sorties and, if
// free to, their order. Each sortie must fit a full supply, or a fixed first one.
func (r *Request) finish(g *flight.Ground, sorties [][]flight.Stretch, freeOrder bool) *Plan {
	work := make([]sortieWork, len(sorties))
	for i, stretches := range sorties {
		tally := g.Tally(stretches)
		work[i] = sortieWork{stretches, flight.Supply{Litres: tally.Litres, Charge: g.Charge(&tally)}}
	}
	freeOrder = freeOrder && r.Options.Order != OrderField
	onDemand := r.Options.Refill == RefillOnDemand
	left := r.onBoard()
	served := make([]flight.Sortie, len(work))
	for i := range work {
		fixed := i == 0 && r.fixedStart()
		if freeOrder && !fixed {
			next := i + nextSortie(work[i:], onDemand, left.Charge)
			work[i], work[next] = work[next], work[i]
		}
		uses := work[i].uses
		served[i] = flight.Sortie{
			Stretches:   work[i].stretches,
			Refill:      !fixed && (!onDemand || uses.Litres > left.Litres+g.TinyLitres()),
			SwapBattery: !fixed && (!onDemand || uses.Charge > left.Charge+flight.Tiny),
		}
		if served[i].SwapBattery {
			left.Charge = g.Full.Charge
		}
		// A refill brings only what its sortie needs, so just the first load can leave anything over.
		left = flight.Supply{Litres: max(0, left.Litres-uses.Litres), Charge: left.Charge - uses.Charge}
	}
	return assemble(r, g, served, r.Options)
}

// nextSortie picks the fullest tank, so that the last sorties fly light. On
// demand it picks the longest flight that the battery in place still covers,
// which saves swaps.
func nextSortie(work []sortieWork, onDemand bool, charge float64) int {
	worth := func(w sortieWork) float64 {
		switch {
		case !onDemand:
			return w.uses.Litres
		case w.uses.Charge <= charge+flight.Tiny:
			return w.uses.Charge
		}
		return -1 / w.uses.Charge
	}
	best := slices.MaxFunc(work, func(a, b sortieWork) int { return cmp.Compare(worth(a), worth(b)) })
	return slices.IndexFunc(work, func(w sortieWork) bool { return w.uses == best.uses })
}

// withoutUnusedRuns drops the runs of the layouts that lost.
func (p *Plan) withoutUnusedRuns() *Plan {
	var sprayed []*Stretch
	used := make([]bool, len(p.Runs))
	for _, sortie := range p.Sorties {
		for i := range sortie.Legs {
			if leg := &sortie.Legs[i]; leg.Kind == Spray {
				sprayed, used[leg.Stretch.Run] = append(sprayed, &leg.Stretch), true
			}
		}
	}
	var runs []Run
	number := make([]int, len(p.Runs))
	for i, run := range p.Runs {
		if used[i] {
			number[i], runs = len(runs), append(runs, run)
		}
	}
	for _, s := range sprayed {
		s.Run = number[s.Run]
	}
	p.Runs = runs
	return p
}
