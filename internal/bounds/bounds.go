// Package bounds has the rectangles that pictures are fitted to, and that rule out far shapes quickly.
package bounds

import (
	"math"

	"sprayd/planner/field"
)

// Box is a rectangle along the axes, with its edges.
type Box struct{ Min, Max field.Point }

// Of returns the least box round the paths. Without any point, it meets no other.
func Of(paths ...[]field.Point) Box {
	b := Box{field.Point{X: math.Inf(1), Y: math.Inf(1)}, field.Point{X: math.Inf(-1), Y: math.Inf(-1)}}
	for _, path := range paths {
		for _, p := range path {
			b.Min = field.Point{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y)}
			b.Max = field.Point{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y)}
		}
	}
	return b
}

// Around returns the box of a width and a height whose middle is at a point.
func Around(middle field.Point, width, height float64) Box {
	half := field.Point{X: width / 2, Y: height / 2}
	return Box{middle.Sub(half), middle.Add(half)}
}

// Size is the box's width and height.
func (b Box) Size() field.Point { return b.Max.Sub(b.Min) }

// Middle is the box's centre.
func (b Box) Middle() field.Point { return b.Min.Add(b.Max).Scale(0.5) }

// Grown returns the box with a margin on every side.
func (b Box) Grown(margin float64) Box {
	by := field.Point{X: margin, Y: margin}
	return Box{b.Min.Sub(by), b.Max.Add(by)}
}

// Meets reports whether two boxes share a point.
func (b Box) Meets(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}

// Nearest returns the point of the box that is nearest to p, which is p itself if it lies inside.
func (b Box) Nearest(p field.Point) field.Point {
	return field.Point{X: min(max(p.X, b.Min.X), b.Max.X), Y: min(max(p.Y, b.Min.Y), b.Max.Y)}
}

// Holds reports whether all the points are in the box.
func (b Box) Holds(points ...field.Point) bool {
	for _, p := range points {
		if b.Nearest(p) != p {
			return false
		}
	}
	return true
}
