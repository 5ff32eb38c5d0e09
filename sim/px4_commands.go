package sim

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

func (p *px4) command(from wire.Address, c command) mav.MAV_RESULT {
	const rejected = mav.MAV_RESULT_TEMPORARILY_REJECTED
	cause := commandFrom(from)
	switch c.id {
	case mav.MAV_CMD_DO_SET_MODE:
		// The first of two answers is always yes, and a mode that does not exist gets a second yes.
		p.acknowledge(from, c.id, mav.MAV_RESULT_ACCEPTED)
		mode := px4Mode(max(0, number(c.p[2]))<<16 | max(0, number(c.p[3]))<<24)
		return resultOf(mode.name() == "" || p.choose(mode, cause), rejected)
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return resultOf(p.choose(px4Return, cause), rejected)
	case mav.MAV_CMD_NAV_LAND:
		return resultOf(p.choose(px4Land, cause), rejected)
	case mav.MAV_CMD_COMPONENT_ARM_DISARM:
		if c.p[1] == 1 {
			return resultOf(p.tryArm(cause, "external command"), rejected)
		}
		if !p.landed && c.p[2] != forceMagic {
			p.say(mav.MAV_SEVERITY_CRITICAL, "Disarming denied: not landed")
			return rejected
		}
		p.stopMotors(cause, "external command")
	case mav.MAV_CMD_RUN_PREARM_CHECKS:
		if problem := p.prearmProblem(); problem != "" {
			p.say(mav.MAV_SEVERITY_CRITICAL, "Preflight Fail: "+problem)
		}
	case mav.MAV_CMD_MISSION_START:
		return p.startMission(c.p[1], cause)
	case mav.MAV_CMD_DO_SET_ACTUATOR:
		p.setActuators(c.p)
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		p.changeSpeed(c.p[2])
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
func (p *px4) startMission(first float64, cause Cause) mav.MAV_RESULT {
	if !p.mission.valid {
		p.say(mav.MAV_SEVERITY_CRITICAL, "Mission start denied! No valid mission")
		return mav.MAV_RESULT_DENIED
	}
	if !(first >= -1 && first < float64(len(p.lists[missionList]))) {
		return mav.MAV_RESULT_DENIED
	}
	if first >= 0 && int(first) != p.current {
		p.jump(int(first), cause)
	}
	return resultOf(p.choose(px4Mission, cause) && p.tryArm(cause, "mission start"), mav.MAV_RESULT_TEMPORARILY_REJECTED)
}

// setActuators sets those whose value is a number; −1 is off, and 0 is half power. Any index but 0 is ignored.
func (p *px4) setActuators(params [8]float64) {
	if !(math.Abs(params[7]) < 0.5) {
		return
	}
	for i := range p.actuators {
		if finite(params[i+1]) {
			p.actuators[i] = motion.Clamp(params[i+1], -1, 1)
		}
	}
	p.driveOutputs()
}

func (p *px4) changeSpeed(speed float64) {
	if p.nav.course.Speed = p.set.limits.Speed; speed > 0 {
		p.nav.course.Speed = min(speed, max(0.1, p.params.get("MPC_XY_VEL_MAX")))
	}
}

// reposition holds at a place. Its altitude is above sea level, whatever the frame says.
func (p *px4) reposition(c command, cause Cause) mav.MAV_RESULT {
	if c.p[2] != 1 && p.mode != px4Hold {
		return mav.MAV_RESULT_UNSUPPORTED
	}
	target, onlyHeight := p.nav.course.Target, !finite(c.p[5]) && finite(c.p[7])
	if !p.choose(px4Hold, cause) {
		return mav.MAV_RESULT_TEMPORARILY_REJECTED
	}
	if math.Abs(c.p[5]) <= 90 && math.Abs(c.p[6]) <= 180 {
		target = p.earth.local(Position{Lat: c.p[5], Lon: c.p[6]}).AtZ(p.body.Pos.Z)
	} else if !onlyHeight {
		return mav.MAV_RESULT_ACCEPTED
	}
	if finite(c.p[7]) {
		target.Z = c.p[7] - p.cfg.Alt
	}
	p.steer(target, target, phaseHold)
	return mav.MAV_RESULT_ACCEPTED
}
