package firmware

import "fmt"

// px4ActuatorFunctions is what an actuator's number is added to, for the function of its output.
const px4ActuatorFunctions = 300

func (px4) pumpRules(params Params, s *Setup) []rule {
	bank := "PWM_MAIN_"
	if s.Pump.Aux {
		bank = "PWM_AUX_"
	}
	output := func(prefix string) []paramName { return named(fmt.Sprint(bank, prefix, s.Pump.Output)) }
	pumpFunction := float64(px4ActuatorFunctions + s.Pump.Actuator)
	// An output with a function may be a motor, so sprayd never offers to change one.
	taken := ""
	if function := params[output("FUNC")[0].name]; function != 0 && function != pumpFunction {
		taken = fmt.Sprintf("set pump.output in the job to the pump's output, or free output %d", s.Pump.Output)
	}
	bit := 1 << (s.Pump.Output - 1)
	return []rule{
		{subject: "pump output", names: output("FUNC"), want: pumpFunction, why: "missions cannot drive that output",
			manual: taken},
		{subject: "pump off level", names: output("MIN"), optional: true, want: float64(s.Pump.OffUS),
			why: "it differs from the job's pump.off_us", manual: taken},
		{subject: "pump full level", names: output("MAX"), optional: true, want: float64(s.Pump.FullUS),
			why: "it differs from the job's pump.full_us", manual: taken},
		{subject: "pump direction", names: named(bank + "REV"), optional: true,
			want: float64(int(params[bank+"REV"]) &^ bit), manual: taken,
			ok: func(mask float64) bool { return int(mask)&bit == 0 }, why: "off would be full flow"},
		{subject: "pump when disarmed", names: output("DIS"), optional: true, ok: atMost(float64(s.Pump.OffUS)),
			want: float64(s.Pump.OffUS),
			why:  "the pump would run on the ground", manual: taken},
	}
}
