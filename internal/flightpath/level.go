package flightpath

import (
	"math"
	"slices"
	"sync"

	"sprayd/planner/field"
)

// aboveAll is a height that only walls reach.
const aboveAll = math.MaxFloat64

// level is a height above the ground at which a transit may cruise, and what is in its way there.
type level struct {
	height float64
	berth  float64 // from a solid: the clearance, and a little more
	solids []*solid
	nodes  func() []node
}

// node is a corner in a level's graph of sight lines, which is filled in on demand.
type node struct {
	corner
	neighbours func() []int32
}

func (a *Airspace) findLevels() []*level {
	const headroomM = 0.5 // over the clearance, at least; chosen as what an autopilot holds a height to
	highest := a.MaxHeight
	if a.site.Relief != nil {
		highest -= transitSlackM
	}
	heights := []float64{a.SafeHeight}
	for _, s := range a.solids() {
		for _, group := range s.groups {
			for _, e := range group.edges {
				if e.need > a.SafeHeight && e.need <= highest {
					heights = append(heights, min(math.Ceil(e.need+headroomM), highest))
				}
			}
		}
	}
	slices.Sort(heights)
	var levels []*level
	for _, height := range slices.Compact(heights) {
		levels = append(levels, a.newLevel(height))
	}
	return levels
}

func (a *Airspace) newLevel(height float64) *level {
	l := &level{height: height, berth: a.site.Clearance + berthM}
	for _, s := range a.solids() {
		if s.mostNeed > height {
			l.solids = append(l.solids, s)
		}
	}
	l.nodes = sync.OnceValue(l.findNodes)
	return l
}

func (l *level) findNodes() (nodes []node) {
	for _, s := range l.solids {
		for _, c := range s.corners() {
			if l.roomAt(c.at) {
				i := len(nodes)
				nodes = append(nodes, node{c, sync.OnceValue(func() []int32 { return l.neighbours(i) })})
			}
		}
	}
	return nodes
}

// roomAt is true when p has its whole berth.
func (l *level) roomAt(p field.Point) bool {
	return !slices.ContainsFunc(l.solids, func(s *solid) bool {
		return s.leastNeed > l.height && s.contains(p) || l.touches(s, segment{p, p}, l.berth)
	})
}

func (l *level) neighbours(of int) (seen []int32) {
	nodes := l.nodes()
	from := &nodes[of]
	for i := range nodes {
		if to := &nodes[i]; i != of && from.wraps(to.at) && to.wraps(from.at) && l.inWay(segment{from.at, to.at}) == nil {
			seen = append(seen, int32(i))
		}
	}
	return seen
}

func (l *level) touches(s *solid, line segment, metres float64) bool {
	for e := range s.edgesWithin(line, metres) {
		if e.need > l.height {
			return true
		}
	}
	return false
}

// inWay returns a solid that a line does not give its berth, or nil. Swaths end at the clearance and aircraft wander, so
// a line with an end inside the berth only has to come no nearer than that end. Neither end may be inside a solid.
func (l *level) inWay(line segment) *solid {
	for _, s := range l.solids {
		if !l.touches(s, line, l.berth) {
			continue
		}
		ends := l.berth
		for _, p := range [...]field.Point{line.from, line.to} {
			for e := range s.edgesWithin(segment{p, p}, l.berth) {
				if e.need > l.height {
					ends = min(ends, e.nearest(p).Dist(p))
				}
			}
		}
		if ends == l.berth || l.touches(s, line, max(ends-roundingM, 0)) {
			return s
		}
	}
	return nil
}

// holds returns the solid that p is inside at this level, or nil.
func (l *level) holds(p field.Point) *solid {
	for _, s := range l.solids {
		if s.contains(p) {
			return s
		}
	}
	return nil
}

// goRound returns the cheapest turns from one point to another that cost under a limit, in metres with a price on each
// turn. It is an A* search, which tests the sight lines from the two ends only when it needs them.
func (l *level) goRound(from, to field.Point, turnM, limit float64) (turns []field.Point, cost float64) {
	const start = -1
	type visit struct {
		cost, rest float64 // by a line that is known to be clear, and at least to go
		direct     float64 // straight from the start, while that line is untested
		previous   int32
		done       bool
	}
	nodes := l.nodes()
	var room [64]visit
	var openRoom [64]int32
	visits, open := room[:0], openRoom[:0]
	for i := range nodes {
		v := visit{cost: math.Inf(1), rest: nodes[i].at.Dist(to), direct: from.Dist(nodes[i].at) + turnM}
		if v.done = v.direct+v.rest >= limit; !v.done {
			open = append(open, int32(i))
		}
		visits = append(visits, v)
	}
	for {
		best, least := -1, limit
		for k, i := range open {
			if v := &visits[i]; v.direct+v.rest < least || v.cost+v.rest < least {
				best, least = k, min(v.direct, v.cost)+v.rest
			}
		}
		if best < 0 {
			return nil, 0
		}
		i := open[best]
		v, at := &visits[i], nodes[i].at
		if v.direct <= v.cost {
			if l.inWay(segment{from, at}) != nil {
				v.direct = math.Inf(1)
				continue
			}
			v.cost, v.previous = v.direct, start
		}
		v.done, open = true, slices.Delete(open, best, best+1)
		if l.inWay(segment{at, to}) == nil {
			for ; i != start; i = visits[i].previous {
				turns = append(turns, nodes[i].at)
			}
			slices.Reverse(turns)
			return turns, least
		}
		for _, j := range nodes[i].neighbours() {
			if next, cost := &visits[j], v.cost+at.Dist(nodes[j].at)+turnM; !next.done && cost < next.cost {
				next.cost, next.previous = cost, i
			}
		}
	}
}
