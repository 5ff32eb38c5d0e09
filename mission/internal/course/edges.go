package course

import (
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner/field"
)

// side is the direction, in flying order, that leads out of a spray leg from one of its ends.
const (
	beforeStart = -1
	afterEnd    = +1
)

// sharpenEdges makes the spray start and stop where the plan has it. It moves each end outward by the pump's lead, or
// puts a gate there with straight flight outside it, as far as the low zone allows.
func sharpenEdges(p *aircraft.Profile, points []Point) []Point {
	for i := 0; i < len(points); i++ {
		side := beforeStart
		switch points[i].Pump {
		case flightpath.Unchanged:
			continue
		case flightpath.Off:
			side = afterEnd
		}
		if p.Handling().RunInM > 0 {
			before := len(points)
			points = addGate(p, points, i, side)
			i += len(points) - before
		} else {
			addLead(p, points, i, side)
		}
	}
	return points
}

// clearEnds drops a waypoint that follows the ground within a turn's reach of a swath's end, where it would cramp the
// turn and delay the pump. The end is raised so that no part of the swath gets lower, if that takes little.
func clearEnds(points []Point) []Point {
	const littleM = 0.25 // chosen as half of what the ground is followed to
	for i := len(points) - 2; i > 0; i-- {
		for _, side := range []int{-1, 1} {
			end, at, other := &points[i+side], points[i], points[i-side]
			around := []flightpath.Waypoint{points[i-1].Waypoint, at.Waypoint, points[i+1].Waypoint}
			if end.Pump == flightpath.Unchanged || end.Dist(at.Point) > flightpath.BlendM ||
				!flightpath.FollowsGround(around, 1) {
				continue
			}
			share := end.Dist(at.Point) / end.Dist(other.Point)
			riseM := (at.Height - end.Height - share*(other.Height-end.Height)) / (1 - share)
			if math.Abs(riseM) < littleM {
				end.Height += max(0, riseM)
				points = slices.Delete(points, i, i+1)
				break
			}
		}
	}
	return points
}

// addGate has a gate switch the pump at a leg's end, and moves the waypoint outward from it.
func addGate(p *aircraft.Profile, points []Point, i, side int) []Point {
	const shortestRunInM = 0.25 // a gate takes its direction from the next waypoint, so the two must stand apart
	gate := points[i]
	gate.Gate = true
	if !extend(p, points, i, side, shortestRunInM, p.Handling().RunInM) {
		if side == afterEnd && overrunsIntoClearance(p, points, i) {
			endWithStop(p, points, i)
			return points
		}
		inward := points[i-side].Sub(points[i].Point)
		gate.Point = points[i].Add(inward.Unit().Scale(min(shortestRunInM, inward.Len()/3)))
	}
	points[i].Pump = flightpath.Unchanged
	return slices.Insert(points, i+max(0, -side), gate)
}

// addLead makes up for the pump's late start, and for a corner that is cut.
// Where the crop goes on beyond the leg, or there is no room, a stop takes the place of a longer leg.
func addLead(p *aircraft.Profile, points []Point, i, side int) {
	const shortestM, tolerableM = 0.1, 0.5 // chosen: less than these is lost in an autopilot's own tracking error
	edge, leadM, cutM := points[i].Point, 0.0, cornerCut(points, i, side)
	outward := edge.Sub(points[i-side].Point).Unit()
	if side == beforeStart {
		leadM = p.Handling().LeadM
	}
	wantedM := leadM + cutM
	if p.Site.InCrop(edge.Add(outward)) {
		wantedM = leadM
	}
	extend(p, points, i, side, shortestM, p.Airspace.DryReach(edge, outward, p.Spec.SwathM, wantedM))
	// A late start and a cut corner add up, so with no room for the lead, any cut is too much.
	shortM := leadM + cutM - points[i].Dist(edge)
	if cutM > tolerableM && shortM > tolerableM || cutM > 0 && shortM > leadM && leadM > 0 {
		points[i].Stop = true
	}
}

// cornerCut is how much of a leg's end is lost to a sharp turn there, since the pump switches in mid-corner.
func cornerCut(points []Point, i, side int) float64 {
	const overshootM = 0.7 // fitted so that a square corner, which ArduCopter SITL overshoots, loses nothing
	end, inner, j := points[i], points[nextTurn(points, i, -side)], nextTurn(points, i, side)
	if j < 0 || j >= len(points) || flightpath.Vertical(points[j].Waypoint, end.Waypoint) ||
		points[j].Dist(end.Point) > flightpath.LongTransferM {
		return 0 // the aircraft stops there
	}
	passed := roundedCorner(inner.Point, end.Point, points[j].Point)
	return max(0, passed.Sub(end.Point).Dot(inner.Sub(end.Point).Unit())-overshootM)
}

// nextTurn is the index of a point's neighbour on one side, passing over those that only follow the ground.
func nextTurn(points []Point, i, side int) int {
	for i += side; i > 0 && i < len(points)-1; i += side {
		around := []flightpath.Waypoint{points[i-1].Waypoint, points[i].Waypoint, points[i+1].Waypoint}
		if !flightpath.FollowsGround(around, 1) {
			break
		}
	}
	return i
}

// extend moves a leg's end outward along the leg, if all low flight then stays in the low zone. It reports whether
// there was room for at least leastM.
func extend(p *aircraft.Profile, points []Point, i, side int, leastM, mostM float64) bool {
	direction, overrunM := points[i].Sub(points[i-side].Point).Unit(), overrunAt(p, side)
	reach := min(mostM, p.Site.LowReach(points[i].Point, direction, mostM+overrunM)-overrunM)
	for ; reach >= leastM; reach /= 2 {
		if moveEnd(p, points, i, side, reach) {
			return true
		}
	}
	return false
}

// standBackShare of the worst overrun is given up beside a hazard. It was chosen to leave the rest under a metre.
const standBackShare = 0.4

// overrunsIntoClearance is true where a leg ends too near a hazard for the aircraft to run past.
func overrunsIntoClearance(p *aircraft.Profile, points []Point, i int) bool {
	along, overrunM := points[i].Sub(points[i-1].Point), p.Handling().EndOverrunM
	beyond := points[i].Waypoint
	beyond.Point = beyond.Add(along.Unit().Scale(standBackShare * overrunM))
	_, near := p.Airspace.Blocker(beyond, beyond, p.Site.Clearance)
	return near && along.Len() > 2*overrunM
}

// endWithStop ends a leg with a stop a little short of its end. The pump runs through the hold, in which the overrun
// sprays the rest.
func endWithStop(p *aircraft.Profile, points []Point, i int) {
	points[i].Pump, points[i].Stop = flightpath.Off, true
	if overrunM := p.Handling().EndOverrunM; points[i].Dist(points[i-1].Point) > 2*overrunM {
		moveEnd(p, points, i, afterEnd, -standBackShare*overrunM)
	}
}

func overrunAt(p *aircraft.Profile, side int) float64 {
	if side == beforeStart {
		return p.Handling().StartOverrunM
	}
	return p.Handling().EndOverrunM
}

// moveEnd moves a leg's end outward along the leg, with any climb that stands on it, unless that spoils the way onward.
// It reports whether it did.
func moveEnd(p *aircraft.Profile, points []Point, i, side int, metres float64) bool {
	end := points[i].Point
	direction := end.Sub(points[i-side].Point).Unit()
	moved := end.Add(direction.Scale(metres))
	stacked, neighbour := i, i+side
	has := func(j int) bool { return j >= 0 && j < len(points) }
	if has(neighbour) && flightpath.Vertical(points[neighbour].Waypoint, points[i].Waypoint) {
		stacked, neighbour = neighbour, neighbour+side
	}
	if has(neighbour) && stacked == i && !stillReaches(p.Site, end, moved, points[neighbour].Point) {
		return false
	}
	// The aircraft may reach a descent from either side, and overruns it that way.
	aside := field.Point{X: -direction.Y, Y: direction.X}.Scale(overrunAt(p, side))
	if outward := metres > 0; outward && side == beforeStart && stacked != i &&
		!p.Site.LowLeg(moved.Sub(aside), moved.Add(aside)) {
		return false
	}
	// An end is raised over rising ground, and never lowered: the slope beside it is as steep as may be.
	low, top := points[i].Waypoint, points[stacked].Waypoint
	riseM := max(0, p.Airspace.Ground(moved)-p.Airspace.Ground(end))
	low.Point, low.Height, top.Point, top.Height = moved, low.Height+riseM, moved, top.Height+riseM
	next := flightpath.Waypoint{Point: p.Airspace.Depot, Height: top.Height}
	if has(neighbour) {
		next = points[neighbour].Waypoint
	}
	if _, near := p.Airspace.Blocker(top, next, p.Site.Clearance); near && stacked != i {
		return false
	}
	points[i].Waypoint, points[stacked].Waypoint = low, top
	return true
}

// stillReaches is true when a moved end has a low way to its neighbour, and neither passes nor crowds it: the aircraft
// would have to turn back.
func stillReaches(site *field.Site, end, moved, neighbour field.Point) bool {
	crowds := moved.Dist(neighbour) < min(1, end.Dist(neighbour))
	passes := neighbour.Sub(moved).Dot(neighbour.Sub(end)) <= 0
	return site.LowLeg(moved, neighbour) && !crowds && !passes
}
