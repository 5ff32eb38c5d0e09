package field

import "math"

// ObstacleKind says what an [Obstacle] forbids.
type ObstacleKind string

// The kinds of obstacle.
const (
	// Solid may be flown over: above its height or, if that is unknown, at the safe height.
	Solid ObstacleKind = ""
	// NoFly is never flown over.
	NoFly ObstacleKind = "no-fly"
	// NoSpray may be crossed at the safe height, and no part of a swath touches it.
	NoSpray ObstacleKind = "no-spray"
)

// DefaultClearance is the metres that flight keeps from a hazard, unless a [Layout] says otherwise.
const DefaultClearance = 3

// Hazard is an [Obstacle] in a site's metres.
type Hazard struct {
	Name   string // never empty, and unique in its site
	Kind   ObstacleKind
	Height float64 // above its ground; 0 when unknown
	Area   []Polygon
}

// Top is the height above its ground that a hazard is known to reach: infinite for a no-fly zone, and 0 for one that
// flight keeps no clearance from.
func (h Hazard) Top() float64 {
	switch h.Kind {
	case NoFly:
		return math.Inf(1)
	case NoSpray:
		return 0
	}
	return h.Height
}
