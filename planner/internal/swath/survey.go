package swath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// Cutter lays out swaths for one aircraft.
type Cutter struct {
	*flight.Model
	Width float64
}

// Layout is one way to cut one field. Its figures are in metres of swath, or in cost.
type Layout struct {
	Field      int
	HeadingDeg float64
	first      float64

	Liquid float64
	Missed float64 // crop that no swath covers
	Flying float64 // a guess at the cost of the swaths and the turns between them, less the transfer that they save
}

// Runs appends a layout's swaths to runs.
func (c Cutter) Runs(runs []flight.Run, l Layout) []flight.Run {
	return NewView(c.Site.Fields[l.Field].Crop, l.HeadingDeg).Cut(l.first, c.Width, c.MinRun).Runs(runs, l.Field)
}

// survey measures a field's layouts at one heading: with the lines flush
// against either side, centred, and at some evenly spaced offsets.
func (c Cutter) survey(fieldIndex int, headingDeg float64, offsets int, errands []errand) []Layout {
	f := c.Site.Fields[fieldIndex]
	view, area := NewView(f.Crop, headingDeg), f.CropArea()
	saved := c.shortcuts(fieldIndex, view, errands)
	across := view.High - view.Low
	insets := []float64{across / 2, (across + c.Width) / 2, c.Width / 2, across - c.Width/2}
	for k := 1; k < offsets; k++ {
		insets = append(insets, c.Width*(0.5+float64(k)/float64(offsets)))
	}
	layouts := make([]Layout, 0, len(insets))
	for _, inset := range insets {
		const edgeM = 0.02 // a line on the very edge is half outside the crop
		inset = math.Mod(inset+c.Width, c.Width)
		if inset < edgeM {
			inset += c.Width
		}
		p := view.Cut(view.Low+inset, c.Width, c.MinRun)
		layouts = append(layouts, Layout{
			Field: fieldIndex, HeadingDeg: headingDeg, first: p.first,
			Liquid: p.metres() + float64(len(p.spans))*c.RunWaste,
			Missed: (area - p.covered()) / c.Width,
			Flying: p.metres() + p.turns(c.Prices) - saved,
		})
	}
	return layouts
}

// turns guesses the cost of joining the swaths: each is left at one of its two ends, for the nearest on the next line.
func (p *Pattern) turns(prices flight.Prices) float64 {
	cost := 0.0
	for i := range p.lines() {
		var next []span
		if i+1 < p.lines() {
			next = p.line(i + 1)
		}
		for _, s := range p.line(i) {
			from, to := math.Inf(1), math.Inf(1)
			for _, n := range next {
				if n.from < s.to+2*p.width && n.to > s.from-2*p.width {
					from, to = min(from, math.Abs(n.from-s.from)), min(to, math.Abs(n.to-s.to))
				}
			}
			cost += prices.Ramp
			if math.IsInf(from, 1) { // a dead end, which takes a longer transfer
				cost += prices.Segment(4*p.width) + prices.Climb/2
				continue
			}
			cost += (prices.Segment(field.Point{X: from, Y: p.width}.Len()) + prices.Segment(field.Point{X: to, Y: p.width}.Len())) / 2
		}
	}
	return cost
}

// EdgeHeadings returns the headings of a crop's minimum span and of up to count
// of its longest edges and hull edges. Swaths along an edge leave no ragged strip.
func EdgeHeadings(crop []field.Polygon, count int) []float64 {
	const distinctDeg = 0.05
	var edges []field.Point
	rings := [][]field.Point{hull(crop)}
	for _, polygon := range crop {
		rings = append(rings, polygon.Outer)
	}
	for _, ring := range rings {
		for i, p := range ring {
			edges = append(edges, ring[(i+1)%len(ring)].Sub(p))
		}
	}
	slices.SortStableFunc(edges, func(a, b field.Point) int { return cmp.Compare(b.Dot(b), a.Dot(a)) })
	headings := []float64{MinimumSpan(crop)}
	for _, e := range edges {
		if len(headings) > count {
			break
		}
		if h := heading(e); !slices.ContainsFunc(headings, func(known float64) bool { return Between(h, known) < distinctDeg }) {
			headings = append(headings, h)
		}
	}
	return headings
}

// Between returns the angle between two headings' lines, 0 to 90 degrees.
func Between(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 180)) }
