package autopilot

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/stream"
	"sprayd/sim/internal/truth"
	"sprayd/sim/internal/wire"
)

// ForceMagic in the second parameter makes arming or disarming skip its checks.
const ForceMagic = 21196

// NoFrame is the frame of a COMMAND_LONG, which names none.
const NoFrame mav.MAV_FRAME = math.MaxUint16

// Command is a COMMAND_LONG or a COMMAND_INT.
type Command struct {
	ID     mav.MAV_CMD
	Frame  mav.MAV_FRAME // NoFrame for a COMMAND_LONG
	Params [8]float64    // numbered from 1; 5 and 6 are degrees where they hold a place
}

// CommandFrom is the cause of what a sender's message does.
func CommandFrom(from wire.Address) truth.Cause {
	return truth.Cause{By: truth.ByCommand, System: from.System}
}

func degrees(e7 int32) float64 {
	if e7 == math.MaxInt32 {
		return math.NaN()
	}
	return float64(e7) / 1e7
}

func (b *Base) runCommand(from wire.Address, c Command) {
	if b.Now < b.Effects.RefusedUntil && int(c.ID) == b.Effects.RefusedCommand {
		b.Acknowledge(from, c.ID, mav.MAV_RESULT_FAILED)
		b.Say(mav.MAV_SEVERITY_WARNING, "Refused by a simulated fault")
		return
	}
	switch c.ID {
	case mav.MAV_CMD_SET_MESSAGE_INTERVAL:
		known := b.Streams.SetInterval(c.Params[1], c.Params[2], b.Now)
		b.Acknowledge(from, c.ID, ResultOf(known, b.quirks.UnknownInterval))
	case mav.MAV_CMD_REQUEST_MESSAGE:
		b.sendOnce(from, c.ID, c.Params[1])
	case mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
		b.sendOnce(from, c.ID, stream.Version)
	case mav.MAV_CMD_GET_HOME_POSITION:
		b.sendOnce(from, c.ID, stream.Home)
	default:
		b.Acknowledge(from, c.ID, b.Firmware.Command(from, c))
	}
}

func (b *Base) sendOnce(to wire.Address, request mav.MAV_CMD, id float64) {
	s := b.Streams.Find(id)
	b.Acknowledge(to, request, ResultOf(s != nil, b.quirks.UnknownRequest))
	if s != nil {
		s.Send()
	}
}

// Acknowledge answers a command.
func (b *Base) Acknowledge(to wire.Address, id mav.MAV_CMD, result mav.MAV_RESULT) {
	b.Send(&mav.MessageCommandAck{Command: id, Result: result, TargetSystem: to.System, TargetComponent: to.Component})
}

// ResultOf is ACCEPTED, or else the refusal.
func ResultOf(ok bool, refusal mav.MAV_RESULT) mav.MAV_RESULT {
	if ok {
		return mav.MAV_RESULT_ACCEPTED
	}
	return refusal
}
