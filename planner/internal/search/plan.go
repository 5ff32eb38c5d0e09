package search

import (
	"slices"

	"sprayd/planner/internal/flight"
)

// plan is a set of routes, which may be over their limits or empty.
type plan []*route

func (p plan) clone() plan {
	c := make(plan, len(p))
	for i, r := range p {
		c[i] = r.clone()
	}
	return c
}

func (p plan) sum(figure func(*route) float64) float64 {
	total := 0.0
	for _, r := range p {
		total += figure(r)
	}
	return total
}

func (p plan) visits() int {
	return int(p.sum(func(r *route) float64 { return float64(r.size()) }))
}

func (p plan) value(price float64) float64 {
	return p.sum(func(r *route) float64 { return r.tally.Cost + price*r.excess })
}

func (p plan) excess() float64 { return p.sum(func(r *route) float64 { return r.excess }) }
func (p plan) litres() float64 { return p.sum(func(r *route) float64 { return r.tally.Litres }) }

func (p plan) supply() flight.Supply {
	return flight.Supply{
		Litres: p.sum(func(r *route) float64 { return r.supply.Litres }),
		Charge: p.sum(func(r *route) float64 { return r.supply.Charge }),
	}
}

func (p plan) withoutEmpty() plan {
	return slices.DeleteFunc(slices.Clone(p), func(r *route) bool { return r.size() == 0 })
}

func (p plan) sorties() [][]flight.Stretch {
	var sorties [][]flight.Stretch
	for _, r := range p.withoutEmpty() {
		sorties = append(sorties, r.stretches())
	}
	return sorties
}
