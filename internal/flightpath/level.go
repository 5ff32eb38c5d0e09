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
	of         *solid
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
				nodes = append(nodes, node{c, s, sync.OnceValue(func() []int32 { return l.neighbours(i) })})
			}
		}
	}
	return nodes
}

// roomAt is true when p has its whole berth.
func (l *level) roomAt(p field.Point) bool {
	return !slices.ContainsFunc(l.solids, func(s *solid) bool {
		return s.leastNeed > l.height && s.contains(p) || s.edgeDistance(p, l.height, l.berth) < l.berth
	})
}

func (l *level) neighbours(of int) (seen []int32) {
	nodes := l.nodes()
	from := &nodes[of]
	for i := range nodes {
		to := &nodes[i]
		if i != of && from.wraps(to.at) && to.wraps(from.at) &&
			l.inWay(&place{Point: from.at}, &place{Point: to.at}) == nil {
			seen = append(seen, int32(i))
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
	at, reach := place{Point: p}, l.berth+2*cornerSlackM+openBulgeM
	for _, s := range l.solids {
		if s.contains(p) {
			at.inside = s
		} else if metres := s.edgeDistance(p, l.height, reach); metres < reach {
			at.near = append(at.near, nearSolid{s, metres})
		}
	}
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
	for _, s := range l.solids {
		if !line.mayReach(&s.disc, l.berth) {
			continue
		}
		for e := range s.edgesWithin(&line, max(min(l.berth, from.roomFrom(s), to.roomFrom(s))-roundingM, 0)) {
			if e.need > l.height {
				return s
			}
		}
	}
	return nil
}
