package sim

import (
	"strconv"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

type sprayerSettings struct {
	enabled     bool
	rate, least float64 // shares of full output: per m/s, and at the least
	minSpeed    float64
	spinner     uint16
}

// sprayer is ArduPilot's. Only a command or a reboot switches it off: no mode change, failsafe or disarming does.
type sprayer struct {
	running  bool
	spraying bool          // running, and fast enough
	since    time.Duration // when the speed first disagreed with that; 0 while it agrees
}

func (a *arduPilot) switchSprayer(on bool) {
	if a.sprayer.running == on {
		return
	}
	if a.sprayer.running = on && a.set.sprayer.enabled; !a.sprayer.running {
		a.sprayer.spraying = false
		a.driveSprayer()
	}
}

func (a *arduPilot) runSprayer() {
	const startDelay, stopDelay = 100 * time.Millisecond, time.Second
	s := &a.sprayer
	if !s.running {
		return
	}
	delay := startDelay
	if s.spraying {
		delay = stopDelay
	}
	switch fast := a.groundSpeed() >= a.set.sprayer.minSpeed; {
	case fast == s.spraying:
		s.since = 0
	case s.since == 0:
		s.since = a.now
	case a.now-s.since > delay:
		s.spraying, s.since = fast, 0
	}
	a.driveSprayer()
}

func (a *arduPilot) driveSprayer() {
	set := &a.set.sprayer
	for i := range a.set.outputs {
		switch o := &a.set.outputs[i]; {
		case o.function != functionPump && o.function != functionSpinner:
		case !a.sprayer.spraying:
			a.outputs[i] = uint16(o.off)
		case o.function == functionSpinner:
			a.outputs[i] = set.spinner
		default:
			a.outputs[i] = uint16(o.off + (o.full-o.off)*motion.Clamp(a.groundSpeed()*set.rate, set.least, 1))
		}
	}
}

// setServo drives a free output, which then stays as it is until a reboot.
func (a *arduPilot) setServo(output, pulse int) bool {
	if output < 1 || output > len(a.outputs) || pulse < 0 {
		return false
	}
	if f := a.set.outputs[output-1].function; f != 0 && f != functionPump && f != functionSpinner {
		a.say(mav.MAV_SEVERITY_INFO, "ServoRelayEvent: Channel "+strconv.Itoa(output)+" is already in use")
		return false
	}
	a.outputs[output-1] = uint16(pulse)
	return true
}

func (a *arduPilot) setRelay(relay, state int) bool {
	if relay < 0 || a.set.relays>>relay&1 == 0 {
		return false
	}
	switch bit := uint16(1) << relay; state {
	case 0:
		a.relays &^= bit
	case 1:
		a.relays |= bit
	default:
		a.relays ^= bit
	}
	return true
}

// watchTankSwitch reports the switch for ten seconds after each edge, and a sensor that speaks for itself every second.
func (a *arduPilot) watchTankSwitch() {
	switch a.cfg.TankSensor {
	case SensorFuel:
		if a.every(time.Second) && a.uptime() >= copterBooted {
			a.out = append(a.out, a.peripheral.Message(a.fuelStatus()))
		}
	case SensorSwitch:
		const repeatMs = 10000
		edge := (a.tankL <= 0) != a.tankSwitch && a.now >= max(a.faults.tank.frozenUntil, a.faults.tank.unknownUntil)
		if edge {
			a.tankSwitch, a.tankSwitchedMs = !a.tankSwitch, a.bootMs()
		}
		if edge || a.tankSwitchedMs != 0 && a.bootMs()-a.tankSwitchedMs < repeatMs && a.every(200*time.Millisecond) {
			a.send(&mav.MessageButtonChange{TimeBootMs: a.bootMs(), LastChangeMs: a.tankSwitchedMs, State: uint8(flag(a.tankSwitch)) << (a.cfg.TankButton - 1)})
		}
	}
}
