package search

import (
	"math"
	"slices"
)

// The mix of moves, which is chosen. The rest are ruins, which take ten times as long.
const (
	rewireChance    = 0.5
	slideChance     = 0.15
	rebalanceChance = 0.05 // that a rewiring is followed by a ruin, to even out the loads
)

// The figures of a rewiring. All are chosen.
const (
	moveStringChance  = 0.4
	swapStringsChance = 0.5 // otherwise, between two routes; the rest exchange tails
	longStringChance  = 0.3 // that a string may be as long as its route
	orientNoise       = 0.2 // the share by which the worse direction of a string may still win
)

// The figures of a slide. All are chosen.
const (
	pairChance        = 0.8  // that two cuts which a route turns between move together
	randomSlideChance = 0.6  // that a cut moves at random, not so as to fill the tank
	shortestSlideM    = 1e-3 // with less room than this, a tank is full already
	// A random slide is up to a metre, and this much more for each unit of temperature.
	slidePerTemperature = 8
	// That is divided by a random number from this up, so that a few slides are far longer.
	leastSlideDivisor = 0.05
)

// step tries one random move, keeps it by the rule of simulated annealing, and returns the change in value.
func (w *worker) step(temperature float64) float64 {
	w.steps += moveSteps
	start := w.randomVisit()
	switch pick := w.uniform(); {
	case pick < slideChance:
		w.slide(start, temperature)
	case pick < slideChance+rewireChance:
		w.rewire(start)
		if len(w.touched) > 1 && w.chance(rebalanceChance) {
			start.route = w.touched[w.below(2)]
			if w.routes[start.route].size() > 0 {
				start.visit = 1 + w.below(w.routes[start.route].size())
				w.ruin(start)
				w.recreate()
			}
		}
	default:
		w.ruin(start)
		w.recreate()
	}
	return w.keepOrUndo(-temperature * math.Log(1-w.uniform()))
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
		w.steps += len(r.visits) / distancesPerStep
	}
	return found, !math.IsInf(best, 1)
}

// rewire makes a visit and one near it follow each other, by turning a
// part of their route round, moving a string, or exchanging strings or tails.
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
	case w.chance(moveStringChance):
		w.moveString(ra, a.visit, rb, k)
	case a.route != b.route && w.chance(swapStringsChance):
		w.swapStrings(ra, a.visit, rb, min(max(b.visit, 1), rb.size()+1))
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

// stringAt returns the bounds of a string of consecutive visits that starts or ends at visit i, and is mostly short.
func (w *worker) stringAt(r *route, i int) (first, end int) {
	most := 2 * longestString
	if w.chance(longStringChance) {
		most = r.size()
	}
	if w.chance(0.5) {
		return i - w.below(min(most, i)), i + 1
	}
	return i, i + 1 + w.below(min(most, r.size()+1-i))
}

// swapStrings exchanges a string at a.visits[i] for one of about as much liquid at b.visits[k].
func (w *worker) swapStrings(a *route, i int, b *route, k int) {
	firstA, endA := w.stringAt(a, i)
	wanted := (a.spareLitres() - b.spareLitres()) / 2
	for j := firstA; j < endA; j++ {
		wanted += w.Litres(a.visits[j].from(0))
	}
	firstB, endB, forward := k, k, w.chance(0.5)
	if !forward && k <= b.size() {
		firstB, endB = k+1, k+1
	}
	for {
		next := &b.visits[firstB-1]
		if forward {
			next = &b.visits[endB]
		}
		if next.run == depot {
			break
		}
		litres := w.Litres(next.from(0))
		if litres > 2*wanted {
			break
		}
		wanted -= litres
		if forward {
			endB++
		} else {
			firstB--
		}
	}
	w.spare = append(w.spare[:0], a.visits[firstA:endA]...)
	a.visits = slices.Replace(a.visits, firstA, endA, b.visits[firstB:endB]...)
	b.visits = slices.Replace(b.visits, firstB, endB, w.spare...)
	w.orient(a, firstA, firstA+endB-firstB)
	w.orient(b, firstB, firstB+endA-firstA)
}

// orient turns a string round if its ends then lie nearer to its neighbours.
func (w *worker) orient(r *route, first, end int) {
	gap := func(i, k int) float64 {
		a, b := &r.visits[i].ends, &r.visits[k].ends
		from0 := lesser(a[0].Dist(b[0].Point), a[0].Dist(b[1].Point))
		from1 := lesser(a[1].Dist(b[0].Point), a[1].Dist(b[1].Point))
		return lesser(from0, from1)
	}
	if end-first <= 1 {
		return
	}
	turned, asItIs := gap(first-1, end-1)+gap(first, end), gap(first-1, first)+gap(end-1, end)
	if turned < asItIs*(1-orientNoise+2*orientNoise*w.uniform()) {
		slices.Reverse(r.visits[first:end])
	}
}

// moveString moves a string that starts or ends at from.visits[i] to just before to.visits[k].
func (w *worker) moveString(from *route, i int, to *route, k int) {
	first, last := w.stringAt(from, i)
	if from == to && k > first {
		if k <= last {
			return
		}
		k -= last - first
	}
	w.spare = append(w.spare[:0], from.visits[first:last]...)
	from.visits = slices.Delete(from.visits, first, last)
	to.visits = slices.Insert(to.visits, k, w.spare...)
	w.orient(to, k, k+last-first)
}

// slide moves the next cut of a route along its run. If the route turns there
// to another cut, the two mostly move together.
func (w *worker) slide(start place, temperature float64) {
	r := w.routes[start.route]
	for range r.size() {
		start.visit = start.visit%r.size() + 1
		v, e := w.at(start), w.below(2)
		if !w.isCut(v, e) {
			e = 1 - e
		}
		if !w.isCut(v, e) {
			continue
		}
		other := place{start.route, start.visit - 1}
		otherEnd := 1 - int(w.at(other).entry)
		if e != int(v.entry) {
			other.visit = start.visit + 1
			otherEnd = int(w.at(other).entry)
		}
		paired := w.isCut(w.at(other), otherEnd) && w.chance(pairChance)

		litres, otherGain := r.spareLitres(), 0.0
		if paired {
			litres /= 2
			otherGain = w.gainFor(w.at(other), otherEnd, litres)
		}
		gain := w.gainFor(v, e, litres)
		if math.Abs(gain) < shortestSlideM || w.chance(randomSlideChance) {
			gain = (2*w.uniform() - 1) * (1 + slidePerTemperature*temperature) / (leastSlideDivisor + w.uniform())
			otherGain = gain
		}
		w.moveCut(start, e, gain)
		if paired {
			w.moveCut(other, otherEnd, otherGain)
		}
		for _, index := range w.touched {
			w.refresh(w.routes[index])
		}
		return
	}
}

// gainFor returns the metres that a visit must gain at one end to take so many more litres. Both may be below 0.
func (w *worker) gainFor(v *visit, e int, litres float64) float64 {
	if litres < 0 {
		return -w.MetresSprayed(v.from(e), -litres)
	}
	beyond := w.Whole(int(v.run))
	if e == 0 {
		beyond = beyond.Reversed()
	}
	beyond.From = v.ends[e].along
	return w.MetresSprayed(beyond, litres)
}

func (w *worker) isCut(v *visit, e int) bool {
	return v.run != depot && v.ends[e].along > 0 && v.ends[e].along < w.Whole(int(v.run)).To
}

// moveCut lengthens a visit at one end, at the expense of the piece beyond it.
func (w *worker) moveCut(at place, e int, gain float64) {
	key := w.at(at).ends[e].key
	for index, r := range w.routes {
		w.steps += r.size() / keysPerStep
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
