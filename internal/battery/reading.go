package battery

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Reading is one report of a monitor. An unknown value is NaN.
type Reading struct {
	Volts, Charge, UsedMAh float64
	// Low is true while the autopilot holds the monitor to be at a failsafe's level. That may outlast the battery.
	Low bool
	// Unhealthy is true while it has a fault. On ArduPilot, one monitor's fault shows on them all.
	Unhealthy bool
}

// Read decodes a report.
func Read(m *ardupilotmega.MessageBatteryStatus) Reading {
	r := Reading{
		Volts: volts(m), Charge: math.NaN(), UsedMAh: math.NaN(),
		Low: m.ChargeState >= ardupilotmega.MAV_BATTERY_CHARGE_STATE_LOW &&
			m.ChargeState <= ardupilotmega.MAV_BATTERY_CHARGE_STATE_EMERGENCY,
		Unhealthy: m.ChargeState == ardupilotmega.MAV_BATTERY_CHARGE_STATE_UNHEALTHY,
	}
	if m.BatteryRemaining >= 0 && m.BatteryRemaining <= 100 {
		r.Charge = float64(m.BatteryRemaining) / 100
		if m.CurrentConsumed >= 0 { // a dead sensor shows nothing remaining, yet a count of zero
			r.UsedMAh = float64(m.CurrentConsumed)
		}
	}
	return r
}

// volts sums the cells. A pack without cell monitoring is one "cell" that spills into the next above 65 V.
func volts(m *ardupilotmega.MessageBatteryStatus) float64 {
	millivolts := 0
	for _, cell := range m.Voltages {
		if cell != math.MaxUint16 {
			millivolts += int(cell)
		}
	}
	for _, cell := range m.VoltagesExt {
		millivolts += int(cell % math.MaxUint16)
	}
	if millivolts == 0 {
		return math.NaN()
	}
	return float64(millivolts) / 1000
}
