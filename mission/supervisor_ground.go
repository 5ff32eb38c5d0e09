package mission

import (
	"errors"
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
)

// groundState is the way from a landing to the next launch: service, prepare, fit the plan, upload, check, and wait for the word.
type groundState struct {
	service      *service // nil until the crew has spoken
	tankL        float64  // as told, or as the last flight left it
	level        gauge.Level
	prepared     bool // the autopilot has been told of the service
	batterySpent bool // it ended the last flight, so it cannot stay in
	fellShort    bool // the last service left too little on board for anything
	parkOwed     bool // the mode has yet to be made safe after a landing

	staged    *staged
	uploadErr error
	ready     bool
	word      *launchWord

	setbacks int // launches and sorties in a row that came to nothing
	landedS  float64
	finished bool
}

type service struct{ freshBattery bool }

// staged is the mission that is on board, or on its way.
type staged struct {
	course    course
	groundM   float64
	fenced    bool // the fence is on board, or none is wanted
	verified  bool
	sentAt    time.Time
	slow      bool   // to read back
	missionID uint32 // as the autopilot gave it after the upload
	idFrom    int    // the count of item reports from which it is to be believed
}

const (
	// groundDriftM is how far the depot's altitude may drift before heights above sea level are uploaded afresh.
	groundDriftM = 0.4
)

// tankL is what the tank holds now.
func (s *supervisor) tankL() float64 {
	switch {
	case s.flight != nil:
		return s.flight.record.Tank.LeftL()
	case s.ground.level.Known:
		return min(s.ground.level.Litres, s.craft.spec.TankL)
	}
	return s.ground.tankL
}

func (s *supervisor) advanceGround() {
	g := &s.ground
	g.ready = false
	if s.done() && !g.finished {
		s.notify(Info, "The job is done.")
	}
	g.finished = s.done()
	if g.word != nil && s.now.Sub(g.word.given) > wordLife {
		s.withdrawWord("the last checks took over a minute; on so slow a link, set vehicle.max_mission_items lower")
	}
	if !s.link.up || !s.hasHeard(mavlink.UpdatedMode) || s.telemetry.Armed {
		s.cancel(errandUpload, errandPrepare)
		return
	}
	s.weighBattery()
	// PX4 goes back to its mission after a return, and would fly off to the current item if anyone armed it.
	if g.parkOwed && s.telemetry.Mode == mavlink.ModeMission && s.idle(errandSteer) {
		g.parkOwed = false
		s.command(errandSteer, s.craft.firmware.Hold())
	}
	sortie := s.nextSortie()
	if g.service == nil || sortie == nil || !s.knowsAircraft() {
		return
	}
	if !g.prepared {
		s.prepare()
		return
	}
	charge, known := s.charge()
	if !known || !s.hasHeard(mavlink.UpdatedPosition) || s.planning.order != nil || !s.fitsOnBoard(sortie, charge) {
		s.withdrawWord("the sortie is being planned again")
		return
	}
	s.stage()
	// PX4 judges a mission only after it has acknowledged it.
	g.ready = g.staged != nil && g.staged.verified && s.link.counts.item >= g.staged.idFrom && (s.learned.current || g.word != nil) && firstAlarm(s.checks()) == nil
	if g.word != nil {
		s.advanceWord()
	}
}

func (s *supervisor) done() bool {
	return s.flight == nil && s.planning.plan != nil && s.nextSortie() == nil && s.tally().unconfirmed == 0
}

func (s *supervisor) prepare() {
	if s.idle(errandPrepare) {
		firmware, setup := s.craft.firmware, &s.craft.setup
		s.ground.parkOwed = false
		s.cancel(errandSteer)
		s.command(errandPrepare, append(firmware.Renew(setup, s.ground.service.freshBattery, s.ground.tankL),
			firmware.SwitchPump(setup, false), firmware.Hold())...)
	}
}

func (s *supervisor) prepared(err error) {
	if s.ground.prepared = err == nil; err != nil {
		s.ground.uploadErr = err
		s.rest(errandPrepare, time.Second)
		return
	}
	s.battery, s.ground.uploadErr = gauge.Battery{}, nil // what it held may be from before the service
	if s.ground.service != nil {
		s.ground.service.freshBattery = false // a later restart must not pass a used battery off as fresh
	}
}

func (s *supervisor) unstage() {
	s.cancel(errandUpload)
	s.withdrawWord("the mission must be uploaded again")
	s.ground.staged, s.ground.ready = nil, false
}

// stage keeps the next sortie on board.
func (s *supervisor) stage() {
	g, groundM := &s.ground, s.telemetry.Position.AltitudeM
	if g.staged != nil && g.staged.verified {
		s.watchStaged(groundM)
	}
	if g.staged == nil {
		if !s.learned.current { // the odometer must be read before the last mission is forgotten
			return
		}
		g.staged = &staged{course: s.craft.lay(*s.nextSortie(), s.depot, &groundM), groundM: groundM, fenced: !s.craft.setup.Fence}
		s.book.Standing.Staged, s.unsaved.standing = s.airborneFor(g.staged), true
	}
	if g.staged.verified || !s.idle(errandUpload) {
		return
	}
	transfer := s.craft.missionTransfer(&g.staged.course)
	if !g.staged.fenced {
		transfer = s.craft.fenceTransfer(s.depot, s.job.FenceMarginM)
	}
	g.staged.sentAt = s.now
	s.ask(errandUpload, request{upload: &transfer})
}

// watchStaged notices when the mission on board is no longer ours, or no longer right.
func (s *supervisor) watchStaged(groundM float64) {
	st := s.ground.staged
	if s.link.counts.item >= st.idFrom && st.missionID == 0 {
		st.missionID = s.telemetry.MissionID
	}
	switch {
	case st.missionID != 0 && s.telemetry.MissionID != st.missionID:
		s.missionTouched()
	case st.course.mission.AboveSea && math.Abs(groundM-st.groundM) > groundDriftM:
		s.unstage()
	}
}

func (s *supervisor) uploaded(err error) {
	g := &s.ground
	switch g.uploadErr = err; {
	case g.staged == nil:
	case errors.Is(err, mavlink.ErrNoSpace) && g.staged.fenced:
		if g.uploadErr = s.shrinkMissions(len(g.staged.course.mission.Items)); g.uploadErr != nil {
			s.rest(errandUpload, 10*time.Second)
		}
	case err != nil:
		s.notify(Warning, "The upload failed, and will be tried again: %v.", err)
		s.rest(errandUpload, 2*time.Second)
	case !g.staged.fenced:
		g.staged.fenced = true
	default:
		g.staged.verified, g.staged.idFrom, g.staged.slow = true, s.link.counts.item+2, s.now.Sub(g.staged.sentAt) > wordLife/2
		s.notify(Info, "Sortie %d is on board and read back: %d items.", len(s.book.Flights)+1, len(g.staged.course.mission.Items))
	}
}

func (s *supervisor) missionTouched() {
	switch {
	case s.flight == nil && s.ground.staged != nil && s.ground.staged.verified:
		s.notify(Warning, "Another station changed the mission on board. Uploading the sortie again.")
		s.unstage()
		s.rest(errandUpload, 2*time.Second)
	case s.flight == nil:
	case s.flight.Phase == phaseLaunching && !s.flight.StartSent:
		s.abortLaunch("another station changed the mission")
	case !s.flight.Foreign:
		s.flight.Foreign = true
		s.touchFlight()
		s.notify(Alarm, "Another station changed the mission in flight.")
		if s.flight.Phase == phaseFlying {
			s.turnBack("the mission on board is no longer the planned one", false)
		}
	}
}
