package supervisor

import (
	"math"

	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/coverage"
)

// These limits were chosen, and tried in simulation only.
const (
	// onHeadingDeg from the course's heading, the boom loses under 2 % of its width.
	onHeadingDeg = 10
	// offHeadingS is time enough for a turn of the mission's own to show.
	offHeadingS = 1
	// askewS is time enough to notice a wrong heading, to ask for the right one twice, and to make a quarter turn.
	askewS = 5
)

func holdsHeading(f *flight) bool { return f.craft.Firmware.HoldsHeading(f.craft.Autopilot.Params) }

// courseHeading is the heading that the mission has on the swath being flown, or on its way to the next.
func courseHeading(f *flight) float64 {
	if _, to := f.path.Segment(f.item); holdsHeading(f) {
		return to.HeadingDeg
	}
	line := f.path.LegNear(f.item).Line.Path
	return coverage.BearingDeg(line[1].Sub(line[0]))
}

// guardHeading puts back a heading that a pilot has changed, or whose turn the autopilot has given up.
// ArduCopter's missions name a heading only where it changes. Turning back is left to the guard.
func guardHeading(f *flight) {
	craft, watch, nowS := f.craft, &f.guard.heading, f.craft.ClockS()
	heading, want, holds := craft.Telemetry.Position.HeadingDeg, courseHeading(f), holdsHeading(f)
	offDeg := coverage.AskewDeg(heading, want)
	watch.update(craft)
	onCourse := f.item >= f.path.Points[course.FirstWaypoint].Item && f.path.LegAt(f.item) < len(f.path.Legs) &&
		craft.Link.Heard(mavlink.UpdatedItem)
	watch.off.update(onCourse && offDeg > onHeadingDeg, nowS)
	flying, settled := onCourse && f.phase == Flying, holds && !watch.turning(nowS)
	// An aircraft that stands still may be caught, and must not be told to climb.
	watch.askew.update(flying && offDeg > coverage.MostAskewDeg && craft.Velocity().Len() > stillMS &&
		(settled || craft.Telemetry.PumpLevel > 0), nowS)
	if flying && settled && watch.off.lasted(offHeadingS, nowS) {
		if turn, needed := craft.Firmware.Face(heading + math.Remainder(want-heading, 180)); needed {
			askToTurn(f, turn)
		}
	}
}

// facesCourse turns an aircraft that holds at the breakpoint, and is true once it points the mission's way.
func facesCourse(f *flight, goTo mavlink.Command) bool {
	craft, want := f.craft, courseHeading(f)
	if math.Abs(math.Remainder(craft.Telemetry.Position.HeadingDeg-want, 360)) <= onHeadingDeg {
		return true
	}
	if !f.guard.heading.turning(craft.ClockS()) {
		askToTurn(f, craft.Firmware.FaceWhileHolding(goTo, want))
	}
	return false
}

func askToTurn(f *flight, turn mavlink.Command) {
	// Only its effect matters, so one that has had none is replaced without waiting for its answer.
	due := !f.now.Before(f.requests.pending[forHeading].notBefore) && !f.failures.givenUp(forHeading)
	if due && f.craft.ModeIsFresh(f.now) {
		f.requests.send(forHeading, once(turn))
		f.holdBack(forHeading, f.craft.Link.VehicleTime(offHeadingS+f.craft.Link.LatencyS()))
	}
}
