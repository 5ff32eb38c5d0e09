package mission

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/gauge"
	"sprayd/planner/field"
)

type linkState struct {
	up, ever bool
	heard    mavlink.Update // since the link last came up, or the autopilot restarted
	counts   heardCounts
	systems  []uint8
	health   mavlink.LinkHealth

	heardAt, modeAt, positionAt time.Time
	modeS                       float64 // the vehicle's clock at the last heartbeat
	at                          field.Point
	leapt                       bool // the last position was passed over

	// pace is the vehicle's seconds in one of ours, which is more than one in a fast simulator.
	pace     float64
	paceFrom time.Time
	paceS    float64
}

// learned is what the autopilot has said of its setup.
type learned struct {
	params   mavlink.Params
	current  bool // params were read since the last restart or service
	version  bool
	rally    int // points on board, where no parameter says
	findings []mavlink.Finding
	pack     mavlink.Pack
	homing   mavlink.Homing
	readAt   time.Time
}

func (s *supervisor) clockS() float64 { return s.telemetry.Position.At.Seconds() }

// vehicleTime is how long so many of the vehicle's seconds last for us.
func (s *supervisor) vehicleTime(seconds float64) time.Duration {
	return time.Duration(seconds / s.link.pace * float64(time.Second))
}

// latencyS is how much of the vehicle's time passes between what we see and the effect of what we then send.
func (s *supervisor) latencyS() float64 { return 0.1 + s.link.health.RoundTrip.Seconds()*s.link.pace }

func (s *supervisor) positionAgeS() float64 {
	return s.now.Sub(s.link.positionAt).Seconds() * s.link.pace
}

func (s *supervisor) hasHeard(parts mavlink.Update) bool { return s.link.heard&parts == parts }

func (s *supervisor) connected(e mavlink.Connected) {
	firmware, err := mavlink.FirmwareOf(e.Autopilot)
	if err != nil {
		s.fatal = &JobError{err}
		return
	}
	if firmware != s.craft.firmware {
		craft, err := s.job.on(firmware)
		if err != nil {
			s.fatal = err
			return
		}
		*s.craft, s.learned = *craft, learned{}
		if len(s.book.Flights) == 0 {
			s.book.forgetLayout()
			s.rebuildLedger()
		}
		s.book.Layout.Firmware, s.unsaved.layout = firmware.Name(), true
		s.dropPlan()
	}
	if s.link.ever {
		s.notify(Info, "The link is back.")
	} else {
		s.notify(Info, "Connected to aircraft %d (%s).", e.System, firmware.Name())
		s.out.requests = append(s.out.requests, request{rates: s.craft.setup.Rates()})
	}
	s.link.up, s.link.ever, s.link.systems = true, true, nil
}

func (s *supervisor) lost() {
	s.link.up, s.link.heard = false, 0
	s.cancel(errandSteer, errandRestore)
	s.callOffLaunch("the link dropped")
	if s.flight == nil {
		s.battery, s.ground.level, s.telemetry.Tank = gauge.Battery{}, gauge.Level{}, mavlink.Tank{}
		s.learned.current = false // it may fly meanwhile
		s.notify(Info, "The aircraft is silent.")
	} else if s.flight.StartSent {
		s.notify(Alarm, "%s", s.linkDown())
	}
}

func (s *supervisor) linkDown() string {
	return strings.TrimSpace("The link is down: the pump cannot be stopped from here. " + s.leftAlone())
}

func (s *supervisor) rebooted() {
	s.notify(Info, "The autopilot has restarted.")
	if s.flight != nil {
		s.land(true)
	}
	s.link.heard &= mavlink.UpdatedMode
	s.link.paceFrom = time.Time{}
	s.battery, s.ground.level = gauge.Battery{}, gauge.Level{}
	s.telemetry.Tank, s.telemetry.Text = mavlink.Tank{}, ""
	s.learned.current, s.ground.prepared = false, false
	s.withdrawWord("the autopilot restarted")
	s.unstage()
}

// absorb takes in a message, and says whether it mattered.
func (s *supervisor) absorb(e mavlink.Heard) bool {
	if !s.link.up {
		return false
	}
	s.link.heardAt = s.now
	t := &s.telemetry
	before := t.Position
	update := t.Absorb(e.Message, s.craft.firmware, &s.craft.setup)
	switch update {
	case mavlink.UpdatedPosition:
		s.measurePace(t.Position.At > before.At)
		if !t.Position.Known() || !s.takePosition(before) {
			return false
		}
	case mavlink.UpdatedMode:
		s.link.modeAt, s.link.modeS = s.now, s.clockS()
		s.link.counts.mode++
	case mavlink.UpdatedItem:
		s.link.counts.item++
	case mavlink.UpdatedPump:
		s.link.counts.pump++
	case mavlink.UpdatedTank:
		s.link.counts.tank++
		s.ground.level.Observe(t.Tank.LeftL)
	case mavlink.UpdatedBattery:
		if s.flight == nil || s.hasHeard(mavlink.UpdatedPosition) {
			s.battery.Observe(gauge.Moment{S: s.clockS(), At: s.link.at}, s.reportedCharge(), t.Battery.Volts)
		}
	case mavlink.UpdatedText:
		s.relayText()
		if strings.Contains(strings.ToLower(t.Text), "failsafe") { // it comes up to a second ahead of the heartbeat that shows the mode
			s.link.modeAt = time.Time{}
		}
	case mavlink.UpdatedVersion:
		s.learned.version = true
		s.inspect()
	}
	s.link.heard |= update
	if s.flight != nil {
		s.observeFlight(update)
	}
	return update != 0
}

// takePosition passes over one position that no aircraft could have reached. A second like it is believed.
func (s *supervisor) takePosition(before mavlink.Position) bool {
	const fastest, slackM = 30, 5
	now := &s.telemetry.Position
	at := s.job.Site.Frame.ToLocal(field.LatLon{Lat: now.Lat, Lon: now.Lon})
	leap := math.Hypot(at.Dist(s.link.at), now.AltitudeM-before.AltitudeM) > fastest*(now.At-before.At).Seconds()+slackM
	if s.link.leapt = leap && !s.link.leapt && s.hasHeard(mavlink.UpdatedPosition); s.link.leapt {
		*now = before
		return false
	}
	s.link.at, s.link.positionAt = at, s.now
	return true
}

func (s *supervisor) measurePace(advanced bool) {
	if span := s.now.Sub(s.link.paceFrom); !advanced || span > 5*time.Second {
		s.link.paceFrom, s.link.paceS = s.now, s.clockS()
	} else if span > 2*time.Second {
		s.link.pace = max(1, (s.clockS()-s.link.paceS)/span.Seconds())
		s.link.paceFrom, s.link.paceS = s.now, s.clockS()
	}
}

// reportedCharge prefers the count of mAh, which is finer than whole percents, while the two agree.
func (s *supervisor) reportedCharge() float64 {
	battery := s.telemetry.Battery
	if capacity := s.learned.pack.CapacityMAh; capacity > 0 {
		if fine := 1 - battery.UsedMAh/capacity; math.Abs(fine-battery.Charge) < 0.015 {
			return fine
		}
	}
	return battery.Charge
}

// relayText logs the autopilot's warnings, but not one that it keeps repeating.
func (s *supervisor) relayText() {
	text := "Autopilot: " + s.telemetry.Text
	if !slices.ContainsFunc(s.view.notices, func(n Notice) bool { return n.Text == text && s.now.Sub(n.Time) < time.Minute }) {
		s.notify(Warning, "%s", text)
	}
}

// learn reads the parameters, and reads them again while any is wrong, since the operator may be putting it right.
func (s *supervisor) learn() {
	const rereadAfter = 5 * time.Second
	if !s.learned.version && s.idle(errandVersion) {
		s.command(errandVersion, mavlink.VersionCommand())
	}
	wrong := s.flight == nil && s.now.Sub(s.learned.readAt) > rereadAfter &&
		slices.ContainsFunc(s.learned.findings, func(f mavlink.Finding) bool { return f.Verdict == mavlink.Unsafe })
	if (!s.learned.current || wrong) && s.idle(errandParams) && !s.busy(errandRally) {
		s.ask(errandParams, request{params: s.craft.firmware.ParamNames(&s.craft.setup)})
	}
}

func (s *supervisor) paramsRead(result mavlink.Result) {
	s.learned.readAt = s.now
	if result.Err != nil || len(result.Params) == 0 { // PX4 ignores requests early in its boot
		if !errors.Is(result.Err, mavlink.ErrRebooted) {
			s.rest(errandParams, time.Second)
		}
		return
	}
	// A value that was known and is missing now was most likely lost on the way.
	params := mavlink.Params{}
	maps.Copy(params, s.learned.params)
	maps.Copy(params, result.Params)
	s.learned.params, s.learned.current = params, true
	if none := s.craft.firmware.NoRally(); none != nil && s.flight == nil {
		s.learned.current = false
		s.ask(errandRally, request{verify: none})
	}
	s.inspect()
	s.adoptUnseenFlight()
}

func (s *supervisor) rallyRead(err error) {
	var mismatch *mavlink.MismatchError
	switch {
	case err == nil:
		s.learned.rally = 0
	case errors.As(err, &mismatch):
		s.learned.rally = mismatch.GotCount
	default:
		s.rest(errandParams, time.Second)
		return
	}
	s.learned.current = true
	s.inspect()
}

func (s *supervisor) inspect() {
	if l := &s.learned; l.params != nil {
		firmware, setup := s.craft.firmware, &s.craft.setup
		l.pack, l.homing = firmware.Pack(l.params), firmware.Homing(l.params, setup)
		if l.version {
			l.findings = firmware.Inspect(l.params, s.telemetry.Version, setup)
		}
		if l.version {
			s.keepRehearsalApart()
		}
		if l.version && l.rally > 0 {
			l.findings = append(l.findings, mavlink.Finding{
				Subject: "rally points", Verdict: mavlink.Unsafe, Cure: "delete the rally points in the ground station",
				Detail: "the aircraft holds " + count(l.rally, "rally point") + ": it would land at the nearest",
			})
		}
		if s.flight != nil {
			s.flight.tracker.fullFlow = firmware.FullFlow(l.params, setup) / 60
		}
	}
}

// keepRehearsalApart never lets ground that a simulator flew pass for sprayed, nor the reverse.
func (s *supervisor) keepRehearsalApart() {
	switch standing := &s.book.Standing; {
	case standing.Rehearsal == s.simulated():
	case len(s.book.Flights) == 0:
		standing.Rehearsal, s.unsaved.standing = s.simulated(), true
	case standing.Rehearsal:
		s.fatal = &JobError{errors.New("the saved progress is a rehearsal in a simulator, and this aircraft is real: name a new folder with --state")}
	default:
		s.fatal = &JobError{errors.New("the saved progress is of real flights, and this aircraft is a simulator: name another folder with --state")}
	}
}

// knowsAircraft is true once the firmware and its parameters have been read.
func (s *supervisor) knowsAircraft() bool { return s.learned.params != nil && s.learned.version }

func (s *supervisor) simulated() bool {
	return s.knowsAircraft() && s.craft.firmware.Simulated(s.learned.params, s.telemetry.Version)
}

// charge is the share of a battery that is really on board.
func (s *supervisor) charge() (charge float64, known bool) {
	charge, known = s.battery.Charge(s.clockS())
	return max(0, charge-s.excess), known
}

// weighBattery holds a counted charge against the voltage at rest: the count starts at 100 % whatever battery is fitted.
func (s *supervisor) weighBattery() {
	counted, known := s.battery.Charge(s.clockS())
	if !known || !s.learned.pack.Counted || s.learned.pack.Cells == 0 || s.battery.Volts() == 0 {
		return
	}
	// Voltage tells a nearly full pack's charge well, and a half-empty one's poorly.
	const nearlyFull, fineDoubt, coarseDoubt = 0.97, 0.04, 0.15
	excess := counted - gauge.RestingCharge(s.battery.Volts(), s.learned.pack.Cells)
	switch {
	case excess > coarseDoubt, counted >= nearlyFull && excess > fineDoubt:
		s.excess = excess
	case counted >= nearlyFull || excess < 0:
		s.excess = 0
	}
}

// floor is the charge that must be left at landing: the reserve, and in any case more than sets off the autopilot's failsafe.
func (s *supervisor) floor() float64 {
	const failsafeClearance = 0.03
	floor := s.craft.spec.ReservePct / 100
	if failsafe := s.learned.pack.Failsafe.Charge; failsafe > 0 {
		floor = max(floor, failsafe+failsafeClearance-s.excess)
	}
	return min(floor, 0.95)
}
