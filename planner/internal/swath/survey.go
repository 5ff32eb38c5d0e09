package swath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// Layout is one way to cut one field. Its figures are in metres of swath, or in cost.
// They only rank layouts, before there are any runs, so liquid is guessed at the job's usual rate.
type Layout struct {
	Field      int
	HeadingDeg float64
	first      float64

	Liquid       float64
	Missed       float64 // crop that no swath covers, or that is too steep along them to follow
	Flying       float64 // a guess: the swaths and turns, less the transfer that they save
	turns, saved float64
}

// Runs appends a layout's swaths to runs.
func (c Cutter) Runs(runs []flight.Run, l Layout) []flight.Run {
	return c.View([]int{l.Field}, l.HeadingDeg).Cut(l.first, c.Width, c.MinRun).Runs(runs, l.Field)
}

func (c Cutter) crop(fields []int) (crop []field.Polygon, area float64) {
	for _, f := range fields {
		crop, area = append(crop, c.Site.Fields[f].Crop...), area+c.Site.Fields[f].CropArea()
	}
	return crop, area
}

// measure returns the layouts of some fields under one set of lines at a
// heading: flush against either side, centred, and at some even offsets.
func (c Cutter) measure(fields []int, headingDeg float64, offsets int, saved float64) []Layout {
	_, area := c.crop(fields)
	view := c.View(fields, headingDeg)
	across := view.High - view.Low
	insets := []float64{across / 2, (across + c.Width) / 2, c.Width / 2, across - c.Width/2}
	for k := 1; k < offsets; k++ {
		insets = append(insets, c.Width*(0.5+float64(k)/float64(offsets)))
	}
	layouts := make([]Layout, len(insets))
	for i, inset := range insets {
		lines := Layout{Field: fields[0], HeadingDeg: headingDeg, first: view.Low + inset, saved: saved}
		layouts[i] = c.layout(lines, view, area)
	}
	return layouts
}

// layout fills in the figures of l, whose lines pass through y = l.first.
func (c Cutter) layout(l Layout, view *View, area float64) Layout {
	const edgeM = 0.02 // a chosen margin: a line on the very edge is half outside the crop
	l.first -= c.Width * math.Floor((l.first-view.Low-edgeM)/c.Width)
	p := view.Cut(l.first, c.Width, c.MinRun)
	l.Liquid = p.metres() + float64(len(p.spans))*c.AsMetres(c.WasteLitres)
	l.Missed = (area - p.covered() + view.steepArea) / c.Width
	l.turns = p.turns(c.Prices)
	l.Flying = p.metres() + l.turns - l.saved
	return l
}

// The distances in the guess at turns, in swath widths. All are chosen, not measured.
const (
	throughWidths = 0.5 // a gap under this is flown straight through
	besideWidths  = 2   // a swath on the next line that starts within this can be turned into
	deadEndWidths = 4   // the transfer out of a dead end, half of which also climb
)

// turns guesses the cost of joining the swaths. Those that nearly meet are
// flown straight through; others are left at one of their two ends, for the
// nearest on the next line.
func (p *Pattern) turns(prices flight.Prices) float64 {
	cost := prices.Ramp * float64(len(p.spans))
	line, next := make([]span, 0, 8), make([]span, 0, 8)
	for i := range p.lines() + 1 {
		line, next = next, line[:0]
		if i < p.lines() {
			for _, s := range p.line(i) {
				if n := len(next) - 1; n >= 0 && s.from-next[n].to < throughWidths*p.width {
					cost += prices.Segment(s.from - next[n].to)
					next[n].to = s.to
				} else {
					next = append(next, s)
				}
			}
		}
		for _, s := range line {
			from, to := math.Inf(1), math.Inf(1)
			for _, n := range next {
				if n.from < s.to+besideWidths*p.width && n.to > s.from-besideWidths*p.width {
					from, to = min(from, math.Abs(n.from-s.from)), min(to, math.Abs(n.to-s.to))
				}
			}
			if math.IsInf(from, 1) { // a dead end, which takes a longer transfer
				cost += prices.Segment(deadEndWidths*p.width) + prices.Climb/2
				continue
			}
			atStart, atEnd := field.Point{X: from, Y: p.width}.Len(), field.Point{X: to, Y: p.width}.Len()
			cost += (prices.Segment(atStart) + prices.Segment(atEnd)) / 2
		}
	}
	return cost
}

// EdgeHeadings returns the headings of a crop's minimum span and of up to count
// of its longest edges and hull edges. Swaths along an edge leave no ragged strip.
func EdgeHeadings(crop []field.Polygon, count int) []float64 {
	const sameDeg = 0.05 // chosen: headings nearer than this count as one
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
		h := heading(e)
		if !slices.ContainsFunc(headings, func(known float64) bool { return Between(h, known) < sameDeg }) {
			headings = append(headings, h)
		}
	}
	return headings
}

// Between returns the angle between two headings' lines, 0 to 90 degrees.
func Between(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 180)) }
