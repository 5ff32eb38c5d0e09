package supervisor

import (
	"fmt"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/reason"
	"sprayd/planner/field"
)

// stepLaunch runs the phases of a launch. Arming has nothing to do but wait for the answer to its commands.
func stepLaunch(f *flight) {
	switch {
	case f.now.Sub(f.openedAt) > launchLife/2:
		f.abortLaunch("the aircraft did not start its mission")
	case f.phase == CheckingHome:
		stepCheckingHome(f)
	case f.phase == Starting:
		stepStarting(f)
	}
}

func stepCheckingHome(f *flight) {
	const askEveryS = 0.5
	if f.mayAsk(forStart) {
		f.requests.send(forStart, mavlink.HomeCommand())
		f.holdBack(forStart, f.craft.Link.VehicleTime(askEveryS))
	}
}

func stepStarting(f *flight) {
	if f.milestone < startSent {
		f.reach(startSent)
		f.requests.send(forStart, mavlink.StartCommand())
	}
}

// stepAborted disarms an aircraft that is seen waiting on the ground, and repeats that until it has disarmed or
// keeps refusing.
func stepAborted(f *flight) {
	const againAfter = 2 * time.Second // by then a heartbeat has shown whether it worked
	t := &f.craft.Telemetry
	waits := f.craft.Link.Heard(mavlink.UpdatedLanding) && !t.Airborne && t.Mode == mavlink.ModeHold
	refuses := f.failures.of[forSteer].refusals >= mostRefusals
	if f.returningFor.Kind == reason.LaunchAborted && waits && !refuses && f.mayAsk(forSteer) {
		f.requests.send(forSteer, once(mavlink.DisarmCommand()))
		f.holdBack(forSteer, againAfter)
	}
}

func startAnswered(f *flight, err error) {
	switch failure := &f.failures.of[forStart]; {
	case !f.phase.in(launching):
	case failure.refused():
		f.abortLaunch(failure.String())
	case err != nil:
		f.abortLaunch(err.Error())
	case f.phase == Arming:
		f.enter(CheckingHome)
	}
}

// callOffLaunch sends nothing more for a launch. A start that has gone already is left to fly.
func callOffLaunch(f *flight, why string) {
	switch {
	case !f.phase.in(launching):
	case f.milestone >= startSent:
		f.switchTo(Aborted)
	default:
		f.abortLaunch(why)
	}
}

// observeHome catches a home that was set from a ground station. Every return would land there, and heights would
// count from it.
func observeHome(f *flight) {
	home := f.craft.Telemetry.Home
	awayM := f.work.Site.Frame.ToLocal(field.LatLon(home.Coordinate)).Dist(f.work.Depot())
	aboveM := math.Abs(home.AltitudeM - f.start.Open.GroundM)
	switch {
	case f.phase == CheckingHome && awayM <= homeToleranceM && aboveM <= f.craft.Handling().HomeSlackM:
		f.enter(Starting)
	case f.phase == CheckingHome:
		f.abortLaunch(fmt.Sprintf("the autopilot's home is %.0f m from the depot and %.1f m off its height; "+
			"restart the autopilot to clear it", awayM, aboveM))
	case f.milestone >= begun && awayM > homeToleranceM && !f.guard.homeMoved:
		f.guard.homeMoved = true
		f.log.Alarm("The autopilot's home has been moved %.0f m from the depot: a return will land there.", awayM)
	}
}

// observeStart follows the mode until the flight has begun.
func observeStart(f *flight) {
	t := &f.craft.Telemetry
	changed := t.ModeName != f.modeName
	expected := t.Mode == mavlink.ModeHold || t.Mode == mavlink.ModeMission && f.milestone >= startSent
	f.modeName, f.failsafe = t.ModeName, t.Failsafe
	switch {
	case t.Armed && t.Mode == mavlink.ModeMission && f.trust == foreign && !f.returningFor.Given():
		f.reach(begun) // somebody else has started a mission of their own
		f.giveWay()
	case t.Armed && t.Mode == mavlink.ModeMission:
		f.reach(begun)
		f.switchTo(Flying)
		if f.returningFor.Given() { // it was called off too late
			f.turnBack(f.returningFor, false)
		}
	case t.Armed && t.Airborne && f.craft.Link.Heard(mavlink.UpdatedLanding):
		f.reach(begun)
		f.giveWay()
	case f.phase.in(launching) && changed && !expected:
		f.abortLaunch("the mode was changed to " + t.ModeName)
	}
	if f.milestone >= begun {
		f.craft.Battery.TakeOff(f.craft.Moment(), f.schedule.UsualDrain())
	}
}
