package flightpath

import (
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"

	"sprayd/planner/field"
)

const (
	// berthM is how far beyond the clearance a transit keeps where it can, since autopilots wander and cut corners.
	// It is chosen as what they track a line to.
	berthM = 1.0
	// A corner's own sides lie this much farther out again, so that they pass the test for the berth. It is chosen.
	cornerSlackM = 0.15
	// One turn stands for a rounded corner if it sticks out by no more than these metres: the first in the open, where
	// it lets one turn do for a square corner, and the second beside another hazard. Both are chosen.
	openBulgeM, tightBulgeM = 2.0, 0.25
)

// corner is a place at which a transit may turn round a solid.
type corner struct {
	at      field.Point
	in, out field.Point // the directions of the two sides that meet there, with the solid on their left
}

// wraps is true when a line from p touches the corner without leading in towards its solid.
func (c *corner) wraps(p field.Point) bool {
	way := c.at.Sub(p)
	const parallel = 0.02 // as the sine of an angle: a way along one of the sides counts
	slack := parallel * way.Len()
	in, out := way.Cross(c.in), way.Cross(c.out)
	return min(in, out) <= slack && max(in, out) >= -slack
}

// cornersOf draws a polygon of few corners round a solid, outside its berth.
func (a *Airspace) cornersOf(s *solid) (corners []corner) {
	const chords = 1.01 // makes up for a round corner's chords, and the outline's own
	for _, ring := range grown(s.Area, chords*a.site.Clearance+berthM+cornerSlackM) {
		corners = append(corners, a.cornersRound(s, sides(ring))...)
	}
	return corners
}

// cornersRound joins each run of a ring's outward turns into one, where the first and the last side of the run meet.
func (a *Airspace) cornersRound(s *solid, ring []segment) (corners []corner) {
	const sharpest = -0.2 // the cosine of the greatest turn; chosen to allow a little more than a square one
	longest := 0
	for i, side := range ring {
		if side.length() > ring[longest].length() {
			longest = i
		}
	}
	ring = slices.Concat(ring[longest:], ring[:longest+1])
	direction := func(i int) field.Point { return ring[i].to.Sub(ring[i].from).Unit() }
	for first := 0; first < len(ring)-1; {
		c, last := corner{ring[first].to, direction(first), direction(first + 1)}, first+1
		if c.in.Cross(c.out) <= 0 {
			first++
			continue
		}
		for ; last+1 < len(ring); last++ {
			out := direction(last + 1)
			if direction(last).Cross(out) <= 0 || c.in.Cross(out) <= 0 || c.in.Dot(out) < sharpest {
				break
			}
			at := ring[first].to.Add(c.in.Scale(ring[last+1].from.Sub(ring[first].to).Cross(out) / c.in.Cross(out)))
			bulge := math.Inf(1)
			for _, side := range ring[first+1 : last+1] {
				bulge = min(bulge, side.nearest(at).Dist(at))
			}
			if bulge > openBulgeM || bulge > tightBulgeM && a.crowded(at, s) {
				break
			}
			c.at, c.out = at, out
		}
		corners, first = append(corners, c), last
	}
	return corners
}

// crowded is true when a corner of one solid stands so near another that it might close the gap between them.
func (a *Airspace) crowded(p field.Point, own *solid) bool {
	room := a.site.Clearance + berthM + openBulgeM
	near := func(s *solid) bool { return s != own && s.distance(p, room) < room }
	return a.everything().grid.find(segment{p, p}, near) != nil
}

// grown returns the rings of an area grown by some metres, each with the area on its left.
func grown(area []field.Polygon, metres float64) (rings [][]field.Point) {
	const arcs = 16 // chords to a quarter circle; chosen to cut in by about a thousandth of the distance
	for _, polygon := range area {
		var flat [][]float64
		for _, ring := range polygon.Rings() {
			var xys []float64
			for i := range len(ring) + 1 {
				xys = append(xys, ring[i%len(ring)].X, ring[i%len(ring)].Y)
			}
			flat = append(flat, xys)
		}
		shape, err := geom.Buffer(geom.NewPolygonXY(flat...).AsGeometry(), metres, geom.BufferQuadSegments(arcs))
		if err != nil { // a way round the hull is longer, and as safe
			rings = append(rings, widened(polygon.Outer, 1.09*metres))
			continue
		}
		for _, part := range shape.ForceCCW().Dump() {
			for _, line := range part.MustAsPolygon().DumpRings() {
				ring := make([]field.Point, line.Coordinates().Length()-1)
				for i := range ring {
					ring[i] = field.Point(line.Coordinates().GetXY(i))
				}
				rings = append(rings, slices.Compact(ring))
			}
		}
	}
	return rings
}
