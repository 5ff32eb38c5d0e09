package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/wire"
)

func (a *arduPilot) command(from wire.Address, c command) mav.MAV_RESULT {
	const failed, denied = mav.MAV_RESULT_FAILED, mav.MAV_RESULT_DENIED
	cause := commandFrom(from)
	switch c.id {
	case mav.MAV_CMD_DO_SET_MODE:
		custom := number(c.p[1])&int(mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED) != 0
		return resultOf(custom && number(c.p[2]) >= 0 && a.setMode(copterMode(c.p[2]), cause), failed)
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return resultOf(a.setMode(modeRTL, cause), failed)
	case mav.MAV_CMD_NAV_LAND:
		return resultOf(a.setMode(modeLand, cause), failed)
	case mav.MAV_CMD_NAV_LOITER_UNLIM:
		return resultOf(a.setMode(modeLoiter, cause), failed)
	case mav.MAV_CMD_DO_LAND_START:
		return resultOf(a.setMode(modeAutoRTL, cause), failed)
	case mav.MAV_CMD_COMPONENT_ARM_DISARM:
		return a.armCommand(c, cause)
	case mav.MAV_CMD_RUN_PREARM_CHECKS:
		a.prearm(true)
		return resultOf(!a.armed, mav.MAV_RESULT_TEMPORARILY_REJECTED)
	case mav.MAV_CMD_MISSION_START:
		return a.startMission(c, cause)
	case mav.MAV_CMD_DO_SET_MISSION_CURRENT:
		seq := number(c.p[1])
		if seq < 0 || seq >= len(a.lists[missionList]) {
			return denied
		}
		if !a.jump(seq, cause) {
			return failed
		}
		a.missionCurrent()
	case mav.MAV_CMD_DO_PAUSE_CONTINUE:
		return a.pauseCommand(number(c.p[1]), cause)
	case mav.MAV_CMD_DO_REPOSITION:
		return a.reposition(c, cause)
	case mav.MAV_CMD_DO_SET_HOME:
		return a.setHome(c)
	case cmdBatteryReset:
		a.resetMonitors(number(c.p[1]), c.p[2])
	case mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN:
		if c.p[1] != 1 || a.inUse() {
			return failed
		}
		a.after(tick, func() { a.reboot(time.Second, cause) })
	default:
		return a.act(c)
	}
	return mav.MAV_RESULT_ACCEPTED
}

// act carries out what works both as a command and as a mission item.
func (a *arduPilot) act(c command) mav.MAV_RESULT {
	switch c.id {
	case cmdSprayer:
		if c.p[1] == 0 || c.p[1] == 1 {
			a.switchSprayer(c.p[1] == 1)
		}
	case mav.MAV_CMD_DO_SET_SERVO:
		return resultOf(a.setServo(number(c.p[1]), number(c.p[2])), mav.MAV_RESULT_FAILED)
	case mav.MAV_CMD_DO_SET_RELAY:
		return resultOf(a.setRelay(number(c.p[1]), number(c.p[2])), mav.MAV_RESULT_FAILED)
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		return a.changeSpeed(number(c.p[1]), c.p[2])
	case mav.MAV_CMD_CONDITION_YAW:
		bearing := c.p[1]
		if c.p[4] != 0 {
			bearing = a.yaw + math.Copysign(bearing, c.p[3])
		}
		if !finite(bearing) {
			return mav.MAV_RESULT_FAILED
		}
		a.nav.bearing, a.nav.turning = math.Mod(math.Mod(bearing, 360)+360, 360), true
	case mav.MAV_CMD_DO_FENCE_ENABLE:
		if c.p[1] != 0 && c.p[1] != 1 {
			return mav.MAV_RESULT_FAILED
		}
		a.failsafe.fenceSwitch = 2*int(c.p[1]) - 1
		a.enableFences()
	default:
		return mav.MAV_RESULT_UNSUPPORTED
	}
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) armCommand(c command, cause Cause) mav.MAV_RESULT {
	force := c.p[2] == forceMagic
	switch {
	case c.p[1] == 1:
		return resultOf(a.tryArm(cause, force), mav.MAV_RESULT_FAILED)
	case c.p[1] != 0:
		return mav.MAV_RESULT_UNSUPPORTED
	case !a.landed && !force:
		return mav.MAV_RESULT_FAILED
	}
	a.stopMotors(cause)
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) startMission(c command, cause Cause) mav.MAV_RESULT {
	switch {
	case c.p[1] != 0 || c.p[2] != 0:
		return mav.MAV_RESULT_DENIED
	case a.armed && a.landed && a.mode != modeAuto && a.faults.refuseTakeoff():
		a.refuseMode(modeAuto, "requires position")
		return mav.MAV_RESULT_FAILED
	case !a.setMode(modeAuto, cause):
		return mav.MAV_RESULT_FAILED
	}
	if a.autoArmed = a.armed; a.mission.state != mav.MISSION_STATE_ACTIVE {
		a.startOrResume()
	}
	return mav.MAV_RESULT_ACCEPTED
}

// pauseCommand can pause only on the way to a waypoint: not in a take-off, a hold, a return or a landing.
func (a *arduPilot) pauseCommand(resume int, cause Cause) mav.MAV_RESULT {
	track, able := &a.nav.track, a.mode.auto() || a.mode == modeGuided
	switch {
	case resume == 0 && (a.mode == modeGuided || able && a.nav.phase == phaseWaypoint && !track.Reached()):
		track.Paused = true
		a.note(Event{Kind: EventPaused, Cause: cause})
	case resume == 0:
		a.say(mav.MAV_SEVERITY_INFO, "Failed to pause")
		return mav.MAV_RESULT_FAILED
	case resume == 1 && able:
		track.Paused = false
		a.note(Event{Kind: EventResumed, Cause: cause})
	case resume == 1:
		a.say(mav.MAV_SEVERITY_INFO, "Failed to resume")
		return mav.MAV_RESULT_FAILED
	default:
		return mav.MAV_RESULT_DENIED
	}
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) changeSpeed(kind int, speed float64) mav.MAV_RESULT {
	const climb, descent = 2, 3
	switch {
	case !(speed > 0) || kind < 0 || kind > descent:
		return mav.MAV_RESULT_DENIED
	case !a.mode.auto() && a.mode != modeGuided:
		return mav.MAV_RESULT_FAILED
	}
	switch speed = min(max(speed, 0.1), 50); kind {
	case climb:
		a.nav.limits.Up = speed
	case descent:
		a.nav.limits.Down = speed
	default:
		a.nav.limits.Speed = speed
	}
	if a.nav.phase != phaseTakeoff {
		a.nav.track.Limits = a.nav.limits
	}
	return mav.MAV_RESULT_ACCEPTED
}

// placeOf reads the place in a command.
func placeOf(c command) (it item, ok bool) {
	if !(math.Abs(c.p[5]) <= 90 && math.Abs(c.p[6]) <= 180) {
		return it, false
	}
	it, result := storePlace(it, &item{Frame: c.frame, X: rounded(c.p[5] * 1e7), Y: rounded(c.p[6] * 1e7), Z: float32(c.p[7])})
	return it, result == mav.MAV_MISSION_ACCEPTED
}

func (a *arduPilot) reposition(c command, cause Cause) mav.MAV_RESULT {
	if c.frame == noFrame {
		return mav.MAV_RESULT_UNSUPPORTED
	}
	it, ok := placeOf(c)
	if !ok || a.mode != modeGuided && c.p[2] != 1 {
		return mav.MAV_RESULT_DENIED
	}
	if !a.setMode(modeGuided, cause) {
		return mav.MAV_RESULT_FAILED
	}
	a.nav.limits.Jerk = 5 // GUIDED shapes its own path, more briskly than a mission's
	a.flyTo(a.place(&it, a.body.Pos), phaseWaypoint)
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) setHome(c command) mav.MAV_RESULT {
	home := a.body.Pos
	if c.p[1] != 1 {
		if c.frame == noFrame {
			c.frame = mav.MAV_FRAME_GLOBAL
		}
		it, ok := placeOf(c)
		if !ok {
			return mav.MAV_RESULT_DENIED
		}
		home = a.place(&it, home)
	}
	a.home, a.homeLocked = home, true
	a.sendHome(home)
	return mav.MAV_RESULT_ACCEPTED
}
