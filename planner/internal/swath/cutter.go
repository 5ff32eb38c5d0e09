package swath

import (
	"math"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// Cutter lays out swaths for one aircraft.
type Cutter struct {
	*flight.Model
	Width float64

	dry   [][][2]field.Point // by field: the edges of no-spray ground that a swath's bar might touch
	steep [][]slope          // by field: the ground that is too steep to follow at some heading
}

// slope is a patch of crop, and its rise per metre east and north.
type slope struct {
	gradient field.Point
	area     float64
}

// NewCutter prepares a site's fields for swaths of one width.
func NewCutter(m *flight.Model, width float64) Cutter {
	c := Cutter{Model: m, Width: width}
	for _, f := range m.Site.Fields {
		low, high := extent(f.Crop)
		c.dry, c.steep = append(c.dry, c.dryEdges(low, high)), append(c.steep, c.steepPatches(f, low, high))
	}
	return c
}

func extent(crop []field.Polygon) (low, high field.Point) {
	low, high = field.Point{X: math.Inf(1), Y: math.Inf(1)}, field.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, polygon := range crop {
		for _, p := range polygon.Outer {
			low.X, low.Y, high.X, high.Y = min(low.X, p.X), min(low.Y, p.Y), max(high.X, p.X), max(high.Y, p.Y)
		}
	}
	return low, high
}

// dryEdges lists the edges of no-spray ground in or near a box.
func (c Cutter) dryEdges(low, high field.Point) (edges [][2]field.Point) {
	reach := c.Width/2 + drySideM + dryEndM
	for _, h := range c.Site.Hazards {
		if h.Kind != field.NoSpray {
			continue
		}
		for _, polygon := range h.Area {
			for _, ring := range polygon.Rings() {
				for i, p := range ring {
					q := ring[(i+1)%len(ring)]
					gapX := max(low.X-max(p.X, q.X), min(p.X, q.X)-high.X)
					gapY := max(low.Y-max(p.Y, q.Y), min(p.Y, q.Y)-high.Y)
					if max(gapX, gapY) < reach {
						edges = append(edges, [2]field.Point{p, q})
					}
				}
			}
		}
	}
	return edges
}

func (c Cutter) steepPatches(f field.Field, low, high field.Point) (patches []slope) {
	if c.Site.Relief == nil || len(f.Crop) == 0 {
		return nil
	}
	const samples = 400 // chosen: enough to rank headings
	step := max(c.Width, math.Sqrt((high.X-low.X)*(high.Y-low.Y)/samples))
	for y := low.Y + step/2; y < high.Y; y += step {
		for x := low.X + step/2; x < high.X; x += step {
			p := field.Point{X: x, Y: y}
			rise := func(by field.Point) float64 { return c.Ground(p.Add(by)) - c.Ground(p.Sub(by)) }
			gradient := field.Point{X: rise(field.Point{X: 0.5}), Y: rise(field.Point{Y: 0.5})}
			for _, part := range f.Crop {
				if gradient.Len() > c.Steepest() && part.Contains(p) {
					patches = append(patches, slope{gradient, step * step})
				}
			}
		}
	}
	return patches
}

// View turns the crop of some fields to a heading, with the no-spray ground beside it.
func (c Cutter) View(fields []int, headingDeg float64) *View {
	crop, _ := c.crop(fields)
	v := NewView(crop, headingDeg)
	for _, f := range fields {
		v.keepDry(c.dry[f])
		for _, patch := range c.steep[f] {
			if math.Abs(patch.gradient.Dot(v.along)) > c.Steepest() {
				v.steepArea += patch.area
			}
		}
	}
	return v
}
