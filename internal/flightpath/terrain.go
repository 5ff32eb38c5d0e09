package flightpath

import (
	"math"

	"sprayd/planner/field"
)

// terrain is a relief counted from the depot's ground, with an answer everywhere.
type terrain struct {
	relief           *field.Relief
	grid             bounds
	depotM, highestM float64 // altitudes
	stepM            float64 // between samples, so that no rise hides between two
}

func newTerrain(relief *field.Relief, depot field.Point) terrain {
	if relief == nil {
		return terrain{}
	}
	const finestM, coarsestM = 0.5, 2 // chosen: a ridge between two samples then stands out by centimetres
	size := field.Point{X: float64(relief.Columns - 1), Y: float64(len(relief.Altitudes)/relief.Columns - 1)}
	inset := field.Point{X: roundingM, Y: roundingM}
	t := terrain{
		relief: relief, stepM: min(max(relief.Spacing/2, finestM), coarsestM), highestM: -math.MaxFloat32,
		grid: bounds{relief.SouthWest.Add(inset), relief.SouthWest.Add(size.Scale(relief.Spacing)).Sub(inset)},
	}
	for _, altitude := range relief.Altitudes {
		if float64(altitude) > t.highestM {
			t.highestM = float64(altitude)
		}
	}
	t.depotM = t.at(depot)
	return t
}

func (t *terrain) at(p field.Point) float64 {
	altitude, known := t.relief.At(p)
	if !known {
		p = field.Point{X: min(max(p.X, t.grid.low.X), t.grid.high.X), Y: min(max(p.Y, t.grid.low.Y), t.grid.high.Y)}
		if altitude, known = t.relief.At(p); !known {
			altitude = t.highestM
		}
	}
	return altitude - t.depotM
}

// ridge is how far the ground stands above the straight slope between the ends of a short line, where the line crosses
// a row or a column of posts. Only there does the slope change sharply.
func (t *terrain) ridge(line segment, groundFrom, groundTo float64) (metres float64) {
	scale := 1 / t.relief.Spacing
	from, to := line.from.Sub(t.relief.SouthWest).Scale(scale), line.to.Sub(t.relief.SouthWest).Scale(scale)
	for _, ends := range [...][2]float64{{from.X, to.X}, {from.Y, to.Y}} {
		if posts := math.Floor(max(ends[0], ends[1])); posts > min(ends[0], ends[1]) {
			share := (posts - ends[0]) / (ends[1] - ends[0])
			metres = max(metres, t.at(line.at(share))-groundFrom-share*(groundTo-groundFrom))
		}
	}
	return metres
}

// Ground is how far the ground at p lies above the depot's: 0 without a relief. Off the relief it is that of the
// nearest edge, and in a hole it is the highest that the relief knows. No plan leads over either; see
// [Airspace.Uncharted].
func (a *Airspace) Ground(p field.Point) float64 {
	if a.site.Relief == nil {
		return 0
	}
	t := a.terrain()
	return t.at(p)
}

// Uncharted returns a place between two points for which the site's relief, if it has one, gives no ground.
func (a *Airspace) Uncharted(from, to field.Point) (at field.Point, found bool) {
	a.sample(segment{from, to}, func(p field.Point, _ float64) {
		if _, known := a.site.Relief.At(p); !known && !found {
			at, found = p, true
		}
	})
	return at, found
}

// sample visits a line in steps fine enough for the relief, from end to end. Without a relief it does nothing.
func (a *Airspace) sample(line segment, visit func(p field.Point, share float64)) {
	if a.site.Relief == nil {
		return
	}
	steps := line.pieces(a.terrain().stepM)
	for i := range steps + 1 {
		share := float64(i) / float64(steps)
		visit(line.at(share), share)
	}
}

// groundRound is the lowest and the highest ground within some metres of p.
func (a *Airspace) groundRound(p field.Point, metres float64) (lowest, highest float64) {
	const corners = 1.09 // an octagon of this radius holds the unit circle
	lowest = a.Ground(p)
	highest = lowest
	for _, direction := range compass {
		ground := a.Ground(p.Add(direction.Scale(corners * metres)))
		lowest, highest = min(lowest, ground), max(highest, ground)
	}
	return lowest, highest
}

// posts visits the relief's posts within a box.
func (a *Airspace) posts(box bounds, visit func(p field.Point)) {
	r := a.site.Relief
	if r == nil {
		return
	}
	low, high := box.low.Sub(r.SouthWest).Scale(1/r.Spacing), box.high.Sub(r.SouthWest).Scale(1/r.Spacing)
	for row := max(0, int(math.Ceil(low.Y))); row <= min(int(high.Y), len(r.Altitudes)/r.Columns-1); row++ {
		for column := max(0, int(math.Ceil(low.X))); column <= min(int(high.X), r.Columns-1); column++ {
			visit(r.SouthWest.Add(field.Point{X: float64(column), Y: float64(row)}.Scale(r.Spacing)))
		}
	}
}
