package course

import (
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner/field"
)

// chooseStops brings the aircraft to rest wherever rounding a corner would be unsafe or would blur a swath's end.
func chooseStops(p *aircraft.Profile, points []Point) {
	flown := make([]*flightpath.Waypoint, 0, len(points))
	for i := range points {
		if points[i].Gate {
			continue
		}
		flown = append(flown, &points[i].Waypoint)
		if p.Handling().StopAtStart && i+1 < len(points) && points[i+1].Pump == flightpath.On {
			points[i].Stop = true
		}
	}
	flown[0].Stop, flown[len(flown)-1].Stop = true, true
	path := make([]flightpath.Waypoint, len(flown))
	for i, w := range flown {
		path[i] = *w
	}
	for i := 1; i < len(path)-1; i++ {
		if flightpath.FollowsGround(path, i) {
			continue
		}
		at := path[i]
		before, after := flightpath.Neighbours(path, i)
		tight := p.Airspace.NeedsLowZone(at) && !roomToCorner(p, before.Point, at.Point, after.Point)
		if tight || cornerNearsHazard(p, before, at, after) || flightpath.NeedsStop(before, at, after) {
			flown[i].Stop = true
		}
	}
}

// dropTightGates ends a swath at a waypoint where a gate would carry the aircraft out of the low zone.
// A second waypoint on the same spot makes the aircraft brake, and the pump stops on the way into the first. Where
// that would be well inside the crop, the swath ends with a stop.
func dropTightGates(p *aircraft.Profile, points []Point) []Point {
	for i := 1; i+2 < len(points); i++ {
		gate, runOut, after := &points[i], points[i+1], points[i+2]
		endsSwath := gate.Gate && gate.Pump == flightpath.Off
		if !endsSwath || !runOut.Stop || flightpath.Vertical(runOut.Waypoint, after.Waypoint) {
			continue
		}
		along := runOut.Sub(points[i-1].Point).Unit()
		usualM := p.Handling().EndOverrunM
		overrunM := p.Firmware.GateOverrunM(&p.Setup, along.Dot(after.Sub(runOut.Point).Unit()))
		tight := overrunM > usualM && p.Site.LowReach(gate.Point, along, overrunM) < overrunM
		// It regains the next leg only slowly, so even the usual overrun matters where that leg grazes the zone's edge.
		wide := runOut.Add(along.Scale(max(overrunM, usualM) / 2))
		switch {
		case !tight && p.Site.LowLeg(wide, wide.Add(after.Sub(runOut.Point).Scale(0.5))):
		case gate.Dist(runOut.Point) > usualM/2:
			gate.Point, gate.Gate = runOut.Point, false
		default:
			points = slices.Delete(points, i, i+1)
			endWithStop(p, points, i)
		}
	}
	return points
}

// stopShortOfEdges adds a stop on the way to any point from which an overrun would leave the low zone, so that the
// aircraft arrives there slowly. It does so only with the pump off.
func stopShortOfEdges(p *aircraft.Profile, points []Point) []Point {
	const toleratedM, shortM = 0.7, 4 // chosen: what any autopilot strays, and well over a waypoint's radius
	overrunM, spraying := p.Handling().EndOverrunM-toleratedM, false
	for i := 0; i < len(points)-1 && overrunM > 0; i++ {
		at, from := points[i], flightpath.Waypoint{Point: p.Airspace.Depot, Height: points[i].Height}
		if i > 0 {
			from = points[i-1].Waypoint
		}
		next := points[i+1].Waypoint
		low := at.Layer == flightpath.Work || flightpath.Vertical(at.Waypoint, next) && next.Layer == flightpath.Work
		way := at.Sub(from.Point)
		if low && at.Stop && !spraying && way.Len() > 1.5*shortM &&
			p.Site.LowReach(at.Point, way.Unit(), overrunM) < overrunM {
			share := shortM / way.Len()
			short := flightpath.Waypoint{
				Point: at.Sub(way.Scale(share)), Height: at.Height + share*(from.Height-at.Height),
				Layer: at.Layer, Stop: true,
			}
			points = slices.Insert(points, i, Point{Waypoint: short})
			i++
		}
		spraying = at.Pump == flightpath.On || spraying && at.Pump != flightpath.Off
	}
	return points
}

// roomToCorner is true when the low zone holds both the inside of a corner taken at speed, and the drift after it.
func roomToCorner(p *aircraft.Profile, before, corner, after field.Point) bool {
	const settledAfterM = 8 // chosen as about the distance in which it brakes
	onward := after.Sub(corner).Unit()
	settled := corner.Add(onward.Scale(min(settledAfterM, after.Dist(corner))))
	aside := field.Point{X: -onward.Y, Y: onward.X}
	for _, direction := range []field.Point{corner.Sub(before).Unit(), aside, aside.Scale(-1)} {
		drift := direction.Scale(p.Handling().DriftM)
		if !p.Site.LowLeg(corner.Add(drift), settled.Add(drift)) {
			return false
		}
	}
	return p.Site.Low(roundedCorner(before, corner, after))
}

// cornerNearsHazard is true when a corner of a transit, cut or overshot at speed, would enter a hazard's clearance.
func cornerNearsHazard(p *aircraft.Profile, before, at, after flightpath.Waypoint) bool {
	if at.Layer != flightpath.Transit || flightpath.Vertical(before, at) || flightpath.Vertical(at, after) {
		return false
	}
	cut, overshot := at, at
	cut.Point = roundedCorner(before.Point, at.Point, after.Point)
	overshot.Point = at.Add(at.Sub(before.Point).Unit().Scale(p.Handling().DriftM))
	_, near := p.Airspace.Blocker(cut, overshot, p.Site.Clearance)
	return near
}

// roundedCorner is where the aircraft passes a corner at speed: the middle of a parabola between the two legs.
func roundedCorner(before, corner, after field.Point) field.Point {
	blend := min(flightpath.BlendM, before.Dist(corner)/2, after.Dist(corner)/2)
	return corner.Add(before.Sub(corner).Unit().Add(after.Sub(corner).Unit()).Scale(blend / 4))
}
