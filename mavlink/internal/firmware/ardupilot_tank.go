package firmware

import (
	"fmt"
	"math"
)

const (
	copterButtons = 4
	// buttonInverted is a bit of BTN_OPTIONSn. BUTTON_CHANGE gives the pin as it is, whatever this says.
	buttonInverted = 2
	// buttonReportS was chosen to outlast a sortie.
	buttonReportS = 1200
)

func buttonName(s *Setup, what string) string { return fmt.Sprintf("BTN_%s%d", what, s.TankButton) }

func (arduPilot) tankRules(params Params, s *Setup) []rule {
	kinds := oneOf(monitorFlowMeter)
	switch s.Tank {
	case TankSwitch:
		return switchRules(params, s)
	case TankLevel:
		kinds = oneOf(monitorPWMLevel, monitorAnalogTank)
	case TankFlow:
	default:
		return nil
	}
	m := monitor{s.TankMonitor, params}
	return []rule{
		{subject: "tank sensor", names: named(m.name("MONITOR")), ok: kinds,
			why:    "that monitor is not the job's tank.sensor",
			manual: "set it to 11 for a flow meter, or 12 or 24 for a level sensor; or correct tank.battery_id"},
		// Were that monitor a battery's, this cure would spoil its count.
		{subject: "tank capacity", names: named(m.name("CAPACITY")), optional: true, caution: true,
			want: math.Round(1000 * s.TankL),
			ok:   func(ml float64) bool { return !m.isTank() || ml == math.Round(1000*s.TankL) },
			why:  "the ground station's tank gauge will differ from the job's tank"},
	}
}

func switchRules(params Params, s *Setup) []rule {
	enable := rule{subject: "tank switch", names: named("BTN_ENABLE"), want: 1,
		why: "the empty switch would not be reported"}
	if s.TankButton < 1 || s.TankButton > copterButtons {
		enable.ok, enable.manual = oneOf(), "set tank.button in the job to the switch's input, from 1 to 4"
		enable.why = fmt.Sprintf("ArduPilot has no button %d", s.TankButton)
		return []rule{enable}
	}
	off := params["BTN_ENABLE"] == 0 // the others may then be hidden
	return []rule{
		enable,
		{subject: "tank switch pin", names: named(buttonName(s, "PIN")), optional: off, ok: atLeast(0),
			why:    "no pin is read, so an empty tank would never be reported",
			manual: "set it to the switch's GPIO pin, or correct tank.button in the job"},
		{subject: "tank switch reports", names: named("BTN_REPORT_SEND"), optional: true, want: buttonReportS,
			ok:  atLeast(buttonReportS / 2),
			why: "a change is reported for only that many seconds, so a longer loss of the link hides an empty tank"},
	}
}

func (a arduPilot) tankNames(s *Setup) []string {
	if s.Tank == TankSwitch {
		return ruleNames(a.tankRules(nil, s), buttonName(s, "OPTIONS"))
	}
	return ruleNames(a.tankRules(nil, s))
}

func (arduPilot) SwitchInverted(params Params, s *Setup) bool {
	return params.hasBit(buttonName(s, "OPTIONS"), buttonInverted)
}

func (arduPilot) FuelCure(Params, Version) string {
	return "ArduPilot does not send FUEL_STATUS, so a device on board must send it under the aircraft's system id; " +
		"for a sensor on a battery monitor, set tank.sensor to level or flow"
}
