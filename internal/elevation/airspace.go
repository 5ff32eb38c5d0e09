package elevation

import (
	"fmt"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"

	"sprayd/planner/field"
)

// These distances are chosen, not measured.
const (
	// overrunM is for braking and drift, on top of the clearance that a detour keeps.
	overrunM = 10
	// A detour is allowed for this far beyond the fields: round a hazard that can be flown over, and one that cannot.
	shortDetourM, longDetourM = 30, 300
	// spareM of ground is read beyond the airspace if the data has it, for an aircraft that a pilot hands back there.
	spareM = 200
)

// airspace is the ground that an aircraft may fly over.
type airspace struct {
	site      *field.Site
	hull      geom.Geometry
	low, high field.Point // the corners of the box that is read
}

// newAirspace takes the convex hull of the depot, the fields and the hazards that stand in the way, with a margin.
func newAirspace(site *field.Site, maxHeight float64) (*airspace, error) {
	parts := []geom.Geometry{geom.NewPointXY(0, 0).AsGeometry(), shapeOf(site.LowZone()...)}
	for _, f := range site.Fields {
		parts = append(parts, shapeOf(f.Drawn))
	}
	var algebra shapes
	core, margin := hullOf(parts), site.Clearance+overrunM
	short, long := algebra.grow(core, shortDetourM), algebra.grow(core, longDetourM)
	hull := algebra.grow(core, margin)
	// A detour round one hazard can lead to the next.
	for waiting := slices.Clone(site.Hazards); ; hull = algebra.grow(hullOf(parts), margin) {
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, func(h field.Hazard) bool {
			if h.Top() == 0 || !geom.Intersects(hull, shapeOf(h.Area...)) {
				return false
			}
			reach := short
			if h.Top()+site.Clearance > maxHeight {
				reach = long
			}
			parts = append(parts, algebra.keep(geom.Intersection(shapeOf(h.Area...), reach)))
			return true
		})
		if len(waiting) == before {
			break
		}
	}
	low, high, _ := hull.Envelope().MinMaxXYs()
	return &airspace{
		site: site, hull: hull,
		low:  field.Point{X: low.X - spareM, Y: low.Y - spareM},
		high: field.Point{X: high.X + spareM, Y: high.Y + spareM},
	}, algebra.err
}

// hole is a place in the airspace where the ground is unknown.
type hole struct {
	at    field.Point
	where string
}

// firstHole returns nil if there is none. It looks first where a hole is easiest to name. Nothing flies in a no-fly
// zone, so a survey may leave that out.
func (a *airspace) firstHole(relief *field.Relief) (*hole, error) {
	if _, known := relief.At(field.Point{}); !known {
		return &hole{where: "at the depot"}, nil
	}
	var algebra shapes
	diagonal := relief.Spacing * math.Sqrt2 // an unknown post spoils the four cells round it
	needed := algebra.grow(a.hull, diagonal)
	if _, found := unknownPost(relief, needed); !found {
		return nil, algebra.err
	}
	for _, h := range a.site.Hazards {
		if h.Kind == field.NoFly {
			needed = algebra.keep(geom.Difference(needed, algebra.grow(shapeOf(h.Area...), -diagonal)))
		}
	}
	at, found := unknownPost(relief, needed)
	if !found {
		return nil, algebra.err
	}
	nearest, metres := "", math.Inf(1)
	for _, f := range a.site.Fields {
		drawn := shapeOf(f.Drawn)
		if at, found := unknownPost(relief, algebra.keep(geom.Intersection(drawn, needed))); found {
			return &hole{at, fmt.Sprintf("in the field %q", f.Name)}, nil
		}
		if d, ok := geom.Distance(drawn, geom.NewPointXY(at.X, at.Y).AsGeometry()); ok && d < metres {
			nearest, metres = f.Name, d
		}
	}
	where := fmt.Sprintf("%.0f m from the field %q, where a transfer or a detour may pass", metres, nearest)
	return &hole{at, where}, nil
}

func (h *hole) error(path string, site *field.Site, layers []layer) error {
	at := site.Frame.ToLatLon(h.at)
	for _, l := range layers {
		for _, g := range l.grids {
			if g.holds(g.locate(at, site.Frame.Origin())) {
				return fmt.Errorf("%s has a hole at %v, %s; %s", g.name, at, h.where, g.holeCure)
			}
		}
	}
	return fmt.Errorf("%s does not reach %v, %s; the data must go %.0f m beyond the fields, the depot and the ways "+
		"between them, so give a wider file, or a folder that also holds %s",
		path, at, h.where, site.Clearance+overrunM+widestSpacingM*math.Sqrt2, coverFor(at))
}

// firstCliff looks for neighbouring posts that differ by more than some metres, and by more than their spacing.
func (a *airspace) firstCliff(relief *field.Relief, metres float64) (at field.Point, rise float64, found bool) {
	at, found = firstPost(relief, a.hull, func(i int) bool {
		for _, beside := range [...]int{i + 1, i + relief.Columns} {
			rise = math.Abs(float64(relief.Altitudes[i] - relief.Altitudes[min(beside, len(relief.Altitudes)-1)]))
			if rise > max(metres, relief.Spacing) {
				return true
			}
		}
		return false
	})
	return at, rise, found
}

func unknownPost(relief *field.Relief, area geom.Geometry) (at field.Point, found bool) {
	return firstPost(relief, area, func(i int) bool { return isHole(relief.Altitudes[i]) })
}

// firstPost looks for a post inside an area whose index matches.
func firstPost(relief *field.Relief, area geom.Geometry, matches func(int) bool) (at field.Point, found bool) {
	var rings []geom.Sequence
	for _, part := range area.Dump() {
		if polygon, ok := part.AsPolygon(); ok {
			rings = append(rings, polygon.Coordinates()...)
		}
	}
	for row := range len(relief.Altitudes) / relief.Columns {
		y := relief.SouthWest.Y + float64(row)*relief.Spacing
		for span := range slices.Chunk(crossings(rings, y), 2) {
			first := int(math.Ceil((span[0] - relief.SouthWest.X) / relief.Spacing))
			last := int((span[1] - relief.SouthWest.X) / relief.Spacing)
			for column := max(first, 0); column <= min(last, relief.Columns-1); column++ {
				if matches(row*relief.Columns + column) {
					return field.Point{X: relief.SouthWest.X + float64(column)*relief.Spacing, Y: y}, true
				}
			}
		}
	}
	return field.Point{}, false
}

// crossings returns where closed rings cross a line of constant y, from the west.
func crossings(rings []geom.Sequence, y float64) (xs []float64) {
	for _, ring := range rings {
		for i := 1; i < ring.Length(); i++ {
			if a, b := ring.GetXY(i-1), ring.GetXY(i); (a.Y > y) != (b.Y > y) {
				xs = append(xs, a.X+(y-a.Y)/(b.Y-a.Y)*(b.X-a.X))
			}
		}
	}
	slices.Sort(xs)
	return xs
}

// shapes keeps the first error of a run of geometry.
type shapes struct{ err error }

func (s *shapes) keep(g geom.Geometry, err error) geom.Geometry {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("cannot work out where the aircraft may fly: %w", err)
	}
	return g
}

func (s *shapes) grow(g geom.Geometry, metres float64) geom.Geometry {
	return s.keep(geom.Buffer(g, metres))
}

func hullOf(parts []geom.Geometry) geom.Geometry {
	return geom.NewGeometryCollection(parts).ConvexHull()
}

func shapeOf(polygons ...field.Polygon) geom.Geometry {
	parts := make([][][]float64, len(polygons))
	for i, polygon := range polygons {
		for _, ring := range polygon.Rings() {
			var xys []float64
			for _, p := range ring {
				xys = append(xys, p.X, p.Y)
			}
			parts[i] = append(parts[i], append(xys, ring[0].X, ring[0].Y))
		}
	}
	return geom.NewMultiPolygonXY(parts...).AsGeometry()
}
