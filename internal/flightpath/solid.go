package flightpath

import (
	"iter"
	"math"
	"slices"
	"sync"

	"sprayd/planner/field"
)

// solid is a hazard that flight keeps a clearance from.
type solid struct {
	field.Hazard
	disc
	coreM  float64 // the radius of a disc at the same centre that lies inside; 0 if there is none
	groups []edgeGroup
	// wall is true for what no transfer may cross: a no-fly zone, or a thing too tall.
	wall bool
	// The least and the most that its edges need.
	leastNeed, mostNeed float64
	corners             func() []corner
}

// edge is a piece of a solid's outline, which has the solid on its left.
type edge struct {
	segment
	top  float64 // above the depot
	need float64 // the height above the ground at which flight clears it; infinite on a wall
}

type edgeGroup struct {
	disc
	edges []edge
}

const (
	// The most edges in a group, and their metres, are chosen so that a test looks at few groups and few edges.
	edgesPerGroup, groupM = 8, 40
	// spanM is how wide a dip a wire is taken to span. It is chosen as a long span of a distribution line.
	spanM = 100
	// longestEdgeM on a relief is chosen so that one top serves a whole edge.
	longestEdgeM = 4
)

func (a *Airspace) findSolids() (solids []*solid) {
	for _, h := range a.site.Hazards {
		if h.Top() > 0 && len(h.Area) > 0 {
			solids = append(solids, a.newSolid(h))
		}
	}
	return solids
}

func (a *Airspace) newSolid(h field.Hazard) *solid {
	s := &solid{Hazard: h, wall: h.Top()+a.site.Clearance > a.MaxHeight, leastNeed: math.Inf(1)}
	s.corners = sync.OnceValue(func() []corner { return a.cornersOf(s) })
	var outline []field.Point
	for _, polygon := range h.Area {
		outline = append(outline, polygon.Outer...)
	}
	s.disc = discRound(outline)
	leastNeed := math.Inf(1)
	if !s.wall {
		leastNeed = h.Top() + a.site.Clearance + a.steepestInside(s, boundsOf(outline...))
	}
	for _, polygon := range h.Area {
		for _, ring := range polygon.Rings() {
			for _, edges := range grouped(a.edgesOf(ring, h.Top())) {
				points := []field.Point{edges[0].from}
				for i := range edges {
					e := &edges[i]
					e.need, points = max(e.need, leastNeed), append(points, e.to)
					s.leastNeed, s.mostNeed = min(s.leastNeed, e.need), max(s.mostNeed, e.need)
				}
				s.groups = append(s.groups, edgeGroup{discRound(points), edges})
			}
		}
	}
	if s.contains(s.centre) {
		s.coreM = s.edgeDistance(s.centre, math.Inf(-1), s.radius)
	}
	return s
}

// grouped cuts a ring's edges into short runs. A long edge stands alone, so that its neighbours fit a small disc.
func grouped(edges []edge) (groups [][]edge) {
	for len(edges) > 0 {
		count, metres := 1, edges[0].length()
		for ; count < min(len(edges), edgesPerGroup) && metres+edges[count].length() <= groupM; count++ {
			metres += edges[count].length()
		}
		groups, edges = append(groups, edges[:count]), edges[count:]
	}
	return groups
}

// steepestInside is the most that the ground rises within the clearance of a place in a solid.
func (a *Airspace) steepestInside(s *solid, box bounds) (rise float64) {
	a.posts(box, func(p field.Point) {
		if s.contains(p) {
			lowest, highest := a.groundRound(p, a.site.Clearance)
			rise = max(rise, highest-a.Ground(p), a.Ground(p)-lowest)
		}
	})
	return rise
}

func (a *Airspace) edgesOf(ring []field.Point, height float64) (edges []edge) {
	if a.site.Relief == nil || math.IsInf(height, 1) {
		for _, side := range sides(ring) {
			edges = append(edges, edge{side, height, height + a.site.Clearance})
		}
		return edges
	}
	var points []field.Point
	for _, side := range sides(ring) {
		for i, pieces := 0, side.pieces(longestEdgeM); i < pieces; i++ {
			points = append(points, side.at(float64(i)/float64(pieces)))
		}
	}
	feet := a.spanDips(points)
	for i, side := range sides(points) {
		middle := side.at(0.5)
		lowest, _ := a.groundRound(middle, a.site.Clearance+side.length()/2)
		// Flight beside an edge also comes near what stands a little way inside it.
		_, highest := a.groundRound(middle, max(side.length(), a.site.Clearance)/2)
		top := height + max(feet[i], feet[(i+1)%len(feet)], highest)
		edges = append(edges, edge{side, top, top + a.site.Clearance - lowest})
	}
	return edges
}

// spanDips gives the ground at each point of a ring, with the dips along its straight parts bridged. Nothing says which
// obstacle is a wire or where its poles stand, so any two points in a line may be the ends of a span.
func (a *Airspace) spanDips(ring []field.Point) []float64 {
	const straight = 0.95 // chosen: the least share of the way round that a span's own length may be
	n := len(ring)
	ground, alongM := make([]float64, n), make([]float64, 2*n)
	for i, p := range ring {
		ground[i] = a.Ground(p)
	}
	for i := 1; i < 2*n; i++ {
		alongM[i] = alongM[i-1] + ring[(i-1)%n].Dist(ring[i%n])
	}
	feet := slices.Clone(ground)
	for i := range n {
		for j := i + 2; j < i+n && alongM[j-1]-alongM[i] <= spanM+longestEdgeM; j++ {
			metres := alongM[j] - alongM[i]
			if ring[i].Dist(ring[j%n]) < straight*metres {
				continue
			}
			for k := i + 1; k < j; k++ {
				feet[k%n] = max(feet[k%n], ground[i]+(ground[j%n]-ground[i])*(alongM[k]-alongM[i])/metres)
			}
		}
	}
	return feet
}

func (s *solid) contains(p field.Point) bool {
	return s.comesNear(p, 0) && slices.ContainsFunc(s.Area, func(a field.Polygon) bool { return a.Contains(p) })
}

// edgesWithin yields the edges that a line comes within some metres of.
func (s *solid) edgesWithin(line *probe, metres float64) iter.Seq[*edge] {
	return func(yield func(*edge) bool) {
		if !line.mayReach(&s.disc, metres) {
			return
		}
		for g := range s.groups {
			group := &s.groups[g]
			if !line.mayReach(&group.disc, metres) {
				continue
			}
			for i := range group.edges {
				if e := &group.edges[i]; line.reaches(&e.segment, metres) && !yield(e) {
					return
				}
			}
		}
	}
}

// distance is how far p is from the solid, up to a limit. Inside it is 0.
func (s *solid) distance(p field.Point, limit float64) float64 {
	if s.contains(p) {
		return 0
	}
	return s.edgeDistance(p, math.Inf(-1), limit)
}

// edgeDistance is how far p is from the nearest edge that is in the way at a height above the ground, up to a limit.
func (s *solid) edgeDistance(p field.Point, height, limit float64) float64 {
	nearest := limit
	if !s.comesNear(p, limit) {
		return limit
	}
	for g := range s.groups {
		group := &s.groups[g]
		if !group.comesNear(p, nearest) {
			continue
		}
		for i := range group.edges {
			if e := &group.edges[i]; e.need > height && e.passesWithin(p, nearest) {
				nearest = e.nearest(p).Dist(p)
			}
		}
	}
	return nearest
}

// shortfall is how much higher a straight flight would have to be to keep a clearance from a solid: 0 if it does.
func (a *Airspace) shortfall(s *solid, from, to Waypoint, clearance float64) (metres float64) {
	if from.Height < to.Height {
		from, to = to, from
	}
	line, reach := newProbe(from.Point, to.Point), max(clearance-roundingM, 0)
	if !line.mayReach(&s.disc, reach) {
		return 0
	}
	height := func(share float64) float64 { return from.Height + share*(to.Height-from.Height) }
	for e := range s.edgesWithin(&line, reach) {
		if from.Height == to.Height {
			metres = max(metres, e.top+clearance-to.Height)
		} else if e.top+clearance-to.Height > metres {
			metres = max(metres, e.top+clearance-height(line.lastWithin(e.segment, reach)))
		}
	}
	inside := func(p field.Point, share float64) {
		if s.contains(p) {
			metres = max(metres, a.Ground(p)+s.Top()+clearance-height(share))
		}
	}
	inside(line.from, 0)
	inside(line.to, 1)
	a.sample(line.segment, inside)
	return metres
}
