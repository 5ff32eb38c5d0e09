package sim

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// levelEmergency follows the levels that ArduPilot has too.
const levelEmergency = levelCritical + 1

type px4Failsafes struct {
	outages
	action       failsafeAction // the one under way
	actAt        time.Duration  // it holds until then
	name         string
	stationHeard time.Duration // 0: never

	battery                    int // the level already acted on
	forcedBattery              int
	radio, station, nav, fence bool
}

var px4LinkLossActions = [8]failsafeAction{actNone, actHold, actReturn, actLand, actLand, actLand, actLand}

func (p *px4) batteryLevel() int {
	level := p.failsafe.forcedBattery
	for i, threshold := range p.set.thresholds {
		if p.charge < threshold {
			level = max(level, i+1)
		}
	}
	return level
}

func (p *px4) insideFence(at motion.Vec) bool {
	from := at.Sub(p.home)
	return p.fence.allows(at) && (p.set.fenceRange <= 0 || from.Flat().Len() <= p.set.fenceRange) && (p.set.fenceTop <= 0 || from.Z <= p.set.fenceTop)
}

func (p *px4) provoke(kind FaultKind, until time.Duration) {
	switch kind {
	case FaultBatteryFailsafe:
		p.failsafe.forcedBattery = levelCritical
	case FaultFenceFailsafe:
		p.fail("fence", p.set.fenceAction, false)
	default:
		p.failsafe.begin(kind, until)
	}
}

func (p *px4) watchFailsafes() {
	f := &p.failsafe
	if !p.armed {
		f.battery, f.radio, f.station, f.nav, f.fence = 0, false, false, false, false
		return
	}
	if level := p.batteryLevel(); level > f.battery {
		f.battery = level
		p.batteryFailsafe(level)
	}
	if p.changed(&f.radio, p.now < f.radioUntil, "radio") {
		const exceptInMission = 1
		if p.mode != px4Mission || int(p.params.get("COM_RCL_EXCEPT"))&exceptInMission == 0 {
			p.fail("radio", actionOf(p.params.get("NAV_RCL_ACT"), px4LinkLossActions), true)
		}
	}
	if p.changed(&f.station, p.now < f.stationUntil || f.stationHeard != 0 && p.now-f.stationHeard > p.set.stationTimeout, "gcs") {
		p.say(mav.MAV_SEVERITY_INFO, "Connection to ground station lost")
		p.fail("gcs", actionOf(p.params.get("NAV_DLL_ACT"), px4LinkLossActions), true)
	}
	if p.changed(&f.nav, p.now < f.navUntil, "") {
		p.fail("ekf", actLand, false)
	}
	if p.changed(&f.fence, !p.insideFence(p.body.Pos), "") {
		p.fail("fence", p.set.fenceAction, false)
	}
	if f.action != actNone && p.now >= f.actAt {
		p.enterMode([...]px4Mode{actHold: px4Hold, actReturn: px4Return, actLand: px4Land}[f.action], Cause{By: ByFailsafe})
	}
}

// changed tracks a failure, and says when it begins. If it ends while its failsafe is still holding, the flight goes on.
func (p *px4) changed(failing *bool, now bool, name string) bool {
	began, f := now && !*failing, &p.failsafe
	if *failing && !now && f.action != actNone && f.name == name && p.now < f.actAt {
		f.action = actNone
		p.enterMode(p.intended, Cause{})
	}
	*failing = now
	return began
}

func (p *px4) batteryFailsafe(level int) {
	const warnOnly, landAtCritical = 0, 2
	p.say(mav.MAV_SEVERITY_CRITICAL, [...]string{"", "Low battery level", "Critical battery level", "Emergency battery level"}[level])
	switch policy := p.params.get("COM_LOW_BAT_ACT"); {
	case level == levelLow || policy == warnOnly:
	case level == levelEmergency || policy == landAtCritical:
		p.fail("battery", actLand, true)
	default:
		p.fail("battery", actReturn, true)
	}
}

// fail starts a failsafe, unless a graver one is under way. Most hold for some seconds first.
func (p *px4) fail(name string, action failsafeAction, holdFirst bool) {
	f, cause := &p.failsafe, Cause{By: ByFailsafe}
	if !p.armed || action <= f.action {
		return
	}
	p.takeCommand(Event{Kind: EventFailsafe, Cause: cause, Detail: name}, cause)
	if p.landed {
		p.stopMotors(cause, "failsafe")
		return
	}
	if p.mode == px4Land || p.mode == px4Return && p.nav.phase == phaseDescend {
		action = actLand
	}
	f.action, f.name, f.actAt = action, name, p.now
	if p.say(mav.MAV_SEVERITY_CRITICAL, "Failsafe activated"); holdFirst && p.mode != px4Return && p.mode != px4Land {
		f.actAt += seconds(p.params.get("COM_FAIL_ACT_T"))
		p.enterMode(px4Hold, cause)
	}
}
