// Package scanline cuts polygons with level lines, to measure them and to place their labels.
package scanline

import (
	"math"
	"slices"

	"sprayd/planner/field"
)

// A Span is part of a level line, from west to east.
type Span struct{ From, To float64 }

// Spans returns where a level line lies inside the rings, by the even-odd rule, from west to east.
func Spans(rings [][]field.Point, y float64) []Span {
	var crossings []float64
	for _, ring := range rings {
		for i, b := range ring {
			if a := ring[(i+len(ring)-1)%len(ring)]; (a.Y <= y) != (b.Y <= y) {
				crossings = append(crossings, a.X+(y-a.Y)/(b.Y-a.Y)*(b.X-a.X))
			}
		}
	}
	slices.Sort(crossings)
	spans := make([]Span, len(crossings)/2)
	for i := range spans {
		spans[i] = Span{crossings[2*i], crossings[2*i+1]}
	}
	return spans
}

// clearlyBetter is how much more room a label needs to move away from the middle. It was chosen, not measured.
const clearlyBetter = 1.1

// Label returns a place for a field's name, inside it however concave it is and clear of its holes, and the field's
// width there.
func Label(polygon field.Polygon) (best field.Point, width float64) {
	south, north := math.Inf(1), math.Inf(-1)
	for _, p := range polygon.Outer {
		south, north = min(south, p.Y), max(north, p.Y)
	}
	rings, mostRoom := polygon.Rings(), 0.0
	best = polygon.Outer[0]
	for _, share := range []float64{0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8} {
		y := south + share*(north-south)
		for _, s := range Spans(rings, y) {
			at := field.Point{X: (s.From + s.To) / 2, Y: y}
			if room := clearance(rings, at); room > clearlyBetter*mostRoom {
				best, width, mostRoom = at, s.To-s.From, room
			}
		}
	}
	return best, width
}

// clearance returns the distance from p to the nearest edge of the rings.
func clearance(rings [][]field.Point, p field.Point) float64 {
	least := math.Inf(1)
	for _, ring := range rings {
		for i, a := range ring {
			edge := ring[(i+1)%len(ring)].Sub(a)
			along := min(max(p.Sub(a).Dot(edge.Unit()), 0), edge.Len())
			least = min(least, p.Dist(a.Add(edge.Unit().Scale(along))))
		}
	}
	return least
}
