package supervisor

import (
	"math"

	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
)

const notFlying = "the aircraft is not flying a sortie"

// refusalInFlight says why Pause, Continue or Return cannot be taken now, or nothing if it can.
func refusalInFlight(f *flight, verb operator.Verb) string {
	link, t := &f.craft.Link, &f.craft.Telemetry
	switch {
	case f.phase.in(launching) && verb != operator.Continue:
		return "" // it calls the launch off
	case f.milestone < begun || link.Up && link.Heard(mavlink.UpdatedMode) && !t.Armed:
		return notFlying
	case f.failsafe && f.landingAway():
		return "a failsafe is landing it where it is: only the pilot should take it"
	case verb == operator.Return && (link.Up || f.phase != Manual):
		return "" // with the link down, it is sent when the link is back
	case !link.Up:
		return "the link is down"
	case verb == operator.Pause:
		return refusalToPause(f)
	case f.phase != Paused && f.phase != Manual:
		return "it is not paused"
	case f.distress != nil:
		return "it is stuck or down: only the pilot should move it"
	case f.phase == Manual && (t.Failsafe || f.homebound()):
		return "a failsafe or the pilot is bringing it home: the next sortie will start at the breakpoint"
	}
	return ""
}

func refusalToPause(f *flight) string {
	const touchdownM = 1 // chosen: what a landing sinks while a pause is sent and takes hold, and a barometer's error
	switch {
	case f.phase == Paused || f.phase == Pausing:
		return "it is paused already"
	case f.phase == Manual:
		return "the pilot or a failsafe has the aircraft"
	case !f.craft.Telemetry.Airborne:
		return "the aircraft is on the ground"
	case f.phase == Returning && f.overDepot() && heightOverPad(f) < touchdownM:
		return "it is about to touch down, and a pause would leave its motors running on the ground"
	case lowOutsideZone(f):
		return "it is below the safe height outside the low zone, where it may not wait: use Return"
	}
	return ""
}

func heightOverPad(f *flight) float64 {
	if metres, known := f.measuredHeight(); known {
		return metres
	}
	return f.autopilotHeight()
}

// obeyInFlight carries out a command that refusalInFlight allows.
func obeyInFlight(f *flight, verb operator.Verb) error {
	switch {
	case f.phase.in(launching):
		f.abortLaunch("the operator called it off")
	case verb == operator.Pause && batteryReason(f).Given():
		// The guard would end the pause at once, and a return that starts over costs charge.
		return operator.Refuse("%s, so it may not wait: only the pilot can hold it", batteryReason(f))
	case verb == operator.Pause:
		f.pause()
	case verb == operator.Return:
		f.turnBack(reason.Of(reason.OperatorAsked), false)
	default:
		return continueFlight(f)
	}
	return nil
}

// continueFlight goes on with what a pause or a takeover interrupted: the spraying, or the way home.
func continueFlight(f *flight) error {
	switch why := reasonToReturn(f); {
	case f.phase == Paused && f.returningFor.Given():
		f.turnBack(f.returningFor, false)
	case f.inTail():
		f.turnBack(reason.Of(reason.NoSwathsLeft), false)
	case f.trust != verified:
		f.turnBack(reason.Of(reason.MissionUntrusted), false)
	case why.Given():
		return operator.Refuse("it must come home: %s", why)
	default:
		f.returningFor = reason.Reason{}
		target, err := whereToRejoin(f)
		if err != nil {
			return err
		}
		f.switchTo(Rejoining)
		f.steering.rejoin = target
		f.log.Info("Continuing from the breakpoint.")
	}
	return nil
}

// whereToRejoin finds where the course was left, or says why there is no safe way back to it.
func whereToRejoin(f *flight) (rejoinPoint, error) {
	const (
		cure = "return, and the next sortie will start there"
		// overTerrainM is the farthest that it may fly level over ground that is not. It was chosen to cover a stop.
		overTerrainM = 15
	)
	craft, here := f.craft, f.here()
	target := lastPlaceOnCourse(f)
	if craft.Setup.Terrain && (f.phase == Manual || here.Dist(target.Point) > overTerrainM) {
		return target, operator.Refuse("over terrain it can continue only from a pause beside the breakpoint: %s", cure)
	}
	firstItem := f.path.Points[course.FirstWaypoint].Item
	if f.item <= firstItem && craft.Telemetry.Mode == mavlink.ModeHold && f.overDepot() {
		target.Waypoint = here // it was still taking off, and will go on climbing
		if top := f.path.Points[course.FirstWaypoint-1].Height; here.Height < top-lowByM && f.item == firstItem {
			target.Height = top
		}
	} else if !safeToFlyStraight(f, here, target.Waypoint) {
		return target, operator.Refuse("there is no safe straight way back to the breakpoint from here: %s", cure)
	}
	target.setOutS, target.altitudeM = craft.ClockS(), craft.Telemetry.Position.AltitudeM
	if !craft.Setup.Terrain {
		target.altitudeM += target.Height - here.Height
	}
	return target, nil
}

// lastPlaceOnCourse is where spraying stopped, less the pump's lead; or, on a transfer, the nearest point of that.
func lastPlaceOnCourse(f *flight) rejoinPoint {
	const shortestM = 2 // a pump cannot follow less
	target := rejoinPoint{Waypoint: f.path.Nearest(f.item, f.here())}
	i := f.path.LegAt(f.item)
	if i == len(f.path.Legs) || f.path.PointOf(f.item) <= f.path.Legs[i].On {
		return target
	}
	leg, doneM := f.path.Legs[i], f.tracker.ResumeAt(i)
	from, _ := f.path.Segment(f.item)
	if leg.Line.Length()-doneM >= shortestM {
		target.pumpLevel = leg.PumpLevel
	}
	target.Point = f.path.At(max(from.AlongM, leg.FromM+doneM-f.craft.Handling().LeadM))
	target.Height = f.path.NearestSpray(f.item, target.Point).Height
	return target
}

func safeToFlyStraight(f *flight, from, to planner.Waypoint) bool {
	const overshootM = 1 // the aircraft may have come to rest this far outside the low zone
	spec := f.craft.Spec
	switch lowerM := min(f.aboveGround(from), f.aboveGround(to)); {
	case from.Dist(to.Point) <= overshootM && math.Abs(from.Height-to.Height) <= overshootM:
		return true
	case inTheWay(f, from, to) != "":
		return false
	case lowerM > spec.SafeHeight-nearSafeHeightM || from.Dist(to.Point) <= overshootM:
		return true
	}
	inside := from.Add(to.Sub(from.Point).Unit().Scale(overshootM))
	return f.aboveGround(from) >= spec.WorkHeight-lowByM && f.work.Site.LowLeg(inside, to.Point)
}
