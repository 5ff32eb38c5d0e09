package firmware

import (
	"fmt"
	"math"
)

// copterPumpFunction is the SERVOn_FUNCTION of the sprayer's pump.
const copterPumpFunction = 22

// These margins were chosen, not measured.
const (
	// SPRAY_PUMP_RATE may differ by this share from what the calibration asks for.
	copterPumpRateTolerance = 0.02
	// The sprayer must start below both this speed and this percentage of the job's speed.
	copterLatestStartCmS, copterLatestStartPct = 150, 80
	// The cure sets the lower of these two.
	copterStartCmS, copterStartPct = 100, 50
	// An idle output above this draws a caution.
	copterMostIdlePct = 20
)

// furtherPumpParams lists the function of every output, in order, if the job's own has been read and is not the
// sprayer's.
func (arduPilot) furtherPumpParams(params Params, s *Setup) (names []string) {
	function, known := params[fmt.Sprintf("SERVO%d_FUNCTION", s.Pump.Output)]
	if s.Pump.Kind != PumpSprayer || !known || function == copterPumpFunction {
		return nil
	}
	outputs := portOutputs
	if params["SERVO_32_ENABLE"] > 0 {
		outputs *= 2
	}
	for n := 1; n <= outputs; n++ {
		names = append(names, fmt.Sprintf("SERVO%d_FUNCTION", n))
	}
	return append(names, "SERVO_32_ENABLE")
}

// takesServoCommands is true for the functions of an output that DO_SET_SERVO can drive: none, the sprayer's, and those
// that pass a channel of the pilot's radio through.
func takesServoCommands(function float64) bool {
	const sameChannel, firstChannel, lastChannel = 1, 51, 66
	return oneOf(0, sameChannel, copterPumpFunction)(function) || function >= firstChannel && function <= lastChannel
}

func (a arduPilot) outputRules(params Params, s *Setup) []rule {
	p := s.Pump
	servo := func(suffix string) []paramName { return named(fmt.Sprintf("SERVO%d_%s", p.Output, suffix)) }
	// An output with a function may be a motor, so sprayd never offers to change one.
	taken := ""
	if function := params[servo("FUNCTION")[0].name]; function != 0 && function != copterPumpFunction {
		taken = fmt.Sprintf("set pump.output in the job to the pump's output, or free output %d", p.Output)
	}
	for i, name := range a.furtherPumpParams(params, s) {
		if params[name] == copterPumpFunction {
			taken = fmt.Sprintf("set pump.output in the job to %d: that output has the sprayer's function", i+1)
			break
		}
	}
	switch p.Kind {
	case PumpRelay:
		name, taken := fmt.Sprintf("RELAY%d_FUNCTION", p.Relay+1), ""
		if params[name] != 0 {
			taken = fmt.Sprintf("set pump.relay in the job to the pump's relay, or free relay %d", p.Relay+1)
		}
		return []rule{
			{subject: "pump output", names: named(name), want: 1, why: "missions cannot switch that relay",
				manual: taken},
		}
	case PumpServo:
		return []rule{
			{subject: "pump output", names: servo("FUNCTION"), ok: takesServoCommands,
				why: "missions cannot drive that output", manual: taken},
		}
	}
	off := params["SPRAY_ENABLE"] == 0
	rate := rule{subject: "pump rate", names: named("SPRAY_PUMP_RATE"), optional: off,
		ok:     func(percent float64) bool { return percent > 0 && percent*s.Speed <= 100.5 },
		why:    "the pump cannot follow the speed",
		manual: "give pump.full_flow_l_min in the job, and sprayd will work out the value"}
	if p.FullFlowLMin > 0 {
		rate.want, rate.manual = 100*p.setting()/s.Speed, ""
		rate.why = "by the pump's calibration that is not the job's rate"
		want := rate.want
		rate.ok = func(percent float64) bool { return math.Abs(percent/want-1) <= copterPumpRateTolerance }
	}
	return []rule{
		{subject: "sprayer", names: named("SPRAY_ENABLE"), want: 1, why: "the pump would never run"},
		{subject: "pump output", names: servo("FUNCTION"), want: copterPumpFunction,
			why: "that output is not the sprayer's pump", manual: taken},
		{subject: "pump off level", names: servo("MIN"), want: float64(p.OffUS),
			why: "it differs from the job's pump.off_us", manual: taken},
		{subject: "pump full level", names: servo("MAX"), want: float64(p.FullUS),
			why: "it differs from the job's pump.full_us", manual: taken},
		{subject: "pump direction", names: servo("REVERSED"), optional: true, why: "off would be full flow",
			manual: taken},
		rate,
		{subject: "pump start speed", names: named("SPRAY_SPEED_MIN"), optional: off,
			want: min(copterStartCmS, copterStartPct*s.Speed),
			ok: func(cm float64) bool {
				startsInTime := cm <= copterLatestStartCmS && cm < copterLatestStartPct*s.Speed
				return startsInTime && (cm > 0 || params["SPRAY_PUMP_MIN"] == 0)
			},
			why: "the pump would start late, or run on the ground"},
		{subject: "pump idle level", names: named("SPRAY_PUMP_MIN"), optional: true, caution: true,
			ok: atMost(copterMostIdlePct), why: "slow swath ends will be overdosed"},
	}
}

// An output reads 0 until it is first driven, and then sends no pulse, so the pump is off.
func (arduPilot) showsPump(_ *portSearch, pump Pump, port, _ int) bool {
	return port == (pump.Output-1)/portOutputs
}

func (a arduPilot) PumpCures(s *Setup) (version1, unreported string) {
	switch p := s.Pump; {
	case p.Kind == PumpRelay:
		unreported = fmt.Sprintf("check pump.relay and RELAY%d_FUNCTION; relays are reported from ArduCopter 4.5 on",
			p.Relay+1)
	case p.Output > portOutputs:
		unreported = "check pump.output: small boards have only 16 outputs"
	default:
		unreported = "check that nothing on the link stops SERVO_OUTPUT_RAW"
	}
	return s.Pump.version1Cure(a.linkAdvice()), unreported
}

func (a arduPilot) pumpRules(params Params, s *Setup) []rule {
	if s.Pump.Kind == PumpRelay || s.Pump.Output <= portOutputs {
		return a.outputRules(params, s)
	}
	enable := rule{
		subject: "outputs above 16", names: named("SERVO_32_ENABLE"), want: 1, why: "the pump's output is switched off",
		then: ", and restart the autopilot",
	}
	return append([]rule{enable}, a.outputRules(params, s)...)
}
