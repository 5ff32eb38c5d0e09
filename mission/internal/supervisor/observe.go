package supervisor

import (
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/terrain"
)

// observe works out what a renewed part of the telemetry means for the flight.
func observe(f *flight, update mavlink.Update) {
	switch update {
	case mavlink.UpdatedMode:
		observeMode(f)
	case mavlink.UpdatedHome:
		observeHome(f)
	case mavlink.UpdatedItem:
		observeItem(f)
	case mavlink.UpdatedPosition:
		observePosition(f)
	case mavlink.UpdatedPump:
		observePump(f)
	case mavlink.UpdatedRange:
		observeRange(f)
	case mavlink.UpdatedTank:
		// A flight that is taken up may have landed, and the crew may already be filling the tank.
		if f.craft.Setup.Tank != mavlink.TankSwitch && !f.takenUp {
			f.tracker.Tank.Observe(f.craft.TankCountL(), f.craft.Telemetry.Tank.StepL)
		}
	}
}

func observePump(f *flight) {
	t := &f.craft.Telemetry
	if f.craft.Link.Heard(mavlink.UpdatedPosition) {
		f.tracker.NotePump(t.PumpAt.Seconds(), t.PumpLevel)
	}
	if t.PumpLevel > 0 && f.pumpMustBeOff() && f.mayAsk(forPumpOff) {
		f.pumpOffOwed = true
	}
}

// observePumpStopped takes the answer to a pump-off for a report, where the next true one is late.
func observePumpStopped(f *flight) {
	const lateS = 0.3 // reports are asked for every 0.2 s
	craft := f.craft
	ageS := craft.Link.PositionAgeS(f.now)
	nowS := craft.ClockS() + ageS
	if craft.Telemetry.PumpLevel > 0 && ageS < coverage.SilenceS && nowS-craft.Telemetry.PumpAt.Seconds() > lateS &&
		!craft.PumpUnreported() {
		f.tracker.NotePump(nowS, 0)
	}
}

func observeItem(f *flight) {
	t := &f.craft.Telemetry
	// Before the start the item may be the last mission's, and at the landing an autopilot may forget it.
	if f.milestone < begun || t.Item <= 1 && f.inTail() {
		return
	}
	if t.Item >= f.path.Tail && !f.inTail() {
		// A jump past the tail's own pump-off leaves it running.
		f.stopPump()
		// The course itself climbs first.
		if f.courseHeight() <= f.path.NearestSpray(f.item, f.craft.At).Height+terrain.HighByM {
			f.tracker.CutShort(f.item)
		}
	}
	if f.phase == Flying && t.Item != f.item && skippedMidSwath(f, t.Item) {
		f.stopPump()
		f.tracker.CutShort(f.item)
		f.log.Warn("The mission was moved to item %d in the middle of a swath. "+
			"The pump is being stopped; skipped ground stays to be sprayed.", t.Item)
	}
	f.item = t.Item
	otherLength := t.ItemTotal != 0 && t.ItemTotal != f.path.Total
	otherChecksum := f.start.Open.MissionID != 0 && t.MissionID != f.start.Open.MissionID
	if t.Armed && (otherLength || otherChecksum) {
		f.missionTouched()
	}
}

// skippedMidSwath is true when the pump runs, and the mission has gone on to a part of the course that is not here.
func skippedMidSwath(f *flight, item int) bool {
	const cornerM = 2.5 // an autopilot's waypoint radius of 2 m, and some tracking error
	craft := f.craft
	if craft.Telemetry.PumpLevel == 0 || !craft.Link.Heard(mavlink.UpdatedPosition) {
		return false
	}
	return f.path.Nearest(item, f.here()).Dist(craft.At) > cornerM+craft.Link.PositionAgeS(f.now)*craft.Spec.Speed
}

// clockWentBack is true when the autopilot has restarted since the tracker's last position.
func clockWentBack(f *flight) bool { return f.craft.ClockS()-f.tracker.LastS() < -1 }

// restartedUnseen is true when the first position of a flight that was taken up shows that the autopilot restarted
// while sprayd was away: its clock is then behind where it should be. Our own clock may have been set meanwhile, so it
// has no say over an aircraft that is armed.
func restartedUnseen(f *flight) bool {
	const leastShare, slackS = 0.5, 5 // chosen to allow for a slow simulator
	if !f.takenUp || !f.craft.Link.Heard(mavlink.UpdatedMode) {
		return false
	}
	ranS, awayS := f.craft.ClockS()-f.tracker.LastS(), f.now.Sub(f.seenAt).Seconds()
	return clockWentBack(f) || !f.craft.Telemetry.Armed && (ranS < awayS*leastShare-slackS || awayS < 0)
}

func observePosition(f *flight) {
	const liftedM = 1 // more than a barometer wanders on the ground
	craft, t := f.craft, &f.craft.Telemetry
	heardMode := craft.Link.Heard(mavlink.UpdatedMode)
	if f.takenUp && heardMode {
		f.takenUp = false
		craft.Battery.TakeOff(craft.Moment(), f.schedule.UsualDrain())
	}
	if f.takenUp || clockWentBack(f) { // the client is about to report the restart
		return
	}
	f.seenAt = f.now
	f.seenDown = f.distress != nil || f.milestone >= lifted && craft.Link.Heard(mavlink.UpdatedLanding) && !t.Airborne
	if f.milestone >= begun && f.autopilotHeight() > liftedM {
		f.reach(lifted)
	}
	inMission, starting := heardMode && t.Mode == mavlink.ModeMission, f.milestone < begun
	missionSprays := f.phase == Resuming ||
		inMission && (f.phase == Flying || f.sprayOn && (f.phase == Pausing || f.phase == Returning))
	height := f.courseHeight()
	if f.inTail() { // after a jump, the item says nothing of how high the last spray fell
		height = f.height()
	}
	f.tracker.NotePosition(coverage.Sample{
		S: craft.ClockS(), At: craft.At, Height: height, Item: f.item, Reports: craft.Link.Reports,
		HeadingDeg: t.Position.HeadingDeg, NoseLeads: !holdsHeading(f),
		InMission: inMission,
		Steady:    starting || missionSprays && !f.pumpOffOwed,
		Homebound: !starting && f.homebound(),
		CutShort:  f.cutShortBy.Given(),
		Held:      f.phase == Paused || f.phase == Rejoining,
		Pumping:   t.PumpLevel > 0,
		Stopping:  f.stoppingPump(),
		Stopped:   !starting && f.pumpMustBeOff() && !f.pumpOffOwed && !f.requests.busy(forPumpOff),
		Blind:     f.guard.fix.bad,
		OffHeight: judgeHeight(f) != terrain.Right,
		Landed:    heardMode && !t.Armed && f.milestone >= startSent,
	})
}

// observeMode sorts each change of mode into ours, a hand-back, or somebody else's.
func observeMode(f *flight) {
	t := &f.craft.Telemetry
	if t.Armed {
		f.disarmedAt = time.Time{}
	} else if f.disarmedAt.IsZero() {
		f.disarmedAt = f.now
	}
	if f.milestone < begun {
		observeStart(f)
		return
	}
	if !t.Armed {
		return
	}
	changed, newFailsafe := t.ModeName != f.modeName, t.Failsafe && !f.failsafe
	f.modeName, f.failsafe = t.ModeName, t.Failsafe
	if !changed && (!newFailsafe || t.Mode == mavlink.ModeMission) {
		return
	}
	ours := t.Mode == f.asked && f.asked != mavlink.ModeOther && !newFailsafe
	f.asked = mavlink.ModeOther
	switch {
	case t.Mode != mavlink.ModeMission && ours:
		f.stopPump() // the mission may have switched it on after the last pump-off
	case t.Mode != mavlink.ModeMission:
		f.giveWay()
	case f.phase == Resuming && ours:
		resumed(f)
	case !t.Airborne && f.craft.Link.Heard(mavlink.UpdatedLanding): // it may go back to its mission on landing
	case f.trust == foreign: // the pilot has chosen a mission that is not ours
		f.giveWay()
	default:
		handedBack(f)
	}
}

func resumed(f *flight) {
	if !f.steering.accepted() {
		restore(f)
	}
	f.cutShortBy = reason.Reason{}
	f.switchTo(Flying)
}

func handedBack(f *flight) {
	f.returningFor, f.cutShortBy, f.sprayOn = reason.Reason{}, reason.Reason{}, false
	f.switchTo(Flying)
	f.guard.offCourse = true
	f.requests.send(forRestore, mavlink.SpeedCommand(f.craft.Spec.Speed))
	f.log.Info("The mission has the aircraft again. What was missed will be sprayed in a later sortie.")
}
