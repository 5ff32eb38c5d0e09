// Package plane is the geometry of outlines on the ground. It ignores every Z.
package plane

import (
	"iter"
	"math"

	"sprayd/sim/internal/motion"
)

// Ring is a polygon's corners, without the first repeated. One or two corners make a point or a line.
type Ring []motion.Vec

// Sides yields the ends of each side.
func (r Ring) Sides() iter.Seq2[motion.Vec, motion.Vec] {
	return func(yield func(a, b motion.Vec) bool) {
		for i, b := range r {
			if !yield(r[(i+len(r)-1)%len(r)], b) {
				return
			}
		}
	}
}

// Contains says whether p is inside.
func (r Ring) Contains(p motion.Vec) bool {
	inside := false
	for a, b := range r.Sides() {
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(b.X-a.X)*(p.Y-a.Y)/(b.Y-a.Y) {
			inside = !inside
		}
	}
	return inside
}

// Crosses says whether the line from one point to another crosses a side.
func (r Ring) Crosses(from, to motion.Vec) bool {
	for a, b := range r.Sides() {
		if leftOf(a, b, from) != leftOf(a, b, to) && leftOf(from, to, a) != leftOf(from, to, b) {
			return true
		}
	}
	return false
}

// Distance is the metres from p to the nearest side.
func (r Ring) Distance(p motion.Vec) float64 {
	nearest := math.Inf(1)
	for a, b := range r.Sides() {
		nearest = min(nearest, LineDistance(p, a, b))
	}
	return nearest
}

func leftOf(a, b, p motion.Vec) bool { return (b.X-a.X)*(p.Y-a.Y) > (b.Y-a.Y)*(p.X-a.X) }

// LineDistance is the metres from p to the nearest point between a and b.
func LineDistance(p, a, b motion.Vec) float64 {
	span, off := b.Sub(a).Flat(), p.Sub(a).Flat()
	along := span.Unit()
	return off.Sub(along.Scale(motion.Clamp(off.Dot(along), 0, span.Len()))).Len()
}
