package supervisor

import (
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/schedule"
	"sprayd/planner/field"
)

// Supervisor flies a job with one aircraft. Only Step and Ready change it. It is not safe for concurrent use.
type Supervisor struct {
	shared
	params paramReader
	survey surveyor
	ground ground
	pump   pumpTools
	flight *flight // nil exactly when the phase is one on the ground

	saving    saving
	wantsTilt bool           // a rangefinder has been heard, and the telemetry to correct it asked for
	rates     []mavlink.Rate // as last asked for

	// For the operator's view.
	lastTrack      []field.Point
	flightChanges  int // how often a flight has been opened or closed
	groundRevision int // of the flights that are closed
}

// saving is the state of the writing of the journal.
type saving struct {
	retryAt time.Time
	// justFailed lets the requests that waited for a save go without it.
	justFailed bool
}

// New takes up a journal where it was left. It never carries a command to launch over from an earlier run.
func New(now time.Time, j job.Job, saved *journal.Journal) (*Supervisor, error) {
	work, notes, err := job.Open(j, saved)
	if err != nil {
		return nil, err
	}
	// Until an aircraft is heard, plan for the one that flew last.
	firmware, err := j.Firmware(saved.Layout().Firmware)
	if err != nil {
		firmware, err = j.Firmware("")
	}
	if err != nil {
		return nil, err
	}
	if work.TakeUpCalibration(firmware) {
		notes = append(notes, "The job file's pump has changed, so the calibration that was measured is dropped.")
	}
	profile, err := job.Profile(work.Job, firmware)
	if err != nil {
		return nil, err
	}
	s := &Supervisor{shared: shared{
		now: now, phase: AwaitingService, craft: aircraft.New(profile.From(work.Depot())), work: work,
		log: &operator.Log{},
	}}
	s.schedule = schedule.New(work, s.craft, s.log)
	s.params = paramReader{shared: &s.shared}
	s.survey = surveyor{shared: &s.shared}
	s.ground = ground{shared: &s.shared, params: &s.params, survey: &s.survey}
	s.pump.pumpRunner = &pumpRunner{shared: &s.shared, ground: &s.ground}
	s.log.SetTime(now)
	for _, note := range append(notes, j.Site.Notes...) {
		s.log.Info("%s", note)
	}
	s.warnOfNewRate()
	if open, isOpen := saved.OpenFlight(); isOpen {
		s.takeUpFlight(open)
	} else if flights := saved.Flights(); len(flights) > 0 {
		s.ground.toldL = flights[len(flights)-1].Tank.Load().LeftL()
		s.log.Info("Continuing the job after %s.", operator.Count(len(flights), "sortie"))
	}
	s.pump.takeUp()
	if c := work.Calibration; c.InUse != nil || c.Unfit != nil {
		s.pump.announce()
	}
	s.advance()
	return s, nil
}

// warnOfNewRate speaks up when the job asks for another flow, and sprayd has no way to set it.
func (s *Supervisor) warnOfNewRate() {
	was, now := s.work.Journal.State().FlownWith, journal.SettingsOf(s.work.Spec)
	was.WorkHeightM, was.SafeHeightM = now.WorkHeightM, now.SafeHeightM
	if s.work.Flights() > 0 && was != now && s.work.Setup.Pump.FullFlowLMin == 0 {
		s.log.Alarm("The rate or the speed has changed since the last sortie, and the pump has no calibration, " +
			"so sprayd cannot adjust it. Set the pump to match, or give pump.full_flow_l_min.")
	}
}

// advance runs the present phase.
func (s *Supervisor) advance() {
	s.pump.step()
	if s.craft.Link.Up {
		s.params.step()
		s.adoptLaunch()
	}
	if s.craft.Telemetry.Armed || !s.craft.Link.Up {
		s.survey.store.Forget()
	}
	if s.flight != nil {
		s.stepFlight()
	}
	if s.flight == nil {
		locate(&s.ground)
		s.ground.step()
		if s.phase == Arming {
			s.launch()
		}
	}
	s.sendOwedPumpOff()
}

func (s *Supervisor) stepFlight() {
	f := s.flight
	if !s.craft.Link.Up || !s.craft.Link.Heard(mavlink.UpdatedMode) {
		return
	}
	reread(f)
	switch {
	case s.phase.in(launching):
		stepLaunch(f)
	case !s.craft.Telemetry.Armed:
		if end := endingOf(f); end != notEnded {
			s.closeFlight(end)
		}
	case s.phase == Aborted:
		stepAborted(f)
	case f.milestone >= begun:
		guard(f)
		switch s.phase { // in Flying and Manual the guard is all that there is to do
		case Pausing:
			stepPausing(f)
		case Paused:
			stepPaused(f)
		case Rejoining:
			stepRejoining(f)
		case Resuming:
			stepResuming(f)
		case Returning:
			stepReturning(f)
		}
	}
}

func (s *Supervisor) launch() {
	s.openFlight(s.ground.upload.asFlight(s.ground.tankL()))
	s.log.Info("Launching sortie %d.", s.work.Sortie())
	s.requests.send(forStart, s.craft.Firmware.Arm(&s.craft.Setup)...)
}

// adoptLaunch follows our mission when somebody else arms the aircraft, as from the ground station.
func (s *Supervisor) adoptLaunch() {
	if s.flight != nil || !s.craft.Telemetry.Armed || !s.craft.Link.Heard(mavlink.UpdatedMode|mavlink.UpdatedPosition) {
		return
	}
	staged, upload := s.work.Journal.State().Staged, s.ground.upload
	if staged == nil {
		return
	}
	open := *staged
	if upload.isOnBoard() { // otherwise the aircraft may have left while sprayd was away
		open.Tracking.Last.S, open.LoadedL = s.craft.ClockS(), s.ground.tankL()
	}
	s.ground.withdrawLaunch("somebody else armed the aircraft")
	s.enter(Manual)
	f := s.openFlight(open)
	f.reach(startSent)
	f.modeName = ""
	s.log.Warn("The aircraft was armed without sprayd. If it flies the uploaded sortie, sprayd will supervise it.")
	if upload == nil {
		f.trust = unverified
	} else if !upload.isOnBoard() {
		f.trust, f.returningFor = foreign, reason.Of(reason.MissionMixed)
		s.log.Alarm("Do not start the mission: %s.", f.returningFor)
	}
	observeMode(f)
}

// adoptUnseenFlight takes a flight that the autopilot counted while sprayd was away for the sortie that was on board.
func (s *Supervisor) adoptUnseenFlight() {
	staged := s.work.Journal.State().Staged
	if s.flight != nil || s.craft.Telemetry.Armed || staged == nil || staged.Odometer == nil {
		return
	}
	count, slack, known := s.craft.Firmware.Odometer(s.craft.Autopilot.Params)
	if !known || count <= *staged.Odometer+slack {
		return
	}
	s.log.Alarm("The aircraft has flown unseen with sortie %d on board. "+
		"If it flew that sortie, accept its ground as sprayed.", s.work.Sortie())
	s.ground.dropUpload()
	s.enter(Manual)
	f := s.openFlight(*staged)
	f.reach(begun)
	f.takenUp = true
	s.closeFlight(endUnheard)
}

func (s *Supervisor) openFlight(open journal.OpenFlight) *flight {
	s.requests.cancel(forUpload, forPrepare, forSteer, forSetParam)
	s.failures.forget(forStart, forSteer)
	s.craft.Telemetry.Text = ""
	open.Control = journal.Control{Mode: s.craft.Telemetry.ModeName}
	open.Seen, open.Pace = s.now, s.craft.Link.Pace
	s.work.Journal.EditState(func(state *journal.JobState) { state.Staged, state.FlownWith = nil, open.Settings })
	record := journal.Flight{Start: s.now, Tank: journal.Tank{LoadedL: open.LoadedL}, Open: &open}
	s.attach(s.work.Journal.AddFlight(record))
	return s.flight
}

// takeUpFlight goes on with the journal's open flight, and disturbs nothing until the aircraft has been heard.
func (s *Supervisor) takeUpFlight(record journal.Flight) {
	switch stored := Phase(record.Open.Control.Phase); stored {
	case storedLaunching, Aborted:
		s.phase = Aborted
	case Rejoining, Resuming:
		s.phase = Paused
	case Flying, Pausing, Paused, Returning:
		s.phase = stored
	default:
		s.phase = Manual
	}
	s.attach(record)
	f := s.flight
	f.takenUp, f.unmeasured = true, true
	if s.phase == Aborted && f.milestone < startSent {
		f.returningFor = reason.Of(reason.LaunchAborted)
	}
	s.craft.ChargeExcess, s.craft.Link.Pace = record.Open.ChargeExcess, max(1, record.Open.Pace)
	s.pumpOffOwed = f.milestone >= begun && f.pumpMustBeOff()
	s.log.Warn("Sortie %d had not landed when sprayd stopped. Taking up its supervision.", s.work.Sortie())
}

func (s *Supervisor) attach(record journal.Flight) {
	if s.flyWith(record.Open.Settings) {
		s.log.Info("The job's new heights, speed or rate will apply from the next sortie.")
	}
	s.flight = loadFlight(&s.shared, record)
	s.flightChanges++
}

func (s *Supervisor) closeFlight(end ending) {
	f, guessedL := s.flight, s.ground.guessedL
	land(f, &s.ground, end)
	s.failures.retry()
	s.pump.landed(f, end, guessedL)
	s.flight, s.lastTrack = nil, f.tracker.Track()
	s.flightChanges++
	s.groundRevision += f.tracker.Revision()
	s.flyWith(journal.SettingsOf(s.work.Spec))
}

// flyWith has the aircraft judged by these settings from now on, and reports whether that is a change.
func (s *Supervisor) flyWith(settings journal.Settings) bool {
	if settings == journal.SettingsOf(s.craft.Spec) {
		return false
	}
	j := s.work.Job
	j.Spec = settings.Apply(j.Spec)
	profile, err := job.Profile(j, s.craft.Firmware)
	if err != nil { // the pump was edited too, and cannot give that rate: the job is the better guess
		return false
	}
	s.craft.SetProfile(profile.From(s.work.Depot()))
	return true
}
