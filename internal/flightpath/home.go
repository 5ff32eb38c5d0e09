package flightpath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
)

// WayHome is the planned way from a point to the depot: straight up, a transit that follows the ground and goes round
// or over hazards, and a landing. The planner prices it and ends each sortie with it. Flown backwards, it is the way
// out. People stand at the depot, so it is always reached in the transit layer.
func (a *Airspace) WayHome(from field.Point, height float64) WayHome {
	way := WayHome{From: Waypoint{Point: from, Height: height, Layer: Work}}
	if a.Open() {
		way.Top, way.Over = a.At(from, Transit), a.At(a.Depot, Transit)
		return way
	}
	start, trapped := a.stepAside(&way)
	// An aircraft that is over a hazard does not come down beside it.
	levels := a.levels()
	for len(levels) > 1 && a.sinksTooNear(start, levels[0].height) {
		levels = levels[1:]
	}
	course, blocked := a.transit(start.Point, a.Depot, levels)
	if a.sinksTooNear(start, course.AboveGround) {
		course.AboveGround = start.Height - a.Ground(start.Point)
	}
	way.setTransit(a.Follow(course, math.Inf(-1), math.Inf(-1)), cmp.Or(trapped, blocked))
	return way
}

func (a *Airspace) sinksTooNear(from Waypoint, aboveGround float64) bool {
	to := Waypoint{Point: from.Point, Height: a.Ground(from.Point) + aboveGround}
	return to.Height < from.Height && slices.ContainsFunc(a.solids(), func(s *solid) bool {
		return s.Kind != field.NoFly && a.shortfall(s, to, to, a.site.Clearance) > roundingM
	})
}

// WayHome is a vertical climb, a flight in the transit layer, and a landing.
type WayHome struct {
	From Waypoint
	// Aside is a move to make before the climb, from under a wire or out of a no-fly zone. It is level unless the
	// ground rises, and mostly nil.
	Aside *Waypoint
	Top   Waypoint // straight above Aside, or else From
	// Turns lie between Top and Over. Those of [Airspace.WayHome] include the waypoints that follow the ground.
	Turns []Waypoint
	Over  Waypoint // straight above the depot
	// Blocked names a hazard in the way when there is no way. The waypoints then are not safe.
	Blocked string
}

func (w *WayHome) setTransit(path []Waypoint, blocked string) {
	w.Top, w.Over, w.Blocked = path[0], path[len(path)-1], blocked
	if len(path) > 2 {
		w.Turns = path[1 : len(path)-1]
	}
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
func (w WayHome) Metres() (metres float64) {
	at := w.From
	if w.Aside != nil {
		metres, at = at.distance(*w.Aside), *w.Aside
	}
	metres, at = metres+math.Abs(w.Top.Height-at.Height), w.Top
	for _, turn := range w.Turns {
		metres, at = metres+at.distance(turn), turn
	}
	return metres + at.distance(w.Over) + w.Over.Height
}

// Path lists the waypoints, down to the ground.
func (w WayHome) Path() []Waypoint {
	landing := []Waypoint{w.Over, {Point: w.Over.Point, Layer: Ground}}
	climb := []Waypoint{w.From, w.Top}
	if w.Aside != nil {
		climb = []Waypoint{w.From, *w.Aside, w.Top}
	}
	path := slices.Concat(climb, w.Turns, landing)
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
