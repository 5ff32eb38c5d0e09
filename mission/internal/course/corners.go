package course

import (
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner/field"
)

const (
	// longTransferM is the leg after which the aircraft arrives too fast to turn onto a swath without stopping.
	// ArduCopter SITL cuts the corner by under 0.5 m after 6 m, and by 1.4 m after 30 m; this was chosen between them.
	longTransferM = 12
	// shortRunM is a swath that would hardly be touched between two rounded corners.
	shortRunM = longestBlendM
	// longestBlendM is how far before a corner a turn at speed begins, chosen to suit ArduCopter SITL at 5 m/s.
	longestBlendM = 5
)

// chooseStops brings the aircraft to rest wherever rounding a corner would be unsafe or would blur a swath's end.
func chooseStops(p *aircraft.Profile, points []Point) {
	flown := make([]*Point, 0, len(points))
	for i := range points {
		if points[i].Pass == mavlink.PassGate {
			continue
		}
		flown = append(flown, &points[i])
		if p.Handling().StopAtStart && i+1 < len(points) && points[i+1].Pump == mavlink.SwitchOn {
			points[i].Pass = mavlink.PassStop
		}
	}
	for i, at := range flown {
		if i == 0 || i == len(flown)-1 || mustStop(p, flown[i-1], at, flown[i+1]) {
			at.Pass = mavlink.PassStop
		}
	}
}

func mustStop(p *aircraft.Profile, before, at, after *Point) bool {
	switch {
	case before.Height != at.Height || after.Height != at.Height:
		return true
	case at.Pump == mavlink.SwitchOn && (before.Dist(at.Point) > longTransferM || after.Dist(at.Point) < shortRunM):
		return true
	case at.Pump == mavlink.SwitchOff && after.Dist(at.Point) > longTransferM:
		return true
	}
	return at.Height < p.Spec.SafeHeight && !roomToCorner(p, before.Point, at.Point, after.Point)
}

// dropTightGates ends a swath at a waypoint where a gate would carry the aircraft out of the low zone.
// A second waypoint on the same spot makes the aircraft brake.
func dropTightGates(p *aircraft.Profile, points []Point) {
	for i := 1; i+2 < len(points); i++ {
		gate, runOut, after := &points[i], points[i+1], points[i+2]
		endGate := gate.Pass == mavlink.PassGate && gate.Pump == mavlink.SwitchOff
		if !endGate || runOut.Pass != mavlink.PassStop || after.Height != runOut.Height {
			continue
		}
		along := runOut.Sub(points[i-1].Point).Unit()
		usualM := p.Handling().EndOverrunM
		overrunM := p.Firmware.GateOverrunM(&p.Setup, along.Dot(after.Sub(runOut.Point).Unit()))
		tight := overrunM > usualM && p.Site.LowReach(gate.Point, along, overrunM) < overrunM
		// It regains the next leg only slowly, so even the usual overrun matters where that leg grazes the zone's edge.
		wide := runOut.Add(along.Scale(max(overrunM, usualM) / 2))
		if tight || !p.Site.LowLeg(wide, wide.Add(after.Sub(runOut.Point).Scale(0.5))) {
			gate.Point, gate.Pass = runOut.Point, mavlink.PassCorner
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

// roundedCorner is where the aircraft passes a corner at speed: the middle of a parabola between the two legs.
func roundedCorner(before, corner, after field.Point) field.Point {
	blend := min(longestBlendM, before.Dist(corner)/2, after.Dist(corner)/2)
	return corner.Add(before.Sub(corner).Unit().Add(after.Sub(corner).Unit()).Scale(blend / 4))
}
