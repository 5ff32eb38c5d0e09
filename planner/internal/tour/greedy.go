// Package tour puts stretches in a row, which is an order to fly them in, and cuts a row into sorties.
package tour

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// Pool hands out stretches by nearest neighbour, climbs included.
//
// Their ends are listed in order across the swaths, so a search walks outward
// from where it stands and stops as soon as that offset alone is too far.
type Pool struct {
	ground  *flight.Ground
	byField bool
	across  field.Point

	ends      []end // the first and the last only close the list
	left      int
	fieldLeft []int
	field     int // the one being worked

	// The rest of a cut stretch stands outside the list.
	returned []flight.Stretch
}

type end struct {
	stop       flight.Stop
	offset     float64
	stretch    flight.Stretch // starting at this end
	field      int32
	other      int32
	prev, next int32
	taken      bool
}

// NewPool returns a pool of work. With byField, it finishes a field before it offers another.
func NewPool(g *flight.Ground, work []flight.Stretch, byField bool) *Pool {
	p := &Pool{ground: g, byField: byField, left: len(work), fieldLeft: make([]int, len(g.Site.Fields)), field: -1}
	if len(work) > 0 {
		path := g.Runs[work[0].Run].Path
		along := path[len(path)-1].Sub(path[0]).Unit()
		p.across = field.Point{X: -along.Y, Y: along.X}
	}
	offsets, order := make([]float64, 2*len(work)), make([]int32, 2*len(work))
	for i, s := range work {
		offsets[2*i], offsets[2*i+1] = p.offset(g.Runs[s.Run].At(s.From)), p.offset(g.Runs[s.Run].At(s.To))
		order[2*i], order[2*i+1] = int32(2*i), int32(2*i+1)
		p.fieldLeft[g.Runs[s.Run].Field]++
	}
	slices.SortFunc(order, func(a, b int32) int {
		if offsets[a] != offsets[b] {
			return cmp.Compare(offsets[a], offsets[b])
		}
		return int(a - b)
	})
	place := make([]int32, len(order))
	for i, k := range order {
		place[k] = int32(i + 1)
	}
	p.ends = make([]end, len(order)+2)
	p.ends[0] = end{offset: math.Inf(-1), next: 1}
	p.ends[len(order)+1] = end{offset: math.Inf(1), prev: int32(len(order))}
	for k, i := range place {
		s := work[k/2]
		if k%2 == 1 {
			s = s.Reversed()
		}
		p.ends[i] = end{
			stop: g.Stop(s.Run, s.From), offset: offsets[k], stretch: s, field: int32(g.Runs[s.Run].Field),
			other: place[k^1], prev: i - 1, next: i + 1,
		}
	}
	return p
}

// offset is rounded so that the ends of one scan line tie and keep their order.
func (p *Pool) offset(at field.Point) float64 { return math.Round(at.Dot(p.across)*1e3) / 1e3 }

// Empty reports whether all work has been taken.
func (p *Pool) Empty() bool { return p.left == 0 }

// Take removes the stretch that is cheapest to reach, and returns it in the direction to fly.
func (p *Pool) Take(from flight.Stop) (flight.Stretch, flight.Hop) {
	g := p.ground
	anyField := !p.byField || p.field < 0 || p.fieldLeft[p.field] == 0
	var chosen flight.Stretch
	hop, cost := flight.Hop{}, math.Inf(1)
	better := func(s flight.Stretch, start flight.Stop) bool {
		if g.Prices.Segment(from.Dist(start.Point)) >= cost {
			return false
		}
		h := g.Hop(from, start)
		if float64(h.Cost) >= cost {
			return false
		}
		chosen, hop, cost = s, h, float64(h.Cost)
		return true
	}

	returned, listed := -1, int32(0)
	for i, whole := range p.returned {
		for _, s := range [...]flight.Stretch{whole, whole.Reversed()} {
			if (anyField || g.Runs[s.Run].Field == p.field) && better(s, g.Stop(s.Run, s.From)) {
				returned = i
			}
		}
	}
	offset := p.offset(from.Point)
	up := int32(sort.Search(len(p.ends), func(i int) bool { return p.ends[i].offset >= offset }))
	for p.ends[up].taken {
		up = p.ends[up].next
	}
	// The safety test is the slow part, so candidates wait until none unseen can be nearer.
	type candidate struct {
		end    int32
		metres float64
	}
	waiting := make([]candidate, 0, 32)
	for down := p.ends[up].prev; ; {
		below, above := offset-p.ends[down].offset, p.ends[up].offset-offset
		horizon := min(below, above)
		for len(waiting) > 0 && (waiting[len(waiting)-1].metres <= horizon || horizon >= cost) {
			i := waiting[len(waiting)-1].end
			waiting = waiting[:len(waiting)-1]
			if better(p.ends[i].stretch, p.ends[i].stop) {
				listed = i
			}
		}
		if horizon >= cost {
			break
		}
		i := up
		if below < above {
			i, down = down, p.ends[down].prev
		} else {
			up = p.ends[up].next
		}
		metres := from.Dist(p.ends[i].stop.Point)
		if metres < cost && (anyField || int(p.ends[i].field) == p.field) {
			at := sort.Search(len(waiting), func(k int) bool { return waiting[k].metres <= metres })
			waiting = slices.Insert(waiting, at, candidate{i, metres})
		}
	}

	if listed > 0 {
		p.unlink(listed)
		p.unlink(p.ends[listed].other)
	} else {
		p.returned = slices.Delete(p.returned, returned, returned+1)
	}
	p.field = g.Runs[chosen.Run].Field
	p.fieldLeft[p.field]--
	p.left--
	return chosen, hop
}

func (p *Pool) unlink(i int32) {
	e := &p.ends[i]
	e.taken, p.ends[e.prev].next, p.ends[e.next].prev = true, e.next, e.prev
}

// Return puts back what was not sprayed of the stretch last taken.
func (p *Pool) Return(s flight.Stretch) {
	p.returned = append(p.returned, s)
	p.fieldLeft[p.ground.Runs[s.Run].Field]++
	p.left++
}

// Greedy orders all the work by nearest neighbour from the depot, and returns
// the metres of that path out and back, were there no need to refill.
func Greedy(g *flight.Ground, work []flight.Stretch, byField bool) ([]flight.Stretch, float64) {
	row := make([]flight.Stretch, 0, len(work))
	at, metres := g.Home, 0.0
	for pool := NewPool(g, work, byField); !pool.Empty(); {
		s, hop := pool.Take(at)
		row = append(row, s)
		at, metres = g.Stop(s.Run, s.To), metres+float64(hop.Metres)+s.Length()
	}
	return row, metres + float64(g.Hop(at, g.Home).Metres)
}
