package ardupilot

import (
	"strconv"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/truth"
)

// flightMode is ArduCopter's custom mode.
type flightMode uint32

const (
	modeStabilize flightMode = 0
	modeAltHold   flightMode = 2
	modeAuto      flightMode = 3
	modeGuided    flightMode = 4
	modeLoiter    flightMode = 5
	modeRTL       flightMode = 6
	modeLand      flightMode = 9
	modePosHold   flightMode = 16
	modeBrake     flightMode = 17
	modeAutoRTL   flightMode = 27 // AUTO, flying the mission's landing for a failsafe
)

var modeNames = [...]string{
	modeStabilize: "STABILIZE", modeAltHold: "ALT_HOLD", modeAuto: "AUTO", modeGuided: "GUIDED", modeLoiter: "LOITER",
	modeRTL: "RTL", modeLand: "LAND", modePosHold: "POSHOLD", modeBrake: "BRAKE", modeAutoRTL: "AUTO_RTL",
}

func (m flightMode) manual() bool {
	return m == modeStabilize || m == modeAltHold || m == modeLoiter || m == modePosHold
}

func (m flightMode) auto() bool { return m == modeAuto || m == modeAutoRTL }

// setMode changes the flight mode, unless ArduCopter would refuse to.
func (a *arduPilot) setMode(mode flightMode, cause truth.Cause) bool {
	switch {
	case mode == a.mode:
		return true
	case int(mode) >= len(modeNames) || modeNames[mode] == "":
		a.Say(mav.MAV_SEVERITY_WARNING, "No such mode "+strconv.Itoa(int(mode)))
		return false
	case a.Armed && needsPosition(mode) && !a.positionGood():
		return a.refuseMode(mode, "requires position")
	case mode == modeAutoRTL:
		return a.flyLandingSequence(cause)
	case mode == modeAuto && a.Armed && len(a.lists[item.MissionList]) < 2:
		return a.refuseMode(mode, "init failed")
	case mode == modeAuto && a.Armed && a.landed && !a.takeoffIsNext():
		a.Say(mav.MAV_SEVERITY_CRITICAL, "Auto: Missing Takeoff Cmd")
		return a.refuseMode(mode, "init failed")
	}
	a.enterMode(mode, cause)
	return true
}

func (a *arduPilot) refuseMode(mode flightMode, why string) bool {
	a.Say(mav.MAV_SEVERITY_WARNING, "Mode change to "+modeNames[mode]+" failed: "+why)
	return false
}

func (a *arduPilot) enterMode(mode flightMode, cause truth.Cause) {
	if a.mission.state == mav.MISSION_STATE_ACTIVE {
		a.mission.state = mav.MISSION_STATE_NOT_STARTED
	}
	a.mode, a.Pilot.OnSticks = mode, false
	a.nav.limits = a.settings.limits // a changed speed is lost
	stop := a.Body.StoppingPoint(&a.Tuning)
	switch {
	case mode == modeRTL:
		a.startReturn()
	case mode == modeLand:
		a.startDescent(stop)
	case mode == modeBrake:
		// It eases into the stop: on SITL it runs on 8.9 m, where other modes take a little over 6.
		const longer = 1.4
		a.hold(a.Body.Pos.Add(stop.Sub(a.Body.Pos).Scale(longer)))
	case mode.manual():
		a.hold(stop)
		a.nav.phase = autopilot.PhaseManual
	default:
		a.hold(stop)
	}
	a.mission.waiting = mode.auto()
	a.NoteMode(cause, mode.auto())
	a.heartbeat()
}

func needsPosition(mode flightMode) bool {
	return mode != modeStabilize && mode != modeAltHold && mode != modeLand
}

func (a *arduPilot) positionGood() bool {
	return a.Uptime() >= usingGPSAt && a.Now >= a.failsafe.NavUntil
}

func (a *arduPilot) PilotSelects(mode aircraft.PilotMode) {
	if mode == aircraft.PilotDisarm {
		a.stopMotors(truth.Cause{By: truth.ByPilot})
		return
	}
	want := [...]flightMode{
		aircraft.PilotSticks: modeLoiter, aircraft.PilotMission: modeAuto, aircraft.PilotReturn: modeRTL,
	}[mode]
	if mode == aircraft.PilotSticks && !a.positionGood() {
		want = modeAltHold
	}
	if want == a.mode && mode == aircraft.PilotSticks {
		a.NoteMode(truth.Cause{By: truth.ByPilot}, false)
	}
	a.setMode(want, truth.Cause{By: truth.ByPilot})
}
