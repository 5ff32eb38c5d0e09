package px4

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/motion"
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

	battery                    int // the level already acted on
	forcedBattery              int
	radio, station, nav, fence bool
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

func (p *px4) batteryLevel() int {
	level := p.failsafe.forcedBattery
	for i, threshold := range p.settings.thresholds {
		if p.Charge < threshold {
			level = max(level, i+1)
		}
	}
	return level
}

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
		f.battery, f.radio, f.station, f.nav, f.fence = 0, false, false, false, false
		return
	}
	if level := p.batteryLevel(); level > f.battery {
		f.battery = level
		p.batteryFailsafe(level)
	}
	if p.changed(&f.radio, p.Now < f.RadioUntil, "radio") {
		const exceptInMission = 1
		if p.mode != modeMission || int(p.Params.Get("COM_RCL_EXCEPT"))&exceptInMission == 0 {
			p.fail("radio", autopilot.ActionOf(p.Params.Get("NAV_RCL_ACT"), linkLossActions), true)
		}
	}
	stationSilent := f.stationHeard != 0 && p.Now-f.stationHeard > p.settings.stationTimeout
	if p.changed(&f.station, p.Now < f.StationUntil || stationSilent, "gcs") {
		p.Say(mav.MAV_SEVERITY_INFO, "Connection to ground station lost")
		p.fail("gcs", autopilot.ActionOf(p.Params.Get("NAV_DLL_ACT"), linkLossActions), true)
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
