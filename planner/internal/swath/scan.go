// Package swath cuts a field's crop into parallel swaths and judges how well they cover it.
package swath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// View is a crop turned so that swaths run along x and follow each other along y.
type View struct {
	along, across field.Point
	edges         []edge // by rising low
	Low, High     float64

	dry       []dryEdge // by rising low end
	steepArea float64   // of the crop that swaths at this heading cannot follow
}

func (v *View) turned(p field.Point) field.Point {
	return field.Point{X: p.Dot(v.along), Y: p.Dot(v.across)}
}

// edge is a boundary edge that is not parallel to the swaths.
type edge struct {
	low, high float64 // its y range
	x, slope  float64 // x at low, and its change with y
	side      float64 // 1 with the crop on its left (lower x), else -1
}

func (e *edge) at(y float64) float64 { return e.x + (y-e.low)*e.slope }

// NewView turns a crop to a heading in degrees clockwise from north.
func NewView(crop []field.Polygon, headingDeg float64) *View {
	sin, cos := math.Sincos(headingDeg * math.Pi / 180)
	along, across := field.Point{X: sin, Y: cos}, field.Point{X: -cos, Y: sin}
	v := &View{along: along, across: across, Low: math.Inf(1), High: math.Inf(-1)}
	for _, polygon := range crop {
		for _, ring := range polygon.Rings() {
			previous := v.turned(ring[len(ring)-1])
			for _, p := range ring {
				a, b, side := previous, v.turned(p), 1.0
				previous = b
				if a.Y > b.Y {
					a, b, side = b, a, -1
				}
				if a.Y < b.Y {
					v.edges = append(v.edges, edge{a.Y, b.Y, a.X, (b.X - a.X) / (b.Y - a.Y), side})
					v.Low, v.High = min(v.Low, a.Y), max(v.High, b.Y)
				}
			}
		}
	}
	slices.SortFunc(v.edges, func(a, b edge) int { return cmp.Compare(a.low, b.low) })
	return v
}

// span is the part of a scan line that is in the crop.
type span struct{ from, to float64 }

// Pattern is a view cut by equally spaced lines.
type Pattern struct {
	view         *View
	first, width float64
	spans        []span
	starts       []int // line i has spans[starts[i]:starts[i+1]]
}

// Cut scans the view with lines a width apart, the first at y = first, keeping
// a table of the edges that the current line meets. Spans stop short of no-spray ground, and those
// under minRun are dropped.
func (v *View) Cut(first, width, minRun float64) *Pattern {
	lines := 1
	if v.High > first {
		lines += int((v.High - first) / width)
	}
	p := &Pattern{view: v, first: first, width: width}
	p.spans, p.starts = make([]span, 0, lines+lines/2), make([]int, 1, lines+1)
	active, xs := make([]*edge, 0, 16), make([]float64, 0, 16)
	next, dry := 0, dryScan{ahead: v.dry, half: width/2 + drySideM}
	for line := range lines {
		y := p.y(line)
		for ; next < len(v.edges) && v.edges[next].low <= y; next++ {
			active = append(active, &v.edges[next])
		}
		kept := active[:0]
		xs = xs[:0]
		for _, e := range active {
			if e.high > y {
				kept, xs = append(kept, e), append(xs, e.at(y))
			}
		}
		active = kept
		slices.Sort(xs)
		if v.dry != nil {
			dry.advance(y)
		}
		for i := 1; i < len(xs); i += 2 {
			p.spans = dry.appendWet(p.spans, span{xs[i-1], xs[i]}, minRun)
		}
		p.starts = append(p.starts, len(p.spans))
	}
	return p
}

func (p *Pattern) y(line int) float64 { return p.first + float64(line)*p.width }
func (p *Pattern) lines() int         { return len(p.starts) - 1 }
func (p *Pattern) line(i int) []span  { return p.spans[p.starts[i]:p.starts[i+1]] }

// Runs appends the pattern's swaths to runs, as those of the given field.
func (p *Pattern) Runs(runs []flight.Run, fieldIndex int) []flight.Run {
	points := make([]field.Point, 0, 2*len(p.spans))
	for i := range p.lines() {
		origin := p.view.across.Scale(p.y(i))
		for _, s := range p.line(i) {
			points = append(points, origin.Add(p.view.along.Scale(s.from)), origin.Add(p.view.along.Scale(s.to)))
			runs = append(runs, flight.Run{Field: fieldIndex, Path: slices.Clip(points[len(points)-2:])})
		}
	}
	return runs
}

// metres returns the length of all swaths.
func (p *Pattern) metres() float64 {
	sum := 0.0
	for _, s := range p.spans {
		sum += s.to - s.from
	}
	return sum
}

// covered returns the exact area of crop under the swaths: by Green's theorem,
// the integral along the boundary of x, held within each swath's ends.
func (p *Pattern) covered() float64 {
	area, base := 0.0, p.first-p.width/2
	for i := range p.view.edges {
		e := &p.view.edges[i]
		last := min(int((e.high-base)/p.width), p.lines()-1)
		for line := max(int((e.low-base)/p.width), 0); line <= last; line++ {
			low, high := max(e.low, p.y(line)-p.width/2), min(e.high, p.y(line)+p.width/2)
			if low >= high {
				continue
			}
			x0, x1 := e.at(low), e.at(high)
			for _, s := range p.line(line) {
				area += e.side * (high - low) * (meanAbove(x0-s.from, x1-s.from) - meanAbove(x0-s.to, x1-s.to))
			}
		}
	}
	return area
}

// meanAbove returns the mean of max(x, 0) as x goes evenly from a to b.
func meanAbove(a, b float64) float64 {
	switch {
	case a >= 0 && b >= 0:
		return (a + b) / 2
	case a <= 0 && b <= 0:
		return 0
	}
	top := max(a, b)
	return top * top / (2 * math.Abs(a-b))
}
