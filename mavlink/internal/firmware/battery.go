package firmware

import (
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/battery"
	"sprayd/mavlink/internal/request"
)

// batteryWays is the part of whole that is about batteries and the tank.
type batteryWays interface {
	Batteries(Params, *Setup) battery.Fitted
	RenewPacks(params Params, fresh bool) []request.Command
	RenewTank(params Params, s *Setup, litres float64) []request.Command
	SwitchInverted(Params, *Setup) bool
	FuelCure(Params, Version) string
}

func (s *Setup) checkCells() error {
	if c := battery.Chemistry(s.BatteryChemistry); c != "" && !c.Valid() {
		return fmt.Errorf("vehicle.battery_chemistry is %q: use lipo, li-ion or hv, or leave it out", string(c))
	}
	if s.BatteryCells < 0 {
		return fmt.Errorf("vehicle.battery_cells is %d: give the cells in series, or leave it out", s.BatteryCells)
	}
	return nil
}

func (s *Setup) givenCells() battery.Cells {
	return battery.Cells{Count: s.BatteryCells, Chemistry: battery.Chemistry(s.BatteryChemistry)}
}

// isTank is true for the monitor that the job takes for its tank.
func (s *Setup) isTank(monitor int) bool {
	return monitor == s.TankMonitor && (s.Tank == TankFlow || s.Tank == TankLevel)
}

// firstPack is the public account of the batteries, which has room for one.
func firstPack(fitted battery.Fitted) Pack {
	if len(fitted.Packs) == 0 {
		return Pack{Cells: fitted.Cells.Count, Counted: true}
	}
	p := fitted.Packs[0]
	return Pack{
		Failsafe: Failsafes{Charge: p.FailsafeCharge, Volts: p.FailsafeVolts}, CapacityMAh: p.CapacityMAh,
		Cells: fitted.Cells.Count, Counted: p.Source == battery.Counted || p.Source == battery.Either,
	}
}

// absorbMonitor reads a battery monitor, which on ArduPilot may be the tank: it then counts millilitres for mAh.
func (t *Telemetry) absorbMonitor(m *ardupilotmega.MessageBatteryStatus, firmware Firmware, setup *Setup) Update {
	r, id := battery.Read(m), int(m.Id)
	switch {
	case setup.isTank(id) && setup.Tank == TankFlow:
		t.Tank = Tank{UsedL: r.UsedMAh / 1000, LeftL: math.NaN(), StepL: 0.001}
		return UpdatedTank
	case setup.isTank(id):
		t.Tank = Tank{UsedL: math.NaN(), LeftL: r.Charge * setup.TankL, StepL: setup.TankL / 100}
		return UpdatedTank
	}
	// Battery has room for one pack, and holds the first.
	first := id == 0 || id == 1 && setup.isTank(0)
	if firmware.quirks().AnyBatteryID {
		first = t.batteryNumber == 0 || id < t.batteryNumber
	}
	if !first {
		return 0
	}
	t.Battery, t.batteryNumber = Battery{Volts: r.Volts, Charge: r.Charge, UsedMAh: r.UsedMAh}, id+1
	return UpdatedBattery
}
