package mission

import (
	"fmt"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/planner"
)

func (s *supervisor) observeFlight(update mavlink.Update) {
	f, t := s.flight, &s.telemetry
	switch update {
	case mavlink.UpdatedMode:
		s.observeMode()
	case mavlink.UpdatedHome:
		s.observeHome()
	case mavlink.UpdatedItem:
		s.observeItem()
	case mavlink.UpdatedPosition:
		s.observePosition()
	case mavlink.UpdatedPump:
		if s.hasHeard(mavlink.UpdatedPosition) {
			f.tracker.notePump(t.PumpAt.Seconds(), t.PumpLevel)
		}
		if t.PumpLevel > 0 && s.pumpMustBeOff() && s.idle(errandPump) {
			s.pumpOwed = true
		}
	case mavlink.UpdatedTank:
		// After a landing the crew may already be filling it.
		if count := tankCount(t.Tank); s.craft.setup.Tank != mavlink.TankSwitch && !f.restarted {
			f.record.Tank.Observe(count.litres, t.Tank.StepL)
		}
	}
}

type tankReading struct {
	litres float64 // rises as liquid leaves; NaN unless known
	known  bool
}

func tankCount(t mavlink.Tank) tankReading {
	if !math.IsNaN(t.UsedL) {
		return tankReading{t.UsedL, true}
	}
	return tankReading{-t.LeftL, !math.IsNaN(t.LeftL)}
}

func (s *supervisor) observeItem() {
	f, t := s.flight, &s.telemetry
	// Before the start it may be the last mission's, and at the landing ArduPilot forgets it.
	if !f.Begun || t.Item <= 1 && f.Item >= f.air.Tail {
		return
	}
	if t.Item >= f.air.Tail && f.Item < f.air.Tail {
		s.stopPump() // a jump past the tail's own pump-off leaves it running
		s.touchFlight()
		if s.height() <= s.craft.spec.WorkHeight+sprayHeightSlackM { // the course itself climbs first
			f.tracker.cutShort(f.Item)
		}
	}
	if f.Phase == phaseFlying && t.Item != f.Item && s.skippedMidSwath(t.Item) {
		s.stopPump()
		f.tracker.cutShort(f.Item)
		s.notify(Warning, "The mission was moved to item %d in the middle of a swath. The pump is being stopped; skipped ground stays to be sprayed.", t.Item)
	}
	f.Item = t.Item
	if t.Armed && (t.ItemTotal != 0 && t.ItemTotal != f.air.Total || f.air.MissionID != 0 && t.MissionID != f.air.MissionID) {
		s.missionTouched()
	}
}

// skippedMidSwath is true when the pump runs, and the mission has gone on to a part of the course that the aircraft is not at.
func (s *supervisor) skippedMidSwath(item int) bool {
	const cornerM = 2.5
	if s.telemetry.PumpLevel == 0 || !s.hasHeard(mavlink.UpdatedPosition) {
		return false
	}
	t := s.flight.tracker
	i := t.segmentOf(item)
	near, _ := nearestOn(t.points[i-1].Waypoint, t.points[i].Waypoint, planner.Waypoint{Point: s.link.at, Height: s.height()})
	return near.Dist(s.link.at) > cornerM+s.positionAgeS()*s.craft.spec.Speed
}

func (s *supervisor) observePosition() {
	f, t := s.flight, &s.telemetry
	if f.restarted {
		if !s.hasHeard(mavlink.UpdatedMode) {
			return
		}
		// The clock of an autopilot that restarted while sprayd was away is behind where it should be.
		// Our own may have been set meanwhile, so it has no say over an aircraft that is armed.
		ranS, awayS := s.clockS()-f.tracker.last.S, s.now.Sub(f.air.Seen).Seconds()
		if ranS < -1 || !t.Armed && (ranS < awayS/2-5 || awayS < 0) {
			s.land(true)
			return
		}
		f.restarted = false
		s.battery.TakeOff(gauge.Moment{S: s.clockS(), At: s.link.at}, s.usualDrain())
	}
	if s.clockS() < f.tracker.last.S-1 { // the autopilot has restarted, which the client is about to say
		return
	}
	f.air.Seen, f.Lifted = s.now, f.Lifted || f.Begun && t.Position.AltitudeM-f.air.GroundM > 1
	heardMode := s.hasHeard(mavlink.UpdatedMode)
	inMission := heardMode && t.Mode == mavlink.ModeMission
	starting := f.Phase == phaseLaunching || f.Phase == phaseAborted || !f.Begun
	spraying := f.Phase == phaseFlying || f.Phase == phaseResuming || f.SprayOn && (f.Phase == phasePausing || f.Phase == phaseReturning)
	f.tracker.notePosition(sample{
		S: s.clockS(), at: s.link.at, Height: s.height(), Item: f.Item, heard: s.link.counts,
		InMission: inMission, Pumping: t.PumpLevel > 0, Blind: f.guard.badFixes > 0,
		Steady:    starting || spraying && (inMission || f.Phase == phaseResuming) && !s.pumpOwed,
		Homebound: !starting && s.homebound(), Held: f.Phase == phasePaused || f.Phase == phaseRejoining,
		Landed: heardMode && !t.Armed && f.StartSent,
	})
}

// observeMode sorts each change of mode into ours, a hand-back, or somebody else's.
func (s *supervisor) observeMode() {
	f, t := s.flight, &s.telemetry
	if !t.Armed {
		if f.disarmedAt.IsZero() {
			f.disarmedAt = s.now
		}
		if !f.Begun {
			s.observeStart()
		}
		return
	}
	if f.disarmedAt = (time.Time{}); !f.Begun {
		s.observeStart()
		return
	}
	changed, newFailsafe := t.ModeName != f.Mode, t.Failsafe && !f.Failsafe
	f.Mode, f.Failsafe = t.ModeName, t.Failsafe
	if !changed && (!newFailsafe || t.Mode == mavlink.ModeMission) {
		return
	}
	s.touchFlight()
	ours := t.Mode == f.Asked && f.Asked != mavlink.ModeOther && !newFailsafe
	f.Asked = mavlink.ModeOther
	switch {
	case t.Mode != mavlink.ModeMission && ours:
		s.stopPump() // the mission may have switched it on after the last pump-off
	case t.Mode != mavlink.ModeMission:
		s.standBack()
	case f.Phase == phaseResuming && ours:
		s.resumed()
	case !t.Airborne && s.hasHeard(mavlink.UpdatedLanding): // PX4 goes back to its mission on landing
	default:
		s.handedBack()
	}
}

// standBack leaves the aircraft to the pilot or the failsafe that has taken it.
func (s *supervisor) standBack() {
	f := s.flight
	cause := fmt.Sprintf("the mode was changed to %s", f.Mode)
	if f.Failsafe {
		cause = fmt.Sprintf("a failsafe selected %s", f.Mode)
	}
	s.stopPump()
	s.interrupt(cause)
	f.Unmeasured, f.SprayOn = true, false
	s.enter(phaseManual)
	s.notify(Alarm, "Standing back: %s. The pump is being stopped; sprayd will not steer until told.", cause)
}

func (s *supervisor) handedBack() {
	f := s.flight
	f.Reason, f.SprayOn, f.Interrupted, f.record.Ending = "", false, false, ""
	s.enter(phaseFlying)
	f.guard.offCourse = true
	s.command(errandRestore, mavlink.SpeedCommand(s.craft.spec.Speed))
	s.notify(Info, "The mission has the aircraft again. What was missed will be sprayed in a later sortie.")
}

// interrupt notes why the sortie is cut short. Only the first cause stands, until the mission is taken up again.
func (s *supervisor) interrupt(cause string) {
	f := s.flight
	if f.Item < f.air.Tail && !f.Interrupted {
		f.Interrupted, f.record.Ending = true, cause
	}
}
