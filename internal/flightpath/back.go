package flightpath

import (
	"cmp"
	"slices"

	"sprayd/planner/field"
)

// turnReachedM is chosen as how near an aircraft comes to a place that it is sent to.
const turnReachedM = 1.5

// WayBack is what a commanded return flies from anywhere: straight up, then level, turning only round walls. Its level
// is the return height above the depot, or more if the aircraft is higher or the ground and hazards on the way need
// more. Without turns, it is the way of an autopilot's own return. Asked again at one of its turns, it gives the rest.
func (a *Airspace) WayBack(from field.Point, height, returnHeight float64) WayHome {
	way := WayHome{From: Waypoint{Point: from, Height: height, Layer: Work}}
	start, trapped := a.stepAside(&way)
	walls := []*level{a.walls()}
	course, blocked := a.transit(start.Point, a.Depot, walls)
	points := course.Points
	if turn, needed := a.awayFromWalls(segment{points[0], points[1]}); needed && blocked == "" {
		if rest, walledIn := a.transit(turn, a.Depot, walls); walledIn == "" {
			points = slices.Insert(rest.Points, 0, start.Point)
		}
	}
	for way.Aside == nil && len(points) > 2 && from.Dist(points[1]) <= turnReachedM {
		points = slices.Delete(points, 1, 2)
	}
	cruise := max(start.Height, returnHeight, a.SafeHeight)
	for i := 1; i < len(points); i++ {
		cruise = a.levelOver(segment{points[i-1], points[i]}, cruise)
	}
	path := make([]Waypoint, len(points))
	for i, p := range points {
		path[i] = Waypoint{Point: p, Height: cruise, Layer: Transit}
	}
	way.setTransit(path, cmp.Or(trapped, blocked))
	return way
}

// levelOver raises a level, if need be, to clear the ground and all but the walls along a line.
func (a *Airspace) levelOver(line segment, height float64) float64 {
	a.sample(line, func(p field.Point, _ float64) { height = max(height, a.Ground(p)+a.SafeHeight) })
	for _, s := range a.solids() {
		if !s.wall {
			from, to := Waypoint{Point: line.from, Height: height}, Waypoint{Point: line.to, Height: height}
			height += a.shortfall(s, from, to, a.site.Clearance)
		}
	}
	return height
}
