package search

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/internal/flight"
)

// The figures for putting pieces back. All are chosen.
const (
	overlookChance = 0.02 // that a good position is overlooked
	splitChance    = 0.5  // that a piece which overfills its best route is cut to fit
	exactTries     = 4    // positions that are priced in full, of those that look best in a straight line
)

// The chances of each order of putting pieces back. All are chosen. Otherwise the last taken out is first.
const (
	shuffledChance      = 0.25
	longestFirstChance  = 0.3
	farthestFirstChance = 0.21
	nearestFirstChance  = 0.04
	asTakenChance       = 0.1
)

// position is a place to insert a piece, and what that adds.
type position struct {
	place
	cost, penalty float64
}

func (p position) total() float64 { return p.cost + p.penalty }

// shortlist keeps the positions with the lowest totals, in order.
type shortlist struct {
	best  [exactTries]position
	count int
}

func (s *shortlist) cutoff() float64 {
	if s.count < exactTries {
		return math.Inf(1)
	}
	return s.best[exactTries-1].total()
}

func (s *shortlist) add(p position) {
	s.count = min(s.count+1, exactTries)
	i := s.count - 1
	for ; i > 0 && s.best[i-1].total() > p.total(); i-- {
		s.best[i] = s.best[i-1]
	}
	s.best[i] = p
}

// recreate puts the loose pieces back one by one, each where it adds least.
// Pieces that no route may take stay loose.
func (w *worker) recreate() {
	w.sortLoose()
	w.targets = append(append(w.targets, w.touched...), w.below(len(w.routes)))
	for index, r := range w.routes {
		if r.size() == 0 {
			w.targets = append(w.targets, index)
		}
	}
	slices.Sort(w.targets)
	w.targets = slices.Compact(w.targets)
	w.insertLoose()
}

// insertLoose works from the end of the list, on the target routes.
func (w *worker) insertLoose() {
	for len(w.loose) > 0 {
		p := w.loose[len(w.loose)-1]
		best, ok := w.bestPosition(&p, w.targets)
		if !ok {
			break
		}
		w.loose = w.loose[:len(w.loose)-1]
		if best.penalty > 0 && w.chance(splitChance) {
			p, best = w.cutToFit(p, best)
		}
		r := w.touch(best.route)
		r.visits = slices.Insert(r.visits, best.visit, visit{piece: p})
		w.refresh(r)
	}
	w.targets = w.targets[:0]
}

func (w *worker) sortLoose() {
	by := func(key func(*piece) float64) {
		slices.SortFunc(w.loose, func(a, b piece) int { return cmp.Compare(key(&a), key(&b)) })
	}
	switch pick := w.uniform(); {
	case pick < shuffledChance:
		for i := len(w.loose) - 1; i > 0; i-- {
			k := w.below(i + 1)
			w.loose[i], w.loose[k] = w.loose[k], w.loose[i]
		}
	case pick < shuffledChance+longestFirstChance:
		by((*piece).length)
	case pick < shuffledChance+longestFirstChance+farthestFirstChance:
		by(w.remoteness)
	case pick < shuffledChance+longestFirstChance+farthestFirstChance+nearestFirstChance:
		by(func(p *piece) float64 { return -w.remoteness(p) })
	case pick < shuffledChance+longestFirstChance+farthestFirstChance+nearestFirstChance+asTakenChance:
		slices.Reverse(w.loose)
	}
}

func (w *worker) remoteness(p *piece) float64 {
	return p.ends[0].Dist(w.Depot) + p.ends[1].Dist(w.Depot)
}

// cutToFit returns the part of p that just fills the route, and where it goes.
// The other part becomes loose. If p cannot be cut so, it returns what it was given.
func (w *worker) cutToFit(p piece, whole position) (piece, position) {
	r := w.routes[whole.route]
	transferM := max(0, whole.cost-p.length()-2*w.Prices.Ramp)
	litres, charge := r.spareLitres()-w.WasteLitres, r.supply.Charge-r.charge-transferM
	reach := func(e int) float64 { return min(w.MetresSprayed(p.from(e), litres), charge) }
	chosen, best := p, whole
	var rest piece
	for side, along := range [2]float64{p.ends[0].along + reach(0), p.ends[1].along - reach(1)} {
		if !w.canCut(&p, along) {
			return p, whole
		}
		parts := w.cut(&p, along)
		at, ok := w.bestPosition(&parts[side], []int{whole.route})
		if ok && (rest.length() == 0 || at.total() < best.total()) {
			chosen, best, rest = parts[side], at, parts[1-side]
		}
	}
	if rest.length() > 0 {
		w.loose = append(w.loose, rest)
	}
	return chosen, best
}

func (w *worker) bestPosition(p *piece, routes []int) (best position, found bool) {
	var list shortlist
	for _, index := range routes {
		w.scan(&list, p, index)
	}
	for k, guess := range list.best[:list.count] {
		if found && guess.total() >= best.total() {
			break
		}
		if k+1 < list.count && w.chance(overlookChance) {
			continue
		}
		if exact := w.exact(p, guess.place); !found || exact.total() < best.total() {
			best, found = exact, true
		}
	}
	return best, found
}

// scan offers the list each position in a route, at a cost that is never too high.
func (w *worker) scan(list *shortlist, p *piece, index int) {
	r := w.routes[index]
	if p.rank < r.lowest || p.rank > r.highest {
		return
	}
	length, ramp := p.length(), w.Prices.Ramp
	penalty := w.price * r.surcharge * max(0, w.excess(r, w.Litres(p.from(0)), 0, 0)-r.excess)
	cutoff := list.cutoff() - penalty
	if cutoff <= 0 {
		return
	}
	now := r.visits[len(r.visits)-1].leave[0] - length
	a, b, zone := p.ends[0].Point, p.ends[1].Point, p.ends[0].Zone
	var in0, in1 float64 // from the depot, by the previous visit, to each end of p
	for i := range r.visits {
		v := &r.visits[i]
		a0, a1 := a.Dist(v.ends[0].Point), a.Dist(v.ends[1].Point)
		b0, b1 := b.Dist(v.ends[0].Point), b.Dist(v.ends[1].Point)
		fixed := 0.0
		if ramp > 0 {
			a0, a1, b0, b1 = a0+lesser(a0, ramp), a1+lesser(a1, ramp), b0+lesser(b0, ramp), b1+lesser(b1, ramp)
			if v.run == depot {
				fixed = ramp / 2
			} else if v.run != p.run {
				fixed = ramp
			}
		}
		if v.ends[0].Zone != zone {
			fixed += w.Prices.Climb
		}
		if i > 0 {
			out0, out1 := lesser(a0+v.enter[0], a1+v.enter[1]), lesser(b0+v.enter[0], b1+v.enter[1])
			cost := lesser(in0+out1, in1+out0) + fixed - now
			if cost < cutoff && r.visits[i-1].rank <= p.rank && (p.rank <= v.rank || v.run == depot) {
				list.add(position{place{index, i}, cost, penalty})
				cutoff = list.cutoff() - penalty
			}
		}
		in0, in1 = lesser(a0+v.leave[0], a1+v.leave[1])+fixed, lesser(b0+v.leave[0], b1+v.leave[1])+fixed
	}
	w.steps += len(r.visits)
}

// exact prices an insertion with the true hops. Only its use of charge is estimated.
func (w *worker) exact(p *piece, at place) position {
	r := w.routes[at.route]
	previous, next := &r.visits[at.visit-1], &r.visits[at.visit]
	// Of the eight hops that might be flown, only those on the best way are looked up.
	// The rest count as straight lines until they come to the front.
	var in, out [2][2]float64 // by the end of p, then of its neighbour
	var knownIn, knownOut [2][2]bool
	for e := range 2 {
		for k := range 2 {
			in[e][k] = previous.leave[k] + w.leastCost(&previous.ends[k], &p.ends[e])
			out[e][k] = next.enter[k] + w.leastCost(&p.ends[e], &next.ends[k])
		}
	}
	var cost float64
	for {
		forwards := lesser(in[0][0], in[0][1]) + lesser(out[1][0], out[1][1])
		backwards := lesser(in[1][0], in[1][1]) + lesser(out[0][0], out[0][1])
		e := lower([2]float64{forwards, backwards})
		from, to := lower(in[e]), lower(out[1-e])
		if knownIn[e][from] && knownOut[1-e][to] {
			cost = in[e][from] + out[1-e][to] + p.length() - r.visits[len(r.visits)-1].leave[0]
			break
		}
		in[e][from] = previous.leave[from] + float64(w.hop(&previous.ends[from], &p.ends[e]).Cost)
		out[1-e][to] = next.enter[to] + float64(w.hop(&p.ends[1-e], &next.ends[to]).Cost)
		knownIn[e][from], knownOut[1-e][to] = true, true
	}
	metres := max(0, cost-2*w.Prices.Ramp)
	excess := w.excess(r, w.Leg(p.from(0)).Litres, metres, flight.ItemsPerLeg)
	if r.size() == 0 && r.first {
		return position{at, cost, w.price * r.surcharge * excess}
	}
	w.steps += exactSteps
	return position{at, cost, w.price * r.surcharge * max(0, excess-r.excess)}
}

// leastCost returns a cost that the hop between two ends is never under.
func (w *worker) leastCost(a, b *end) float64 {
	metres := a.Dist(b.Point)
	if a.Zone != b.Zone {
		return metres + lesser(metres, w.Prices.Ramp) + w.Prices.Climb
	}
	return metres + lesser(metres, w.Prices.Ramp)
}

// lower returns the index of the lower cost.
func lower(costs [2]float64) int {
	if costs[1] < costs[0] {
		return 1
	}
	return 0
}
