package supervisor

import (
	"errors"
	"fmt"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
	"sprayd/planner/field"
)

// maySteer is true when the phase's command should be sent now, for the first time or again.
func maySteer(f *flight) bool {
	const (
		modeWait = 2500 * time.Millisecond // two heartbeats, in which an accepted change of mode should show
		slack    = 250 * time.Millisecond  // on a round trip; chosen
	)
	// A stop is repeated after a round trip without an answer. The client would wait seconds more.
	overdue := (f.phase == Returning || f.phase == Pausing) && f.requests.busy(forSteer) &&
		f.now.Sub(f.steering.sentAt) > f.craft.Link.Health.RoundTrip+slack
	sentOff := f.steering.via != nil && f.craft.Telemetry.Mode == mavlink.ModeHold // so its mode has shown
	takingEffect := f.steering.accepted() && !sentOff &&
		(f.phase == Rejoining || f.now.Sub(f.steering.acceptedAt) < modeWait)
	return (f.mayAsk(forSteer) || overdue) && f.craft.ModeIsFresh(f.now) && !takingEffect
}

func stepPausing(f *flight) {
	holding := f.craft.Telemetry.Mode == mavlink.ModeHold
	stopping := f.craft.Velocity().Len() < stillMS || f.asked == mavlink.ModeOther
	if holding && (f.steering.accepted() || stopping && !f.steering.recall) {
		f.sprayOn = false
		f.switchTo(Paused)
		f.log.Info("Paused.")
		return
	}
	askToHold(f)
}

func askToHold(f *flight) {
	switch {
	case !maySteer(f):
	case f.steering.recall:
		brake(f, goTo(f, f.here()), mavlink.ModeHold)
	default:
		brake(f, f.craft.Firmware.Hold(), mavlink.ModeHold)
	}
}

// goTo is the command that flies to a place. Where the firmware allows, it cannot take the aircraft back from a pilot
// who has just left the holding mode.
func goTo(f *flight, target planner.Waypoint) mavlink.Command {
	craft, at := f.craft, f.craft.Coordinate(target.Point)
	c := craft.Firmware.GoTo(at, craft.Telemetry.Position.AltitudeM+target.Height-f.height())
	if overTerrain, can := craft.Firmware.GoToAboveGround(at, target.Height); can && craft.Setup.Terrain {
		c = overTerrain
	}
	if craft.Telemetry.Mode == mavlink.ModeHold {
		return craft.Firmware.OnlyWhileHolding(c)
	}
	return c
}

// stepPaused lets the aircraft wait only where it may be: somebody else may have brought it here.
func stepPaused(f *flight) {
	if f.craft.Link.Heard(mavlink.UpdatedPosition) && lowOutsideZone(f) {
		f.turnBack(reason.Of(reason.UnsafePause), false)
	}
}

// lowOutsideZone is never true when following terrain, since the height off the course is then unknown.
func lowOutsideZone(f *flight) bool {
	const slackM, directions = 0.75, 16 // chosen: a hover's wander, looked for all round
	at := f.craft.At
	if f.craft.Setup.Terrain || f.aboveGround(f.here()) >= f.craft.Spec.SafeHeight-lowByM || f.overDepot() {
		return false
	}
	for i := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / directions)
		if f.work.Site.Low(at.Add(field.Point{X: sin, Y: cos}.Scale(slackM))) {
			return false
		}
	}
	return !f.work.Site.Low(at)
}

func stepRejoining(f *flight) {
	const closeM, longestS = 0.6, 60 // chosen: what a hover holds, and far more than the way takes
	const longestTurnS = 6.5         // half a turn and a lost command, and less than would count as stuck
	craft, target := f.craft, f.steering.rejoin
	level := craft.Setup.Terrain || math.Abs(f.height()-target.Height) < closeM
	holding := craft.Telemetry.Mode == mavlink.ModeHold && craft.Velocity().Len() < stillMS
	there := holding && level && craft.At.Dist(target.Point) < closeM
	goTo := craft.Firmware.GoTo(craft.Coordinate(target.Point), target.altitudeM)
	f.steering.rejoin.turning.update(there, craft.ClockS())
	switch {
	case there && facesCourse(f, goTo):
		f.switchTo(Resuming)
		f.steering.rejoin = target
		stepResuming(f)
	case target.turning.lasted(longestTurnS, craft.ClockS()):
		f.log.Alarm("Cannot continue: the aircraft did not turn its boom square to the swath.")
		f.pause()
		askToHold(f)
	case craft.ClockS()-target.setOutS > longestS:
		f.log.Alarm("Cannot continue: the aircraft did not reach the breakpoint.")
		f.pause()
		askToHold(f)
	case maySteer(f):
		steer(f, goTo, mavlink.ModeHold)
	}
}

func stepResuming(f *flight) {
	switch {
	case !maySteer(f):
	case f.steering.accepted(): // an autopilot may accept a mode that it does not enter
		f.log.Alarm("The autopilot did not go back to the mission.")
		f.pause()
	default:
		steer(f, f.craft.Firmware.Resume(), mavlink.ModeMission)
	}
}

func steerAnswered(f *flight, err error) {
	_, refused := errors.AsType[*mavlink.RefusedError](err)
	switch failure := &f.failures.of[forSteer]; {
	case err == nil:
		f.steering.acceptedAt = f.now
		if f.phase == Resuming {
			restore(f)
		}
	case !refused: // it is sent again
	case f.steering.jump == jumpSent:
		f.steering.jump = jumpRefused
		f.failures.forget(forSteer)
	case f.phase == Rejoining || f.phase == Resuming:
		f.log.Alarm("Cannot continue: %s.", failure)
		f.pause()
	case f.phase == Returning:
		alarmNowAndThen(f.shared, returnRefused(f.shared))
		f.holdBack(forSteer, 3*time.Second)
	case f.phase == Pausing && failure.refusals >= mostRefusals:
		f.turnBack(reason.Reason{Kind: reason.PauseRefused, Detail: failure.String()}, false)
	default:
		alarmNowAndThen(f.shared, fmt.Sprintf("The pilot should take over: %s.", failure))
		f.holdBack(forSteer, firstPause)
	}
}

func restoreAnswered(f *flight) {
	if failure := &f.failures.of[forRestore]; failure.refused() {
		f.log.Alarm("The mission goes on without its speed or its pump restored: %s.", failure)
	}
	f.failures.forget(forRestore)
}

// restore puts back the pump and the speed, which no firmware does when it takes up a mission again.
func restore(f *flight) {
	commands := []mavlink.Command{mavlink.SpeedCommand(f.craft.Spec.Speed)}
	if level := f.steering.rejoin.pumpLevel; level > 0 {
		on := f.craft.Firmware.SetPump(&f.craft.Setup, level)
		on.Tries = 3 // any later, and the swath may have ended
		f.requests.cancel(forPumpOff)
		f.pumpOffOwed, f.steering.rejoin.pumpLevel = false, 0
		commands = append([]mavlink.Command{on}, commands...)
	}
	f.requests.send(forRestore, commands...)
}
