package overflight

import (
	"cmp"
	"math"
	"slices"

	"sprayd/internal/bounds"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Crossing is one pass over a hazard.
type Crossing struct {
	Hazard     int // index into Site.Hazards
	FromM, ToM float64
	At         field.Point // its middle
	// Height is the aircraft's least height above the ground on the way, or NaN if some of that ground is unknown.
	Height float64
	// Beside is set for a pass within the clearance of the hazard's side, but not over it. Such a pass needs the same
	// height, so a profile without it would show a climb with no cause.
	Beside bool
}

// besideSlackM keeps a path that skirts the clearance from counting as within it. It is a chosen margin for the chords
// that stand in for round corners.
const besideSlackM = 0.25

// span is a part of a segment or of a sortie, in metres along it.
type span struct{ from, to float64 }

// index holds the hazards, each with a box that rules most segments out quickly.
type index []indexed

type indexed struct {
	area   []field.Polygon
	rings  [][]field.Point
	reachM float64 // how near a pass beside it must come; 0 for a hazard that has no clearance
	box    bounds.Box
}

func newIndex(site *field.Site) index {
	hazards := make(index, len(site.Hazards))
	for i, hazard := range site.Hazards {
		h := indexed{area: hazard.Area}
		for _, polygon := range hazard.Area {
			h.rings = append(h.rings, polygon.Rings()...)
		}
		if hazard.Top() > 0 {
			h.reachM = max(site.Clearance-besideSlackM, 0)
		}
		h.box = bounds.Of(h.rings...).Grown(h.reachM)
		hazards[i] = h
	}
	return hazards
}

func (x index) crossings(profile Profile, sortie planner.Sortie) (crossings []Crossing) {
	var path []field.Point
	for _, leg := range sortie.Legs {
		for _, w := range leg.Path {
			path = append(path, w.Point)
		}
	}
	path = slices.Compact(path)
	whole := bounds.Of(path)
	for i, hazard := range x {
		if !hazard.box.Meets(whole) {
			continue
		}
		add := func(s span, beside bool) {
			c := Crossing{Hazard: i, FromM: s.from, ToM: s.to, Height: math.Inf(1), Beside: beside}
			c.At = profile.At((s.from + s.to) / 2).At
			for _, sample := range profile.Between(s.from, s.to) {
				c.Height = min(c.Height, sample.AboveGround())
			}
			crossings = append(crossings, c)
		}
		over, near := hazard.passes(path)
		for _, s := range over {
			add(s, false)
		}
		for _, s := range near {
			if !slices.ContainsFunc(over, func(o span) bool { return o.from <= s.to && s.from <= o.to }) {
				add(s, true)
			}
		}
	}
	slices.SortStableFunc(crossings, func(a, b Crossing) int { return cmp.Compare(a.FromM, b.FromM) })
	return crossings
}

// passes returns where a path lies over the hazard, and where within reach of its edge.
func (h indexed) passes(path []field.Point) (over, near []span) {
	alongM := 0.0
	for i := 1; i < len(path); i++ {
		start, length := alongM, path[i-1].Dist(path[i])
		alongM += length
		if !h.box.Meets(bounds.Of(path[i-1 : i+1])) {
			continue
		}
		// In the segment's own frame it runs along X from 0, and an edge cuts it where Y changes sign.
		origin, ahead := path[i-1], path[i].Sub(path[i-1]).Unit()
		local := func(p field.Point) field.Point {
			return field.Point{X: ahead.Dot(p.Sub(origin)), Y: ahead.Cross(p.Sub(origin))}
		}
		cuts := []float64{0, length}
		for _, ring := range h.rings {
			for k := range ring {
				a, b := local(ring[k]), local(ring[(k+1)%len(ring)])
				if x, cut := cutAxis(a, b); cut && x > 0 && x < length {
					cuts = append(cuts, x)
				}
				if s := nearEdge(a, b, h.reachM); max(s.from, 0) < min(s.to, length) {
					near = append(near, span{start + max(s.from, 0), start + min(s.to, length)})
				}
			}
		}
		slices.Sort(cuts)
		for k := 1; k < len(cuts); k++ {
			middle := origin.Add(ahead.Scale((cuts[k-1] + cuts[k]) / 2))
			if slices.ContainsFunc(h.area, func(p field.Polygon) bool { return p.Contains(middle) }) {
				over = append(over, span{start + cuts[k-1], start + cuts[k]})
			}
		}
	}
	return join(over), join(near)
}

// cutAxis returns where the segment from a to b cuts the X axis.
func cutAxis(a, b field.Point) (x float64, cut bool) {
	if (a.Y > 0) == (b.Y > 0) {
		return 0, false
	}
	return a.X + (b.X-a.X)*a.Y/(a.Y-b.Y), true
}

// nearEdge returns the part of the X axis within reach of the edge from a to b. It runs backwards if there is none.
func nearEdge(a, b field.Point, reach float64) span {
	s := span{math.Inf(1), math.Inf(-1)}
	if reach == 0 || min(a.Y, b.Y) > reach || max(a.Y, b.Y) < -reach {
		return s
	}
	take := func(x float64) { s = span{min(s.from, x), max(s.to, x)} }
	for _, end := range [...]field.Point{a, b} {
		if math.Abs(end.Y) < reach {
			half := math.Sqrt(reach*reach - end.Y*end.Y)
			take(end.X - half)
			take(end.X + half)
		}
	}
	side := field.Point{X: a.Y - b.Y, Y: b.X - a.X}.Unit().Scale(reach)
	for _, offset := range [...]field.Point{side, side.Scale(-1)} {
		if x, cut := cutAxis(a.Add(offset), b.Add(offset)); cut {
			take(x)
		}
	}
	return s
}

// join merges the spans that touch, and drops those that only graze a hazard.
func join(spans []span) (joined []span) {
	const grazeM = 0.01 // chosen: a tenth of the thinnest wire that a site has
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.from <= joined[last].to+grazeM {
			joined[last].to = max(joined[last].to, s.to)
		} else {
			joined = append(joined, s)
		}
	}
	return slices.DeleteFunc(joined, func(s span) bool { return s.to-s.from < grazeM })
}
