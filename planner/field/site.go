package field

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
)

// Layout is what a [Site] is made from.
type Layout struct {
	Origin    LatLon
	Fields    []Outline
	Obstacles []Obstacle
	// Margin is the metres between the crop and a field's edge, holes and obstacles.
	Margin float64
	// SafetyDistance is the metres beyond the crop within which flight may be low.
	SafetyDistance float64
	// Clearance is the metres that flight keeps from a no-fly zone, and from the sides and top of an obstacle with a
	// height. 0 stands for [DefaultClearance].
	Clearance float64
	Relief    *Relief // in the frame of Origin; nil takes the ground to be level
}

// Field is one field of a [Site].
type Field struct {
	Name  string // never empty, and unique in its site
	Drawn Polygon
	// Crop is the ground to spray. It may be empty, and overlaps no other field's.
	Crop []Polygon
}

// CropArea returns the square metres to spray.
func (f Field) CropArea() float64 { return totalArea(f.Crop) }

// CropBeyond returns the square metres of the crop that lie outside the polygons.
func (f Field) CropBeyond(polygons []Polygon) (float64, error) {
	var algebra shapes
	area := 0.0
	for _, part := range f.Crop {
		rest := algebra.area(part)
		for _, p := range polygons {
			rest = algebra.minus(rest, algebra.area(p))
		}
		area += rest.Area()
	}
	return area, algebra.err
}

// Site is a job's ground in metres. The crop is each field shrunk by the
// margin; the low zone is the crop grown by the safety distance, less the
// obstacles and narrow holes. Both leave out all within the clearance of a no-fly
// zone or an obstacle with a height. A Site is read-only and safe for concurrent use.
type Site struct {
	Frame     Frame
	Fields    []Field // in the order of Layout.Fields
	Obstacles []Polygon
	Notes     []string // what was left out

	Hazards   []Hazard // in the order of Layout.Obstacles
	Clearance float64
	Relief    *Relief // nil when the ground is taken to be level

	lowPolygons []Polygon
	low, crop   *zone
}

const (
	// edgeSlackM is a chosen margin that keeps the crop's own edge strictly inside the low zone.
	edgeSlackM = 0.01
	// Chords of a margin's round corners lie on the crop's side, so they must be fine.
	// Those of the low zone lie inside it and may be coarser. Both are chosen, in chords to a quarter circle.
	fineArcs, coarseArcs = 16, 6
	// noticeM2 is chosen as the least lost area that is worth a note.
	noticeM2 = 1.0
	// farthestM is chosen to be far beyond any sprayer's range, and keeps the frame true.
	farthestM = 100e3
	// openShare is chosen: a hole is narrow if the low zone would leave no more than this share of it open.
	openShare = 0.25
)

// NewSite projects a layout to metres and works out its crop and low zone.
// Ground that two fields share goes to the first.
func NewSite(layout Layout) (*Site, error) {
	if err := layout.validate(); err != nil {
		return nil, err
	}
	site := &Site{
		Frame: NewFrame(layout.Origin), Clearance: cmp.Or(layout.Clearance, DefaultClearance), Relief: layout.Relief,
	}
	var algebra shapes
	obstacles, err := site.addObstacles(&algebra, layout.Obstacles)
	if err != nil {
		return nil, err
	}
	keepOut := algebra.grow(obstacles, layout.Margin+2*edgeSlackM, fineArcs)
	noCrop, noLowFlight := site.clearances(&algebra)

	var shrunk, grown []geom.Geometry
	var crops []Polygon
	for i, name := range uniqueNames(layout.Fields, "field") {
		drawn, err := site.draw(layout.Fields[i])
		if err != nil {
			return nil, fmt.Errorf("field %q %w", name, err)
		}
		own := algebra.minus(algebra.grow(algebra.area(drawn), -layout.Margin, fineArcs), keepOut)
		own = algebra.minus(own, noCrop)
		crop := own
		for _, earlier := range shrunk {
			crop = algebra.minus(crop, earlier)
		}
		shrunk = append(shrunk, own)
		grown = append(grown, algebra.grow(own, max(layout.SafetyDistance, edgeSlackM), coarseArcs))
		if algebra.err != nil {
			return nil, fmt.Errorf("field %q has a shape that cannot be offset: redraw it (%w)", name, algebra.err)
		}
		f := Field{Name: name, Drawn: drawn, Crop: toPolygons(crop)}
		site.noteLosses(f, toPolygons(own))
		site.Fields, crops = append(site.Fields, f), append(crops, f.Crop...)
	}
	low := algebra.minus(algebra.minus(algebra.union(grown), obstacles), noLowFlight)
	if layout.SafetyDistance > layout.Margin {
		low = algebra.minus(low, site.narrowHoles(&algebra, layout.SafetyDistance-layout.Margin))
	}
	site.lowPolygons = toPolygons(low)
	if algebra.err != nil {
		return nil, fmt.Errorf("cannot join the fields into a low zone: %w", algebra.err)
	}
	site.low, site.crop = newZone(site.lowPolygons...), newZone(crops...)
	return site, nil
}

// clearances returns the ground within the clearance of a hazard: as the crop leaves it out, and a little less of it
// for the low zone.
func (s *Site) clearances(algebra *shapes) (forCrop, forLowZone geom.Geometry) {
	var tall []geom.Geometry
	for _, h := range s.Hazards {
		for _, polygon := range h.Area {
			if h.Top() > 0 {
				tall = append(tall, toGeometry(polygon))
			}
		}
	}
	if tall == nil {
		return forCrop, forLowZone
	}
	const chords = 0.004 // the most that the chords of a round corner cut into it, as a share of its radius
	all, slackM := algebra.union(tall), chords*s.Clearance+edgeSlackM
	return algebra.grow(all, s.Clearance+2*slackM, fineArcs), algebra.grow(all, s.Clearance+slackM, fineArcs)
}

// narrowHoles returns the holes, such as a pylon's, that a low zone reaching so far into them would mostly close.
func (s *Site) narrowHoles(algebra *shapes, reachM float64) geom.Geometry {
	var narrow []geom.Geometry
	for _, f := range s.Fields {
		for _, ring := range f.Drawn.Holes {
			hole := algebra.area(Polygon{Outer: ring})
			if algebra.grow(hole, -reachM, coarseArcs).Area() > openShare*hole.Area() {
				continue
			}
			// The slack keeps the crop's edge in the low zone.
			hole = algebra.grow(hole, -2*edgeSlackM, coarseArcs)
			if !slices.ContainsFunc(s.Fields, func(other Field) bool { return meets(other.Crop, hole) }) {
				narrow = append(narrow, hole)
			}
		}
	}
	return algebra.union(narrow)
}

func isDistance(metres float64) bool { return metres >= 0 && metres <= farthestM }

func (l Layout) validate() error {
	switch {
	case len(l.Fields) == 0:
		return errors.New("there is no field: give at least one boundary")
	case !isDistance(l.Margin):
		return fmt.Errorf("the margin is %v: give metres, 0 or more", l.Margin)
	case !isDistance(l.SafetyDistance):
		return fmt.Errorf("the safety distance is %v: give metres, 0 or more", l.SafetyDistance)
	case !isDistance(l.Clearance):
		return fmt.Errorf("the clearance is %v: give metres, 0 or more", l.Clearance)
	case l.Relief != nil && !l.Relief.valid():
		return errors.New("the relief is no grid: give a spacing above 0, and at least two whole rows of two posts")
	case !l.Origin.onEarth():
		return fmt.Errorf("the origin %v is no latitude and longitude: check their order", l.Origin)
	}
	return nil
}

// uniqueNames numbers the things that have no name, and those that share one.
func uniqueNames[T interface{ name() string }](things []T, noun string) []string {
	names, taken := make([]string, len(things)), make(map[string]bool)
	for i, thing := range things {
		base := cmp.Or(thing.name(), fmt.Sprintf("%s %d", noun, i+1))
		names[i] = base
		for n := 2; taken[names[i]]; n++ {
			names[i] = fmt.Sprintf("%s (%d)", base, n)
		}
		taken[names[i]] = true
	}
	return names
}

func (o Outline) name() string  { return o.Name }
func (o Obstacle) name() string { return o.Name }

func (s *Site) draw(outline Outline) (Polygon, error) {
	outer, _, err := tidyRing(outline.Outer)
	if err != nil {
		return Polygon{}, err
	}
	tidy := Outline{Outer: outer}
	for _, hole := range outline.Holes {
		if ring, _, err := tidyRing(hole); err == nil {
			tidy.Holes = append(tidy.Holes, ring)
		} else if !errors.Is(err, errNoArea) {
			return Polygon{}, fmt.Errorf("has a hole that %w", err)
		}
	}
	drawn := tidy.project(s.Frame).wound()
	for _, p := range drawn.Outer {
		if p.Len() > farthestM {
			return Polygon{}, fmt.Errorf("reaches %.0f km from the depot at %v, and the limit is %.0f km: "+
				"check the depot's position, or leave the field out",
				p.Len()/1000, s.Frame.Origin(), farthestM/1000)
		}
	}
	return drawn, nil
}

// addObstacles fills s.Obstacles and returns their union.
func (s *Site) addObstacles(algebra *shapes, obstacles []Obstacle) (geom.Geometry, error) {
	var all []geom.Geometry
	names := uniqueNames(obstacles, "obstacle")
	for i, o := range obstacles {
		shape, err := o.shape(algebra, s.Frame)
		if err != nil && o.Name != "" {
			return geom.Geometry{}, fmt.Errorf("obstacle %q %w", o.Name, err)
		} else if err != nil {
			return geom.Geometry{}, fmt.Errorf("obstacle %d %w", i+1, err)
		}
		hazard := Hazard{Name: names[i], Kind: o.Kind, Height: o.Height, Area: toPolygons(shape)}
		all, s.Obstacles, s.Hazards = append(all, shape), append(s.Obstacles, hazard.Area...), append(s.Hazards, hazard)
	}
	return algebra.union(all), nil
}

func (o Obstacle) shape(algebra *shapes, frame Frame) (geom.Geometry, error) {
	const thinnestM = 0.05 // chosen: a pole or a wire is in the way even with no radius
	if err := checkPositions(o.Points); err != nil {
		return geom.Geometry{}, err
	}
	if len(o.Points) == 0 || !isDistance(o.Radius) {
		return geom.Geometry{}, fmt.Errorf("has %d points and a radius of %v: "+
			"give at least one point and metres, 0 or more", len(o.Points), o.Radius)
	}
	points, radius := frame.project(o.Points), max(o.Radius, thinnestM)
	core := geom.NewLineStringXY(coordinates(points)...).AsGeometry()
	if b := boxOf(points...); b.low == b.high {
		core = geom.NewPointXY(b.low.X, b.low.Y).AsGeometry()
	}
	if o.Closed {
		if ring, _, err := tidyRing(o.Points); err == nil {
			core, radius = algebra.area(Polygon{Outer: frame.project(ring)}), o.Radius
		} else if !errors.Is(err, errNoArea) {
			return geom.Geometry{}, err
		}
	}
	shape := algebra.grow(core, radius, fineArcs)
	if algebra.err != nil {
		return geom.Geometry{}, fmt.Errorf("has a shape that cannot be offset: redraw it (%w)", algebra.err)
	}
	return shape, nil
}

// noteLosses compares a field's crop with what it would be without neighbours.
func (s *Site) noteLosses(f Field, alone []Polygon) {
	note := func(format string, values ...any) { s.Notes = append(s.Notes, fmt.Sprintf(format, values...)) }
	switch {
	case len(alone) == 0:
		note("field %q (%.0f m2) is left out: the margin and obstacles leave nothing of it", f.Name, f.Drawn.Area())
	case len(alone) > 1:
		note("field %q is split into %d parts by the margin or obstacles; the ground between them is left out",
			f.Name, len(alone))
	}
	if shared := totalArea(alone) - f.CropArea(); shared >= noticeM2 {
		note("field %q shares %.0f m2 with an earlier field; that ground is sprayed once, with the earlier one",
			f.Name, shared)
	}
}

// Low reports whether p is in the low zone.
func (s *Site) Low(p Point) bool { return s.low.contains(p) }

// LowLeg reports whether the whole segment from a to b is in the low zone.
func (s *Site) LowLeg(a, b Point) bool { return s.low.covers(a, b) }

// LowReach returns how many metres, up to limit, one can go from a point along
// the unit vector dir and stay in the low zone. From outside it is 0.
func (s *Site) LowReach(from, dir Point, limit float64) float64 {
	limit = math.Min(limit, 2*farthestM)
	if !(limit > 0) {
		return 0
	}
	share := s.low.reach(from, from.Add(dir.Scale(limit)))
	if share == 1 {
		return limit
	}
	return max(0, share*limit-1e-6) // short of the edge itself, which may test either way
}

// InObstacle reports whether p is in or under an obstacle, where nothing can take off.
func (s *Site) InObstacle(p Point) bool {
	return slices.ContainsFunc(s.Obstacles, func(o Polygon) bool { return o.Contains(p) })
}

// InCrop reports whether p is in some field's crop, or on its edge.
func (s *Site) InCrop(p Point) bool {
	for _, nudge := range [...]Point{{}, {edgeSlackM, 0}, {-edgeSlackM, 0}, {0, edgeSlackM}, {0, -edgeSlackM}} {
		if s.crop.contains(p.Add(nudge)) {
			return true
		}
	}
	return false
}

// LowZone returns the outline of the low zone. The caller must not change it.
func (s *Site) LowZone() []Polygon { return s.lowPolygons }
