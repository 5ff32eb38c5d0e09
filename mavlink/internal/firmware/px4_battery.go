package firmware

import (
	"fmt"

	"sprayd/internal/battery"
	"sprayd/mavlink/internal/request"
)

// Values of COM_LOW_BAT_ACT.
const px4BatteryLand, px4BatteryReturnThenLand = 2, 3

// px4NoSupplyCheck in CBRK_SUPPLY_CHK switches off every battery failsafe.
const px4NoSupplyCheck = 894281

func (p px4) batteryNames(s *Setup) []string {
	names := ruleNames(p.batteryRules(nil), "BAT_LOW_THR", "BAT_EMERGEN_THR", "BAT1_N_CELLS")
	if s.Tank == TankFuel {
		names = append(names, "UAVCAN_SUB_FUEL")
	}
	return names
}

// One set of levels and one action hold for all packs, and the worst pack sets them off.
func (px4) batteryRules(params Params) []rule {
	action := rule{subject: "battery failsafe", names: named("COM_LOW_BAT_ACT"), want: px4BatteryReturnThenLand,
		caution: true, why: "with the link down, a low battery would not bring it home"}
	if params["COM_LOW_BAT_ACT"] == px4BatteryLand {
		action.why = "a low battery would land it wherever it is"
	}
	return []rule{
		action,
		{subject: "battery levels", names: named("BAT_CRIT_THR"), optional: true, caution: true,
			ok:  func(level float64) bool { return level > params["BAT_EMERGEN_THR"] },
			why: "it would land wherever it is before it tried to come home", manual: "set it above BAT_EMERGEN_THR"},
		{subject: "battery checks", names: named("CBRK_SUPPLY_CHK"), optional: true, caution: true,
			ok: func(key float64) bool { return key != px4NoSupplyCheck }, why: "no battery failsafe would fire"},
	}
}

// PX4 works out the charge from the voltage, or has it from the pack. A CAN pack's id is its node's less one, which no
// parameter gives.
func (px4) Batteries(params Params, s *Setup) battery.Fitted {
	cells := s.givenCells()
	if cells.Count == 0 {
		cells.Count = int(params["BAT1_N_CELLS"])
	}
	level := max(params["BAT_LOW_THR"], params["BAT_CRIT_THR"], params["BAT_EMERGEN_THR"])
	return battery.Fitted{
		Packs: []battery.Pack{{Source: battery.Measured, FailsafeCharge: level}}, Unlisted: true,
		Cells:       battery.CellsOf(cells, 0, 0),
		MonitorCure: "check BAT1_SOURCE and BAT1_N_CELLS, or UAVCAN_SUB_BAT for a CAN pack",
		SizeCure:    "set BAT1_N_CELLS to the pack's cells", LevelCure: "set BAT_LOW_THR to 0.1 or more",
	}
}

func (p px4) Pack(params Params) Pack {
	return Pack{Failsafe: firstPack(p.Batteries(params, &Setup{})).Failsafe}
}

// It has no command for either. With a capacity set, its count outlives a swap until it restarts.
func (px4) RenewPacks(Params, bool) []request.Command           { return nil }
func (px4) RenewTank(Params, *Setup, float64) []request.Command { return nil }

func (px4) SwitchInverted(Params, *Setup) bool { return false }

func (px4) FuelCure(params Params, v Version) string {
	if v.Major == 1 && v.Minor < 16 {
		return fmt.Sprintf("PX4 %d.%d does not send FUEL_STATUS: update to 1.16 or later, "+
			"or have a device on board send it under the aircraft's system id", v.Major, v.Minor)
	}
	if on, has := params["UAVCAN_SUB_FUEL"]; has && on == 0 {
		return "set UAVCAN_SUB_FUEL to 1 and restart the autopilot"
	}
	return "PX4 sends FUEL_STATUS only for a DroneCAN tank sensor: check that sensor"
}
