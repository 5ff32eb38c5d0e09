package px4

import (
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/truth"
)

// flightMode is PX4's custom mode: the main mode in the third byte and the sub-mode in the fourth.
type flightMode uint32

const (
	modePosition flightMode = 3 << 16
	modeHold     flightMode = 4<<16 | 3<<24
	modeMission  flightMode = 4<<16 | 4<<24
	modeReturn   flightMode = 4<<16 | 5<<24
	modeLand     flightMode = 4<<16 | 6<<24
)

// name is empty for a mode that is not simulated.
func (m flightMode) name() string {
	switch m {
	case modePosition:
		return "Position"
	case modeHold:
		return "Hold"
	case modeMission:
		return "Mission"
	case modeReturn:
		return "Return"
	case modeLand:
		return "Land"
	}
	return ""
}

// choose is a pilot's or a station's choice of mode. Either one cancels a failsafe.
func (p *px4) choose(mode flightMode, cause truth.Cause) bool {
	switch {
	case !p.Armed:
	case mode == modeMission && !p.mission.valid,
		mode != modeLand && cause.By != truth.ByPilot && p.Now < p.failsafe.NavUntil,
		mode == modePosition && p.Now < p.failsafe.RadioUntil:
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Switching to "+mode.name()+" is currently not available")
		return false
	}
	if mode != modeReturn && mode != modeLand {
		p.preReturn = mode
	}
	overrides := p.failsafe.action != autopilot.ActNone
	p.intended, p.failsafe.action = mode, autopilot.ActNone
	if mode == p.mode && (overrides || cause.By == truth.ByPilot) {
		p.NoteMode(cause, mode == modeMission)
	}
	p.enterMode(mode, cause)
	return true
}

func (p *px4) enterMode(mode flightMode, cause truth.Cause) {
	if mode == p.mode {
		return
	}
	p.mode, p.Pilot.OnSticks = mode, false
	p.NoteMode(cause, mode == modeMission)
	p.beginMode()
}

func (p *px4) beginMode() {
	p.nav.course.Limits = p.settings.limits // a changed speed is lost
	p.hover()
	switch {
	case !p.Armed:
	case p.mode == modeMission:
		p.resumeMission()
	case p.mode == modeReturn:
		p.startReturn()
	case p.mode == modeLand:
		p.startDescent(p.nav.course.Target)
	}
}

func (p *px4) PilotSelects(mode aircraft.PilotMode) {
	if mode == aircraft.PilotDisarm {
		p.stopMotors(truth.Cause{By: truth.ByPilot}, "kill-switch")
		return
	}
	if mode == aircraft.PilotSticks && p.mode != modePosition {
		p.Say(mav.MAV_SEVERITY_INFO, "Pilot took over using sticks")
	}
	want := [...]flightMode{
		aircraft.PilotSticks: modePosition, aircraft.PilotMission: modeMission, aircraft.PilotReturn: modeReturn,
	}[mode]
	p.choose(want, truth.Cause{By: truth.ByPilot})
}
