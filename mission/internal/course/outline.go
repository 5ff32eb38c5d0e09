package course

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"

	"sprayd/planner/field"
)

// An outline is a ring of few corners round a wall, counter-clockwise. It stands at least leastM from the wall. Where
// the aircraft may be, it stands at most mostM from it, so that no planned path touches it.
type outline struct {
	wall          orb.Polygon
	leastM, mostM float64
	depot         field.Point
	// flown is a convex ring that holds all flight. If it is nil, the outline keeps close to the wall all round.
	flown []field.Point
}

// draw returns nil if no ring will do, as for a wall that encloses the depot.
func (o outline) draw() []field.Point {
	const roughM = 0.02 // the wall's finer detail is dropped first, since the rest takes time by the corner
	var coordinates []float64
	for _, p := range o.wall[0] {
		coordinates = append(coordinates, p[0], p[1])
	}
	edge := geom.NewLineString(geom.NewSequence(coordinates, geom.DimXY)).Simplify(roughM)
	grown, err := geom.Buffer(edge.AsGeometry(), o.leastM+2*roughM)
	polygon, isOne := grown.AsPolygon()
	if err != nil || !isOne || polygon.IsEmpty() {
		return nil
	}
	outer := polygon.ForceCCW().ExteriorRing().Coordinates()
	ring := make([]field.Point, outer.Length()-1)
	for i := range ring {
		ring[i] = field.Point(outer.GetXY(i))
	}
	if (field.Polygon{Outer: ring}).Contains(o.depot) {
		return nil
	}
	return o.simplify(ring)
}

// A shortcut replaces one or two corners of a ring, and adds a triangle to its area.
type shortcut struct {
	at      int            // the first corner that goes
	corners []field.Point  // the corner that takes the place of two, or none in place of one
	added   [3]field.Point // its second point is the one that lies off the new edge, or the new corner
	area    float64
}

// simplify takes the shortcut that adds the least area, for as long as one is allowed.
func (o outline) simplify(ring []field.Point) []field.Point {
	refused := map[[3]field.Point]bool{}
	for len(ring) > 3 {
		best := shortcut{area: math.Inf(1)}
		for i := range ring {
			if s, exists := shortcutAt(ring, i); exists && s.area < best.area && !refused[s.added] {
				best = s
			}
		}
		if math.IsInf(best.area, 1) {
			break
		}
		gone := 1 + len(best.corners)
		rest := slices.Concat(ring[best.at:], ring[:best.at])[gone:]
		if o.allows(best, rest) {
			ring = append(rest, best.corners...)
		} else {
			refused[best.added] = true
		}
	}
	return ring
}

// shortcutAt bridges a hollow corner, or extends the edges on both sides of two outward corners until they meet.
func shortcutAt(ring []field.Point, i int) (s shortcut, exists bool) {
	n := len(ring)
	a, b, c, d := ring[(i+n-1)%n], ring[i], ring[(i+1)%n], ring[(i+2)%n]
	in, middle, out := b.Sub(a), c.Sub(b), d.Sub(c)
	if turn := in.Cross(middle); turn <= 0 {
		return shortcut{at: i, added: [3]field.Point{a, b, c}, area: -turn / 2}, true
	}
	if middle.Cross(out) <= 0 || in.Cross(out) <= 0 {
		return shortcut{}, false
	}
	meet := b.Add(in.Scale(middle.Cross(out) / in.Cross(out)))
	area := meet.Sub(b).Cross(middle) / 2
	return shortcut{at: i, corners: []field.Point{meet}, added: [3]field.Point{b, meet, c}, area: area}, true
}

// allows judges a shortcut by its new edges. rest is the ring without the corners that go.
func (o outline) allows(s shortcut, rest []field.Point) bool {
	const furthestM = 100 // keeps two edges that are nearly parallel from meeting in the next parish
	path := []field.Point{s.added[0], s.added[2]}
	if len(s.corners) > 0 {
		path = s.added[:]
		if o.distance(s.corners[0]) > furthestM {
			return false
		}
	}
	added := field.Polygon{Outer: s.added[:]}
	if added.Contains(o.depot) {
		return false
	}
	// An edge of the ring could enter the triangle only by ending inside it, or by crossing both new edges.
	for i, p := range rest {
		if p != s.added[0] && p != s.added[2] && added.Contains(p) ||
			len(s.corners) > 0 && i > 0 && crosses(rest[i-1], p, path[0], path[1]) {
			return false
		}
	}
	for i, to := range path[1:] {
		if !o.keepsClose(path[i], to) {
			return false
		}
	}
	return true
}

func (o outline) keepsClose(from, to field.Point) bool {
	const leastStepM = 0.05
	length, along := from.Dist(to), to.Sub(from).Unit()
	for m := 0.0; ; {
		p := from.Add(along.Scale(m))
		// Nothing can change for as far as the point is from breaking the rule.
		slackM := o.mostM - o.distance(p)
		if o.flown != nil {
			slackM = max(slackM, outsideBy(o.flown, p))
		}
		if slackM < 0 || m == length {
			return slackM >= 0
		}
		m = min(length, m+max(slackM, leastStepM))
	}
}

func (o outline) distance(p field.Point) float64 {
	return planar.DistanceFrom(o.wall, orbPoint(p))
}

func crosses(a, b, c, d field.Point) bool {
	ab, cd := b.Sub(a), d.Sub(c)
	return ab.Cross(c.Sub(a))*ab.Cross(d.Sub(a)) < 0 && cd.Cross(a.Sub(c))*cd.Cross(b.Sub(c)) < 0
}

// outsideBy is how far a point lies beyond the sides of a convex, counter-clockwise ring. It is negative inside.
func outsideBy(ring []field.Point, p field.Point) float64 {
	metres := math.Inf(-1)
	for i, a := range ring {
		metres = max(metres, p.Sub(a).Cross(ring[(i+1)%len(ring)].Sub(a).Unit()))
	}
	return metres
}

// thickerThan is true when a ring is more than so thick behind each of its outward corners.
func thickerThan(ring []field.Point, metres float64) bool {
	for i, b := range ring {
		back, on := ring[(i+len(ring)-1)%len(ring)].Sub(b).Unit(), ring[(i+1)%len(ring)].Sub(b).Unit()
		if on.Cross(back) > 0 && !(field.Polygon{Outer: ring}).Contains(b.Add(back.Add(on).Unit().Scale(metres))) {
			return false
		}
	}
	return true
}

func orbPoint(p field.Point) orb.Point { return orb.Point{p.X, p.Y} }
