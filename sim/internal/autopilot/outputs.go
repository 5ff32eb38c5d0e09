package autopilot

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/stream"
)

// ShownOutputs returns the first or the second 16 outputs, as the autopilot reports them.
func (b *Base) ShownOutputs(bank int) []uint16 {
	outputs := b.Outputs
	if b.Now < b.Effects.PumpOffUntil && b.Config.Pump != config.PumpRelay {
		outputs[config.PumpIndex(&b.Config)] = uint16(b.Config.OffUS)
	}
	return outputs[bank*config.PortOutputs:][:config.PortOutputs]
}

// SendServos sends 16 outputs as SERVO_OUTPUT_RAW.
func (b *Base) SendServos(port uint8, outputs []uint16) {
	if b.Now < b.Effects.PumpUnsentUntil {
		return
	}
	p := b.scratch.U32(uint32(b.Uptime() / time.Microsecond))
	for i, pulse := range outputs {
		if i == 8 {
			p = p.U8(port) // it lies between the first eight outputs and the extension
		}
		p = p.U16(pulse)
	}
	b.sendPacked(stream.Servos, p)
}

// SendRelays sends RELAY_STATUS.
func (b *Base) SendRelays(on, present uint16) {
	if b.Now < b.Effects.PumpOffUntil {
		on &^= 1 << b.Config.PumpRelay
	}
	if b.Now >= b.Effects.PumpUnsentUntil {
		b.Send(&mav.MessageRelayStatus{TimeBootMs: b.BootMs(), On: on, Present: present})
	}
}
