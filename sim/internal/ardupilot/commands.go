package ardupilot

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// Commands of the ardupilotmega dialect.
const (
	cmdSprayer      mav.MAV_CMD = 216
	cmdBatteryReset mav.MAV_CMD = 42651
)

func (a *arduPilot) Command(from wire.Address, c autopilot.Command) mav.MAV_RESULT {
	const failed, denied = mav.MAV_RESULT_FAILED, mav.MAV_RESULT_DENIED
	cause := autopilot.CommandFrom(from)
	switch c.ID {
	case mav.MAV_CMD_DO_SET_MODE:
		custom := wire.Index(c.Params[1])&int(mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED) != 0
		changed := custom && wire.Index(c.Params[2]) >= 0 && a.setMode(flightMode(c.Params[2]), cause)
		return autopilot.ResultOf(changed, failed)
	case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return autopilot.ResultOf(a.setMode(modeRTL, cause), failed)
	case mav.MAV_CMD_NAV_LAND:
		return autopilot.ResultOf(a.setMode(modeLand, cause), failed)
	case mav.MAV_CMD_NAV_LOITER_UNLIM:
		return autopilot.ResultOf(a.setMode(modeLoiter, cause), failed)
	case mav.MAV_CMD_DO_LAND_START:
		return autopilot.ResultOf(a.setMode(modeAutoRTL, cause), failed)
	case mav.MAV_CMD_COMPONENT_ARM_DISARM:
		return a.armCommand(c, cause)
	case mav.MAV_CMD_RUN_PREARM_CHECKS:
		a.prearm(true)
		return autopilot.ResultOf(!a.Armed, mav.MAV_RESULT_TEMPORARILY_REJECTED)
	case mav.MAV_CMD_MISSION_START:
		return a.startMission(c, cause)
	case mav.MAV_CMD_DO_SET_MISSION_CURRENT:
		seq := wire.Index(c.Params[1])
		if seq < 0 || seq >= len(a.lists[item.MissionList]) {
			return denied
		}
		if !a.jump(seq, cause) {
			return failed
		}
		a.missionCurrent()
	case mav.MAV_CMD_DO_PAUSE_CONTINUE:
		return a.pauseCommand(wire.Index(c.Params[1]), cause)
	case mav.MAV_CMD_DO_REPOSITION:
		return a.reposition(c, cause)
	case mav.MAV_CMD_DO_REPEAT_SERVO, mav.MAV_CMD_DO_REPEAT_RELAY:
		return a.startRepeat(c)
	case mav.MAV_CMD_DO_SET_HOME:
		return a.setHome(c)
	case cmdScripting:
		return a.scriptingCommand(c)
	case cmdBatteryReset:
		if !a.resetMonitors(wire.Index(c.Params[1]), c.Params[2]) {
			return failed
		}
	case mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN:
		if c.Params[1] != 1 || a.InUse() {
			return failed
		}
		a.After(motion.Tick, func() { a.PowerCycle(time.Second, cause) })
	default:
		return a.act(c)
	}
	return mav.MAV_RESULT_ACCEPTED
}

// act carries out what works both as a command and as a mission item.
func (a *arduPilot) act(c autopilot.Command) mav.MAV_RESULT {
	switch c.ID {
	case cmdSprayer:
		if c.Params[1] == 0 || c.Params[1] == 1 {
			a.switchSprayer(c.Params[1] == 1)
		}
	case mav.MAV_CMD_DO_SET_SERVO:
		return autopilot.ResultOf(a.setServo(wire.Index(c.Params[1]), wire.Index(c.Params[2])), mav.MAV_RESULT_FAILED)
	case mav.MAV_CMD_DO_SET_RELAY:
		return autopilot.ResultOf(a.setRelay(wire.Index(c.Params[1]), wire.Index(c.Params[2])), mav.MAV_RESULT_FAILED)
	case mav.MAV_CMD_DO_CHANGE_SPEED:
		return a.changeSpeed(wire.Index(c.Params[1]), c.Params[2])
	case mav.MAV_CMD_CONDITION_YAW:
		bearing := c.Params[1]
		if c.Params[4] != 0 {
			bearing = a.Yaw + math.Copysign(bearing, c.Params[3])
		}
		if !wire.Finite(bearing) {
			return mav.MAV_RESULT_FAILED
		}
		a.nav.bearing, a.nav.turning = math.Mod(math.Mod(bearing, 360)+360, 360), true
	case mav.MAV_CMD_DO_FENCE_ENABLE:
		if c.Params[1] != 0 && c.Params[1] != 1 {
			return mav.MAV_RESULT_FAILED
		}
		a.failsafe.fenceSwitch = 2*int(c.Params[1]) - 1
		a.enableFences()
	default:
		return mav.MAV_RESULT_UNSUPPORTED
	}
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) armCommand(c autopilot.Command, cause truth.Cause) mav.MAV_RESULT {
	force := c.Params[2] == autopilot.ForceMagic
	switch {
	case c.Params[1] == 1:
		return autopilot.ResultOf(a.tryArm(cause, force), mav.MAV_RESULT_FAILED)
	case c.Params[1] != 0:
		return mav.MAV_RESULT_UNSUPPORTED
	case !a.landed && !force:
		return mav.MAV_RESULT_FAILED
	}
	a.stopMotors(cause)
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) startMission(c autopilot.Command, cause truth.Cause) mav.MAV_RESULT {
	switch {
	case c.Params[1] != 0 || c.Params[2] != 0:
		return mav.MAV_RESULT_DENIED
	case a.Armed && a.landed && a.mode != modeAuto && a.Effects.RefuseTakeoff():
		a.refuseMode(modeAuto, "requires position")
		return mav.MAV_RESULT_FAILED
	case !a.setMode(modeAuto, cause):
		return mav.MAV_RESULT_FAILED
	}
	a.autoArmed = a.Armed
	if a.mission.state != mav.MISSION_STATE_ACTIVE {
		a.startOrResume()
	}
	return mav.MAV_RESULT_ACCEPTED
}

// pauseCommand can pause only on the way to a waypoint: not in a take-off, a hold, a return or a landing.
func (a *arduPilot) pauseCommand(resume int, cause truth.Cause) mav.MAV_RESULT {
	track, able := &a.nav.track, a.mode.auto() || a.mode == modeGuided
	switch {
	case resume == 0 && (a.mode == modeGuided || able && a.nav.phase == autopilot.PhaseWaypoint && !track.Reached()):
		track.Paused = true
		a.Note(truth.Event{Kind: truth.EventPaused, Cause: cause})
	case resume == 0:
		a.Say(mav.MAV_SEVERITY_INFO, "Failed to pause")
		return mav.MAV_RESULT_FAILED
	case resume == 1 && able:
		track.Paused = false
		a.Note(truth.Event{Kind: truth.EventResumed, Cause: cause})
	case resume == 1:
		a.Say(mav.MAV_SEVERITY_INFO, "Failed to resume")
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
	speed = min(max(speed, 0.1), 50)
	switch kind {
	case climb:
		a.nav.limits.Up = speed
	case descent:
		a.nav.limits.Down = speed
	default:
		a.nav.limits.Speed = speed
	}
	if a.nav.phase != autopilot.PhaseTakeoff {
		a.nav.track.Limits = a.nav.limits
	}
	return mav.MAV_RESULT_ACCEPTED
}

// placeOf reads the place in a command.
func placeOf(c autopilot.Command) (it item.Item, ok bool) {
	if !(math.Abs(c.Params[5]) <= 90 && math.Abs(c.Params[6]) <= 180) {
		return it, false
	}
	it, result := storePlace(it, &item.Item{
		Frame: c.Frame, X: wire.Round(c.Params[5] * 1e7), Y: wire.Round(c.Params[6] * 1e7), Z: float32(c.Params[7]),
	})
	return it, result == mav.MAV_MISSION_ACCEPTED
}

func (a *arduPilot) reposition(c autopilot.Command, cause truth.Cause) mav.MAV_RESULT {
	if c.Frame == autopilot.NoFrame {
		return mav.MAV_RESULT_UNSUPPORTED
	}
	it, ok := placeOf(c)
	if !ok || a.mode != modeGuided && c.Params[2] != 1 {
		return mav.MAV_RESULT_DENIED
	}
	to := a.place(&it, a.Body.Pos)
	if to.terrain && !a.terrainKnown() || a.breachAt(a.absolute(to)) != mav.FENCE_BREACH_NONE ||
		!a.setMode(modeGuided, cause) {
		return mav.MAV_RESULT_FAILED
	}
	a.nav.limits.Jerk = guidedJerk
	a.flyTo(to, autopilot.PhaseWaypoint)
	return mav.MAV_RESULT_ACCEPTED
}

func (a *arduPilot) setHome(c autopilot.Command) mav.MAV_RESULT {
	home := a.Body.Pos
	if c.Params[1] != 1 {
		if c.Frame == autopilot.NoFrame {
			c.Frame = mav.MAV_FRAME_GLOBAL
		}
		it, ok := placeOf(c)
		if !ok {
			return mav.MAV_RESULT_DENIED
		}
		home = a.absolute(a.place(&it, home))
	}
	a.Home, a.homeLocked = home, true
	a.SendHome(home)
	return mav.MAV_RESULT_ACCEPTED
}
