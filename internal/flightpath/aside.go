package flightpath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
)

// stepAside returns where a way's climb starts. If a climb from the way's own start would lead into a hazard, it sets
// Aside to the nearest place with room. If no such place can be reached, it names that hazard.
func (a *Airspace) stepAside(way *WayHome) (climbFrom Waypoint, blocked string) {
	from := way.From
	underM := min(berthM, a.site.Clearance/2) // a wire's position is no better known than this
	var overhead []*solid
	a.everything().grid.find(segment{from.Point, from.Point}, func(s *solid) bool {
		if s.distance(from.Point, underM) < underM && (s.wall || a.shortfall(s, from, from, underM) > underM) {
			overhead = append(overhead, s)
		}
		return false
	})
	if len(overhead) == 0 {
		return from, ""
	}
	// passes is true when a move keeps some metres from the other solids, or as many as it starts with.
	passes := func(to Waypoint, metres float64) bool {
		return nil == a.everything().grid.find(segment{from.Point, to.Point}, func(s *solid) bool {
			if a.shortfall(s, from, to, metres) <= roundingM || slices.Contains(overhead, s) {
				return false
			}
			if a.shortfall(s, from, from, metres) <= roundingM {
				return true
			}
			room := max(s.distance(from.Point, metres), underM)
			return a.shortfall(s, from, to, room) > a.shortfall(s, from, from, room)+roundingM
		})
	}
	places := a.placesBeside(from.Point, overhead)
	// Among close hazards, a narrow way out is better than none.
	for _, metres := range []float64{a.site.Clearance, underM} {
		for _, p := range places {
			if !a.everything().roomAt(p) || !leadsOut(segment{from.Point, p}, overhead) {
				continue
			}
			if aside := a.moveTo(from, p); passes(aside, metres) {
				way.Aside = &aside
				return aside, ""
			}
		}
	}
	return from, overhead[0].Name
}

// moveTo returns the end of a straight move that is level unless the ground rises under it.
func (a *Airspace) moveTo(from Waypoint, p field.Point) Waypoint {
	to := Waypoint{Point: p, Height: from.Height, Layer: Work}
	aboveGround := min(from.Height-a.Ground(from.Point), a.WorkHeight)
	a.sample(segment{from.Point, p}, func(p field.Point, share float64) {
		if share > 0 {
			to.Height = max(to.Height, from.Height+(a.Ground(p)+aboveGround-from.Height)/share)
		}
	})
	return to
}

// awayFromWalls returns a turn that takes a line out of a wall's clearance, if it starts there and would stay in it or
// come back into it.
func (a *Airspace) awayFromWalls(line segment) (turn field.Point, needed bool) {
	walls := a.walls()
	from := walls.place(line.from)
	var near []*solid
	for _, s := range from.near {
		if s.metres < walls.berth+cornerSlackM-turnReachedM { // any farther, and the turn would count as reached
			near = append(near, s.solid)
		}
	}
	skims := func(to field.Point) bool {
		metres := line.from.Dist(to)
		if metres <= walls.berth+cornerSlackM {
			return false
		}
		beyond := Waypoint{Point: segment{line.from, to}.at((walls.berth + cornerSlackM) / metres)}
		return slices.ContainsFunc(near, func(s *solid) bool {
			return a.shortfall(s, beyond, Waypoint{Point: to}, a.site.Clearance) > 0
		})
	}
	if len(near) == 0 || !skims(line.to) {
		return turn, false
	}
	for _, p := range a.placesBeside(line.from, near) {
		if walls.roomAt(p) && walls.inWay(&from, &place{Point: p}) == nil && !skims(p) {
			return p, true
		}
	}
	return turn, false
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

// placesBeside lists places just outside the berth of some solids, and the corners of all, the nearest to p first.
// Some of the former may lack room.
func (a *Airspace) placesBeside(p field.Point, solids []*solid) (places []field.Point) {
	outM := a.site.Clearance + berthM + cornerSlackM
	for _, s := range solids {
		for e := range s.edgesWithin(new(newProbe(p, p)), math.Inf(1)) {
			places = append(places, e.nearest(p).Add(rightOf(e.to.Sub(e.from).Unit()).Scale(outM)))
		}
	}
	for _, n := range a.everything().nodes() {
		places = append(places, n.at)
	}
	squared := func(q field.Point) float64 { return q.Sub(p).Dot(q.Sub(p)) }
	slices.SortFunc(places, func(x, y field.Point) int { return cmp.Compare(squared(x), squared(y)) })
	return places
}
