package flightpath

import (
	"cmp"
	"math"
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
	start := a.stepAside(&way)
	course, blocked := a.transit(start.Point, a.Depot, []*level{a.walls()})
	points := course.Points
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
	way.setTransit(path, blocked)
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

// stepAside returns where a way's climb starts. If a climb from the way's own start would lead into a hazard, it sets
// Aside to the nearest place with room.
func (a *Airspace) stepAside(way *WayHome) Waypoint {
	from := way.From
	underM := min(berthM, a.site.Clearance/2) // a wire's position is no better known than this
	var overhead, others []*solid
	for _, s := range a.solids() {
		if s.distance(from.Point, underM) < underM && (s.wall || a.shortfall(s, from, from, underM) > underM) {
			overhead = append(overhead, s)
		} else {
			others = append(others, s)
		}
	}
	if len(overhead) == 0 {
		return from
	}
	everything := a.everything()
	rest := level{berth: everything.berth, grid: &grid{everywhere: others}, height: from.Height - a.Ground(from.Point)}
	start, places := rest.place(from.Point), a.placesBeside(from.Point, overhead)
	// A place that lies beyond the hazard, or behind another, is the last resort.
	for _, direct := range []bool{true, false} {
		for _, p := range places {
			line := segment{from.Point, p}
			if !direct || rest.inWay(&start, &place{Point: p}) == nil && leadsOut(line, overhead) {
				aside := Waypoint{Point: p, Height: from.Height, Layer: Work}
				a.sample(line, func(p field.Point, _ float64) {
					aside.Height = max(aside.Height, a.Ground(p)+min(rest.height, a.WorkHeight))
				})
				way.Aside = &aside
				return aside
			}
		}
	}
	return from
}

// leadsOut is true when a line enters none of the solids.
func leadsOut(line segment, solids []*solid) bool {
	for _, s := range solids {
		for e := range s.edgesWithin(new(newProbe(line.from, line.to)), 0) {
			if line.to.Sub(line.from).Dot(rightOf(e.to.Sub(e.from))) < 0 {
				return false
			}
		}
	}
	return true
}

// placesBeside lists places just outside the berth of some solids, the nearest to p first.
func (a *Airspace) placesBeside(p field.Point, solids []*solid) (places []field.Point) {
	outM := a.site.Clearance + berthM + cornerSlackM
	for _, s := range solids {
		for e := range s.edgesWithin(new(newProbe(p, p)), math.Inf(1)) {
			places = append(places, e.nearest(p).Add(rightOf(e.to.Sub(e.from).Unit()).Scale(outM)))
		}
	}
	everything := a.everything()
	places = slices.DeleteFunc(places, func(p field.Point) bool { return !everything.roomAt(p) })
	for _, n := range everything.nodes() {
		places = append(places, n.at)
	}
	squared := func(q field.Point) float64 { return q.Sub(p).Dot(q.Sub(p)) }
	slices.SortFunc(places, func(x, y field.Point) int { return cmp.Compare(squared(x), squared(y)) })
	return places
}
