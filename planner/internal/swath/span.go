package swath

import (
	"math"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// heading returns a direction's degrees from north, from 0 up to 180.
func heading(direction field.Point) float64 {
	return math.Mod(math.Atan2(direction.X, direction.Y)*180/math.Pi+360, 180)
}

// hull returns the convex hull of a crop, counter-clockwise.
func hull(crop []field.Polygon) []field.Point {
	var points []field.Point
	for _, polygon := range crop {
		points = append(points, polygon.Outer...)
	}
	return flightpath.Hull(points)
}

// Convex reports whether the crop is one convex piece without holes.
func Convex(crop []field.Polygon) bool {
	const rounding = 1e-6
	return len(crop) == 1 && len(crop[0].Holes) == 0 &&
		crop[0].Area() >= (1-rounding)*field.Polygon{Outer: hull(crop)}.Area()
}

// MinimumSpan returns the heading across which a crop's convex hull is narrowest.
func MinimumSpan(crop []field.Polygon) float64 {
	ring := hull(crop)
	narrowest, best, far := math.Inf(1), 0.0, 1
	for i, a := range ring {
		direction := ring[(i+1)%len(ring)].Sub(a).Unit()
		height := func(k int) float64 { return direction.Cross(ring[k%len(ring)].Sub(a)) }
		for far = max(far, i+1); far < i+len(ring) && height(far+1) >= height(far); {
			far++
		}
		if height(far) < narrowest {
			narrowest, best = height(far), heading(direction)
		}
	}
	return best
}
