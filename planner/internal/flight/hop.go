package flight

import (
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// Hop is a transfer between two stops. It is the same in both directions.
type Hop struct {
	// Cost includes starting and stopping once on a spray leg beside it.
	Cost, Metres float32
	Vertices     int16 // besides the ends of spray legs
}

// noWay stands for a transfer that hazards forbid. It is longer than any battery lasts, so no sortie takes it.
var noWay = Hop{Cost: 1e6, Metres: 1e6}

// WayHomeFrom is the way from a stop to the ground at the depot.
func (g *Ground) WayHomeFrom(s Stop) flightpath.WayHome { return g.WayHome(s.Point, s.Height) }

// Hop returns the cheapest safe transfer. One to or from the depot is the way home.
func (g *Ground) Hop(a, b Stop) Hop {
	switch {
	case a.viewpoint == 0:
		return g.hopHome(b)
	case b.viewpoint == 0:
		return g.hopHome(a)
	case !inOrder(a, b):
		a, b = b, a
	}
	t := g.transfer(a, b)
	hop := t.Hop
	if g.profiles != nil && hop != noWay {
		path := g.path(a, b, t)
		hop.Metres, hop.Vertices = float32(flightpath.Length(path)), int16(max(len(path)-2, 0))
	}
	return hop
}

func (g *Ground) hopHome(from Stop) Hop {
	way := g.WayHomeFrom(from)
	if way.Blocked != "" {
		return noWay
	}
	cost := g.Prices.Segment(way.LevelM()) + g.Prices.Climb + g.Prices.Ramp/2
	if !g.open {
		extraM := max(0, way.Top.Height-from.Height-(g.SafeHeight-g.WorkHeight)) + way.Over.Height - g.SafeHeight
		cost += g.Prices.Rise*extraM + g.Prices.Ramp*float64(countTurns(way))
	}
	return Hop{Cost: float32(cost), Metres: float32(way.Metres()), Vertices: int16(2 + len(way.Turns))}
}

// countTurns leaves out the waypoints at which only the slope changes.
func countTurns(way flightpath.WayHome) (turns int) {
	path := slices.Concat([]flightpath.Waypoint{way.Top}, way.Turns, []flightpath.Waypoint{way.Over})
	for i := range way.Turns {
		if !flightpath.FollowsGround(path, i+1) {
			turns++
		}
	}
	return turns
}

// TransferPath returns the waypoints of the transfer between two runs, with both stops.
func (g *Ground) TransferPath(a, b Stop) []flightpath.Waypoint {
	if inOrder(a, b) {
		return g.path(a, b, g.transfer(a, b))
	}
	path := g.path(b, a, g.transfer(b, a))
	slices.Reverse(path)
	return path
}

// inOrder picks the direction in which a transfer is worked out, so that both get the same one.
func inOrder(a, b Stop) bool { return a.X < b.X || a.X == b.X && a.Y <= b.Y }

// transfer is a hop as it would be on level ground, and where it leads.
type transfer struct {
	Hop
	low     detour
	transit flightpath.Course // unless it is flown low; without points, it is straight
}

func (g *Ground) transfer(a, b Stop) transfer {
	metres := a.Dist(b.Point)
	cost, climb := g.Prices.Segment(metres), 2*(g.SafeHeight-g.WorkHeight)
	var t transfer
	if (climb > 0 || !g.open) && (a.Zone != b.Zone || !g.Site.LowLeg(a.Point, b.Point)) {
		metres, cost = metres+climb, cost+g.Prices.Climb
		t.transit = flightpath.Course{AboveGround: g.SafeHeight, Layer: flightpath.Transit}
		t.low, t.Vertices = g.lowDetour(a, b, cost), 2
		if t.low.vertices == 0 && !g.open {
			plainCost, blocked := cost, ""
			t.transit, blocked = g.Transit(a.Point, b.Point)
			metres, cost = g.price(t.transit)
			t.Vertices = int16(len(t.transit.Points))
			if blocked != "" {
				cost = math.Inf(1)
			}
			if cost > plainCost+Tiny { // hazards make the climb dearer, so a longer low way may now pay
				t.low = g.lowDetour(a, b, cost)
			}
		}
		if t.low.vertices > 0 {
			metres, cost, t.Vertices, t.transit = t.low.metres, t.low.cost, t.low.vertices, flightpath.Course{}
		} else if math.IsInf(cost, 1) {
			t.Hop = noWay
			return t
		}
	}
	t.Cost, t.Metres = float32(cost+g.Prices.Ramp), float32(metres)
	return t
}

// lowDetour looks for a way at the work height that costs less than a limit.
func (g *Ground) lowDetour(a, b Stop, limit float64) detour {
	if g.Detours == nil || a.Zone != b.Zone || a.Zone == noZone {
		return detour{}
	}
	return g.Detours.find(a.Point, b.Point, g.cornersInSight(a), g.cornersInSight(b), min(limit, float64(noWay.Cost)))
}

// price measures a transit with its climb and descent.
func (g *Ground) price(c flightpath.Course) (metres, cost float64) {
	for i := 1; i < len(c.Points); i++ {
		side := c.Points[i].Dist(c.Points[i-1])
		metres, cost = metres+side, cost+g.Prices.Segment(side)
	}
	return metres + 2*(c.AboveGround-g.WorkHeight), cost + g.Prices.Climb + g.Prices.Rise*2*(c.AboveGround-g.SafeHeight)
}

// path lays a transfer over the ground. Where it cannot meet a stop's height, it climbs or descends there.
func (g *Ground) path(a, b Stop, t transfer) []flightpath.Waypoint {
	course := t.transit
	if course.Layer == "" {
		course.AboveGround, course.Layer = g.WorkHeight, flightpath.Work
	}
	if course.Points == nil {
		var turns []field.Point
		if t.low.vertices > 0 {
			turns = g.Detours.points(t.low)
		}
		course.Points = slices.Concat([]field.Point{a.Point}, turns, []field.Point{b.Point})
	}
	path := slices.Concat([]flightpath.Waypoint{a.waypoint()}, g.Follow(course, a.Height, b.Height),
		[]flightpath.Waypoint{b.waypoint()})
	const levelM = 0.02 // chosen: a climb of less is not worth a stop
	if first := &path[1]; first.Height-a.Height < levelM && len(path) > 3 {
		*first = path[0]
	}
	if last := &path[len(path)-2]; last.Height-b.Height < levelM {
		*last = path[len(path)-1]
	}
	return slices.Compact(path)
}

func (g *Ground) cornersInSight(s Stop) []int32 {
	v := &g.viewpoints[s.viewpoint]
	if known := v.corners.Load(); known != nil {
		return *known
	}
	corners := g.Detours.inSight(v.at, s.Zone)
	v.corners.Store(&corners)
	return corners
}
