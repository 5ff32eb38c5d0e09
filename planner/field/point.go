package field

import (
	"math"
	"slices"
)

// Point is a position or a displacement in metres east (X) and north (Y).
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns p times k.
func (p Point) Scale(k float64) Point { return Point{p.X * k, p.Y * k} }

// Dot returns the scalar product.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross returns the vector product, which is positive when q points to the left of p.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// Len returns the length of p.
func (p Point) Len() float64 { return math.Sqrt(p.X*p.X + p.Y*p.Y) }

// Dist returns the distance from p to q.
func (p Point) Dist(q Point) float64 { return Point{p.X - q.X, p.Y - q.Y}.Len() }

// Unit returns p scaled to length 1. The zero Point stays zero.
func (p Point) Unit() Point {
	if length := p.Len(); length > 0 {
		return Point{p.X / length, p.Y / length}
	}
	return Point{}
}

// Polygon is an area in metres. Its rings do not repeat their first point.
// In a [Site], Outer runs counter-clockwise and the Holes clockwise.
type Polygon struct {
	Outer []Point
	Holes [][]Point
}

// Area returns the square metres inside Outer and outside the Holes.
func (p Polygon) Area() float64 {
	area := math.Abs(signedArea(p.Outer))
	for _, hole := range p.Holes {
		area -= math.Abs(signedArea(hole))
	}
	return area
}

// Rings returns Outer followed by the Holes.
func (p Polygon) Rings() [][]Point { return append([][]Point{p.Outer}, p.Holes...) }

// Contains reports whether q is inside Outer and outside the Holes. A point on an edge may count either way.
func (p Polygon) Contains(q Point) bool {
	return encloses(p.Outer, q) && !slices.ContainsFunc(p.Holes, func(hole []Point) bool { return encloses(hole, q) })
}

func encloses(ring []Point, q Point) bool {
	inside := false
	for i, a := range ring {
		if b := ring[(i+1)%len(ring)]; (a.Y > q.Y) != (b.Y > q.Y) && q.X < a.X+(q.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) {
			inside = !inside
		}
	}
	return inside
}

// signedArea is positive for a counter-clockwise ring.
func signedArea(ring []Point) float64 {
	sum := 0.0
	for i := 2; i < len(ring); i++ {
		sum += ring[i-1].Sub(ring[0]).Cross(ring[i].Sub(ring[0]))
	}
	return sum / 2
}

func totalArea(polygons []Polygon) float64 {
	sum := 0.0
	for _, p := range polygons {
		sum += p.Area()
	}
	return sum
}
