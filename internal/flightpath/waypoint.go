// Package flightpath holds what the planner and the supervisor must agree on: a path's waypoints and layers, the way
// home from any point, and how long a path takes to fly. It is pure, and knows no firmware.
package flightpath

import "sprayd/planner/field"

// Layer is what a waypoint's height is for. The height alone cannot say, once the ground is not level.
type Layer string

// The layers. Their values are stored in the journal.
const (
	// Ground is the depot, at take-off and landing.
	Ground Layer = "ground"
	// Work is just above the crop. It is safe only in the low zone.
	Work Layer = "work"
	// Transit is above all obstacles.
	Transit Layer = "transit"
)

// Switch is a change of the pump.
type Switch uint8

// The pump's changes.
const (
	Unchanged Switch = iota
	On
	Off
)

// SwitchAt is what the pump does at one of a leg's waypoints: a leg that sprays does so from its first to its last.
func SwitchAt(sprays bool, index, waypoints int) Switch {
	switch {
	case sprays && index == 0:
		return On
	case sprays && index == waypoints-1:
		return Off
	}
	return Unchanged
}

// Waypoint is a point of a path, and what happens there.
type Waypoint struct {
	field.Point
	Height float64 // above the depot
	Layer  Layer
	Pump   Switch
	Stop   bool // the aircraft comes to rest here
}

// sameSpotM is the distance below which two points are one. A mission holds positions to about a centimetre.
const sameSpotM = 0.02

// Vertical is true when one waypoint stands straight above the other. A slope is not vertical.
func Vertical(a, b Waypoint) bool { return a.Dist(b.Point) < sameSpotM && a.Height != b.Height }

// Append adds a waypoint to a path, or joins it to the last if they are one point and do not both switch the pump.
func Append(path []Waypoint, w Waypoint) []Waypoint {
	if n := len(path); n > 0 {
		last := &path[n-1]
		bothSwitch := last.Pump != Unchanged && w.Pump != Unchanged
		if last.Dist(w.Point) < sameSpotM && last.Height == w.Height && !bothSwitch {
			if w.Pump != Unchanged {
				last.Pump, last.Layer = w.Pump, w.Layer
			}
			return path
		}
	}
	return append(path, w)
}

const (
	// LongTransferM is the leg after which the aircraft arrives too fast to turn onto a swath without stopping.
	// ArduCopter SITL cuts the corner by under 0.5 m after 6 m, and by 1.4 m after 30 m; this was chosen between them.
	LongTransferM = 12
	// BlendM is how far before a corner a turn at speed begins, at most; chosen to suit ArduCopter SITL at 5 m/s.
	BlendM = 5
)

// NeedsStop is true where any aircraft must come to rest: at both ends of a vertical climb, and where rounding the
// corner would blur a swath's end. A short swath would hardly be touched between two rounded corners.
func NeedsStop(before, at, after Waypoint) bool {
	switch {
	case Vertical(before, at) || Vertical(at, after):
		return true
	case at.Pump == On:
		return before.Dist(at.Point) > LongTransferM || after.Dist(at.Point) < BlendM
	}
	return at.Pump == Off && after.Dist(at.Point) > LongTransferM
}
