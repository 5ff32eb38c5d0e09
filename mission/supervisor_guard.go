package mission

import (
	"cmp"
	"fmt"
	"math"

	"sprayd/mavlink"
	"sprayd/planner"
)

type guardState struct {
	badFixes   int // in a row
	homeMoved  bool
	batteryLow bool
	offCourse  bool // the pilot has handed back, and the mission has yet to regain its course
	strays     int  // how often the pump was stopped off the swaths
	lastFixAt  float64
	lowVoltS   float64 // when the voltage went low; 0 while it is not
	warned     string  // the last reason given to a pilot
}

const (
	// voltClearance keeps the voltage above the autopilot's failsafe.
	voltClearance = 1.01
	// homeMargin allows for error in the measured cost of the way home.
	homeMargin = 1.15
	// turnBackS is the time that it may take to find room to brake, and to stop.
	turnBackS = 10
	// strayLimitM with the pump on and no fresh ground below means that somebody has moved the mission on.
	strayLimitM = 4
	mostStrays  = 3
)

// usualDrain is the charge used a second in the last measured flight, or else by the job's range.
func (s *supervisor) usualDrain() float64 {
	return cmp.Or(s.book.Standing.DrainPerS, s.craft.spec.Speed/s.craft.spec.RangeM)
}

func (s *supervisor) homing() mavlink.Homing {
	if s.learned.params == nil {
		return s.craft.firmware.Homing(nil, &s.craft.setup)
	}
	return s.learned.homing
}

// homeS is the time from here to disarming at the depot.
func (s *supervisor) homeS() float64 {
	homing, spec := s.homing(), s.craft.spec
	climbS := max(0, homing.HeightM-s.height()) / spec.ClimbRate
	return climbS + s.link.at.Dist(s.depot)/homing.Speed + 2*homing.Speed/spec.Accel + homing.DescentS
}

// turnBackCharge is the charge that just covers the way home and the reserve, at the rate measured in this flight.
func (s *supervisor) turnBackCharge() float64 {
	return s.floor() + homeMargin*s.battery.Cost(s.homeS()+turnBackS+s.latencyS(), s.depot.Sub(s.link.at))
}

// turnBackL is the level at which the pump must be told to stop, for it to stop before it draws air.
func (s *supervisor) turnBackL() float64 {
	spec := s.craft.spec
	const uncountedS = 0.4 // the count waits for both the position and the pump's report
	return s.flight.unsureL() + (s.latencyS()+uncountedS)*spec.Speed*spec.LitresPerMetre()
}

// unsureL is how much less the tank may hold than its count says.
func (f *flight) unsureL() float64 {
	tank := &f.record.Tank
	return dregs*tank.LoadedL + doubts*f.air.Progress.DoubtL*either(tank.Reporting(), 0.3, 1)
}

// guard turns the aircraft back when it must. While the pilot has it, it only says so.
func (s *supervisor) guard() {
	f := s.flight
	if !s.hasHeard(mavlink.UpdatedPosition) {
		return
	}
	s.watchFix()
	if f.Phase == phaseFlying && s.wayBackIsUnsafe() {
		s.turnBack("the mission's way from where the pilot left it leaves the low zone", false)
	}
	if f.Phase == phaseFlying && (f.tracker.strayM > strayLimitM || f.guard.offCourse) && !s.pumpOwed && s.telemetry.PumpLevel > 0 && s.idle(errandPump) {
		s.stopPump()
		f.suspect = true
		f.guard.strays++
		s.notify(Warning, "The pump is running off the planned swaths, and is being stopped.")
	}
	reason, sprayOn := s.reasonToReturn()
	switch {
	case reason == "" || s.homebound():
	case f.Phase == phaseManual:
		if reason != f.guard.warned {
			f.guard.warned = reason
			s.notify(Alarm, "Bring the aircraft home: %s.", reason)
		}
	case f.Phase != phaseReturning || f.SprayOn && !sprayOn:
		s.turnBack(reason, sprayOn && f.Phase == phaseFlying)
	}
}

// wayBackIsUnsafe watches a mission that was handed back: the autopilot flies straight to its waypoint, whatever stands between.
func (s *supervisor) wayBackIsUnsafe() bool {
	f, t, site := s.flight, s.flight.tracker, s.job.Site
	if !f.guard.offCourse || s.homebound() {
		return false
	}
	i := t.segmentOf(f.Item)
	here, target := planner.Waypoint{Point: s.link.at, Height: s.height()}, t.points[i].Waypoint
	if near, _ := nearestOn(t.points[i-1].Waypoint, target, here); near.Dist(here.Point) < 1 {
		f.guard.offCourse = false
		return false
	}
	return min(here.Height, target.Height) < s.craft.spec.SafeHeight-1 && site.Low(here.Point) && !site.LowLeg(here.Point, target.Point)
}

func (s *supervisor) watchFix() {
	g := &s.flight.guard
	if !s.hasHeard(mavlink.UpdatedGPS) || goodFix(s.telemetry.GPS) {
		g.badFixes, g.lastFixAt = 0, s.clockS()
	} else {
		g.badFixes++
	}
}

// reasonToReturn is empty while the flight may go on. With sprayOn, the swath may be sprayed until the aircraft stops.
func (s *supervisor) reasonToReturn() (reason string, sprayOn bool) {
	const stallS, badFixS, lowVoltS = 2, 2.5, 3
	f, spec, tank := s.flight, s.craft.spec, &s.flight.record.Tank
	if tank.Stalled(stallS * spec.Speed * spec.LitresPerMetre()) {
		f.tracker.doubt()
		s.touchFlight()
	}
	charge, known := s.charge()
	if !known { // reckon from the launch
		charge = f.air.StartCharge - s.usualDrain()*f.record.FlightS
	}
	// A pack's voltage falls steeply at first and then levels off, so an early trend overstates what is to come.
	threshold, aheadS := s.learned.pack.Failsafe.Volts, (s.homeS()+turnBackS)*either(charge > 0.45, 0.4, 1)
	if volts := s.battery.Volts(); volts == 0 || threshold == 0 || volts > threshold*voltClearance && s.battery.VoltsIn(aheadS) > threshold {
		f.guard.lowVoltS = 0
	} else if f.guard.lowVoltS == 0 {
		f.guard.lowVoltS = s.clockS()
	}
	switch {
	case f.tracker.stalledS > 0:
		return "the pump runs but the tank's sensor shows no flow (a blockage, or a dry tank)", false
	case s.telemetry.Tank.Empty:
		s.emptied()
		return "the tank's switch says that it is empty", false
	case tank.LeftL() <= s.turnBackL() && !s.nearlyThrough():
		return "the tank is empty", false
	case f.guard.strays >= mostStrays:
		return "the pump keeps running off the planned swaths", false
	case f.guard.badFixes > 0 && s.clockS()-f.guard.lastFixAt > badFixS:
		return "the GPS fix is poor", false
	case charge <= s.turnBackCharge():
		f.guard.batteryLow = true
		return "the battery just covers the way home and the reserve", true
	case f.guard.lowVoltS > 0 && s.clockS()-f.guard.lowVoltS > lowVoltS:
		f.guard.batteryLow = true
		return fmt.Sprintf("the battery's voltage is nearing its failsafe of %.1f V", threshold), true
	}
	return "", false
}

// emptied makes the count agree with the empty switch.
func (s *supervisor) emptied() {
	if t := s.flight.tracker; t.dryS == 0 {
		t.dryS, t.record.Tank.LoadedL = s.clockS(), t.record.Tank.UsedL()
	}
}

// nearlyThrough is true when the liquid that is left will finish the sortie's last swath.
func (s *supervisor) nearlyThrough() bool {
	t := s.flight.tracker
	alongM, _, onCourse := t.locate(t.last)
	return onCourse && (t.sprayBetween(alongM, math.Inf(1))+stubM)*s.craft.spec.LitresPerMetre() <= s.flight.record.Tank.LeftL()-s.flight.unsureL()/2
}
