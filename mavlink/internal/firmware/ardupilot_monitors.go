package firmware

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/battery"
	"sprayd/mavlink/internal/request"
)

// Most builds have nine battery monitors, and some have sixteen.
const copterUsualMonitors, copterMostMonitors = 9, 16

// Values of BATTn_MONITOR.
const (
	monitorVoltage, monitorCAN, monitorSum               = 3, 8, 10
	monitorFlowMeter, monitorPWMLevel, monitorAnalogTank = 11, 12, 24
)

var (
	// smartMonitors read the charge from the pack, and refuse a reset: the SMBus ones, Bebop's and Torqeedo's.
	smartMonitors = []float64{5, 6, 7, 13, 14, 15, 16, 19, 23}
	tankMonitors  = []float64{monitorFlowMeter, monitorPWMLevel, monitorAnalogTank}
	fuelMonitors  = []float64{18, 27} // a generator's and an engine's
)

// Bits of BATTn_OPTIONS.
const monitorIgnoresCANCharge, monitorUnreported = 1 << 0, 1 << 8

// monitor is one of ArduPilot's battery monitors.
type monitor struct {
	id     int // in BATTERY_STATUS
	params Params
}

func (m monitor) name(suffix string) string {
	if m.id == 0 {
		return "BATT_" + suffix
	}
	return "BATT" + strings.ToUpper(strconv.FormatInt(int64(m.id+1), copterMostMonitors+1)) + "_" + suffix
}

func (m monitor) value(suffix string) float64 { return m.params[m.name(suffix)] }
func (m monitor) kind() float64               { return m.value("MONITOR") }
func (m monitor) hasOption(bit int) bool      { return int(m.value("OPTIONS"))&bit != 0 }
func (m monitor) isTank() bool                { return slices.Contains(tankMonitors, m.kind()) }
func (m monitor) isBattery() bool             { return !m.isTank() && !slices.Contains(fuelMonitors, m.kind()) }

func (m monitor) source() battery.Source {
	switch kind := m.kind(); {
	case kind == monitorVoltage:
		return battery.VoltsOnly
	case slices.Contains(smartMonitors, kind):
		return battery.Measured
	case kind == monitorCAN && !m.hasOption(monitorIgnoresCANCharge):
		return battery.Either
	}
	return battery.Counted
}

// mAhLevel is the mAh at which it acts, for "LOW" or "CRT", or 0 if it never does.
func (m monitor) mAhLevel(level string) float64 {
	if m.kind() == monitorVoltage {
		return 0
	}
	return max(0, m.value(level+"_MAH"))
}

// voltLevel is the same in volts.
func (m monitor) voltLevel(level string) float64 {
	if seconds, known := m.params[m.name("LOW_TIMER")]; known && seconds <= 0 {
		return 0
	}
	return max(0, m.value(level+"_VOLT"))
}

func (m monitor) hasLevel(level string) bool { return m.mAhLevel(level) > 0 || m.voltLevel(level) > 0 }

// adds is true when m is a Sum monitor that takes in the other.
func (m monitor) adds(other monitor) bool {
	mask := int(m.value("SUM_MASK"))
	return m.kind() == monitorSum && other.id != m.id && (mask == 0 && other.id > m.id || mask>>other.id&1 == 1)
}

func monitorsInUse(params Params) (monitors []monitor) {
	for id := range copterMostMonitors {
		if m := (monitor{id, params}); m.kind() != 0 {
			monitors = append(monitors, m)
		}
	}
	return monitors
}

// packMonitors are those of batteries that sprayd can hear.
func packMonitors(params Params) []monitor {
	return slices.DeleteFunc(monitorsInUse(params), func(m monitor) bool {
		return !m.isBattery() || m.hasOption(monitorUnreported)
	})
}

// monitorNames lists the parameters of the monitors. One that is switched off has only its type, so without params
// the list has the rest only for the first monitor and the job's tank.
func monitorNames(params Params, s *Setup) []string {
	names := []string{"MOT_BAT_VOLT_MAX", "MOT_BAT_VOLT_MIN"}
	_, hasMore := params[monitor{id: copterUsualMonitors}.name("MONITOR")]
	for id := range copterMostMonitors {
		m := monitor{id, params}
		if id <= copterUsualMonitors || hasMore || s.isTank(id) {
			names = append(names, m.name("MONITOR"))
		}
		if m.kind() != 0 || id == 0 || s.isTank(id) {
			for _, suffix := range []string{
				"CAPACITY", "LOW_MAH", "CRT_MAH", "LOW_VOLT", "CRT_VOLT", "LOW_TIMER", "FS_LOW_ACT", "FS_CRT_ACT",
				"OPTIONS",
			} {
				names = append(names, m.name(suffix))
			}
		}
		if m.kind() == monitorSum {
			names = append(names, m.name("SUM_MASK"))
		}
	}
	return names
}

func (arduPilot) Batteries(params Params, s *Setup) battery.Fitted {
	monitors, first := packMonitors(params), monitor{}
	if len(monitors) > 0 {
		first = monitors[0]
	}
	fitted := battery.Fitted{
		Cells:       battery.CellsOf(s.givenCells(), params["MOT_BAT_VOLT_MAX"], params["MOT_BAT_VOLT_MIN"]),
		MonitorCure: "check the battery monitor",
		SizeCure:    "set MOT_BAT_VOLT_MAX to the full pack's voltage",
		LevelCure:   fmt.Sprintf("set %s to a tenth of %s or more", first.name("LOW_MAH"), first.name("CAPACITY")),
	}
	for _, m := range monitorsInUse(params) {
		if !m.hasOption(monitorUnreported) {
			fitted.TakingTurns++
		}
	}
	for _, m := range monitors {
		fitted.Packs = append(fitted.Packs, m.pack(monitors))
	}
	return fitted
}

func (a arduPilot) Pack(params Params) Pack {
	if _, known := params["BATT_MONITOR"]; !known { // a caller may give only the values that it cares for
		m := monitor{0, params}
		return firstPack(battery.Fitted{Packs: []battery.Pack{m.pack(nil)}, Cells: a.Batteries(params, &Setup{}).Cells})
	}
	return firstPack(a.Batteries(params, &Setup{}))
}

func (m monitor) pack(all []monitor) battery.Pack {
	p := battery.Pack{
		ID: m.id, CapacityMAh: m.value("CAPACITY"), Source: m.source(),
		FailsafeVolts: max(m.voltLevel("LOW"), m.voltLevel("CRT")),
	}
	if p.CapacityMAh > 0 {
		p.FailsafeCharge = max(m.mAhLevel("LOW"), m.mAhLevel("CRT")) / p.CapacityMAh
	}
	parts := m.parts(all)
	differs := func(o monitor) bool { return o.source() != parts[0].source() }
	if len(parts) > 0 && !slices.ContainsFunc(parts, differs) && parts[0].source() != battery.VoltsOnly {
		p.Source = parts[0].source()
	}
	if m.neverSized(all) {
		p.Source = battery.VoltsOnly
	}
	if i := slices.IndexFunc(all, func(sum monitor) bool { return sum.adds(m) }); i >= 0 {
		p.Summed = true
		if p.Source == battery.Counted && p.FailsafeCharge == 0 && !all[i].addsWholePacks(all) {
			p.Source = battery.VoltsOnly
		}
	}
	return p
}

// neverSized is true for a counting monitor that has been left at the stock capacity, beside one that has not. It is
// likely the ESCs' or a second view of the same pack, and its percentage means nothing.
func (m monitor) neverSized(all []monitor) bool {
	const stockMAh = 3300
	stock := func(o monitor) bool {
		return o.source() == battery.Counted && o.kind() != monitorSum && o.value("CAPACITY") == stockMAh &&
			o.mAhLevel("LOW") == 0 && o.mAhLevel("CRT") == 0
	}
	summed := slices.ContainsFunc(all, func(sum monitor) bool { return sum.adds(m) })
	return m.isBattery() && stock(m) && !summed &&
		slices.ContainsFunc(all, func(o monitor) bool { return o.source() != battery.VoltsOnly && !stock(o) })
}

func (m monitor) parts(all []monitor) []monitor {
	return slices.DeleteFunc(slices.Clone(all), func(other monitor) bool { return !m.adds(other) })
}

// addsWholePacks is true when a Sum monitor's capacity is that of its parts. Otherwise they measure the branches of one
// pack, or their capacities were never set, and their percentages mean nothing.
func (m monitor) addsWholePacks(all []monitor) bool {
	const within = 0.1 // chosen to allow for a rounded total
	total := 0.0
	for _, part := range m.parts(all) {
		total += part.value("CAPACITY")
	}
	return math.Abs(total-m.value("CAPACITY")) <= within*m.value("CAPACITY")
}

func resetCommand(monitors int, percent float64) request.Command {
	return commandOf(ardupilotmega.MAV_CMD_BATTERY_RESET, float32(monitors), float32(percent))
}

// Without the parameters, the flight battery is taken to be on the first monitor that is not the tank's.
func (a arduPilot) Renew(s *Setup, freshBattery bool, litres float64) []request.Command {
	const voltsAndCurrent = 4
	first := monitor{}
	if s.isTank(0) {
		first.id = 1
	}
	params := Params{first.name("MONITOR"): voltsAndCurrent}
	return append(a.RenewPacks(params, freshBattery), a.RenewTank(params, s, litres)...)
}

// A reset also clears the failsafe's latch. A Sum monitor takes its count from its parts, so they are all reset at
// once. CAN monitors get a command of their own, since one that has its charge from the pack refuses.
func (arduPilot) RenewPacks(params Params, fresh bool) (commands []request.Command) {
	var counted, can int
	for _, m := range monitorsInUse(params) {
		switch source := m.source(); {
		case !fresh || !m.isBattery() || source == battery.Measured:
		case source == battery.Either:
			can |= 1 << m.id
		default:
			counted |= 1 << m.id
		}
	}
	for _, mask := range []int{counted, can} {
		if mask != 0 {
			commands = append(commands, resetCommand(mask, 100))
		}
	}
	return commands
}

// A level sensor needs no count, but its failsafe latches like any other.
func (arduPilot) RenewTank(params Params, s *Setup, litres float64) []request.Command {
	m := monitor{s.TankMonitor, params}
	if s.Tank == TankFlow || s.Tank == TankLevel && (m.hasLevel("LOW") || m.hasLevel("CRT")) {
		return []request.Command{resetCommand(1<<m.id, 100*litres/s.TankL)}
	}
	return nil
}
