package mission

import (
	"errors"
	"fmt"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/planner/field"
)

// phase is who has the aircraft, and what for.
type phase string

const (
	phaseLaunching phase = "launching"
	phaseAborted   phase = "aborted" // the launch was called off, but the start may have got through
	phaseFlying    phase = "flying"
	phasePausing   phase = "pausing"
	phasePaused    phase = "paused"
	phaseRejoining phase = "rejoining" // flying back to the breakpoint
	phaseResuming  phase = "resuming"  // the mission has been asked for again
	phaseReturning phase = "returning"
	phaseManual    phase = "manual" // sprayd sends no mode command until it is told to
)

// conduct is the part of a flight's state that outlives a restart.
type conduct struct {
	Phase phase        `json:"phase"`
	Mode  string       `json:"mode"`  // the autopilot's, as last seen
	Asked mavlink.Mode `json:"asked"` // the one mode change that would be ours; ModeOther for none
	Item  int          `json:"item"`

	StartSent bool `json:"start_sent"`
	Begun     bool `json:"begun"` // it has been seen armed and in the mission, or in the air
	Lifted    bool `json:"lifted"`
	Failsafe  bool `json:"failsafe"`
	// Foreign marks a mission changed in flight; Unverified, one never read back. The tail of neither can be trusted.
	Foreign    bool `json:"foreign"`
	Unverified bool `json:"unverified"`

	Reason string `json:"reason"` // for the return under way or paused
	// SprayOn lets the pump run while a stop waits for room to brake.
	SprayOn     bool `json:"spray_on"`
	Interrupted bool `json:"interrupted"`
	// Unmeasured marks a flight that says nothing of the aircraft's range.
	Unmeasured bool `json:"unmeasured"`
}

// flight is an open flight.
type flight struct {
	*conduct
	record  *flightRecord
	air     *airborne
	tracker *tracker

	phaseAt    time.Time
	savedAt    time.Time
	savedS     float64
	disarmedAt time.Time // zero while armed
	restarted  bool      // taken up from the journal, and no position heard since
	steer      steering
	guard      guardState
}

func (s *supervisor) airborneFor(st *staged) *airborne {
	air := &airborne{
		Legs: append([]courseLeg(nil), st.course.legs...), Tail: st.course.mission.Tail, Total: st.course.mission.Total,
		GroundM: s.telemetry.Position.AltitudeM, PlanS: s.nextSortie().FlightS,
	}
	for _, p := range st.course.points {
		air.Points = append(air.Points, storedPoint{s.job.Site.Frame.ToLatLon(p.Point), p.Height, p.item})
	}
	air.StartCharge, _ = s.charge()
	air.ChargeExcess, air.LoadedL = s.excess, s.tankL()
	air.Progress = progress{
		Last: sample{S: s.clockS(), Steady: true, Open: true}, LastAt: s.job.Site.Frame.ToLatLon(s.link.at), Crossed: make([]float64, len(air.Legs)),
	}
	return air
}

func (s *supervisor) openFlight(air *airborne, first phase) {
	if s.ground.staged != nil && s.ground.staged.verified { // else the aircraft may have left while we were away
		air.Progress.Last.S, air.LoadedL = s.clockS(), s.tankL()
	}
	air.Conduct = conduct{Phase: first, Mode: s.telemetry.ModeName}
	air.Seen, air.Pace = s.now, s.link.pace
	s.cancel(errandUpload, errandPrepare, errandSteer)
	s.book.Flights = append(s.book.Flights, flightRecord{Start: s.now, Tank: gauge.Tank{LoadedL: air.LoadedL}, Air: air})
	s.book.Standing.Staged, s.unsaved.standing = nil, true
	s.ground.ready, s.telemetry.Tank.Empty, s.telemetry.Text = false, false, ""
	s.attachFlight()
}

func (s *supervisor) attachFlight() {
	record := s.book.open()
	s.flight = &flight{
		conduct: &record.Air.Conduct, record: record, air: record.Air, phaseAt: s.now,
		tracker: newTracker(s.craft, s.book, s.ledger, s.runs),
	}
	s.flight.tracker.fullFlow = s.craft.firmware.FullFlow(s.learned.params, &s.craft.setup) / 60
	s.touchFlight()
	s.view.planRevision++
}

// takeUpFlight goes on with the journal's open flight, and disturbs nothing until the aircraft has been heard.
func (s *supervisor) takeUpFlight() {
	s.attachFlight()
	f := s.flight
	f.restarted, f.Unmeasured, s.excess, s.link.pace = true, true, f.air.ChargeExcess, max(1, f.air.Pace)
	switch f.Phase {
	case phaseLaunching:
		f.Phase = phaseAborted
	case phaseRejoining, phaseResuming:
		f.Phase = phasePaused
	}
	s.pumpOwed = f.Begun && s.pumpMustBeOff()
	s.view.sorties = len(s.book.Flights)
	s.notify(Warning, "Sortie %d had not landed when sprayd stopped. Taking up its supervision.", len(s.book.Flights))
}

func (s *supervisor) storeFlight() {
	f := s.flight
	f.tracker.store()
	f.savedAt, f.savedS, f.air.Pace = s.now, s.clockS(), s.link.pace
}

func (s *supervisor) enter(p phase) {
	s.cancel(errandSteer, errandStart)
	s.rest(errandSteer, 0)
	s.flight.Phase, s.flight.phaseAt, s.flight.steer = p, s.now, steering{}
	s.touchFlight()
}

// homebound is true when the aircraft needs no further word to come home.
func (s *supervisor) homebound() bool {
	f, mode := s.flight, s.telemetry.Mode
	return mode == mavlink.ModeReturn || mode == mavlink.ModeLand || mode == mavlink.ModeMission && !f.Foreign && f.Item >= f.air.Tail
}

func (s *supervisor) pumpMustBeOff() bool {
	switch f := s.flight; f.Phase {
	case phaseFlying:
		return f.Item >= f.air.Tail
	case phaseResuming:
		return false
	case phasePausing, phaseReturning:
		return !f.SprayOn
	}
	return true
}

// height is above the depot or, when following terrain, the course's own height there.
func (s *supervisor) height() float64 {
	f := s.flight
	if t := f.tracker; s.craft.setup.Terrain && s.telemetry.Airborne {
		i := t.segmentOf(f.Item)
		return max(s.craft.spec.WorkHeight, min(t.points[i-1].Height, t.points[i].Height))
	}
	return s.telemetry.Position.AltitudeM - f.air.GroundM
}

func (s *supervisor) observeFlight(update mavlink.Update) {
	f, t := s.flight, &s.telemetry
	switch update {
	case mavlink.UpdatedMode:
		s.observeMode()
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
	}
	if f.Phase == phaseFlying && t.Item != f.Item && s.skippedMidSwath(t.Item) {
		s.stopPump()
		s.notify(Warning, "The mission was moved to item %d in the middle of a swath. The pump is being stopped; skipped ground stays to be sprayed.", t.Item)
	}
	f.Item = t.Item
	if t.ItemTotal != 0 && t.ItemTotal != f.air.Total && t.Armed {
		s.missionTouched()
	}
}

// skippedMidSwath is true when the mission has gone on to another leg while the aircraft is still spraying this one, far from its end.
func (s *supervisor) skippedMidSwath(item int) bool {
	const slackM = 3
	t := s.flight.tracker
	leg := t.legAt(s.flight.Item)
	if leg == len(t.legs) || t.legAt(item) == leg || s.telemetry.PumpLevel == 0 || !s.hasHeard(mavlink.UpdatedPosition) {
		return false
	}
	fit, cos := fitPath(t.legs[leg], s.link.at, s.link.at.Add(s.velocity().Scale(0.1)))
	ageS := 0.5 + s.now.Sub(s.link.positionAt).Seconds()*s.link.pace
	return fit.offM < 1 && cos > 0.9 && t.legs[leg].Length()-fit.to > slackM+ageS*s.craft.spec.Speed
}

func (s *supervisor) observePosition() {
	f, t := s.flight, &s.telemetry
	if f.restarted {
		// The clock of an autopilot that restarted while sprayd was away is behind where it should be.
		f.restarted = false
		away := s.now.Sub(f.air.Seen).Seconds()
		if s.clockS() < f.tracker.last.S+0.5*away-5 || s.clockS() < f.tracker.last.S-1 {
			s.land(true)
			return
		}
		s.battery.TakeOff(gauge.Moment{S: s.clockS(), At: s.link.at}, s.usualDrain())
	}
	f.air.Seen, f.Lifted = s.now, f.Lifted || f.Begun && t.Position.AltitudeM-f.air.GroundM > 1
	heardMode := s.hasHeard(mavlink.UpdatedMode)
	inMission := heardMode && t.Mode == mavlink.ModeMission
	starting := f.Phase == phaseLaunching || f.Phase == phaseAborted || !f.Begun
	spraying := f.Phase == phaseFlying || f.Phase == phaseResuming || f.SprayOn && (f.Phase == phasePausing || f.Phase == phaseReturning)
	f.tracker.notePosition(sample{
		S: s.clockS(), at: s.link.at, Height: s.height(), Item: f.Item, heard: s.link.counts,
		InMission: inMission, Pumping: t.PumpLevel > 0, Blind: f.guard.badFixes > 0,
		Steady: starting || spraying && (inMission || f.Phase == phaseResuming) && !s.pumpOwed,
		Open:   starting && f.StartSent || !starting && !s.homebound() && f.Phase != phasePaused && f.Phase != phaseRejoining,
		Landed: heardMode && !t.Armed && !starting,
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
			f.Mode = t.ModeName
		}
		return
	}
	changed, newFailsafe := t.ModeName != f.Mode, t.Failsafe && !f.Failsafe
	f.disarmedAt, f.Mode, f.Failsafe = time.Time{}, t.ModeName, t.Failsafe
	if !f.Begun {
		s.observeStart()
		return
	}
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

func (s *supervisor) observeStart() {
	f, t := s.flight, &s.telemetry
	inAir := t.Airborne && s.hasHeard(mavlink.UpdatedLanding)
	switch {
	case t.Mode == mavlink.ModeMission:
		f.Begun = true
		s.enter(phaseFlying)
		if f.Reason != "" { // it was called off too late
			s.turnBack(f.Reason, false)
		}
	case inAir:
		f.Begun = true
		s.standBack()
	case f.Phase == phaseLaunching && t.Mode != mavlink.ModeHold && f.StartSent:
		s.abortLaunch("the mode changed to " + t.ModeName)
	}
	if f.Begun {
		s.battery.TakeOff(gauge.Moment{S: s.clockS(), At: s.link.at}, s.usualDrain())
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

func (s *supervisor) breakpoint() *field.Point {
	if f := s.flight; f != nil && (f.Interrupted || f.Phase == phasePaused) {
		if at, sprayed := f.tracker.breakpoint(); sprayed {
			return &at
		}
	} else if n := len(s.book.Flights); f == nil && n > 0 && s.book.Flights[n-1].Breakpoint != nil {
		at := s.job.Site.Frame.ToLocal(*s.book.Flights[n-1].Breakpoint)
		return &at
	}
	return nil
}

func (s *supervisor) started(err error) {
	var refused *mavlink.RefusedError
	switch {
	case s.flight == nil || s.flight.Phase != phaseLaunching || err == nil:
	case errors.As(err, &refused) && s.telemetry.Text != "":
		s.abortLaunch(fmt.Sprintf("%v (%s)", err, s.telemetry.Text))
	default:
		s.abortLaunch(err.Error())
	}
}

func (s *supervisor) abortLaunch(why string) {
	s.enter(phaseAborted)
	s.flight.steer.disarmOwed = true
	s.notify(Alarm, "Not launched: %s.", why)
}

func (s *supervisor) advanceFlight() {
	f := s.flight
	if f.tracker.changed {
		f.tracker.changed = false
		s.view.groundRevision++
	}
	const saveEveryS = 2
	if s.clockS()-f.savedS > saveEveryS && s.now.Sub(f.savedAt) > time.Second {
		s.touchFlight()
	}
	if !s.link.up || !s.hasHeard(mavlink.UpdatedMode) {
		return
	}
	switch {
	case f.Phase == phaseLaunching:
		if s.now.Sub(f.phaseAt) > wordLife/2 {
			s.abortLaunch("the aircraft did not start its mission")
		}
	case !s.telemetry.Armed:
		s.awaitLanding()
	case f.Phase == phaseAborted:
		if f.steer.disarmOwed && !s.telemetry.Airborne && s.telemetry.Mode == mavlink.ModeHold {
			f.steer.disarmOwed = false
			s.command(errandSteer, once(mavlink.DisarmCommand()))
		}
	case f.Begun:
		s.guard()
		s.steer()
	}
}

// awaitLanding closes the flight once the last positions are accounted for.
func (s *supervisor) awaitLanding() {
	const settle = 3 * time.Second
	f := s.flight
	since := s.now.Sub(f.disarmedAt)
	if f.Phase == phaseAborted { // a start that is still on its way would arm it after all
		since = min(since, s.now.Sub(f.phaseAt))
		if since < settle+2*s.link.health.RoundTrip {
			return
		}
	}
	current := !f.restarted && s.hasHeard(mavlink.UpdatedPosition) && s.clockS()-f.tracker.last.S <= silenceS
	if current || since > 3*settle {
		s.land(!current && len(f.tracker.waiting) == 0)
	}
}

// land closes the open flight. If its end went unheard, all that the aircraft could have sprayed meanwhile is unconfirmed.
func (s *supervisor) land(unheard bool) {
	f := s.flight
	unheardS := 0.0
	if unheard && f.StartSent {
		unheardS = s.now.Sub(f.air.Seen).Seconds()*s.link.pace*1.2 + 1
	}
	f.tracker.finish(unheardS)
	s.cancel(errandSteer, errandStart, errandRestore)
	s.touchFlight()
	s.view.track = f.tracker.track
	if t, last := f.tracker, len(f.air.Legs)-1; !f.Interrupted && t.legs[last].Length()-t.resumeAt(last) > edgeStubM {
		f.Interrupted, f.record.Ending = true, "the mission was moved on to its landing"
	}
	if at := s.breakpoint(); at != nil {
		place := s.job.Site.Frame.ToLatLon(*at)
		f.record.Breakpoint = &place
	}
	charge, known := s.charge()
	s.battery.Land()
	s.flight = nil
	if !f.Lifted && len(f.record.Marks) == 0 {
		if f.Phase != phaseAborted {
			s.notify(Alarm, "Not launched: the aircraft armed, but did not take off.")
		}
		s.ground.prepared = false
		s.book.Flights = s.book.Flights[:len(s.book.Flights)-1]
		s.ground.setbacks++
		s.unstage()
		s.view.planRevision++
		return
	}
	if f.record.Ending == "" {
		f.record.Ending = either(unheard, "its end went unheard", "sortie complete")
	}
	if known && !unheard && !f.Unmeasured {
		s.learnFrom(f.record, f.air.StartCharge-charge)
	}
	f.record.End, f.record.Air, s.unsaved.standing = s.now, nil, true
	s.afterLanding(f.record)
	s.ground.tankL = max(0, s.ground.tankL-f.unsureL()/2)
	s.ground.batterySpent = f.guard.batteryLow || f.Failsafe
}

func (s *supervisor) afterLanding(record *flightRecord) {
	setbacks, sprayedM := s.ground.setbacks+1, 0.0
	for _, m := range record.Marks {
		if setbacks = 0; m.Ground == GroundSprayed {
			sprayedM += m.Stretch.Length()
		}
	}
	s.dropPlan()
	s.ground = groundState{tankL: record.Tank.LeftL(), parkOwed: true, setbacks: setbacks, landedS: s.clockS()}
	s.stopPump()
	s.rebuildLedger()
	s.notify(Info, "Sortie %d has landed (%s): %.0f m² sprayed with %.1f L.", len(s.book.Flights), record.Ending, sprayedM*s.craft.spec.SwathM, record.Tank.UsedL())
	if unsure := s.tally().unconfirmed; unsure > 0 {
		s.notify(Warning, "%.0f m² is unconfirmed: accept it as sprayed, or have it sprayed again.", unsure*s.craft.spec.SwathM)
	}
}
