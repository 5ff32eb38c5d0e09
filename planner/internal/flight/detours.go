package flight

import (
	"math"
	"slices"
	"sync"

	"sprayd/planner/field"
)

const (
	noZone = -1
	// MostDetourVertices is a chosen bound on the turns of one detour, each of which takes a mission item.
	MostDetourVertices = 8
	// turnSurchargeM is chosen to keep a turn from being added to save a few centimetres.
	turnSurchargeM = 0.1
)

// Detours finds ways round obstacles and concave edges at the work height. It
// is a visibility graph over the corners of the low zone, filled in on demand
// and safe for concurrent use.
type Detours struct {
	site      *field.Site
	prices    Prices
	nodes     []node
	zoneStart []int32 // the nodes of zone z are zoneStart[z] up to zoneStart[z+1]
	fieldZone []int32 // for fields whose crop is in one piece
}

type node struct {
	corner
	zone       int32
	neighbours func() []int32
	onward     func() []path // to each node of its zone
}

// path is the best way from one corner to another.
type path struct {
	cost, metres float32
	previous     int32
	vertices     int16 // both ends included
}

// detour is a way between two stops. It has no vertices if there is none.
type detour struct {
	cost, metres float64
	first, last  int32
	vertices     int16
}

// NewDetours prepares the search for detours on a site.
func NewDetours(site *field.Site, prices Prices) *Detours {
	d := &Detours{site: site, prices: prices, zoneStart: []int32{0}}
	for z, zone := range site.LowZone() {
		for _, c := range findCorners(site, zone) {
			i := int32(len(d.nodes))
			d.nodes = append(d.nodes, node{
				corner:     c,
				zone:       int32(z),
				neighbours: sync.OnceValue(func() []int32 { return d.neighbours(i) }),
				onward:     sync.OnceValue(func() []path { return d.pathsFrom(i) }),
			})
		}
		d.zoneStart = append(d.zoneStart, int32(len(d.nodes)))
	}
	for _, f := range site.Fields {
		zone := int32(noZone)
		if len(f.Crop) == 1 {
			zone = d.zoneAt(f.Crop[0].Outer[0])
		}
		d.fieldZone = append(d.fieldZone, zone)
	}
	return d
}

func (d *Detours) zoneOf(run Run) int32 {
	if zone := d.fieldZone[run.Field]; zone != noZone {
		return zone
	}
	return d.zoneAt(run.Path[0])
}

func (d *Detours) zoneAt(p field.Point) int32 {
	if !d.site.Low(p) {
		return noZone
	}
	return int32(slices.IndexFunc(d.site.LowZone(), func(zone field.Polygon) bool { return zone.Contains(p) }))
}

// inSight returns the corners that a way from p can reach and bend round.
func (d *Detours) inSight(p field.Point, zone int32) []int32 {
	var seen []int32
	for i := d.zoneStart[zone]; i < d.zoneStart[zone+1]; i++ {
		if n := &d.nodes[i]; n.wraps(p) && d.site.LowLeg(p, n.at) {
			seen = append(seen, i)
		}
	}
	return seen
}

func (d *Detours) neighbours(of int32) []int32 {
	from := &d.nodes[of]
	var seen []int32
	for i := d.zoneStart[from.zone]; i < d.zoneStart[from.zone+1]; i++ {
		if n := &d.nodes[i]; i != of && n.wraps(from.at) && from.wraps(n.at) && d.site.LowLeg(from.at, n.at) {
			seen = append(seen, i)
		}
	}
	return seen
}

// pathsFrom is Dijkstra's search, cut off wherever a climb would be cheaper.
func (d *Detours) pathsFrom(source int32) []path {
	from := &d.nodes[source]
	base := d.zoneStart[from.zone]
	paths := make([]path, d.zoneStart[from.zone+1]-base)
	for i := range paths {
		paths[i].cost = math.MaxFloat32
	}
	paths[source-base] = path{previous: source, vertices: 1}
	for open := []int32{source}; len(open) > 0; {
		nearest := 0
		for k, i := range open {
			if paths[i-base].cost < paths[open[nearest]-base].cost {
				nearest = k
			}
		}
		i := open[nearest]
		open = slices.Delete(open, nearest, nearest+1)
		here := paths[i-base]
		if here.vertices == MostDetourVertices {
			continue
		}
		for _, j := range d.nodes[i].neighbours() {
			metres := d.nodes[i].at.Dist(d.nodes[j].at)
			cost := here.cost + float32(d.step(metres))
			if cost >= paths[j-base].cost || float64(cost) > from.at.Dist(d.nodes[j].at)+d.prices.Climb {
				continue
			}
			if paths[j-base].vertices == 0 {
				open = append(open, j)
			}
			paths[j-base] = path{cost, here.metres + float32(metres), i, here.vertices + 1}
		}
	}
	return paths
}

// step is the cost of one segment of a detour.
func (d *Detours) step(metres float64) float64 { return d.prices.Segment(metres) + turnSurchargeM }

// find returns the cheapest detour under a cost limit. The corners in sight
// are those of a place near each end, so the end segments are tested here.
func (d *Detours) find(a, b field.Point, nearA, nearB []int32, limit float64) detour {
	type approach struct {
		node         int32
		metres, cost float64
		tested       bool
	}
	worthwhile := func(list []approach, from, to field.Point, nodes []int32) []approach {
		for _, i := range nodes {
			metres := from.Dist(d.nodes[i].at)
			if cost := d.step(metres); cost+d.prices.Segment(to.Dist(d.nodes[i].at)) < limit {
				list = append(list, approach{node: i, metres: metres, cost: cost})
			}
		}
		return list
	}
	visible := func(from field.Point, x *approach) bool {
		if !x.tested && !d.site.LowLeg(from, d.nodes[x.node].at) {
			x.cost = math.Inf(1)
		}
		x.tested = true
		return !math.IsInf(x.cost, 1)
	}
	var roomA, roomB [24]approach
	starts, ends := worthwhile(roomA[:0], a, b, nearA), worthwhile(roomB[:0], b, a, nearB)
	for len(ends) > 0 {
		best := detour{cost: limit}
		var bestStart, bestEnd *approach
		for s := range starts {
			start := &starts[s]
			onward, base := d.nodes[start.node].onward(), d.zoneStart[d.nodes[start.node].zone]
			for e := range ends {
				end := &ends[e]
				between := onward[end.node-base]
				if cost := start.cost + float64(between.cost) + end.cost; cost < best.cost {
					metres := start.metres + float64(between.metres) + end.metres
					best = detour{cost, metres, start.node, end.node, between.vertices}
					bestStart, bestEnd = start, end
				}
			}
		}
		if bestStart == nil {
			break
		}
		if visible(a, bestStart) && visible(b, bestEnd) {
			return best
		}
	}
	return detour{}
}

// points lists the corners of a detour.
func (d *Detours) points(way detour) []field.Point {
	onward, base := d.nodes[way.first].onward(), d.zoneStart[d.nodes[way.first].zone]
	points := []field.Point{d.nodes[way.last].at}
	for i := way.last; i != way.first; {
		i = onward[i-base].previous
		points = append(points, d.nodes[i].at)
	}
	slices.Reverse(points)
	return points
}
