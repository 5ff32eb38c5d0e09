package px4

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/truth"
)

func (p *px4) prearmProblem() string {
	switch {
	case p.Armed:
	case p.Uptime() < readyAt || p.Now < p.failsafe.NavUntil:
		return "no valid global position"
	case p.AwaitingCrew():
		return "Press safety button first"
	case p.Wrecked || p.Flying:
		return "Attitude failure (roll)"
	case p.Now < p.Effects.PrearmUntil:
		return "Compass sensors inconsistent"
	case p.GPSDegraded():
		return "GPS PDOP too high"
	case p.batteryLevel() >= autopilot.LevelCritical:
		return "Battery too low"
	case p.lacksStation():
		return "No connection to the GCS"
	case p.mode == modeReturn || p.mode == modeLand:
		return "Mode not suitable for takeoff"
	case p.mode == modeMission && !p.mission.valid:
		return "No valid mission"
	case p.settings.fenceAction != autopilot.ActNone && !p.fence.Allows(p.Body.Pos):
		return "Vehicle outside geofence"
	}
	return ""
}

func (p *px4) tryArm(cause truth.Cause, by string) bool {
	if p.Armed {
		return true
	}
	problem := p.prearmProblem()
	if problem == "" && p.Effects.RefuseArming() {
		problem = "High Accelerometer Bias"
	}
	if problem != "" {
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Preflight Fail: "+problem)
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Arming denied: Resolve system health failures first")
		return false
	}
	p.Home, p.homeError, p.armedAt, p.landedAt = p.Body.Pos, 0, p.Now, 0
	p.grounded = p.mode == modeMission && p.Effects.RefuseTakeoff()
	p.Say(mav.MAV_SEVERITY_INFO, "Armed by "+by)
	p.Arm(cause)
	if p.mode == modeMission {
		p.Record.Commander = p.MissionCause()
	}
	p.beginMode()
	return true
}

// stopMotors disarms. A return or a landing gives way to the mode before it, so Mission may be selected again, mid-way.
func (p *px4) stopMotors(cause truth.Cause, by string) {
	if !p.Armed {
		return
	}
	p.Say(mav.MAV_SEVERITY_INFO, "Disarmed by "+by)
	p.Disarm(cause)
	p.landed, p.intended, p.failsafe.action = true, p.preReturn, autopilot.ActNone
	p.enterMode(p.intended, truth.Cause{})
	p.hover()
	p.driveOutputs()
}

func (p *px4) watchLanding() {
	const detection = 6 * time.Second // chosen; the tests hold a flight's length against a recording
	switch {
	case !p.Armed:
	case p.Flying:
		p.landed = false
	case p.Wrecked:
		p.stopMotors(truth.Cause{}, "failure detector")
	case !p.landed && p.Now-p.TouchedAt >= detection:
		p.landed, p.landedAt = true, p.Now
		p.Say(mav.MAV_SEVERITY_INFO, "Landing detected")
		if p.mode == modeMission && p.nav.phase == autopilot.PhaseDescend {
			p.finishMission()
			p.stopMotors(truth.Cause{}, "landing")
		}
	case p.landed && p.landedAt != 0 && p.Now-p.landedAt >= p.settings.disarmLanded:
		p.stopMotors(truth.Cause{}, "landing")
	case p.landed && p.landedAt == 0 && p.Now-p.armedAt >= p.settings.disarmIdle+time.Second:
		p.stopMotors(truth.Cause{}, "auto preflight disarming")
	}
}
