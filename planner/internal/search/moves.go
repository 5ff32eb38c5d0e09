package search

import (
	"math"
	"slices"
)

var (
	rewireChance = 0.3
	slideChance  = 0.15
	mendChance   = 0.3 // that a rewiring is followed by a ruin, to even out the loads
)

// step tries one random move, keeps it by the rule of simulated annealing, and returns the change in value.
func (w *worker) step(temperature float64) float64 {
	const overhead = 20
	w.steps += overhead
	seed := w.seed()
	switch pick := w.uniform(); {
	case pick < slideChance:
		w.slide(seed, temperature)
	case pick < slideChance+rewireChance:
		if w.rewire(seed); len(w.touched) > 1 && w.chance(mendChance) {
			if seed.route = w.touched[w.below(2)]; w.routes[seed.route].size() > 0 {
				seed.visit = 1 + w.below(w.routes[seed.route].size())
				w.ruin(seed)
				w.recreate()
			}
		}
	default:
		w.ruin(seed)
		w.recreate()
	}
	return w.settle(-temperature * math.Log(1-w.uniform()))
}

// neighbour returns a visit, or a route's depot, with an end near the given one.
func (w *worker) neighbour(of place) (found place, ok bool) {
	to := w.pointOn(&w.at(of).piece, false)
	best := math.Inf(1)
	for index, r := range w.routes {
		for i := range r.visits {
			a, b := to.Sub(r.visits[i].ends[0].Point), to.Sub(r.visits[i].ends[1].Point)
			// The noise lets the second or tenth nearest win now and then.
			squared := lesser(a.Dot(a), b.Dot(b)) + 1
			if squared >= best || index == of.route && i >= of.visit-1 && i <= of.visit+1 {
				continue
			}
			if noise := w.uniform(); squared < best*noise*noise*noise*noise {
				found, best = place{index, i}, squared/(noise*noise*noise*noise)
			}
		}
		w.steps += len(r.visits) / 3
	}
	return found, !math.IsInf(best, 1)
}

// rewire makes the seed and a visit near it follow each other, by turning a
// part of their route round, moving a string, or exchanging their routes' tails.
func (w *worker) rewire(a place) {
	b, ok := w.neighbour(a)
	if !ok {
		return
	}
	ra, rb := w.touch(a.route), w.touch(b.route)
	// Each route is parted just before or just after its visit.
	afterA, afterB := w.below(2), w.below(2)
	if a.route == b.route {
		afterB = afterA
	}
	i, k := a.visit+afterA, min(max(b.visit+afterB, 1), rb.size()+1)
	switch {
	case w.chance(0.4):
		w.moveString(ra, a.visit, rb, k)
	case a.route == b.route:
		slices.Reverse(ra.visits[min(i, k):max(i, k)])
	default:
		if afterA == afterB {
			slices.Reverse(rb.visits[1 : rb.size()+1])
			k = len(rb.visits) - k
		}
		w.spare = append(w.spare[:0], ra.visits[i:]...)
		ra.visits = append(ra.visits[:i], rb.visits[k:]...)
		rb.visits = append(rb.visits[:k], w.spare...)
	}
	w.refresh(ra)
	if ra != rb {
		w.refresh(rb)
	}
}

// moveString moves a string that starts or ends at from.visits[i] to just before to.visits[k].
func (w *worker) moveString(from *route, i int, to *route, k int) {
	first, last := i, i+1
	if w.chance(0.5) {
		first = 1 + w.below(i)
	} else {
		last += w.below(from.size() + 1 - i)
	}
	if from == to && k > first {
		if k <= last {
			return
		}
		k -= last - first
	}
	w.spare = append(w.spare[:0], from.visits[first:last]...)
	if w.chance(0.5) {
		slices.Reverse(w.spare)
	}
	from.visits = slices.Delete(from.visits, first, last)
	to.visits = slices.Insert(to.visits, k, w.spare...)
}

// slide moves a cut of the seed's route along its run. If the route turns there
// to another cut, the two mostly move together.
func (w *worker) slide(seed place, temperature float64) {
	r := w.routes[seed.route]
	for range r.size() {
		seed.visit = seed.visit%r.size() + 1
		v, e := w.at(seed), w.below(2)
		if !w.isCut(v, e) {
			if e = 1 - e; !w.isCut(v, e) {
				continue
			}
		}
		other := place{seed.route, seed.visit - 1}
		otherEnd := 1 - int(w.at(other).entry)
		if e != int(v.entry) {
			other.visit = seed.visit + 1
			otherEnd = int(w.at(other).entry)
		}
		paired := w.isCut(w.at(other), otherEnd) && w.chance(0.8)

		gain := r.supply.Liquid - r.tally.Liquid // metres that the route takes on
		if paired {
			gain /= 2
		}
		if math.Abs(gain) < 1e-3 || w.chance(0.6) {
			gain = (2*w.uniform() - 1) * (1 + 8*temperature) / (0.05 + w.uniform())
		}
		w.moveCut(seed, e, gain)
		if paired {
			w.moveCut(other, otherEnd, gain)
		}
		for _, index := range w.touched {
			w.refresh(w.routes[index])
		}
		return
	}
}

func (w *worker) isCut(v *visit, e int) bool {
	return v.run != depot && v.ends[e].along > 0 && v.ends[e].along < w.Whole(int(v.run)).To
}

// moveCut lengthens a visit at one end, at the expense of the piece beyond it.
func (w *worker) moveCut(at place, e int, gain float64) {
	key := w.at(at).ends[e].key
	for index, r := range w.routes {
		w.steps += r.size() / 8
		for i := 1; i <= r.size(); i++ {
			if r.visits[i].ends[1-e].key != key {
				continue
			}
			v, beyond := w.at(at), &r.visits[i]
			if v.length()+beyond.length() < 2*w.MinRun {
				return
			}
			w.touch(at.route)
			w.touch(index)
			gain = min(max(gain, w.MinRun-v.length()), beyond.length()-w.MinRun)
			moved := w.end(int(v.run), v.ends[e].along+gain*float64(2*e-1))
			v.ends[e], beyond.ends[1-e], v.after, beyond.after = moved, moved, 0, 0
			return
		}
	}
}
