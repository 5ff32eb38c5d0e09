package field

import (
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
	"github.com/peterstace/simplefeatures/rtree"
)

type box struct{ low, high Point }

func emptyBox() box { return box{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}} }

func boxOf(points ...Point) box {
	b := emptyBox()
	for _, p := range points {
		b = b.with(p)
	}
	return b
}

func (b box) with(p Point) box {
	return box{Point{min(b.low.X, p.X), min(b.low.Y, p.Y)}, Point{max(b.high.X, p.X), max(b.high.Y, p.Y)}}
}

// boxIndex finds the boxes that meet a given one.
type boxIndex struct{ tree *rtree.RTree }

func (b box) forTree() rtree.Box {
	return rtree.Box{MinX: b.low.X, MinY: b.low.Y, MaxX: b.high.X, MaxY: b.high.Y}
}

func newBoxIndex(boxes []box) boxIndex {
	items := make([]rtree.BulkItem, len(boxes))
	for i, b := range boxes {
		items[i] = rtree.BulkItem{Box: b.forTree(), RecordID: i}
	}
	return boxIndex{rtree.BulkLoad(items)}
}

// meeting returns indexes in rising order.
func (x boxIndex) meeting(b box) []int {
	var found []int
	_ = x.tree.RangeSearch(b.forTree(), func(i int) error { // only the callback can fail
		found = append(found, i)
		return nil
	})
	slices.Sort(found)
	return found
}

// shapes does polygon algebra and keeps the first error, after which it returns empty shapes.
type shapes struct{ err error }

func (s *shapes) keep(g geom.Geometry, err error) geom.Geometry {
	if s.err == nil {
		s.err = err
	}
	if s.err != nil {
		return geom.Geometry{}
	}
	return g
}

// grow offsets g outward, or inward by a negative distance, with round corners.
func (s *shapes) grow(g geom.Geometry, metres float64, segmentsPerQuarter int) geom.Geometry {
	if metres == 0 || g.IsEmpty() {
		return g
	}
	return s.keep(geom.Buffer(g, metres, geom.BufferQuadSegments(segmentsPerQuarter)))
}

func (s *shapes) minus(a, b geom.Geometry) geom.Geometry {
	if a.IsEmpty() || b.IsEmpty() || !a.Envelope().Intersects(b.Envelope()) {
		return a
	}
	return s.keep(geom.Difference(a, b))
}

func (s *shapes) union(parts []geom.Geometry) geom.Geometry {
	if len(parts) == 1 {
		return parts[0]
	}
	return s.keep(geom.UnionMany(parts))
}

// area returns the polygon as a valid shape, even if its rings touch
// themselves or its holes overlap or stick out.
func (s *shapes) area(p Polygon) geom.Geometry {
	if g := toGeometry(p); g.Validate() == nil {
		return g
	}
	g := s.keep(geom.Buffer(toGeometry(Polygon{Outer: p.Outer}), 0))
	for _, hole := range p.Holes {
		g = s.minus(g, s.area(Polygon{Outer: hole}))
	}
	return g
}

func meets(polygons []Polygon, g geom.Geometry) bool {
	return slices.ContainsFunc(polygons, func(p Polygon) bool {
		other := toGeometry(p)
		return other.Envelope().Intersects(g.Envelope()) && geom.Intersects(other, g)
	})
}

func coordinates(points []Point) []float64 {
	flat := make([]float64, 0, 2*len(points)+2)
	for _, p := range points {
		flat = append(flat, p.X, p.Y)
	}
	return flat
}

func toGeometry(p Polygon) geom.Geometry {
	var rings [][]float64
	for _, ring := range p.Rings() {
		rings = append(rings, append(coordinates(ring), ring[0].X, ring[0].Y))
	}
	return geom.NewPolygonXY(rings...).AsGeometry()
}

// toPolygons drops the lines, points and specks that overlays leave behind.
func toPolygons(g geom.Geometry) []Polygon {
	const speckM2 = 1e-4 // chosen: a square centimetre is only rounding
	var polygons []Polygon
	for _, part := range g.Dump() {
		polygon, ok := part.AsPolygon()
		if !ok || polygon.Area() < speckM2 {
			continue
		}
		var rings [][]Point
		for _, line := range polygon.DumpRings() {
			sequence := line.Coordinates()
			ring := make([]Point, sequence.Length()-1)
			for i := range ring {
				ring[i] = Point(sequence.GetXY(i))
			}
			rings = append(rings, ring)
		}
		polygons = append(polygons, Polygon{rings[0], rings[1:]}.wound())
	}
	return polygons
}

// wound turns the outer ring counter-clockwise and the holes clockwise, in place.
func (p Polygon) wound() Polygon {
	for i, ring := range p.Rings() {
		if (signedArea(ring) > 0) != (i == 0) {
			slices.Reverse(ring)
		}
	}
	return p
}
