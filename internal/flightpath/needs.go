package flightpath

import (
	"slices"

	"sprayd/planner/field"
)

// ReturnNeeds is what an autopilot's own straight return needs, to be safe from anywhere that the job flies.
type ReturnNeeds struct {
	// Height is the level above the depot that clears all ground by the safe height, and all hazards but the walls by
	// the clearance.
	Height float64
	// AboveGround is the same for a return that follows the terrain.
	AboveGround float64
	// Because is what sets Height: a hazard's name, [BecauseOfGround] or [BecauseOfSafeHeight].
	Because string
	// HighestAboveGround is how far Height is over the lowest ground.
	HighestAboveGround float64
	// Walls are the no-fly zones, and the things too tall to cross, that such a return might meet.
	Walls []field.Hazard
	// Over is a convex ring round all that the job may fly over. It is nil in open airspace, where no way has a turn.
	Over []field.Point
}

// What sets a return's height when no hazard does.
const (
	BecauseOfSafeHeight = "the safe height"
	BecauseOfGround     = "the highest ground"
)

// ReturnNeeds works out what an autopilot's own return needs. The caller must not change its walls. It also does the
// slow part of [Airspace.WayBack], so it is best called before a flight.
func (a *Airspace) ReturnNeeds() ReturnNeeds { return a.needs() }

func (a *Airspace) findReturnNeeds() ReturnNeeds {
	n := ReturnNeeds{Height: a.SafeHeight, AboveGround: a.SafeHeight, Because: BecauseOfSafeHeight}
	if a.Open() {
		n.HighestAboveGround = n.Height
		return n
	}
	flown, lowest := field.Polygon{Outer: a.flownOver()}, 0.0
	n.Over = flown.Outer
	raise := func(height float64, because string) {
		if height > n.Height {
			n.Height, n.Because = height, because
		}
	}
	// The ground is at its highest and lowest on a post, or on the region's edge.
	survey := func(p field.Point) {
		ground := a.Ground(p)
		lowest = min(lowest, ground)
		raise(ground+a.SafeHeight, BecauseOfGround)
		a.everything().grid.find(segment{p, p}, func(s *solid) bool {
			if top := ground + s.Top() + a.site.Clearance; !s.wall && top > n.Height && s.contains(p) {
				raise(top, s.Name)
			}
			return false
		})
	}
	for _, side := range sides(flown.Outer) {
		a.sample(side, func(p field.Point, _ float64) { survey(p) })
	}
	a.posts(boundsOf(flown.Outer...), func(p field.Point) {
		if _, known := a.site.Relief.At(p); known && flown.Contains(p) {
			survey(p)
		}
	})
	for _, s := range a.solids() {
		edges := s.edgesAt(flown, a.site.Clearance)
		if s.wall && len(edges) > 0 {
			n.Walls = append(n.Walls, s.Hazard)
			continue
		}
		for _, e := range edges {
			raise(e.top+a.site.Clearance, s.Name)
			n.AboveGround = max(n.AboveGround, e.need)
		}
	}
	n.HighestAboveGround = n.Height - lowest
	a.walls().nodes()
	a.everything().nodes()
	return n
}

// flownOver returns a convex ring round all that the job may fly over: the depot, the low zone and the ways round
// hazards.
func (a *Airspace) flownOver() []field.Point {
	const strayM = 3 // chosen: how far an aircraft overruns a turn or is blown off a line
	points := []field.Point{a.Depot}
	for _, zone := range a.site.LowZone() {
		for _, p := range Hull(slices.Clone(zone.Outer)) {
			planned, _ := a.Transit(p, a.Depot)
			back, _ := a.transit(p, a.Depot, []*level{a.walls()})
			points = append(append(points, planned.Points...), back.Points...)
		}
	}
	// A transfer between two swaths may go round the far side of a hazard at the edge.
	inner := field.Polygon{Outer: widened(points, strayM)}
	for _, s := range a.solids() {
		if len(s.edgesAt(inner, a.site.Clearance)) == 0 {
			continue
		}
		// Beyond this, going over is quicker.
		reach := (min(s.mostNeed, a.MaxHeight) - a.SafeHeight) / a.Steepest()
		for _, c := range s.corners() {
			if comesNear(inner, segment{c.at, c.at}, reach) {
				points = append(points, c.at)
			}
		}
	}
	return widened(points, strayM)
}

// widened is the hull of some points, with some metres more all round.
func widened(points []field.Point, metres float64) []field.Point {
	var spread []field.Point
	for _, p := range points {
		for _, direction := range compass {
			spread = append(spread, p.Add(direction.Scale(metres)))
		}
	}
	return Hull(spread)
}

func comesNear(region field.Polygon, line segment, metres float64) bool {
	ring := region.Outer
	for i, p := range ring {
		if line.comesWithin(segment{p, ring[(i+1)%len(ring)]}, metres) {
			return true
		}
	}
	return region.Contains(line.from)
}

// edgesAt lists the edges in a region, or within some metres of it.
func (s *solid) edgesAt(region field.Polygon, metres float64) (edges []edge) {
	for _, group := range s.groups {
		for _, e := range group.edges {
			if comesNear(region, e.segment, metres) {
				edges = append(edges, e)
			}
		}
	}
	return edges
}
