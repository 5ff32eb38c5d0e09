package flightpath

import (
	"math"
	"slices"
	"sync"

	"sprayd/planner/field"
)

// aboveAll is a height that only walls reach.
const aboveAll = math.MaxFloat64

// crowd is chosen as the most solids with which a level is quick to search.
const crowd = 32

// level is a height above the ground at which a transit may cruise, and what is in its way there.
type level struct {
	height float64
	berth  float64 // from a solid: the clearance, and a little more
	solids []*solid
	grid   *grid
	nodes  func() []node
	// straightOnly is true where a search for a way round is not worth its time.
	straightOnly bool
}

// node is a corner in a level's graph of sight lines, which is filled in on demand.
type node struct {
	corner
	of         *solid
	sightLines func() []sightLine
}

// sightLine is a clear line from one node to another.
type sightLine struct {
	to     int32
	metres float64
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
	// Crowded levels are slow to search, and much like their neighbours. If each that is searched has twice the solids
	// of the one above, all take about twice as long as the lowest.
	above := len(levels[len(levels)-1].solids)
	for i := len(levels) - 2; i > 0; i-- {
		l := levels[i]
		count := len(l.solids)
		if l.straightOnly = count > crowd && (count < 2*above || 3*count > 2*len(levels[0].solids)); !l.straightOnly {
			above = count
		}
	}
	return levels
}

func (a *Airspace) newLevel(height float64) *level {
	var solids []*solid
	for _, s := range a.solids() {
		if s.mostNeed > height {
			solids = append(solids, s)
		}
	}
	l := &level{height: height, berth: a.site.Clearance + berthM, solids: solids}
	l.grid, l.nodes = newGrid(solids, l.cornerReach()), sync.OnceValue(l.findNodes)
	return l
}

// cornerReach is the farthest that a corner stands from its solid.
func (l *level) cornerReach() float64 { return l.berth + 2*cornerSlackM + openBulgeM }

func (l *level) findNodes() (nodes []node) {
	for _, s := range l.solids {
		for _, c := range s.corners() {
			if l.roomAt(c.at) {
				i := len(nodes)
				nodes = append(nodes, node{c, s, sync.OnceValue(func() []sightLine { return l.sightLines(i) })})
			}
		}
	}
	return nodes
}

// roomAt is true when p has its whole berth.
func (l *level) roomAt(p field.Point) bool {
	return nil == l.grid.find(segment{p, p}, func(s *solid) bool {
		return s.leastNeed > l.height && s.contains(p) || s.edgeDistance(p, l.height, l.berth) < l.berth
	})
}

func (l *level) sightLines(of int) (seen []sightLine) {
	nodes := l.nodes()
	from := &nodes[of]
	for i := range nodes {
		to := &nodes[i]
		if i != of && from.wraps(to.at) && to.wraps(from.at) &&
			l.inWay(&place{Point: from.at}, &place{Point: to.at}) == nil {
			seen = append(seen, sightLine{int32(i), from.at.Dist(to.at)})
		}
	}
	return seen
}

// place is an end of a line in a level. Swaths end at the clearance and aircraft wander, so it may lack its berth.
type place struct {
	field.Point
	near   []nearSolid // those whose corners may stand farther out than it does
	inside *solid
}

type nearSolid struct {
	*solid
	metres float64
}

func (l *level) place(p field.Point) place {
	at, reach := place{Point: p}, l.cornerReach()
	l.grid.find(segment{p, p}, func(s *solid) bool {
		if s.contains(p) {
			at.inside = s
		} else if metres := s.edgeDistance(p, l.height, reach); metres < reach {
			at.near = append(at.near, nearSolid{s, metres})
		}
		return false
	})
	return at
}

// raised returns a place of a lower level as it is in this one. Mostly it is the same.
func (l *level) raised(p place) place {
	partly := func(s nearSolid) bool { return s.leastNeed <= l.height && s.mostNeed > l.height }
	if p.inside != nil || slices.ContainsFunc(p.near, partly) {
		return l.place(p.Point)
	}
	return p
}

// roomFrom is how far a place is from a solid, or infinite if that is far.
func (p *place) roomFrom(s *solid) float64 {
	for _, near := range p.near {
		if near.solid == s {
			return near.metres
		}
	}
	return math.Inf(1)
}

// mayTurnAt is false for a corner at which no shortest way from a place turns.
func (p *place) mayTurnAt(n *node) bool { return n.wraps(p.Point) || !math.IsInf(p.roomFrom(n.of), 1) }

// inWay returns a solid that the line between two places does not give its berth, or nil. If one of them lacks that
// berth, the line only has to come no nearer than it is.
func (l *level) inWay(from, to *place) *solid {
	line := newProbe(from.Point, to.Point)
	return l.grid.find(line.segment, func(s *solid) bool {
		if !line.mayReach(&s.disc, l.berth) {
			return false
		}
		room := max(min(l.berth, from.roomFrom(s), to.roomFrom(s))-roundingM, 0)
		if s.coreM > 0 && s.leastNeed > l.height && line.passesWithin(s.centre, s.coreM+room-roundingM) {
			return true
		}
		for e := range s.edgesWithin(&line, room) {
			if e.need > l.height {
				return true
			}
		}
		return false
	})
}
