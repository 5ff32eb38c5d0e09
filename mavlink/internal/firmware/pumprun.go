package firmware

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

// This file runs the pump on the ground, under a timer of the autopilot's where it has one.

const timerSubject = "pump timer"

var renewedTimer = Finding{
	Subject: timerSubject, Detail: "if sprayd or the link fails, the autopilot stops the pump within 3 s",
}

func trimName(s *Setup) string { return fmt.Sprintf("SERVO%d_TRIM", s.Pump.Output) }

func (arduPilot) PumpTimerParams(s *Setup) []string {
	if s.Pump.Kind == PumpRelay {
		return nil
	}
	return []string{trimName(s)}
}

// DO_REPEAT_SERVO ends at the output's trim, which is 1500 unless it has been set: half of the pump's flow.
func (arduPilot) PumpTimer(params Params, s *Setup) Finding {
	if s.Pump.Kind == PumpRelay {
		return Finding{
			Subject: timerSubject,
			Detail:  "if sprayd or the link fails, the autopilot stops the pump when its time is up",
		}
	}
	finding, _ := rule{
		subject: timerSubject, names: named(trimName(s)), ok: atMost(float64(s.Pump.OffUS)),
		want: float64(s.Pump.OffUS), caution: true,
		why: "the autopilot cannot stop the pump by itself, so if sprayd or the link fails, " +
			"it runs until the aircraft is switched off",
	}.apply(params)
	if finding.Verdict == Good {
		return renewedTimer
	}
	return finding
}

// The sprayer library gives no flow at a standstill, but it leaves its output alone while it is switched off.
// A repeat is one cycle, whose first half is the run. DO_REPEAT_RELAY toggles, so a second one would turn the run
// inside out: off now, and on for good when the time is up.
func (a arduPilot) RunPump(params Params, s *Setup, seconds, leaseS float64) (c request.Command, renew bool) {
	const oneCycle, longestServoS = 1, 30 // a servo's cycle is held as 16 bits of milliseconds
	switch p := s.Pump; {
	case p.Kind == PumpRelay:
		c = commandOf(ardupilotmega.MAV_CMD_DO_REPEAT_RELAY, float32(p.Relay), oneCycle, float32(2*seconds))
	case a.PumpTimer(params, s).Verdict == Good:
		c = commandOf(ardupilotmega.MAV_CMD_DO_REPEAT_SERVO, float32(p.Output), float32(p.FullUS), oneCycle,
			float32(2*min(seconds, leaseS, longestServoS)))
	default:
		c = commandOf(ardupilotmega.MAV_CMD_DO_SET_SERVO, float32(p.Output), float32(p.FullUS))
	}
	return urgent(c), s.Pump.Kind != PumpRelay
}

// Setting the output also cancels its repeat. DO_SPRAYER would do nothing, since the sprayer is off already.
func (a arduPilot) EndPumpRun(s *Setup) request.Command {
	if s.Pump.Kind == PumpRelay {
		return a.SetPump(s, 0)
	}
	return urgent(commandOf(ardupilotmega.MAV_CMD_DO_SET_SERVO, float32(s.Pump.Output), float32(s.Pump.OffUS)))
}

const px4TestSwitch = "COM_MOT_TEST_EN"

func (px4) PumpTimerParams(*Setup) []string { return []string{px4TestSwitch} }

// While disarmed, only an actuator test drives an output.
func (px4) PumpTimer(params Params, _ *Setup) Finding {
	finding, applies := rule{
		subject: timerSubject, names: named(px4TestSwitch), want: 1, optional: true,
		why: "the autopilot will not run the pump while it is disarmed",
	}.apply(params)
	if !applies || finding.Verdict == Good {
		return renewedTimer
	}
	return finding
}

// It cuts any time-out down to 3 s.
func (px4) RunPump(_ Params, s *Setup, seconds, leaseS float64) (c request.Command, renew bool) {
	const full = 1
	return actuatorTest(s, full, min(seconds, leaseS)), true
}

// A time-out of 0 ends the test.
func (px4) EndPumpRun(s *Setup) request.Command { return actuatorTest(s, -1, 0) }

func actuatorTest(s *Setup, value float32, timeoutS float64) request.Command {
	const ownFunctions = 1000 // marks the number as one of PX4's output functions, and not one of MAVLink's
	function := float32(ownFunctions + px4PumpFunction(s.Pump))
	return urgent(commandOf(ardupilotmega.MAV_CMD_ACTUATOR_TEST, value, float32(timeoutS), 0, 0, function))
}
