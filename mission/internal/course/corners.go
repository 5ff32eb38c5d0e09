package course

import (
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
// A second waypoint on the same spot makes the aircraft brake.
func dropTightGates(p *aircraft.Profile, points []Point) {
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
		if tight || !p.Site.LowLeg(wide, wide.Add(after.Sub(runOut.Point).Scale(0.5))) {
			gate.Point, gate.Gate = runOut.Point, false
		}
	}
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
