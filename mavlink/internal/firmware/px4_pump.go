package firmware

import (
	"fmt"
	"strings"
)

// The function of an output is one of these, plus the number of its motor or its actuator.
const px4MotorFunctions, px4ActuatorFunctions = 100, 300

const px4Motors = 12

// px4Output is one of PX4's PWM outputs.
type px4Output struct {
	aux    bool
	number int
}

func (o px4Output) bank() string {
	if o.aux {
		return "AUX"
	}
	return "MAIN"
}

func (o px4Output) String() string { return fmt.Sprint(o.bank(), " ", o.number) }

// param is the name of one of its settings.
func (o px4Output) param(setting string) string {
	return fmt.Sprint("PWM_", o.bank(), "_", setting, o.number)
}

// px4OutputsToSearch lists the outputs that may have the pump's function, if the job's own has been read and lacks it.
// Few boards have more than 8 in a bank, so the rest are listed only once the ninth has shown itself.
func px4OutputsToSearch(params Params, pump Pump) (outputs []px4Output) {
	const usual = 8
	if len(params) == 0 || params[px4Output{pump.Aux, pump.Output}.param("FUNC")] == px4PumpFunction(pump) {
		return nil
	}
	for _, aux := range []bool{false, true} {
		last := 1
		if _, has := params[px4Output{aux, usual + 1}.param("FUNC")]; has {
			last = portOutputs
		} else if _, has := params[px4Output{aux, 1}.param("FUNC")]; has {
			last = usual + 1
		}
		for n := 1; n <= last; n++ {
			outputs = append(outputs, px4Output{aux, n})
		}
	}
	return outputs
}

func px4PumpFunction(pump Pump) float64 { return float64(px4ActuatorFunctions + pump.Actuator) }

func (px4) furtherPumpParams(params Params, s *Setup) (names []string) {
	for _, o := range px4OutputsToSearch(params, s.Pump) {
		names = append(names, o.param("FUNC"))
	}
	return names
}

// px4OutputRule holds the job's output to the pump's function. An output with a function may be a motor, so sprayd
// never offers to change one. Nor does it offer to make a second output the pump's.
func px4OutputRule(params Params, pump Pump) rule {
	own, want := px4Output{pump.Aux, pump.Output}, px4PumpFunction(pump)
	r := rule{subject: "pump output", names: named(own.param("FUNC")), want: want,
		why: "missions cannot drive that output"}
	function, exists := params[own.param("FUNC")]
	if motor := function - px4MotorFunctions; motor >= 1 && motor <= px4Motors {
		r.why = fmt.Sprintf("%s drives motor %g, and not the pump", own, motor)
	}
	if function != 0 && function != want {
		r.manual = fmt.Sprintf("set pump.output in the job, and pump.bank, to a free output that the pump is "+
			"wired to: none has its function, %g, yet", want)
	}
	for _, o := range px4OutputsToSearch(params, pump) {
		if params[o.param("FUNC")] != want {
			continue
		}
		r.manual = fmt.Sprintf("set pump.output in the job to %d, and pump.bank to %s: "+
			"%s has the function of actuator %d", o.number, strings.ToLower(o.bank()), o, pump.Actuator)
		if !exists {
			r.names, r.ok = named(o.param("FUNC")), oneOf()
			r.why = fmt.Sprintf("the pump is there, and %s does not exist", own)
		}
		break
	}
	return r
}

func (px4) pumpRules(params Params, s *Setup) []rule {
	own, function := px4Output{s.Pump.Aux, s.Pump.Output}, px4OutputRule(params, s.Pump)
	if function.manual != "" { // the other settings are not the pump's
		return []rule{function}
	}
	output := func(setting string) []paramName { return named(own.param(setting)) }
	reversed, bit := "PWM_"+own.bank()+"_REV", 1<<(own.number-1)
	return []rule{
		function,
		{subject: "pump off level", names: output("MIN"), optional: true, want: float64(s.Pump.OffUS),
			why: "it differs from the job's pump.off_us"},
		{subject: "pump full level", names: output("MAX"), optional: true, want: float64(s.Pump.FullUS),
			why: "it differs from the job's pump.full_us"},
		{subject: "pump direction", names: named(reversed), optional: true,
			want: float64(int(params[reversed]) &^ bit),
			ok:   func(mask float64) bool { return int(mask)&bit == 0 }, why: "off would be full flow"},
		{subject: "pump when disarmed", names: output("DIS"), optional: true, ok: atMost(float64(s.Pump.OffUS)),
			want: float64(s.Pump.OffUS),
			why:  "the pump would run on the ground"},
		{subject: "pump after termination", names: output("FAIL"), optional: true, ok: atMost(float64(s.Pump.OffUS)),
			want: float64(s.Pump.OffUS),
			why:  "a failsafe that stops the motors would start the pump, and no command could stop it"},
	}
}

// PX4 gives each driver a port as it starts: the IO chip's, DShot's, and that of the processor's own PWM outputs, which
// are AUX beside an IO chip and MAIN without one. DShot's driver ends if no output uses it, and may or may not have
// given its port back by then. So MAIN is on port 0 or 1, and AUX on port 1 or on one that is never sent.
// Only DShot's port shows 0, since a PWM output has a pulse even while disarmed.
func (px4) showsPump(search *portSearch, pump Pump, port, pulse int) bool {
	const outvoted = 5 // reports of port 1, which is AUX if port 0 is only late; chosen
	switch {
	case pulse == 0 || port > 1:
		return false
	case pump.Aux:
		return port == 1
	case port == 0:
		search.onFirst = true
		return true
	}
	search.onSecond++
	return !search.onFirst && search.onSecond > outvoted
}

// A request for SERVO_OUTPUT_RAW reaches only port 0.
func (p px4) PumpCures(s *Setup) (version1, unreported string) {
	unreported = "have PX4 send its second port: add `mavlink stream -d DEVICE -s SERVO_OUTPUT_RAW_1 -r 5`, with " +
		"this link's device, to etc/extras.txt on its SD card, and restart it"
	if s.Pump.Aux {
		unreported += "; if that does not help, DShot has taken the port, so move the pump to a MAIN output"
	}
	return s.Pump.version1Cure(p.linkAdvice()), unreported
}
