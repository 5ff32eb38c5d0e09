package field

// Ring is one closed line as a file gave it: in any order or winding, with
// repeated points or without the closing one.
type Ring struct {
	Name   string
	Points []LatLon
	// Shape is the same non-zero number for the rings of one polygon in the
	// file, and 0 where the format does not say.
	Shape int
}

// Outline is a field as drawn.
type Outline struct {
	Name  string
	Outer []LatLon
	Holes [][]LatLon
}

// Area returns the field's square metres, less its holes.
func (o Outline) Area() float64 {
	if len(o.Outer) == 0 {
		return 0
	}
	return o.project(NewFrame(o.Outer[0])).Area()
}

func (o Outline) project(frame Frame) Polygon {
	polygon := Polygon{Outer: frame.project(o.Outer)}
	for _, hole := range o.Holes {
		polygon.Holes = append(polygon.Holes, frame.project(hole))
	}
	return polygon
}

// Obstacle is one point (a pole), an open line (a wire) or a closed area,
// grown by Radius metres.
type Obstacle struct {
	Name   string
	Points []LatLon
	Closed bool
	Radius float64
	Kind   ObstacleKind
	Height float64 // metres above its ground; 0 when unknown
}
