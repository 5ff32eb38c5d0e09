package flightpath

import (
	"math"

	"sprayd/planner/field"
)

// grid finds the solids that a point or a line may come within a reach of, without a look at the others.
type grid struct {
	corner        field.Point
	perMetre      float64 // cells
	columns, rows int
	cells         [][]*solid
	everywhere    []*solid // those that would fill many cells, and all if there are few
}

func newGrid(solids []*solid, reach float64) *grid {
	// Both are chosen: up to so many solids a plain list is as quick, and a crown is no wider.
	const few, smallRadiusM = 16, 15
	g := &grid{}
	var small []*solid
	var extent []field.Point
	box := func(s *solid) (low, high field.Point) {
		half := field.Point{X: 1, Y: 1}.Scale(s.radius + reach + roundingM)
		return s.centre.Sub(half), s.centre.Add(half)
	}
	for _, s := range solids {
		if s.radius > smallRadiusM {
			g.everywhere = append(g.everywhere, s)
		} else {
			low, high := box(s)
			small, extent = append(small, s), append(extent, low, high)
		}
	}
	if len(small) <= few {
		return &grid{everywhere: solids}
	}
	all := boundsOf(extent...)
	size := all.high.Sub(all.low)
	g.corner, g.perMetre = all.low, 1/max(math.Sqrt(size.X*size.Y/float64(len(small))), 2*reach)
	last := g.scaled(all.high)
	g.columns, g.rows = int(last.X)+1, int(last.Y)+1
	g.cells = make([][]*solid, g.columns*g.rows)
	for _, s := range small {
		low, high := box(s)
		low, high = g.scaled(low), g.scaled(high)
		for row := int(low.Y); row <= int(high.Y); row++ {
			for column := int(low.X); column <= int(high.X); column++ {
				g.cells[row*g.columns+column] = append(g.cells[row*g.columns+column], s)
			}
		}
	}
	return g
}

func (g *grid) scaled(p field.Point) field.Point { return p.Sub(g.corner).Scale(g.perMetre) }

// find returns a solid within reach of a line for which test is true, or nil. It may test others, and some more than
// once. For a line of no length it tests none twice.
func (g *grid) find(line segment, test func(*solid) bool) *solid {
	if g.cells != nil {
		from, to := g.scaled(line.from), g.scaled(line.to)
		row, lastRow, up := cellsBetween(from.Y, to.Y, g.rows)
		enter, slope := from.X, (to.X-from.X)/(to.Y-from.Y)
		for ; row != lastRow+up; row += up {
			leave := to.X
			if row != lastRow {
				leave = from.X + slope*(float64(row+max(up, 0))-from.Y)
			}
			column, lastColumn, right := cellsBetween(enter, leave, g.columns)
			for ; column != lastColumn+right; column += right {
				for _, s := range g.cells[row*g.columns+column] {
					if test(s) {
						return s
					}
				}
			}
			enter = leave
		}
	}
	for _, s := range g.everywhere {
		if test(s) {
			return s
		}
	}
	return nil
}

// cellsBetween gives the cells from one coordinate to another. The outermost cells stand for all beyond them.
func cellsBetween(from, to float64, count int) (first, last, step int) {
	cell := func(at float64) int {
		switch {
		case at >= float64(count):
			return count - 1
		case at > 0:
			return int(at)
		}
		return 0
	}
	if first, last = cell(from), cell(to); first > last {
		return first, last, -1
	}
	return first, last, 1
}
