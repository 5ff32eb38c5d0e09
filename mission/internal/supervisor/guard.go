package supervisor

import (
	"errors"
	"fmt"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/schedule"
)

// These limits were chosen with the fault campaign, on sprayd's own simulator.
const (
	// strayLimitM with the pump on and no fresh ground below means that somebody has moved the mission on.
	strayLimitM = 4
	mostStrays  = 3
	// noFlowS of pumping that a tank sensor does not show means that nothing flows.
	noFlowS = 2
	// onCourseM from its segment, a mission that was handed back has regained its course.
	onCourseM = 1
)

// guard turns the aircraft back when it must. While the pilot has it, it only says so.
func guard(f *flight) {
	if !f.craft.Link.Heard(mavlink.UpdatedPosition) {
		return
	}
	f.guard.fix.update(f.craft)
	f.guard.remarks.update(f.shared)
	guardDistress(f)
	guardHeight(f)
	guardHeading(f)
	if f.phase == Flying {
		guardCourse(f)
	}
	if f.phase == Flying {
		guardPump(f)
	}
	watchSupplies(f)
	why := reasonToReturn(f)
	f.guard.batteryLow = f.guard.batteryLow || why.IsBattery()
	if f.phase == Manual && f.craft.Telemetry.Mode == mavlink.ModeReturn {
		warnOfWall(f)
	}
	switch {
	case !why.Given() || f.homebound():
	case f.phase == Manual:
		if why != f.guard.warnedOf {
			f.guard.warnedOf = why
			f.log.Alarm("Bring the aircraft home: %s.", why)
		}
	case f.phase != Returning || f.sprayOn && !why.IsBattery():
		f.turnBack(why, why.IsBattery() && f.phase == Flying)
	}
}

// warnOfWall leaves a return that somebody else has called to them, and says what it is heading for.
func warnOfWall(f *flight) {
	if name := wallAhead(f); name != "" {
		text := fmt.Sprintf("The autopilot is flying straight home, over or into %s. "+
			"Give Return to have sprayd take it round, or take over.", name)
		if !f.log.SaidWithin(15*time.Second, text) {
			f.log.Alarm("%s", text)
		}
	}
}

// guardCourse watches a mission that was handed back, or moved on by a ground station.
func guardCourse(f *flight) {
	if here := f.here(); f.path.Nearest(f.item, here).Dist(here.Point) < onCourseM {
		f.guard.offCourse = false
	}
	if why := wrongWay(f); why.Given() {
		f.turnBack(why, false)
	}
}

// guardPump stops a pump that the mission runs away from the swaths.
func guardPump(f *flight) {
	astray := f.tracker.StrayM() > strayLimitM || f.guard.offCourse
	if astray && f.craft.Telemetry.PumpLevel > 0 && !f.pumpOffOwed && f.mayAsk(forPumpOff) {
		f.stopPump()
		f.guard.suspect = true
		f.guard.strays++
		f.log.Warn("The pump is running off the planned swaths, and is being stopped.")
	}
}

func watchSupplies(f *flight) {
	f.tracker.WatchFlow(noFlowS * f.flowLS())
	watchSwitch(f)
	f.guard.voltage.update(f.craft, chargeLeft(f), f.guard.home.seconds+schedule.TurnBackS)
}

// reasonToReturn is no reason while the flight may go on.
func reasonToReturn(f *flight) reason.Reason {
	if height := wrongHeight(f); height.Given() {
		return height
	}
	// A pause on the way home may be for somebody on the pad. An empty tank is no reason to end it.
	waitsOnItsWay := (f.phase == Pausing || f.phase == Paused) && f.returningFor.Given()
	if why := reasonNotToSpray(f); why.Given() && !waitsOnItsWay {
		return why
	}
	if f.guard.fix.lost(f.craft.ClockS()) {
		return reason.Of(reason.PoorFix)
	}
	return batteryReason(f)
}

func reasonNotToSpray(f *flight) reason.Reason {
	switch {
	case f.craft.PumpUnreported():
		return reason.Of(reason.PumpUnreported)
	case f.tracker.PumpMissed():
		return reason.Of(reason.PumpNotOn)
	case f.guard.heading.askew.lasted(askewS, f.craft.ClockS()):
		return reason.Of(reason.BoomAskew)
	case f.tracker.FlowStopped():
		return reason.Of(reason.NoFlow)
	case switchSaysEmpty(f):
		return reason.Of(reason.TankSwitchEmpty)
	case f.tracker.Tank.LeftL() <= turnBackL(f) && !nearlyThrough(f):
		return reason.Of(reason.TankEmpty)
	case f.guard.strays >= mostStrays:
		return reason.Of(reason.StraySpray)
	}
	return reason.Reason{}
}

func batteryReason(f *flight) reason.Reason {
	switch {
	case chargeLeft(f) <= turnBackCharge(f):
		return reason.Of(reason.LowCharge)
	case f.guard.voltage.low(f.craft.ClockS()):
		return reason.Reason{Kind: reason.LowVoltage, Detail: fmt.Sprintf("%.1f", f.guard.voltage.failsafeV)}
	}
	return reason.Reason{}
}

// chargeLeft is the battery's charge or, while that is unknown, a reckoning from the launch.
func chargeLeft(f *flight) float64 {
	if charge, known := f.craft.Charge(); known {
		return charge
	}
	return f.start.Open.StartCharge - f.schedule.UsualDrain()*f.tracker.FlightS()
}

// turnBackCharge is the charge that just covers the way home and the reserve, at the rate measured in this flight.
func turnBackCharge(f *flight) float64 {
	home := f.costHome()
	seconds := home.seconds + schedule.TurnBackS + f.craft.Link.LatencyS()
	return f.craft.Floor() + schedule.HomeMargin*f.craft.Battery.Cost(seconds, home.way)
}

// turnBackL is the level at which the pump must be told to stop, for it to stop before it draws air.
func turnBackL(f *flight) float64 {
	uncountedS := 0.4 // the count waits for both the position and the pump's report, which should come every 0.2 s
	if link := &f.craft.Link; link.SlowTelemetry() {
		uncountedS = min(2/link.Health.TelemetryHz, 2*coverage.SilenceS)
	}
	return f.tracker.UnsureL() + (f.craft.Link.LatencyS()+uncountedS)*f.flowLS()
}

// nearlyThrough is true when the liquid that is left will finish the sortie's last swath.
func nearlyThrough(f *flight) bool {
	place, unsureL := f.tracker.Place(), f.tracker.UnsureL()
	scrapL := coverage.MinResprayM * f.path.LegNear(f.item).LitresPerM
	needL := f.path.LitresBetween(place.AlongM, math.Inf(1)) + scrapL
	// It stakes no more on the count than a scrap, which is not worth another flight.
	return place.OnPath && needL <= f.tracker.Tank.LeftL()-max(unsureL/2, unsureL-scrapL)
}

// reread reads the mission back in flight, when the aircraft has sprayed where it should not, or there is a
// doubtful sign of a write. A station on another link can replace a mission without a sign on ours.
func reread(f *flight) {
	if f.guard.suspect && f.trust != foreign && f.mayAsk(forReread) {
		f.requests.ask(forReread, Verify{f.path.ReadBack()})
	}
}

func rereadAnswered(f *flight, err error) {
	_, differs := errors.AsType[*mavlink.MismatchError](err)
	switch {
	case differs:
		f.missionTouched()
	case f.failures.givenUp(forReread):
		f.trust = max(f.trust, unverified)
	case err == nil:
		f.guard.suspect = false
	}
}
