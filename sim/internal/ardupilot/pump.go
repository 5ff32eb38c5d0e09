package ardupilot

import (
	"strconv"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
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
	a.sprayer.running = on && a.settings.sprayer.enabled
	if !a.sprayer.running {
		a.sprayer.spraying = false
		a.driveSprayer()
	}
}

func (a *arduPilot) runSprayer() {
	const startDelay, stopDelay = 100 * time.Millisecond, time.Second // fixed in the firmware
	s := &a.sprayer
	if !s.running {
		return
	}
	delay := startDelay
	if s.spraying {
		delay = stopDelay
	}
	switch fast := a.GroundSpeed() >= a.settings.sprayer.minSpeed; {
	case fast == s.spraying:
		s.since = 0
	case s.since == 0:
		s.since = a.Now
	case a.Now-s.since > delay:
		s.spraying, s.since = fast, 0
	}
	a.driveSprayer()
}

func (a *arduPilot) driveSprayer() {
	set := &a.settings.sprayer
	for i := range a.settings.outputs {
		switch o := &a.settings.outputs[i]; {
		case o.function != functionPump && o.function != functionSpinner:
		case !a.sprayer.spraying:
			a.Outputs[i] = uint16(o.off)
		case o.function == functionSpinner:
			a.Outputs[i] = set.spinner
		default:
			a.Outputs[i] = uint16(o.off + (o.full-o.off)*motion.Clamp(a.GroundSpeed()*set.rate, set.least, 1))
		}
	}
}

// setServo drives a free output, which then stays as it is until a reboot.
func (a *arduPilot) setServo(output, pulse int) bool {
	if pulse < 0 || !a.mayDrive(output) {
		return false
	}
	a.cancelRepeat(mav.MAV_CMD_DO_REPEAT_SERVO, output)
	a.Outputs[output-1] = uint16(pulse)
	return true
}

func (a *arduPilot) mayDrive(output int) bool {
	if output < 1 || output > len(a.settings.outputs) {
		return false
	}
	f := a.settings.outputs[output-1].function
	passesRadio := f == 1 || f >= 51 && f <= 66
	if f != 0 && f != functionPump && f != functionSpinner && !passesRadio {
		a.Say(mav.MAV_SEVERITY_INFO, "ServoRelayEvent: Channel "+strconv.Itoa(output)+" is already in use")
		return false
	}
	return true
}

func (a *arduPilot) setRelay(relay, state int) bool {
	if relay < 0 || a.settings.relays>>relay&1 == 0 {
		return false
	}
	a.cancelRepeat(mav.MAV_CMD_DO_REPEAT_RELAY, relay)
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

// outputCount is 32 only for a pump above 16. Otherwise the board is a small one.
func outputCount(c *config.Config) int {
	if c.PumpOutput > config.PortOutputs {
		return 2 * config.PortOutputs
	}
	return config.PortOutputs
}

func (a *arduPilot) sendServos() {
	for port := range outputCount(&a.Config) / config.PortOutputs {
		a.SendServos(uint8(port), a.ShownOutputs(port))
	}
}
