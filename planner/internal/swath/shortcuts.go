package swath

import (
	"slices"

	"sprayd/planner/field"
)

// destination is a place that sorties go to, and how many flights out or home that takes.
type destination struct {
	field   int
	at      field.Point
	flights float64
}

// destinations spreads about count places evenly over the work.
func (c Cutter) destinations(fields []int, count int) []destination {
	total := 0.0
	for _, f := range fields {
		total += c.Site.Fields[f].CropArea()
	}
	var destinations []destination
	for _, f := range fields {
		crop, area := c.Site.Fields[f].Crop, c.Site.Fields[f].CropArea()
		view := NewView(crop, MinimumSpan(crop))
		places := view.spread(1 + int(float64(count)*area/total))
		for _, at := range places {
			flights := 2 * area / c.Width / c.AsMetres(c.Full.Litres) / float64(len(places))
			destinations = append(destinations, destination{f, at, flights})
		}
	}
	return destinations
}

// spread returns count points that share the view's area evenly.
func (v *View) spread(count int) []field.Point {
	lines := 1
	for lines*lines < count {
		lines++
	}
	gap := (v.High - v.Low) / float64(lines)
	p := v.Cut(v.Low+gap/2, gap, 0)
	step := p.metres() / float64(count)
	var points []field.Point
	ahead := step / 2
	for i := range p.lines() {
		for _, s := range p.line(i) {
			for ; ahead < s.to-s.from; ahead += step {
				points = append(points, v.along.Scale(s.from+ahead).Add(v.across.Scale(p.y(i))))
			}
			ahead -= s.to - s.from
		}
	}
	return points
}

// The figures in the guess at shortcuts. All are chosen, not measured: the search corrects the guess.
const (
	shortcutLines = 10  // that stand for all of a field's swaths
	shortcutCap   = 0.7 // the share of a field's swaths that can serve as shortcuts
	shortcutClimb = 0.5 // the share of a climb that is added by spraying on the way to another field
)

// shortcuts guesses how much transfer a field's swaths save by lying along the
// way between the depot and the work, so that sorties spray as they travel.
func (c Cutter) shortcuts(fieldIndex int, v *View, destinations []destination) float64 {
	gap := max((v.High-v.Low)/shortcutLines, min(c.Width, v.High-v.Low))
	p := v.Cut(v.Low+gap/2, gap, c.MinRun)
	turned := func(q field.Point) field.Point { return field.Point{X: q.Dot(v.along), Y: q.Dot(v.across)} }
	depot, saved, flights := turned(c.Depot), 0.0, 0.0
	for _, d := range destinations {
		flights += d.flights
	}
	// When many sorties pass, they cannot all have the best swath.
	used := min(max(1, int(flights/2*c.Width/gap+0.5)), shortcutLines/2)
	best := make([]float64, shortcutLines+1)
	for _, d := range destinations {
		goal := turned(d.at)
		direct := depot.Dist(goal)
		if d.field != fieldIndex {
			direct -= shortcutClimb * c.Prices.Climb
		}
		clear(best)
		for i := range p.lines() {
			for _, s := range p.line(i) {
				on := func(q field.Point) field.Point { return field.Point{X: min(max(q.X, s.from), s.to), Y: p.y(i)} }
				best[i] = max(best[i], direct-depot.Dist(on(depot))-goal.Dist(on(goal)))
			}
		}
		slices.Sort(best)
		for _, saving := range best[len(best)-used:] {
			saved += d.flights * saving / float64(used)
		}
	}
	// No more can be saved than the field has swaths for.
	limit := shortcutCap * c.Site.Fields[fieldIndex].CropArea() / c.Width
	return saved * limit / (saved + limit)
}
