package mission

import (
	"cmp"
	"errors"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// steering is the progress of the present phase's one command.
type steering struct {
	accepted    bool // acknowledged; a mode change still has to be seen
	acceptedAt  time.Time
	sentAt      time.Time
	jumped      bool // the command was a jump to the tail
	jumpRefused bool
	disarmOwed  bool
	outsideS    float64 // since when it has been outside the low zone while a stop waits; 0 while it is inside

	target   planner.Waypoint // where to rejoin the course
	altitude float64
	spray    bool // the course is spraying there
	sinceS   float64
}

func (s *supervisor) turnBack(reason string, sprayOn bool) {
	f := s.flight
	f.Reason, f.SprayOn = reason, sprayOn
	s.interrupt(reason)
	if !sprayOn {
		s.stopPump()
	}
	if f.Phase != phaseReturning {
		s.enter(phaseReturning)
		s.notify(Warning, "Returning: %s.", reason)
	}
}

func (s *supervisor) pause() {
	f := s.flight
	if f.SprayOn = f.Phase == phaseFlying; !f.SprayOn {
		s.stopPump()
	}
	f.Unmeasured = true
	s.enter(phasePausing)
	s.notify(Info, "Pausing.")
}

func (s *supervisor) velocity() field.Point {
	return field.Point{X: s.telemetry.Position.East, Y: s.telemetry.Position.North}
}

// roomToBrake is true when the aircraft, told to stop now, comes to rest inside the low zone or above it.
// When it is not, the mission is about to slow for a corner, and there will be room after that.
func (s *supervisor) roomToBrake() bool {
	const atRest, slow, reactionS = 0.25, 1.5, 0.7
	const blindWait, outsideWaitS, longestWaitS = 3 * time.Second, 5, 20
	spec, site, at := s.craft.spec, s.job.Site, s.link.at
	if s.now.Sub(s.link.positionAt) > time.Second {
		return s.now.Sub(s.flight.phaseAt) > blindWait
	}
	speed := s.velocity().Len()
	if s.telemetry.Mode != mavlink.ModeMission || s.height() > spec.SafeHeight-0.5 || s.flight.Foreign || s.flight.guard.offCourse {
		return true
	}
	outsideS := &s.flight.steer.outsideS
	if !site.Low(at) { // it has overshot a corner and will be back, or else is better off climbing
		*outsideS = cmp.Or(*outsideS, s.clockS())
		return s.clockS()-*outsideS > outsideWaitS
	}
	*outsideS = 0
	if waitedS := s.now.Sub(s.flight.phaseAt).Seconds() * s.link.pace; speed < atRest || speed < slow && waitedS > longestWaitS {
		return true
	}
	delayS := s.latencyS() + s.positionAgeS()
	speed = max(speed, min(spec.Speed, speed+spec.Accel*(delayS+reactionS/2)))
	needM := speed*(delayS+reactionS) + speed*speed/(2*spec.Accel)
	return site.LowReach(at, s.velocity().Unit(), needM) >= needM
}

// modeIsFresh guards against overriding a pilot whose takeover we have not heard of yet.
func (s *supervisor) modeIsFresh() bool {
	const oldestS = 1.5
	return s.now.Sub(s.link.modeAt).Seconds() < oldestS && s.clockS()-s.link.modeS < oldestS
}

// stopIsOverdue is true when a return or a pause has gone unanswered for a round trip. The client would wait seconds more.
func (s *supervisor) stopIsOverdue() bool {
	f := s.flight
	return (f.Phase == phaseReturning || f.Phase == phasePausing) && s.busy(errandSteer) &&
		s.now.Sub(f.steer.sentAt) > s.link.health.RoundTrip+250*time.Millisecond
}

func (s *supervisor) steer() {
	const modeWait = 2500 * time.Millisecond
	f := s.flight
	if f.Phase == phasePaused || f.Phase == phaseFlying || f.Phase == phaseManual {
		return
	}
	if s.arrived() || !s.idle(errandSteer) && !s.stopIsOverdue() || !s.modeIsFresh() {
		return
	}
	if f.steer.accepted && (f.Phase == phaseRejoining || s.now.Sub(f.steer.acceptedAt) < modeWait) {
		return
	}
	firmware := s.craft.firmware
	switch f.Phase {
	case phaseReturning:
		jump, can := firmware.JumpHome(f.air.Tail)
		f.steer.jumped = can && s.telemetry.Mode == mavlink.ModeMission && f.Asked == mavlink.ModeOther && !f.Foreign && !f.Unverified && !f.steer.jumpRefused
		if f.steer.jumped {
			s.brakeWith(jump, mavlink.ModeOther)
		} else {
			s.brakeWith(firmware.Return(), mavlink.ModeReturn)
		}
	case phasePausing:
		s.brakeWith(firmware.Hold(), mavlink.ModeHold)
	case phaseRejoining:
		s.steerWith(firmware.GoTo(s.craft.coordinate(f.steer.target.Point), f.steer.altitude), mavlink.ModeHold)
	case phaseResuming:
		if f.steer.accepted { // PX4 accepts a mode that it does not enter
			s.notify(Alarm, "The autopilot did not go back to the mission.")
			s.pause()
			return
		}
		s.steerWith(firmware.Resume(), mavlink.ModeMission)
	}
}

func (s *supervisor) brakeWith(c mavlink.Command, mode mavlink.Mode) {
	if !s.roomToBrake() {
		return
	}
	if s.flight.SprayOn {
		s.flight.SprayOn = false
		s.stopPump()
	}
	s.command(errandPump, s.craft.firmware.SwitchPump(&s.craft.setup, false))
	s.steerWith(c, mode)
}

func (s *supervisor) steerWith(c mavlink.Command, mode mavlink.Mode) {
	s.flight.steer.accepted, s.flight.steer.sentAt = false, s.now
	if mode != s.telemetry.Mode {
		s.flight.Asked = mode
	}
	s.touchFlight()
	s.command(errandSteer, once(c))
}

func (s *supervisor) steered(err error) {
	f := s.flight
	var refused *mavlink.RefusedError
	switch {
	case f == nil:
	case err == nil:
		f.steer.accepted, f.steer.acceptedAt = true, s.now
		if f.Phase == phaseResuming {
			s.restore()
		}
	case !errors.As(err, &refused):
	case f.steer.jumped:
		f.steer.jumpRefused = true
	case f.Phase == phaseRejoining || f.Phase == phaseResuming:
		s.notify(Alarm, "Cannot continue: %v.", err)
		s.pause()
	default:
		s.notify(Alarm, "The pilot should take over: %v.", err)
		s.rest(errandSteer, 3*time.Second)
	}
}

// arrived moves on when the phase's aim is met, and says whether there is nothing to send.
func (s *supervisor) arrived() bool {
	const closeM, atRest, longestS = 0.6, 0.3, 60
	f := s.flight
	holding := s.telemetry.Mode == mavlink.ModeHold
	switch f.Phase {
	case phaseReturning:
		return s.homebound() && !s.landingAway() && f.Asked != mavlink.ModeHold
	case phasePausing:
		if holding && (f.steer.accepted || s.velocity().Len() < atRest || f.Asked == mavlink.ModeOther && f.steer.sinceS == 0) {
			f.SprayOn = false
			s.enter(phasePaused)
			s.notify(Info, "Paused.")
			return true
		}
	case phaseRejoining:
		level := s.craft.setup.Terrain || math.Abs(s.height()-f.steer.target.Height) < closeM
		if holding && level && s.link.at.Dist(f.steer.target.Point) < closeM && s.velocity().Len() < atRest {
			spray := f.steer.spray
			s.enter(phaseResuming)
			f.steer.spray = spray
		} else if s.clockS()-f.steer.sinceS > longestS {
			s.notify(Alarm, "Cannot continue: the aircraft did not reach the breakpoint.")
			s.pause()
		}
	}
	return false
}

// rejoin starts the flight back to where the course was left, or says why there is no safe way.
func (s *supervisor) rejoin() error {
	const shortestM, overTerrainM = 2, 15
	f, t, spec := s.flight, s.flight.tracker, s.craft.spec
	here := planner.Waypoint{Point: s.link.at, Height: s.height()}
	segment := t.segmentOf(f.Item)
	from, to := t.points[segment-1].Waypoint, t.points[segment].Waypoint
	target, _ := nearestOn(from, to, here)
	spray := false
	if leg := t.legAt(f.Item); leg < len(t.legs) && segment > f.air.Legs[leg].On {
		at := t.resumeAt(leg)
		start, _ := t.legSpan(leg)
		spray = t.legs[leg].Length()-at >= shortestM
		target.Point = t.placeAt(max(t.points[segment-1].alongM, start+at-s.craft.firmware.Handling(&s.craft.setup).LeadM))
	}
	// Over terrain our height is only the course's, and the way back is flown level.
	if s.craft.setup.Terrain && (f.Phase == phaseManual || here.Dist(target.Point) > overTerrainM) {
		return &Refusal{"over terrain it can continue only from a pause beside the breakpoint: return, and the next sortie will start there"}
	}
	if f.Item <= t.points[2].item && s.telemetry.Mode == mavlink.ModeHold && here.Dist(s.depot) < depotToleranceM {
		target = here // it was still taking off, and will go on climbing
		if here.Height < spec.SafeHeight-1 && f.Item == t.points[2].item {
			target.Height = spec.SafeHeight
		}
	} else if high := min(here.Height, target.Height) > spec.SafeHeight-0.5; !high && here.Dist(target.Point) > 1 &&
		(here.Height < spec.WorkHeight-1 || !s.job.Site.LowLeg(here.Add(target.Sub(here.Point).Unit()), target.Point)) {
		return &Refusal{"there is no safe straight way back to the breakpoint from here: return, and the next sortie will start there"}
	}
	s.enter(phaseRejoining)
	f.steer = steering{target: target, spray: spray, sinceS: s.clockS(), altitude: s.telemetry.Position.AltitudeM}
	if !s.craft.setup.Terrain {
		f.steer.altitude += target.Height - here.Height
	}
	s.notify(Info, "Continuing from the breakpoint.")
	return nil
}

// restore puts back the pump and the speed, which neither firmware does when it takes up a mission again.
func (s *supervisor) restore() {
	commands := []mavlink.Command{mavlink.SpeedCommand(s.craft.spec.Speed)}
	if s.flight.steer.spray {
		on := s.craft.firmware.SwitchPump(&s.craft.setup, true)
		on.Tries = 3 // any later, and the swath may have ended
		s.cancel(errandPump)
		s.pumpOwed, s.flight.steer.spray = false, false
		commands = append([]mavlink.Command{on}, commands...)
	}
	s.command(errandRestore, commands...)
}

func (s *supervisor) resumed() {
	f := s.flight
	if !f.steer.accepted {
		s.restore()
	}
	f.Interrupted, f.record.Ending = false, ""
	s.enter(phaseFlying)
}
