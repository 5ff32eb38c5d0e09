// Package flightpath holds what the planner and the supervisor must agree on: a path's waypoints and layers, the way
// home from any point, and how long a path takes to fly. It is pure, and knows no firmware.
package flightpath

import (
	"math"

	"sprayd/planner/field"
)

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

func (w Waypoint) distance(to Waypoint) float64 {
	return math.Hypot(w.Dist(to.Point), w.Height-to.Height)
}

// Length is a path's metres, climbs included.
func Length(path []Waypoint) (metres float64) {
	for i := 1; i < len(path); i++ {
		metres += path[i].distance(path[i-1])
	}
	return metres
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

// straightCos is the cosine of a turn of 5 degrees. Any less costs no time.
const straightCos = 0.996

// FollowsGround is true for a waypoint inside a path at which only the slope changes.
func FollowsGround(path []Waypoint, i int) bool {
	if i <= 0 || i >= len(path)-1 {
		return false
	}
	before, at, after := path[i-1], path[i], path[i+1]
	level := before.Height == at.Height && at.Height == after.Height
	if level || at.Pump != Unchanged || at.Stop || Vertical(before, at) || Vertical(at, after) {
		return false
	}
	return at.Sub(before.Point).Unit().Dot(after.Sub(at.Point).Unit()) >= straightCos
}

// Neighbours returns the waypoints before and after one inside a path, passing over those that only follow the ground.
func Neighbours(path []Waypoint, i int) (before, after Waypoint) {
	b, a := i-1, i+1
	for FollowsGround(path, b) {
		b--
	}
	for FollowsGround(path, a) {
		a++
	}
	return path[b], path[a]
}

// NeedsStop is true where any aircraft must come to rest: at both ends of a vertical climb, and where rounding the
// corner would blur a swath's end. A short swath would hardly be touched between two rounded corners.
// The waypoints before and after are the [Neighbours].
func NeedsStop(before, at, after Waypoint) bool {
	switch {
	case Vertical(before, at) || Vertical(at, after):
		return true
	case at.Pump == On:
		return before.Dist(at.Point) > LongTransferM || after.Dist(at.Point) < BlendM
	}
	return at.Pump == Off && after.Dist(at.Point) > LongTransferM
}
