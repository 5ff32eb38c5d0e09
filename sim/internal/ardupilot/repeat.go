package ardupilot

import (
	"strconv"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/wire"
)

// repeater carries out DO_REPEAT_SERVO and DO_REPEAT_RELAY. There is only one, so each command replaces the last.
// A servo goes between its pulse and its trim. A relay is toggled, whatever state it is in.
type repeater struct {
	command mav.MAV_CMD
	channel int
	pulse   int
	steps   int // that are left: two for each cycle
	every   time.Duration
	lastAt  time.Duration // uptime
}

func (a *arduPilot) startRepeat(c autopilot.Command) mav.MAV_RESULT {
	r := repeater{command: c.ID, channel: wire.Index(c.Params[1])}
	if c.ID == mav.MAV_CMD_DO_REPEAT_SERVO {
		r.pulse, r.steps = wire.Index(c.Params[2]), 2*wire.Index(c.Params[3])
		r.every = time.Duration(uint16(wire.Index(1000*c.Params[4]))) * time.Millisecond / 2 // 16 bits, as it has
		if !a.mayDrive(r.channel) || r.pulse < 0 {
			return mav.MAV_RESULT_FAILED
		}
	} else {
		r.steps = 2 * wire.Index(c.Params[2])
		r.every = time.Duration(uint16(wire.Seconds(c.Params[3]).Milliseconds()/2)) * time.Millisecond // halved first
		if r.channel < 0 || a.settings.relays>>r.channel&1 == 0 {
			return mav.MAV_RESULT_FAILED
		}
	}
	a.repeater = r
	a.runRepeat()
	return mav.MAV_RESULT_ACCEPTED
}

// cancelRepeat is what setting a servo or a relay does to a repeat on the same one.
func (a *arduPilot) cancelRepeat(command mav.MAV_CMD, channel int) {
	if a.repeater.command == command && a.repeater.channel == channel {
		a.repeater.steps = 0
	}
}

func (a *arduPilot) runRepeat() {
	r := &a.repeater
	if r.steps <= 0 || a.Uptime()-r.lastAt < r.every {
		return
	}
	switch {
	case r.command == mav.MAV_CMD_DO_REPEAT_RELAY:
		a.relays ^= 1 << r.channel
	case r.steps%2 == 1:
		a.Outputs[r.channel-1] = uint16(a.value("SERVO" + strconv.Itoa(r.channel) + "_TRIM"))
	default:
		a.Outputs[r.channel-1] = uint16(r.pulse)
	}
	r.steps, r.lastAt = r.steps-1, a.Uptime()
}
