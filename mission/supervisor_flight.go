package mission

import (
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
	suspect    bool // the mission on board may not be ours
	launch     launchState
	guard      guardState
}

func (s *supervisor) airborneFor(st *staged) *airborne {
	air := &airborne{
		Legs: append([]courseLeg(nil), st.course.legs...), Tail: st.course.mission.Tail, Total: st.course.mission.Total, Items: len(st.course.mission.Items),
		GroundM: s.telemetry.Position.AltitudeM, PlanS: s.nextSortie().FlightS, MissionID: st.missionID, Settings: settingsOf(s.craft.spec),
	}
	if count, _, known := s.craft.firmware.Odometer(s.learned.params); known {
		air.Odometer = &count
	}
	for _, p := range st.course.points {
		air.Points = append(air.Points, storedPoint{s.job.Site.Frame.ToLatLon(p.Point), p.Height, p.item})
	}
	air.StartCharge, _ = s.charge()
	air.ChargeExcess, air.LoadedL = s.excess, s.tankL()
	air.Progress = progress{
		Last: sample{S: s.clockS(), Steady: true}, LastAt: s.job.Site.Frame.ToLatLon(s.link.at), Crossed: make([]float64, len(air.Legs)),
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
	s.book.Standing.Staged, s.book.Standing.FlownWith, s.unsaved.standing = nil, air.Settings, true
	s.ground.ready, s.telemetry.Text = false, ""
	s.attachFlight()
}

func (s *supervisor) attachFlight() {
	record := s.book.open()
	if s.flyWith(record.Air.Settings) {
		s.notify(Info, "The job's new heights, speed or rate will apply from the next sortie.")
	}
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

// landingAway is true while the aircraft comes down where it is, short of the depot.
func (s *supervisor) landingAway() bool {
	return s.telemetry.Mode == mavlink.ModeLand && s.link.at.Dist(s.depot) > depotToleranceM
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
	s.reread()
	switch {
	case f.Phase == phaseLaunching:
		s.advanceLaunch()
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
