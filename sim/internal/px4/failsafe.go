package px4

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// levelEmergency follows the levels that ArduPilot has too.
const levelEmergency = autopilot.LevelCritical + 1

type failsafeState struct {
	autopilot.Outages
	action       autopilot.Action // the one under way
	actAt        time.Duration    // it holds until then
	name         string
	stationHeard time.Duration // 0: never
	flyingSince  time.Duration

	battery                              int // the level already acted on
	forcedBattery                        int
	radio, station, nav, fence, overtime bool
}

// failsafeParams have the firmware's defaults.
func failsafeParams() []param.Param {
	return []param.Param{
		param.Int32("NAV_DLL_ACT", 0), param.Int32("COM_DL_LOSS_T", 10), param.Int32("COM_DLL_EXCEPT", 0),
		param.Int32("NAV_RCL_ACT", 2), param.Int32("COM_RCL_EXCEPT", 0), param.Int32("COM_RC_IN_MODE", 3),
		param.Real("COM_FAIL_ACT_T", 5), param.Int32("COM_FLT_TIME_MAX", -1), param.Int32("COM_FLTT_LOW_ACT", 0),
		param.Real("COM_WIND_MAX", -1), param.Int32("COM_WIND_MAX_ACT", 0),
		param.Real("COM_POS_LOW_EPH", -1), param.Int32("COM_POS_LOW_ACT", 3),
		param.Int32("COM_IMB_PROP_ACT", 0), param.Int32("COM_ACT_FAIL_ACT", 0), param.Int32("NAV_TRAFF_AVOID", 1),
		param.Int32("GF_ACTION", 2), param.Real("GF_MAX_HOR_DIST", 0), param.Real("GF_MAX_VER_DIST", 0),
		param.Int32("CBRK_FLIGHTTERM", 121212),
	}
}

// What each value of a failsafe's parameter does.
var (
	linkLossActions = autopilot.ActionTable{
		autopilot.ActNone, autopilot.ActHold, autopilot.ActReturn,
		autopilot.ActLand, autopilot.ActLand, autopilot.ActLand, autopilot.ActLand,
	}
	fenceActions = autopilot.ActionTable{
		autopilot.ActNone, autopilot.ActNone, autopilot.ActHold, autopilot.ActReturn,
		autopilot.ActLand, autopilot.ActLand,
	}
)

func (p *px4) insideFence(at motion.Vec) bool {
	from := at.Sub(p.Home)
	return p.fence.Allows(at) && (p.settings.fenceRange <= 0 || from.Flat().Len() <= p.settings.fenceRange) &&
		(p.settings.fenceTop <= 0 || from.Z <= p.settings.fenceTop)
}

func (p *px4) Provoke(kind autopilot.Failure, until time.Duration) {
	switch kind {
	case autopilot.BatteryFailure:
		p.failsafe.forcedBattery = autopilot.LevelCritical
	case autopilot.FenceFailure:
		p.fail("fence", p.settings.fenceAction, false)
	default:
		p.failsafe.Begin(kind, until)
	}
}

func (p *px4) watchFailsafes() {
	f := &p.failsafe
	if !p.Armed {
		f.battery, f.radio, f.station, f.nav, f.fence, f.overtime = 0, false, false, false, false, false
		return
	}
	if p.landed {
		f.flyingSince = p.Now
	}
	if level := p.batteryLevel(); level > f.battery {
		f.battery = level
		p.batteryFailsafe(level)
	}
	p.watchLinks()
	limit := p.settings.flightTime
	if p.changed(&f.overtime, limit > 0 && p.Now-f.flyingSince > limit, "") {
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Maximum flight time reached")
		p.fail("flight time", autopilot.ActReturn, true)
	}
	if p.changed(&f.nav, p.Now < f.NavUntil, "") {
		p.fail("ekf", autopilot.ActLand, false)
	}
	if p.changed(&f.fence, !p.insideFence(p.Body.Pos), "") {
		p.fail("fence", p.settings.fenceAction, false)
	}
	if f.action != autopilot.ActNone && p.Now >= f.actAt {
		mode := [...]flightMode{
			autopilot.ActHold: modeHold, autopilot.ActReturn: modeReturn, autopilot.ActLand: modeLand,
		}[f.action]
		p.enterMode(mode, truth.Cause{By: truth.ByFailsafe})
	}
}

// watchLinks acts on a lost link as soon as a mode is chosen that is no exception.
func (p *px4) watchLinks() {
	const sticksDisabled = 4
	f := &p.failsafe
	radioLost := p.Now < f.RadioUntil && p.Params.Get("COM_RC_IN_MODE") != sticksDisabled
	if p.changed(&f.radio, radioLost && !p.excepted("COM_RCL_EXCEPT"), "radio") {
		p.fail("radio", autopilot.ActionOf(p.Params.Get("NAV_RCL_ACT"), linkLossActions), true)
	}
	if p.changed(&f.station, p.stationLost() && !p.excepted("COM_DLL_EXCEPT") && p.intended != modeLand, "gcs") {
		p.Say(mav.MAV_SEVERITY_INFO, "Connection to ground station lost")
		p.fail("gcs", autopilot.ActionOf(p.Params.Get("NAV_DLL_ACT"), linkLossActions), true)
	}
}

func (p *px4) excepted(parameter string) bool {
	const inMission, inHold = 1, 2
	bits := int(p.Params.Get(parameter))
	return p.intended == modeMission && bits&inMission != 0 || p.intended == modeHold && bits&inHold != 0
}

func (p *px4) stationLost() bool {
	f := &p.failsafe
	return p.Now < f.StationUntil || f.stationHeard != 0 && p.Now-f.stationHeard > p.settings.stationTimeout
}

// lacksStation forbids arming. Unlike ArduPilot, PX4 misses a station that it has never heard.
func (p *px4) lacksStation() bool {
	never := p.failsafe.stationHeard == 0 && !p.StationElsewhere
	return p.Params.Get("NAV_DLL_ACT") > 0 && (never || p.stationLost())
}

// changed tracks a failure, and says when it begins. If it ends while its failsafe is still holding, the flight goes
// on.
func (p *px4) changed(failing *bool, now bool, name string) bool {
	began, f := now && !*failing, &p.failsafe
	if *failing && !now && f.action != autopilot.ActNone && f.name == name && p.Now < f.actAt {
		f.action = autopilot.ActNone
		p.enterMode(p.intended, truth.Cause{})
	}
	*failing = now
	return began
}

func (p *px4) batteryFailsafe(level int) {
	const warnOnly, landAtCritical = 0, 2
	texts := [...]string{"", "Low battery level", "Critical battery level", "Emergency battery level"}
	p.Say(mav.MAV_SEVERITY_CRITICAL, texts[level])
	switch policy := p.Params.Get("COM_LOW_BAT_ACT"); {
	case level == autopilot.LevelLow || policy == warnOnly:
	case level == levelEmergency || policy == landAtCritical:
		p.fail("battery", autopilot.ActLand, true)
	default:
		p.fail("battery", autopilot.ActReturn, true)
	}
}

// fail starts a failsafe, unless a graver one is under way. Most hold for some seconds first.
func (p *px4) fail(name string, action autopilot.Action, holdFirst bool) {
	f, cause := &p.failsafe, truth.Cause{By: truth.ByFailsafe}
	if !p.Armed || action <= f.action {
		return
	}
	p.TakeCommand(truth.Event{Kind: truth.EventFailsafe, Cause: cause, Detail: name}, cause)
	if p.landed {
		p.stopMotors(cause, "failsafe")
		return
	}
	if p.mode == modeLand || p.mode == modeReturn && p.nav.phase == autopilot.PhaseDescend {
		action = autopilot.ActLand
	}
	f.action, f.name, f.actAt = action, name, p.Now
	p.Say(mav.MAV_SEVERITY_CRITICAL, "Failsafe activated")
	if holdFirst && p.mode != modeReturn && p.mode != modeLand {
		f.actAt += wire.Seconds(p.Params.Get("COM_FAIL_ACT_T"))
		p.enterMode(modeHold, cause)
	}
}
