package flightpath

import (
	"math"
	"slices"

	"sprayd/planner/field"
)

// Airspace is where a job's aircraft may fly.
type Airspace struct {
	Depot                  field.Point
	WorkHeight, SafeHeight float64
}

// At returns the waypoint of a layer over some ground.
func (a Airspace) At(p field.Point, layer Layer) Waypoint {
	w := Waypoint{Point: p, Layer: layer}
	switch layer {
	case Work:
		w.Height = a.WorkHeight
	case Transit:
		w.Height = a.SafeHeight
	}
	return w
}

// NeedsLowZone is true for a waypoint that is safe only in the low zone.
func (a Airspace) NeedsLowZone(w Waypoint) bool {
	return w.Layer == Work && a.WorkHeight < a.SafeHeight
}

// WayHome is the one answer to how an aircraft gets home from a point. The planner prices it and ends each sortie with
// it, the battery rule keeps charge for it, and a return flies it. Flown backwards, it is the way out.
// People stand at the depot, so it is always reached in the transit layer.
func (a Airspace) WayHome(from field.Point, height float64) WayHome {
	return WayHome{
		From: Waypoint{Point: from, Height: height, Layer: Work},
		Top:  a.At(from, Transit),
		Over: a.At(a.Depot, Transit),
	}
}

// WayHome is a vertical climb, a flight in the transit layer, and a landing.
type WayHome struct {
	From Waypoint
	Top  Waypoint // straight above From
	// Turns lie between Top and Over. Without any, this is the way that an autopilot's own return takes.
	Turns []Waypoint
	Over  Waypoint // straight above the depot
}

// LevelM is the metres flown in the transit layer.
func (w WayHome) LevelM() (metres float64) {
	at := w.Top.Point
	for _, turn := range w.Turns {
		metres, at = metres+at.Dist(turn.Point), turn.Point
	}
	return metres + at.Dist(w.Over.Point)
}

// Metres is the whole length, with the climb and the descent.
func (w WayHome) Metres() float64 {
	return math.Abs(w.Top.Height-w.From.Height) + w.LevelM() + w.Over.Height
}

// Path lists the waypoints, down to the ground.
func (w WayHome) Path() []Waypoint {
	landing := []Waypoint{w.Over, {Point: w.Over.Point, Layer: Ground}}
	path := slices.Concat([]Waypoint{w.From, w.Top}, w.Turns, landing)
	return slices.CompactFunc(path, func(a, b Waypoint) bool { return a.Point == b.Point && a.Height == b.Height })
}

// NoLowerThan returns the way with its transit layer raised to a height, where it is below that.
func (w WayHome) NoLowerThan(height float64) WayHome {
	w.Top.Height, w.Over.Height = max(w.Top.Height, height), max(w.Over.Height, height)
	w.Turns = slices.Clone(w.Turns)
	for i := range w.Turns {
		w.Turns[i].Height = max(w.Turns[i].Height, height)
	}
	return w
}
