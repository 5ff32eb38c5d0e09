package ardupilot

import (
	"fmt"
	"math"
	"slices"
	"time"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// Values of BATTn_MONITOR.
const monitorVoltsAmps, monitorSMBus, monitorCAN, monitorSum, monitorFlow, monitorLevel = 4, 7, 8, 10, 11, 24

var monitorKinds = map[config.MonitorKind]float64{
	config.MonitorAnalog: monitorVoltsAmps, config.MonitorSMBus: monitorSMBus, config.MonitorCAN: monitorCAN,
	config.MonitorSum: monitorSum,
}

type monitorSettings struct {
	id, kind           int
	pack               config.Monitor
	capacity           float64
	mAh, volts, action [3]float64 // by failsafe level
	armMAh, armVolts   float64
	timer              time.Duration
	sumMask            int
	ownCharge          bool // the percentage comes from the pack
}

func (m *monitorSettings) isTank() bool { return m.kind == monitorFlow || m.kind == monitorLevel }

func (m *monitorSettings) adds(other *monitorSettings) bool {
	return other.kind != monitorSum && (m.sumMask == 0 && other.id > m.id || m.sumMask>>other.id&1 == 1)
}

func monitorPrefix(id int) string {
	if id == 0 {
		return "BATT_"
	}
	return fmt.Sprintf("BATT%d_", id+1)
}

// ladenVolts is the pack's voltage in laden flight, rounded down to a tenth.
func ladenVolts(c *config.Config, charge float64) float64 {
	return math.Floor(10*aircraft.PackVolts(c, charge, aircraft.LadenAmps, aircraft.SagPerCell)) / 10
}

func packAt(c *config.Config, id int) (pack config.Monitor, fitted bool) {
	if i := slices.IndexFunc(c.Monitors, func(m config.Monitor) bool { return m.ID == id }); i >= 0 {
		return c.Monitors[i], true
	}
	return pack, false
}

// monitorParams gives the battery monitors. One that is switched off has the firmware's defaults, and shows only its
// type.
func monitorParams(c *config.Config) []param.Param {
	full, empty := aircraft.CellLimits(c)
	all := []param.Param{
		param.Real("MOT_BAT_VOLT_MAX", full*float64(c.Cells)), param.Real("MOT_BAT_VOLT_MIN", empty*float64(c.Cells)),
	}
	packMask := 0
	for _, m := range c.Monitors {
		packMask |= int(wire.Flag(m.Kind != config.MonitorSum)) << m.ID
	}
	for id := range 9 {
		p, capacity, lowVolts := monitorPrefix(id), 3300.0, 10.5
		var kind, lowMAh, criticalMAh, criticalVolts, lowAction, criticalAction float64
		switch pack, fitted := packAt(c, id); {
		case fitted:
			kind, capacity, lowAction, criticalAction = monitorKinds[pack.Kind], aircraft.CapacityMAh(c), 6, 1
			if kind != monitorSum {
				capacity = math.Round(capacity / float64(config.PackCount(c)))
			}
			lowMAh, criticalMAh = math.Round(aircraft.LowCharge*capacity), math.Round(aircraft.CriticalCharge*capacity)
			lowVolts, criticalVolts = ladenVolts(c, aircraft.LowCharge), ladenVolts(c, aircraft.CriticalCharge)
		case id == c.TankBatteryID && c.TankSensor == config.SensorFlow:
			kind, capacity, lowVolts = monitorFlow, math.Round(c.TankL*1000), 0
		case id == c.TankBatteryID && c.TankSensor == config.SensorLevel:
			kind, capacity, lowVolts = monitorLevel, math.Round(c.TankL*1000), 0
		}
		all = append(all, param.Int8(p+"MONITOR", kind))
		all = append(all, param.EnabledBy(p+"MONITOR", param.Int32(p+"CAPACITY", capacity),
			param.Int8(p+"LOW_TIMER", 10),
			param.Real(p+"LOW_MAH", lowMAh), param.Real(p+"CRT_MAH", criticalMAh),
			param.Real(p+"LOW_VOLT", lowVolts), param.Real(p+"CRT_VOLT", criticalVolts),
			param.Int8(p+"FS_LOW_ACT", lowAction), param.Int8(p+"FS_CRT_ACT", criticalAction),
			param.Int8(p+"FS_VOLTSRC", 0), param.Real(p+"ARM_VOLT", 0), param.Int32(p+"ARM_MAH", 0),
			param.Int32(p+"OPTIONS", 0))...)
		if kind == monitorSum {
			all = append(all, param.Int16(p+"SUM_MASK", float64(packMask)))
		}
	}
	return all
}

func (a *arduPilot) readMonitors() {
	const ignoreCANCharge = 1 // a bit of BATTn_OPTIONS
	for id := range 9 {
		p := monitorPrefix(id)
		kind := int(a.value(p + "MONITOR"))
		if kind == 0 {
			continue
		}
		pack, _ := packAt(&a.Config, id)
		a.settings.monitors = append(a.settings.monitors, monitorSettings{
			id: id, kind: kind, pack: pack, capacity: a.value(p + "CAPACITY"),
			timer:  wire.Seconds(a.value(p + "LOW_TIMER")),
			mAh:    [3]float64{0, a.value(p + "LOW_MAH"), a.value(p + "CRT_MAH")},
			volts:  [3]float64{0, a.value(p + "LOW_VOLT"), a.value(p + "CRT_VOLT")},
			action: [3]float64{0, a.value(p + "FS_LOW_ACT"), a.value(p + "FS_CRT_ACT")},
			armMAh: a.value(p + "ARM_MAH"), armVolts: a.value(p + "ARM_VOLT"), sumMask: int(a.value(p + "SUM_MASK")),
			ownCharge: kind == monitorSMBus || kind == monitorCAN && int(a.value(p+"OPTIONS"))&ignoreCANCharge == 0,
		})
	}
}

// weakMonitor is the place, among the monitors that are switched on, of the one that battery faults strike.
func (a *arduPilot) weakMonitor() int {
	id := a.Config.Monitors[config.WeakMonitor(&a.Config)].ID
	return max(0, slices.IndexFunc(a.settings.monitors, func(m monitorSettings) bool { return m.id == id }))
}

// drawnMAh is what one pack has given since the boot.
func (a *arduPilot) drawnMAh() float64 { return a.UsedMAh / float64(config.PackCount(&a.Config)) }

// monitorGauge reads the nth monitor that is switched on.
func (a *arduPilot) monitorGauge(n int) aircraft.Gauge {
	if n >= len(a.settings.monitors) {
		return aircraft.UnknownGauge
	}
	m := &a.settings.monitors[n]
	switch m.kind {
	case monitorFlow:
		return aircraft.CountedGauge(1, a.FlowLMin*60, a.MeteredL*1000, m.capacity) // its "current" is litres an hour
	case monitorLevel:
		return a.LevelGauge(m.capacity)
	case monitorSum:
		return a.sumGauge(m)
	}
	charge, used := a.PackCharge(m.pack), a.drawnMAh()+a.failsafe.monitors[m.id].offsetMAh
	if m.kind == monitorSMBus {
		used = (1 - charge) * m.capacity
	}
	g := aircraft.CountedGauge(a.VoltsAt(charge), a.Amps/float64(config.PackCount(&a.Config)), used, m.capacity)
	if m.ownCharge { // beside a CAN pack's percentage, the autopilot still counts the mAh
		g.Percent = int8(100 * charge)
	}
	return g
}

// sumGauge adds up the counts of its parts, as from release 4.6, so resetting it alone changes nothing.
func (a *arduPilot) sumGauge(sum *monitorSettings) aircraft.Gauge {
	var volts, amps, used, parts float64
	for n := range a.settings.monitors {
		if sum.adds(&a.settings.monitors[n]) {
			g := a.monitorGauge(n)
			volts, amps, used, parts = volts+g.Volts, amps+float64(g.Centiamps)/100, used+float64(g.Consumed), parts+1
		}
	}
	if parts == 0 {
		return aircraft.UnknownGauge
	}
	return aircraft.CountedGauge(volts/parts, amps, used, sum.capacity)
}

// firstGauge is for SYS_STATUS, which has only the first monitor.
func (a *arduPilot) firstGauge() aircraft.Gauge {
	if a.weakMonitor() != 0 {
		return a.monitorGauge(0)
	}
	return a.Effects.Battery.ReadSteady(a.Now, a.monitorGauge(0))
}
