package search

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
)

// The figures of a ruin. All are chosen.
const (
	longestString    = 4
	longestCutString = 3
	cutChance        = 0.25 // that a ruin cuts its pieces abreast of its centre
	midPieceChance   = 0.6  // that the centre of such a ruin is inside a piece, not at its end
	fartherChance    = 0.2  // that a route is passed over for one farther away
	rejoinChance     = 0.8  // that two pieces taken out are made one again, if they meet
	chainChance      = 0.12 // that it goes on from another place in a ruined route
	passingChance    = 0.3  // that a route counts as near where it only passes by
	keepChance       = 0.3  // that the middle of a string stays
)

// stringCounts is drawn from for the number of routes to ruin. It is chosen: larger ruins are seldom mended well.
var stringCounts = [...]int{1, 1, 1, 2, 2, 2, 2, 2, 2, 3}

// place is a visit of one of the worker's routes.
type place struct{ route, visit int }

func (w *worker) at(p place) *visit { return &w.routes[p.route].visits[p.visit] }

// randomVisit picks a visit at random, mostly in the fields of the focus.
func (w *worker) randomVisit() (p place) {
	const focusTries = 12 // chosen
	total := 0
	for _, r := range w.routes {
		total += r.size()
	}
	for range focusTries {
		p = place{0, w.below(total)}
		for ; p.visit >= w.routes[p.route].size(); p.route++ {
			p.visit -= w.routes[p.route].size()
		}
		p.visit++
		if w.focus == nil || w.focus[w.Runs[w.at(p).run].Field] {
			break
		}
	}
	return p
}

type nearRoute struct {
	place
	squared float64 // distance
}

// squaredDistance is from p to the segment ab.
func squaredDistance(p, a, b field.Point) float64 {
	along, offset := b.Sub(a), p.Sub(a)
	ahead, whole := offset.Dot(along), along.Dot(along)
	switch {
	case ahead <= 0:
		return offset.Dot(offset)
	case ahead >= whole:
		return p.Sub(b).Dot(p.Sub(b))
	}
	aside := along.Cross(offset)
	return aside * aside / whole
}

// nearRoutes lists the routes by how near they come to a point, each with its nearest visit.
func (w *worker) nearRoutes(to field.Point) []nearRoute {
	passing := w.chance(passingChance)
	w.near = w.near[:0]
	for index, r := range w.routes {
		best := nearRoute{squared: math.Inf(1)}
		for i := 1; i <= r.size(); i++ {
			v := &r.visits[i]
			squared := squaredDistance(to, v.ends[0].Point, v.ends[1].Point)
			if passing {
				previous, next := &r.visits[i-1], &r.visits[i+1]
				from := previous.ends[1-previous.entry].Point
				squared = lesser(squared, squaredDistance(to, from, v.ends[v.entry].Point))
				if next.run == depot {
					squared = lesser(squared, squaredDistance(to, v.ends[1-v.entry].Point, w.Depot))
				}
			}
			if squared < best.squared {
				best = nearRoute{place{index, i}, squared}
			}
		}
		if r.size() > 0 {
			w.near = append(w.near, best)
		}
		w.steps += r.size() / distancesPerStep
	}
	slices.SortFunc(w.near, func(a, b nearRoute) int { return cmp.Compare(a.squared, b.squared) })
	return w.near
}

// pointOn returns one of a piece's ends or a point between them.
func (w *worker) pointOn(p *piece, between bool) field.Point {
	if between {
		return p.ends[0].Add(p.ends[1].Sub(p.ends[0].Point).Scale(w.uniform()))
	}
	return p.ends[w.below(2)].Point
}

// ruin takes strings of consecutive pieces out of routes that are near each
// other (Christiaens and Vanden Berghe 2020, doi:10.1287/trsc.2019.0914).
func (w *worker) ruin(start place) {
	for round := 0; ; round++ {
		cutting := w.chance(cutChance)
		centre := w.pointOn(&w.at(start).piece, cutting && w.chance(midPieceChance))
		near := w.nearRoutes(centre)
		count := min(stringCounts[w.below(len(stringCounts))], len(near))
		for k, n := range near[:count] {
			if k > 0 && k+1 < len(near) && w.chance(fartherChance) {
				n = near[k+w.below(len(near)-k)]
				near[k], near[slices.Index(near, n)] = n, near[k]
			}
			w.removeString(n.place, centre, cutting)
		}
		for _, n := range near[count:min(count+1, len(near))] {
			w.targets = append(w.targets, n.route)
		}
		// A route that gains pieces here must shed some elsewhere, so go on from there.
		start.route = w.touched[w.below(len(w.touched))]
		size := w.routes[start.route].size()
		if round == 1 || size == 0 || !w.chance(chainChance) {
			return
		}
		start.visit = 1 + w.below(size)
	}
}

// removeString takes out some consecutive pieces around one. When cutting, it
// parts them abreast of centre, so that a route can turn in mid-field.
func (w *worker) removeString(around place, centre field.Point, cutting bool) {
	r := w.touch(around.route)
	count := 1 + w.below(min(longestString, r.size()))
	if cutting {
		count = min(count, 1+w.below(longestCutString))
	}
	gap := 0 // pieces in the middle of the string that stay
	if count > 1 && count < r.size() && w.chance(keepChance) {
		gap = 1 + w.below(min(r.size()-count, 2*longestString))
	}
	first := min(max(around.visit-w.below(count+gap), 1), r.size()+1-count-gap)
	gapAt := first + 1 + w.below(max(count-1, 1))
	kept := first
	for i := first; i < first+count+gap; i++ {
		v := &r.visits[i]
		if i >= gapAt && i < gapAt+gap {
			r.visits[kept], kept = *v, kept+1
			continue
		}
		if along := v.abreast(centre); cutting && w.canCut(&v.piece, along) {
			parts := w.cut(&v.piece, along)
			w.loose = append(w.loose, parts[0], parts[1])
		} else {
			w.loosen(v.piece, !cutting)
		}
	}
	r.visits = slices.Delete(r.visits, kept, first+count+gap)
	w.refresh(r)
}

// abreast returns the place on a piece's run that is level with a point.
func (p *piece) abreast(point field.Point) float64 {
	return p.ends[0].along + point.Sub(p.ends[0].Point).Dot(p.ends[1].Sub(p.ends[0].Point))/p.length()
}

// loosen adds a piece to those to be put back. With rejoin, it mostly closes old cuts between them.
func (w *worker) loosen(p piece, rejoin bool) {
	for i := len(w.loose) - 1; rejoin && i >= 0; i-- {
		if w.loose[i].run == p.run && w.chance(rejoinChance) && p.join(&w.loose[i]) {
			w.loose = slices.Delete(w.loose, i, i+1)
		}
	}
	w.loose = append(w.loose, p)
}
