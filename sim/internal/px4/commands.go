package px4

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

func (p *px4) Command(from wire.Address, c autopilot.Command) mav.MAV_RESULT {
	const rejected = mav.MAV_RESULT_TEMPORARILY_REJECTED
	cause := autopilot.CommandFrom(from)
	switch c.ID {
	case mav.MAV_CMD_DO_SET_MODE:
		// The first of two answers is always yes, and a mode that does not exist gets a second yes.
		p.Acknowledge(from, c.ID, mav.MAV_RESULT_ACCEPTED)
		mode := flightMode(max(0, wire.Index(c.Params[2]))<<16 | max(0, wire.Index(c.Params[3]))<<24)
		return autopilot.ResultOf(mode.name() == "" || p.choose(mode, cause), rejected)
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return autopilot.ResultOf(p.choose(modeReturn, cause), rejected)
	case mav.MAV_CMD_NAV_LAND:
		return autopilot.ResultOf(p.choose(modeLand, cause), rejected)
	case mav.MAV_CMD_COMPONENT_ARM_DISARM:
		if c.Params[1] == 1 {
			return autopilot.ResultOf(p.tryArm(cause, "external command"), rejected)
		}
		if !p.landed && c.Params[2] != autopilot.ForceMagic {
			p.Say(mav.MAV_SEVERITY_CRITICAL, "Disarming denied: not landed")
			return rejected
		}
		p.stopMotors(cause, "external command")
	case mav.MAV_CMD_RUN_PREARM_CHECKS:
		if problem := p.prearmProblem(); problem != "" {
			p.Say(mav.MAV_SEVERITY_CRITICAL, "Preflight Fail: "+problem)
		}
	case mav.MAV_CMD_DO_SET_HOME:
		if c.Params[1] != 1 { // only "here" is simulated
			return mav.MAV_RESULT_UNSUPPORTED
		}
		p.Home, p.homeError = p.Body.Pos, 0
	case mav.MAV_CMD_MISSION_START:
		return p.startMission(c.Params[1], cause)
	case mav.MAV_CMD_DO_SET_ACTUATOR:
		p.setActuators(c.Params)
	case mav.MAV_CMD_ACTUATOR_TEST:
		return p.testActuator(c)
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		p.changeSpeed(c.Params[2])
	case mav.MAV_CMD_DO_REPOSITION:
		return p.reposition(c, cause)
	case mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN:
		return mav.MAV_RESULT_DENIED
	default:
		return mav.MAV_RESULT_UNSUPPORTED
	}
	return mav.MAV_RESULT_ACCEPTED
}

// startMission sets the current item, selects Mission, arms and takes off.
func (p *px4) startMission(first float64, cause truth.Cause) mav.MAV_RESULT {
	if !p.mission.valid {
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Mission start denied! No valid mission")
		return mav.MAV_RESULT_DENIED
	}
	if !(first >= -1 && first < float64(len(p.lists[item.MissionList]))) {
		return mav.MAV_RESULT_DENIED
	}
	if first >= 0 && int(first) != p.current {
		p.jump(int(first), cause)
	}
	started := p.choose(modeMission, cause) && p.tryArm(cause, "mission start")
	return autopilot.ResultOf(started, mav.MAV_RESULT_TEMPORARILY_REJECTED)
}

func (p *px4) changeSpeed(speed float64) {
	p.nav.course.Speed = p.settings.limits.Speed
	if speed > 0 {
		p.nav.course.Speed = min(speed, max(leastLimit, p.Params.Get("MPC_XY_VEL_MAX")))
	}
}

// reposition holds at a place. Its altitude is above sea level, whatever the frame says.
func (p *px4) reposition(c autopilot.Command, cause truth.Cause) mav.MAV_RESULT {
	if c.Params[2] != 1 && p.mode != modeHold {
		return mav.MAV_RESULT_UNSUPPORTED
	}
	target, onlyHeight := p.nav.course.Target, !wire.Finite(c.Params[5]) && wire.Finite(c.Params[7])
	if !p.choose(modeHold, cause) {
		return mav.MAV_RESULT_TEMPORARILY_REJECTED
	}
	if math.Abs(c.Params[5]) <= 90 && math.Abs(c.Params[6]) <= 180 {
		target = p.Earth.Local(earth.Position{Lat: c.Params[5], Lon: c.Params[6]}).AtZ(p.Body.Pos.Z)
	} else if !onlyHeight {
		return mav.MAV_RESULT_ACCEPTED
	}
	if wire.Finite(c.Params[7]) {
		target.Z = c.Params[7] - p.Config.Alt
	}
	if p.settings.fenceAction != autopilot.ActNone && !p.insideFence(target) {
		p.Say(mav.MAV_SEVERITY_CRITICAL, "Reposition is outside geofence")
		return mav.MAV_RESULT_ACCEPTED // the answer comes from a part that does not know
	}
	p.steer(target, target, autopilot.PhaseHold)
	p.nav.bearing = math.Mod(c.Params[4]*180/math.Pi+360, 360) // it is in radians, and NaN faces the target
	return mav.MAV_RESULT_ACCEPTED
}
