package planfile

import (
	"slices"

	"sprayd/planner/field"
)

// widestMiddle returns a place for a label, inside the polygon however concave it is, and the east-west room there.
func widestMiddle(p field.Polygon) (at field.Point, room float64) {
	south, north := p.Outer[0].Y, p.Outer[0].Y
	for _, v := range p.Outer {
		south, north = min(south, v.Y), max(north, v.Y)
	}
	for _, share := range []float64{0.5, 0.35, 0.65} {
		y := south + share*(north-south)
		var crossings []float64
		for _, ring := range p.Rings() {
			for i, a := range ring {
				if b := ring[(i+1)%len(ring)]; (a.Y > y) != (b.Y > y) {
					crossings = append(crossings, a.X+(y-a.Y)/(b.Y-a.Y)*(b.X-a.X))
				}
			}
		}
		slices.Sort(crossings)
		for span := range slices.Chunk(crossings, 2) {
			// The middle line is kept unless another is clearly wider.
			if width := span[1] - span[0]; width > 1.2*room {
				at, room = field.Point{X: (span[0] + span[1]) / 2, Y: y}, width
			}
		}
	}
	return at, room
}
