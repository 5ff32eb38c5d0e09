package field

import "errors"

// Layout is what a Site is made from.
type Layout struct {
	Origin                 LatLon
	Fields                 []Outline
	Obstacles              []Obstacle
	Margin, SafetyDistance float64
}
type Field struct {
	Name  string
	Drawn Polygon
	Crop  []Polygon
}

func (f Field) CropArea() float64 { return totalArea(f.Crop) }

type Site struct {
	Frame     Frame
	Fields    []Field
	Obstacles []Polygon
	Notes     []string
}

func NewSite(Layout) (*Site, error)                           { return nil, errors.ErrUnsupported }
func Group(rings []Ring) ([]Outline, []string, error)         { return nil, nil, errors.ErrUnsupported }
func (*Site) Low(p Point) bool                                { return false }
func (*Site) LowLeg(a, b Point) bool                          { return false }
func (*Site) LowReach(from, dir Point, limit float64) float64 { return 0 }
func (*Site) InCrop(p Point) bool                             { return false }
func (*Site) LowZone() []Polygon                              { return nil }
