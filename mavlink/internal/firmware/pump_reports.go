package firmware

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// One SERVO_OUTPUT_RAW holds the outputs of one port. MAVLink 1 has only the first half of them.
const portOutputs, version1Outputs = 16, 8

// absorbOutputs renews the pump only from a report that shows it. What cannot be seen is unknown, not off.
func (t *Telemetry) absorbOutputs(m *ardupilotmega.MessageServoOutputRaw, firmware Firmware, pump Pump) Update {
	if pump.Kind == PumpRelay || pump.Output < 1 {
		return 0
	}
	pulse := [portOutputs]uint16{
		m.Servo1Raw, m.Servo2Raw, m.Servo3Raw, m.Servo4Raw, m.Servo5Raw, m.Servo6Raw, m.Servo7Raw, m.Servo8Raw,
		m.Servo9Raw, m.Servo10Raw, m.Servo11Raw, m.Servo12Raw, m.Servo13Raw, m.Servo14Raw, m.Servo15Raw, m.Servo16Raw,
	}[(pump.Output-1)%portOutputs]
	if !firmware.showsPump(&t.ports, pump, int(m.Port), int(pulse)) {
		return 0
	}
	t.PumpLevel, t.PumpAt = pump.levelOf(int(pulse)), t.clockAt(m.TimeUsec)
	return UpdatedPump
}

func (t *Telemetry) absorbRelays(m *ardupilotmega.MessageRelayStatus, pump Pump) Update {
	if pump.Kind != PumpRelay || m.Present>>pump.Relay&1 == 0 {
		return 0
	}
	t.PumpLevel, t.PumpAt = float64(m.On>>pump.Relay&1), time.Duration(m.TimeBootMs)*time.Millisecond
	return UpdatedPump
}

// portSearch is what the reports so far say of the port that shows the pump, where its wiring leaves a choice.
type portSearch struct {
	onFirst  bool // port 0 has shown it
	onSecond int  // how often port 1 may have
}

// version1Cure is the cure for a pump that MAVLink 1 cannot show, or nothing if it can show this one.
// The id of RELAY_STATUS does not fit its frames.
func (p Pump) version1Cure(advice linkAdvice) string {
	if p.Kind != PumpRelay && (p.Output-1)%portOutputs < version1Outputs {
		return ""
	}
	return fmt.Sprintf("set the link's port to MAVLink 2 (%s), and restart the autopilot", advice.version2)
}
