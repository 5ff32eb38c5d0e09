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

// wordLife is how long a word to launch holds: after that, someone may have walked up to the aircraft.
const wordLife = 60 * time.Second

// launchWord is the operator's word for one sortie, between being given and the arming.
type launchWord struct {
	given     time.Time
	verified  bool
	itemsFrom int // the count of item reports that it must wait for
}

// launchState is the way from the arming to the start.
type launchState struct{ armed, homeChecked bool }

// takeWord starts the last checks: the parameters and the mission are read again, since either may have changed unseen.
func (s *supervisor) takeWord() {
	s.ground.word = &launchWord{given: s.now}
	if st := s.ground.staged; st.slow && st.missionID != 0 {
		// A second read-back would outlast the word. The autopilot's checksum shows that it still holds what was read.
		s.ground.word.verified, s.ground.word.itemsFrom = true, s.link.counts.item+2
	} else {
		s.ask(errandVerify, request{verify: pointer(s.craft.missionTransfer(&st.course))})
	}
	var names []string
	for _, name := range s.craft.firmware.ParamNames(&s.craft.setup) {
		if _, has := s.learned.params[name]; has {
			names = append(names, name)
		}
	}
	s.learned.current = false
	s.ask(errandParams, request{params: names})
}

func (s *supervisor) verified(err error) {
	var mismatch *mavlink.MismatchError
	switch {
	case s.ground.word == nil:
	case errors.As(err, &mismatch):
		s.withdrawWord(fmt.Sprintf("the mission on board is not ours (%v)", err))
		s.unstage()
	case err != nil:
		s.withdrawWord(err.Error())
	default:
		s.ground.word.verified = true
	}
}

func (s *supervisor) advanceWord() {
	if alarm := firstAlarm(s.checks()); alarm != nil {
		s.withdrawWord(alarm.Detail)
	} else if s.ground.ready && s.ground.word.verified && s.learned.current && s.link.counts.item >= s.ground.word.itemsFrom {
		s.ground.word = nil
		s.openFlight(s.airborneFor(s.ground.staged), phaseLaunching)
		s.notify(Info, "Launching sortie %d.", len(s.book.Flights))
		s.command(errandStart, s.craft.firmware.Arm(&s.craft.setup)...)
	}
}

func (s *supervisor) withdrawWord(why string) {
	if s.ground.word != nil {
		s.ground.word = nil
		s.ground.setbacks++
		s.cancel(errandVerify)
		s.notify(Alarm, "Not launched: %s. Give the word again when it is ready.", why)
	}
}

// adoptLaunch follows our mission when somebody else arms the aircraft, as from the ground station.
func (s *supervisor) adoptLaunch() {
	staged := s.book.Standing.Staged
	if s.flight != nil || staged == nil || !s.telemetry.Armed || !s.hasHeard(mavlink.UpdatedMode|mavlink.UpdatedPosition) {
		return
	}
	ours := s.ground.staged != nil && s.ground.staged.verified
	cutShort := s.ground.staged != nil && !ours
	s.withdrawWord("somebody else armed the aircraft")
	s.openFlight(staged, phaseManual)
	s.flight.StartSent, s.flight.Unverified, s.flight.Mode = true, !ours, ""
	s.notify(Warning, "The aircraft was armed without sprayd. If it flies the uploaded sortie, sprayd will supervise it.")
	if cutShort {
		s.flight.Foreign, s.flight.Reason = true, "the upload was cut short, so the mission on board is a mixture"
		s.notify(Alarm, "Do not start the mission: %s.", s.flight.Reason)
	}
	s.observeMode()
}

// advanceLaunch starts the mission once the aircraft is armed, and has shown that it would come back to where it stands.
func (s *supervisor) advanceLaunch() {
	switch f := s.flight; {
	case s.now.Sub(f.phaseAt) > wordLife/2:
		s.abortLaunch("the aircraft did not start its mission")
	case !f.launch.armed || f.StartSent:
	case f.launch.homeChecked:
		f.StartSent = true
		s.touchFlight()
		s.command(errandStart, mavlink.StartCommand())
	case s.idle(errandStart):
		s.command(errandStart, mavlink.HomeCommand())
		s.rest(errandStart, s.vehicleTime(0.5))
	}
}

func (s *supervisor) started(err error) {
	var refused *mavlink.RefusedError
	switch {
	case s.flight == nil || s.flight.Phase != phaseLaunching:
	case err == nil:
		s.flight.launch.armed = true
	case errors.As(err, &refused) && s.telemetry.Text != "":
		s.abortLaunch(fmt.Sprintf("%v (%s)", err, s.telemetry.Text))
	default:
		s.abortLaunch(err.Error())
	}
}

// observeHome catches a home that was set from a ground station: every return would land there, and heights would count from it.
func (s *supervisor) observeHome() {
	f, home := s.flight, s.telemetry.Home
	away, above := s.job.Site.Frame.ToLocal(field.LatLon(home.Coordinate)).Dist(s.depot), math.Abs(home.AltitudeM-f.air.GroundM)
	switch {
	case f.Phase == phaseLaunching && f.launch.armed && !f.StartSent:
		if f.launch.homeChecked = away <= 2*depotToleranceM && above <= s.craft.firmware.Handling(&s.craft.setup).HomeSlackM; !f.launch.homeChecked {
			s.abortLaunch(fmt.Sprintf("the autopilot's home is %.0f m from the depot and %.1f m off its height; restart the autopilot to clear it", away, above))
		}
	case f.Begun && away > 2*depotToleranceM && !f.guard.homeMoved:
		f.guard.homeMoved = true
		s.notify(Alarm, "The autopilot's home has been moved %.0f m from the depot: a return will land there.", away)
	}
}

// observeStart follows the mode until the mission has the aircraft.
func (s *supervisor) observeStart() {
	f, t := s.flight, &s.telemetry
	changed := t.ModeName != f.Mode
	f.Mode, f.Failsafe = t.ModeName, t.Failsafe
	switch {
	case t.Armed && t.Mode == mavlink.ModeMission:
		f.Begun, f.StartSent = true, true
		s.enter(phaseFlying)
		if f.Reason != "" { // it was called off too late
			s.turnBack(f.Reason, false)
		}
	case t.Armed && t.Airborne && s.hasHeard(mavlink.UpdatedLanding):
		f.Begun, f.StartSent = true, true
		s.standBack()
	case f.Phase == phaseLaunching && changed && t.Mode != mavlink.ModeHold && (t.Mode != mavlink.ModeMission || !f.StartSent):
		s.abortLaunch("the mode was changed to " + t.ModeName)
	}
	if f.Begun {
		s.battery.TakeOff(gauge.Moment{S: s.clockS(), At: s.link.at}, s.usualDrain())
	}
}

// callOffLaunch sends nothing more for a launch. A start that has gone already is left to fly.
func (s *supervisor) callOffLaunch(why string) {
	s.withdrawWord(why)
	if f := s.flight; f != nil && f.Phase == phaseLaunching && f.StartSent {
		s.enter(phaseAborted)
	} else if f != nil && f.Phase == phaseLaunching {
		s.abortLaunch(why)
	}
}

// abortLaunch disarms the aircraft or, if the start got through after all, brings it back.
func (s *supervisor) abortLaunch(why string) {
	s.enter(phaseAborted)
	s.flight.steer.disarmOwed, s.flight.Reason = true, "the launch was called off"
	s.notify(Alarm, "Not launched: %s.", why)
}
