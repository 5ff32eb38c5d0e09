package field

import "math"

type edge struct{ a, b Point }

// crossing returns the share of the way from p to q at which the edge is met.
// An edge's end that lies exactly on the way counts for one side only, so
// crossings keep their parity.
func (e edge) crossing(p, q Point) (float64, bool) {
	way := q.Sub(p)
	if (way.Cross(e.a.Sub(p)) > 0) == (way.Cross(e.b.Sub(p)) > 0) {
		return 0, false
	}
	along := e.b.Sub(e.a)
	before, after := along.Cross(p.Sub(e.a)), along.Cross(q.Sub(e.a))
	if (before > 0) == (after > 0) {
		return 0, false
	}
	return before / (before - after), true
}

// zone is an area whose edges are sorted into a grid, so that testing a point
// or a leg looks at a few edges only. Rings count by the even-odd rule.
type zone struct {
	corner        Point
	size          float64 // of a cell
	columns, rows int
	cells         []cell
}

type cell struct {
	edges        []edge
	centreInside bool
}

// cellsPerEdge is chosen so that most cells hold few edges and a leg crosses few cells.
const cellsPerEdge = 2

func newZone(polygons ...Polygon) *zone {
	var edges []edge
	box := emptyBox()
	for _, polygon := range polygons {
		for _, ring := range polygon.Rings() {
			for i, p := range ring {
				edges = append(edges, edge{p, ring[(i+1)%len(ring)]})
				box = box.with(p)
			}
		}
	}
	if len(edges) == 0 {
		return &zone{size: 1}
	}
	span, count := box.high.Sub(box.low), float64(cellsPerEdge*len(edges))
	z := &zone{size: max(math.Sqrt(span.X*span.Y/count), max(span.X, span.Y)/count, 1e-12)}
	// The odd offsets keep cell centres off the edges of fields with round dimensions.
	z.corner = box.low.Sub(Point{0.3183099, 0.2718282}.Scale(z.size))
	z.columns, z.rows = int(span.X/z.size)+2, int(span.Y/z.size)+2
	z.cells = make([]cell, z.columns*z.rows)
	for _, e := range edges {
		z.walk(e.a, e.b, func(c *cell) bool {
			c.edges = append(c.edges, e)
			return true
		})
		z.flipRightOf(e)
	}
	for i := range z.cells {
		if i%z.columns > 0 {
			z.cells[i].centreInside = z.cells[i].centreInside != z.cells[i-1].centreInside
		}
	}
	return z
}

// flipRightOf marks, in each row that the edge crosses, the first centre to its right.
func (z *zone) flipRightOf(e edge) {
	a, b := z.scaled(e.a), z.scaled(e.b)
	for row := int(min(a.Y, b.Y)); row <= int(max(a.Y, b.Y)); row++ {
		if y := float64(row) + 0.5; (a.Y > y) != (b.Y > y) {
			if column := int(a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X) + 0.5); column < z.columns {
				c := &z.cells[row*z.columns+column]
				c.centreInside = !c.centreInside
			}
		}
	}
}

// scaled gives p in cells from the grid's corner.
func (z *zone) scaled(p Point) Point { return p.Sub(z.corner).Scale(1 / z.size) }

// walk visits the cells that the segment touches, from a's end, until visit returns false.
func (z *zone) walk(a, b Point, visit func(*cell) bool) {
	const pad = 1e-9 // in cells: a segment along a grid line belongs to both sides
	a, b = z.scaled(a), z.scaled(b)
	row, lastRow, up := cellRange(a.Y, b.Y, pad, z.rows)
	for ; row != lastRow+up; row += up {
		enter, leave := a.X, b.X
		if rise := b.Y - a.Y; math.Abs(rise) > 1e-3 {
			t0, t1 := (float64(row)-a.Y)/rise, (float64(row+1)-a.Y)/rise
			if rise < 0 {
				t0, t1 = t1, t0
			}
			enter, leave = a.X+unitRange(t0)*(b.X-a.X), a.X+unitRange(t1)*(b.X-a.X)
		}
		column, lastColumn, right := cellRange(enter, leave, pad, z.columns)
		for ; column != lastColumn+right; column += right {
			if c := &z.cells[row*z.columns+column]; !visit(c) {
				return
			}
		}
	}
}

func unitRange(t float64) float64 {
	if t < 0 {
		return 0
	}
	if t > 1 {
		return 1
	}
	return t
}

func cellRange(from, to, pad float64, count int) (first, last, step int) {
	if from <= to {
		return cellIndex(from-pad, count), cellIndex(to+pad, count), 1
	}
	return cellIndex(from+pad, count), cellIndex(to-pad, count), -1
}

func cellIndex(v float64, count int) int {
	switch {
	case v >= float64(count):
		return count - 1
	case v > 0:
		return int(v)
	}
	return 0
}

func (z *zone) contains(p Point) bool {
	s := z.scaled(p)
	if onGrid := s.X >= 0 && s.Y >= 0 && s.X < float64(z.columns) && s.Y < float64(z.rows); !onGrid {
		return false
	}
	column, row := int(s.X), int(s.Y)
	c := &z.cells[row*z.columns+column]
	centre := z.corner.Add(Point{float64(column) + 0.5, float64(row) + 0.5}.Scale(z.size))
	inside := c.centreInside
	for _, e := range c.edges {
		if _, crosses := e.crossing(centre, p); crosses {
			inside = !inside
		}
	}
	return inside
}

// covers reports whether the whole segment is inside.
func (z *zone) covers(a, b Point) bool {
	inside := z.contains(a) && !math.IsNaN(b.X+b.Y)
	if inside {
		z.walk(a, b, func(c *cell) bool {
			for _, e := range c.edges {
				if _, crosses := e.crossing(a, b); crosses {
					inside = false
					break
				}
			}
			return inside
		})
	}
	return inside
}

// reach returns the share of the way from a to b that is inside before the first exit.
func (z *zone) reach(a, b Point) float64 {
	if !z.contains(a) {
		return 0
	}
	first := 1.0
	z.walk(a, b, func(c *cell) bool {
		for _, e := range c.edges {
			if share, crosses := e.crossing(a, b); crosses {
				first = min(first, share)
			}
		}
		return true
	})
	return first
}
