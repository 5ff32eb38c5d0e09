package paper

import (
	"slices"

	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/tour"
)

// Policy is what happens at the depot.
type Policy struct {
	OnDemand bool // renew only what ran out
	Reorder  bool // order the rest afresh after each return
	ByField  bool // in reordering, finish a field before the next

	// Start is on board before the first sortie. Unless Fixed, the crew may add to it.
	Start flight.Supply
	Fixed bool
}

// source hands out the work, and takes back what a sortie could not do.
type source interface {
	Empty() bool
	Take(from flight.Stop) (flight.Stretch, flight.Hop)
	Return(flight.Stretch)
}

// queue is work in a fixed order, the next stretch last.
type queue struct {
	ground *flight.Ground
	rest   []flight.Stretch
}

func (q *queue) Empty() bool             { return len(q.rest) == 0 }
func (q *queue) Return(s flight.Stretch) { q.rest = append(q.rest, s) }

func (q *queue) Take(from flight.Stop) (flight.Stretch, flight.Hop) {
	s := q.rest[len(q.rest)-1]
	q.rest = q.rest[:len(q.rest)-1]
	return s, q.ground.Hop(from, q.ground.Stop(s.Run, s.From))
}

// Chop walks a path and turns back wherever tank or battery demands it.
func Chop(g *flight.Ground, path []flight.Stretch, policy Policy) ([]flight.Sortie, error) {
	var work source
	if policy.Reorder {
		// Greedy choice has no memory, so choosing as we go is ordering afresh at each start.
		work = tour.NewPool(g, path, policy.ByField)
	} else {
		rest := flight.Joined(path)
		slices.Reverse(rest)
		work = &queue{g, rest}
	}
	var sorties []flight.Sortie
	var next flight.Sortie
	supply := policy.Start
	for !work.Empty() {
		fixed := policy.Fixed && len(sorties) == 0
		if !policy.OnDemand && !fixed {
			next.Refill, next.SwapBattery = true, true
		}
		if next.Refill {
			supply.Litres = g.Full.Litres
		}
		if next.SwapBattery {
			supply.Charge = g.Full.Charge
		}
		f := fly(g, work, supply)
		switch {
		case len(f.stretches) > 0:
			next.Stretches = f.stretches
			sorties = append(sorties, next)
			supply = flight.Supply{Litres: supply.Litres - f.used.Litres, Charge: supply.Charge - g.Charge(&f.used)}
			next = flight.Sortie{Refill: f.tankEmpty, SwapBattery: f.batteryEmpty}
		case fixed || next.Refill && next.SwapBattery:
			return nil, g.Stuck(f.refused, supply)
		case f.tankEmpty && !next.Refill || next.SwapBattery:
			next.Refill = true
		default: // what is left in the battery does not even reach the work
			next.SwapBattery = true
		}
	}
	return sorties, nil
}

type flown struct {
	stretches []flight.Stretch
	used      flight.Tally
	refused   flight.Stretch // what it turned back from
	// Why it turned back. With neither, the mission could hold no more.
	tankEmpty, batteryEmpty bool
}

func fly(g *flight.Ground, work source, supply flight.Supply) flown {
	var f flown
	at := g.Home
	for !work.Empty() {
		s, hop := work.Take(at)
		arrived := f.used
		arrived.Fly(hop)
		reach := g.Reach(arrived, s, supply)
		head, rest := s.Cut(reach)
		if reach > 0 {
			f.stretches, f.used, at = append(f.stretches, head), arrived, g.Stop(s.Run, head.To)
			f.used.Spray(g.Leg(head))
		}
		if reach < s.Length() {
			work.Return(rest)
			f.refused = rest
			f.tankEmpty = supply.Litres-f.used.Litres < leastUsefulLitres(g, rest)
			const climbVertices = 2 // on the way home
			items := arrived.Items + g.Leg(s).Items + climbVertices
			f.batteryEmpty = !f.tankEmpty && g.ExcessItems(items) == 0
			break
		}
	}
	f.used.Fly(g.Hop(at, g.Home))
	return f
}

// leastUsefulLitres returns what two shortest runs take at the rate where s
// starts. With less, the rule against stubs may allow no cut at all.
func leastUsefulLitres(g *flight.Ground, s flight.Stretch) float64 {
	head, _ := s.Cut(2 * g.MinRun)
	return 2*g.MinRun*g.Litres(head)/head.Length() + g.WasteLitres
}
