package elevation

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"sprayd/planner/field"
)

// layer is a set of grids with cells of one size, which are taken for tiles of one survey.
type layer struct {
	cell  float64 // the longer side, in metres
	grids []view
}

// view is a grid as it lies under a site.
type view struct {
	*grid
	bounds image.Rectangle // the posts that are wanted
	cell   field.Point     // the metres between columns, and between rows
}

// layersOver returns the grids that meet the airspace's box, finest first.
func layersOver(space *airspace, grids []*grid) (layers []layer) {
	var views []view
	for _, g := range grids {
		if v, ok := viewOf(g, space); ok {
			views = append(views, v)
		}
	}
	side := func(v view) float64 { return max(v.cell.X, v.cell.Y) }
	slices.SortStableFunc(views, func(a, b view) int { return cmp.Compare(side(a), side(b)) })
	for _, v := range views {
		const sameSize = 1.01
		if len(layers) == 0 || side(v) > sameSize*layers[len(layers)-1].cell {
			layers = append(layers, layer{cell: side(v)})
		}
		last := &layers[len(layers)-1]
		last.grids = append(last.grids, v)
	}
	return layers
}

func viewOf(g *grid, space *airspace) (v view, meets bool) {
	frame := space.site.Frame
	locate := func(p field.Point) field.Point { return g.locate(frame.ToLatLon(p), frame.Origin()) }
	// The box's sides are curves on the grid, so its corners alone do not bound it.
	const steps = 8
	low, high := locate(space.low), locate(space.low)
	size := space.high.Sub(space.low).Scale(1.0 / steps)
	for i := range (steps + 1) * (steps + 1) {
		p := locate(space.low.Add(field.Point{X: size.X * float64(i%(steps+1)), Y: size.Y * float64(i/(steps+1))}))
		low = field.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}
		high = field.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	if !(high.X > -1 && high.Y > -1 && low.X < float64(g.columns) && low.Y < float64(g.rows)) {
		return view{}, false
	}
	depot := locate(field.Point{})
	east, north := locate(field.Point{X: 1}).Sub(depot), locate(field.Point{Y: 1}).Sub(depot)
	area := math.Abs(east.Cross(north))
	cell := field.Point{X: math.Hypot(east.Y, north.Y) / area, Y: math.Hypot(east.X, north.X) / area}
	const finestM, coarsestM = 1e-4, 1e6 // no real grid is beyond these
	return view{grid: g, cell: cell, bounds: image.Rect(
		int(max(low.X-1, 0)), int(max(low.Y-1, 0)),
		int(min(high.X+3, float64(g.columns))), int(min(high.Y+3, float64(g.rows))),
	)}, min(cell.X, cell.Y) > finestM && max(cell.X, cell.Y) < coarsestM
}

// sample returns the layer's altitudes at the posts of a relief, and the grids that gave some.
func (l layer) sample(frame field.Frame, relief *field.Relief) (altitudes []float32, used []*grid, err error) {
	altitudes = slices.Repeat([]float32{unknown}, len(relief.Altitudes))
	// Between two tiles, each has some of the posts round a place.
	type seam struct {
		blend
		held bool
	}
	seams := make(map[int]seam)
	for _, v := range l.grids {
		block := func(cell float64) int { return max(1, int(math.Round(relief.Spacing/cell))) }
		w := newWindow(v.bounds, image.Pt(block(v.cell.X), block(v.cell.Y)))
		if err := v.read(w); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", v.name, err)
		}
		w.finish(l.cell)
		var overlap differences
		gave := false
		eachPost(v.grid, frame, relief, func(i int, p field.Point) {
			const whole = 1 - 1e-9
			switch b := w.at(p); {
			case b.weight == 0:
			case b.weight < whole:
				s := seams[i]
				seams[i] = seam{blend{s.sum + b.sum, s.weight + b.weight}, s.held || v.holds(p)}
			case isHole(altitudes[i]):
				altitudes[i], gave = float32(b.sum), gave || !math.IsNaN(b.sum)
			default:
				overlap.add(altitudes[i] - float32(b.sum))
			}
		})
		const mostM = 1 // chosen: tiles of one survey agree far better
		if step := math.Abs(float64(overlap.median())); step > mostM {
			return nil, nil, fmt.Errorf("%s and %s differ by %.1f m where they overlap, so they count from different "+
				"datums or one is wrong; keep only one of them", namesOf(used), v.name, step)
		}
		if gave {
			used = append(used, v.grid)
		}
	}
	for i, s := range seams {
		if s.held && isHole(altitudes[i]) {
			altitudes[i] = float32(s.sum / s.weight)
		}
	}
	if len(used) == 0 { // only the rim of a grid is near
		used = append(used, l.grids[0].grid)
	}
	return altitudes, used, nil
}

// eachPost gives the index and the position on the grid of each post of a relief that may lie on it. Projecting is
// slow, so it is done at the corners of patches, within which it is straight to a small fraction of a post's spacing.
func eachPost(g *grid, frame field.Frame, relief *field.Relief, visit func(int, field.Point)) {
	const patch = 32
	locate := func(column, row int) field.Point {
		p := relief.SouthWest.Add(field.Point{X: float64(column), Y: float64(row)}.Scale(relief.Spacing))
		return g.locate(frame.ToLatLon(p), frame.Origin())
	}
	between := func(a, b field.Point, step int) field.Point { return a.Add(b.Sub(a).Scale(float64(step) / patch)) }
	rows := len(relief.Altitudes) / relief.Columns
	for south := 0; south < rows; south += patch {
		sw, nw := locate(0, south), locate(0, south+patch)
		for west := 0; west < relief.Columns; west += patch {
			se, ne := locate(west+patch, south), locate(west+patch, south+patch)
			beside := max(sw.X, nw.X, se.X, ne.X) < -1 || min(sw.X, nw.X, se.X, ne.X) > float64(g.columns) ||
				max(sw.Y, nw.Y, se.Y, ne.Y) < -1 || min(sw.Y, nw.Y, se.Y, ne.Y) > float64(g.rows)
			for row := south; !beside && row < min(south+patch, rows); row++ {
				from, to := between(sw, nw, row-south), between(se, ne, row-south)
				for column := west; column < min(west+patch, relief.Columns); column++ {
					visit(row*relief.Columns+column, between(from, to, column-west))
				}
			}
			sw, nw = se, ne
		}
	}
}

// differences collects how far two surveys disagree.
type differences []float32

func (d *differences) add(metres float32) {
	if !isHole(metres) {
		*d = append(*d, metres)
	}
}

// median is 0 when there are none.
func (d *differences) median() float32 {
	if len(*d) == 0 {
		return 0
	}
	slices.Sort(*d)
	return (*d)[len(*d)/2]
}
