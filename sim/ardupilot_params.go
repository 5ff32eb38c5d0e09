package sim

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

// Values of ArduPilot's parameters.
const (
	functionPump, functionSpinner = 22, 23
	functionMotor1                = 33

	monitorVoltsAmps, monitorFlow, monitorLevel = 4, 11, 24

	fenceHeight, fenceCircle, fencePolygon = 1, 2, 4
)

// renamed is a parameter's form in release 4.7.
type renamed struct {
	name  string
	scale float64 // from the old unit
}

var names47 = map[string]renamed{
	"SYSID_THISMAV": {"MAV_SYSID", 1}, "SYSID_MYGCS": {"MAV_GCS_SYSID", 1},
	"RTL_ALT": {"RTL_ALT_M", 0.01}, "RTL_ALT_FINAL": {"RTL_ALT_FINAL_M", 0.01},
	"RTL_SPEED": {"RTL_SPEED_MS", 0.01}, "RTL_CLIMB_MIN": {"RTL_CLIMB_MIN_M", 0.01},
	"WPNAV_SPEED": {"WP_SPD", 0.01}, "WPNAV_SPEED_UP": {"WP_SPD_UP", 0.01}, "WPNAV_SPEED_DN": {"WP_SPD_DN", 0.01},
	"WPNAV_RADIUS": {"WP_RADIUS_M", 0.01}, "WPNAV_ACCEL": {"WP_ACC", 0.01}, "WPNAV_ACCEL_Z": {"WP_ACC_Z", 0.01},
	"WPNAV_JERK": {"WP_JERK", 1}, "WPNAV_RFND_USE": {"WP_RFND_USE", 1},
	"LAND_SPEED": {"LAND_SPD_MS", 0.01}, "LAND_ALT_LOW": {"LAND_ALT_LOW_M", 0.01},
	"RNGFND1_MIN_CM": {"RNGFND1_MIN", 0.01}, "RNGFND1_MAX_CM": {"RNGFND1_MAX", 0.01},
	"ARMING_CHECK": {"ARMING_SKIPCHK", 0}, // inverted: checking all is skipping none
}

func flag(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

func copterParams(c *Config) []param {
	const landingSequence = 6 // the failsafe action that flies the mission's own landing
	all := []param{
		{"SYSID_THISMAV", int16Param, float64(c.System)}, {"SYSID_MYGCS", int16Param, stationSystem},
		{"FRAME_CLASS", int8Param, 1}, {"STAT_BOOTCNT", int16Param, 0}, {"STAT_FLTTIME", int32Param, 0}, {"SIM_SPEEDUP", realParam, 1},
		{"ARMING_CHECK", int32Param, 1}, {"DISARM_DELAY", int8Param, 10}, {"AUTO_OPTIONS", int32Param, 0},
		{"MIS_TOTAL", int16Param, 0}, {"MIS_RESTART", int8Param, 0}, {"MIS_OPTIONS", int16Param, 0},
		{"WPNAV_SPEED", realParam, c.Speed * 100}, {"WPNAV_RADIUS", realParam, 200},
		{"WPNAV_SPEED_UP", realParam, cmp.Or(c.ClimbRate, 2.5) * 100}, {"WPNAV_SPEED_DN", realParam, cmp.Or(c.ClimbRate, 1.5) * 100},
		{"WPNAV_ACCEL", realParam, cmp.Or(c.Accel, 2.5) * 100}, {"WPNAV_ACCEL_Z", realParam, 100}, {"WPNAV_JERK", realParam, 1},
		{"WPNAV_RFND_USE", int8Param, 1}, {"WP_YAW_BEHAVIOR", int8Param, 0},
		{"LAND_SPEED", int16Param, 50}, {"LAND_ALT_LOW", int16Param, 1000},
		{"RTL_ALT", int32Param, math.Ceil(c.SafeHeight*100 - 1e-6)}, {"RTL_ALT_FINAL", int16Param, 0}, {"RTL_ALT_TYPE", int8Param, flag(c.Rangefinder)},
		{"RTL_CONE_SLOPE", realParam, 0}, {"RTL_CLIMB_MIN", int16Param, 0}, {"RTL_SPEED", int16Param, 0}, {"RTL_LOIT_TIME", int32Param, 1000},
		{"RALLY_TOTAL", int8Param, 0}, {"RALLY_LIMIT_KM", realParam, 0.3}, {"RALLY_INCL_HOME", int8Param, 1},
		{"FS_THR_ENABLE", int8Param, landingSequence}, {"FS_GCS_ENABLE", int8Param, landingSequence}, {"FS_GCS_TIMEOUT", realParam, 5},
		{"FS_OPTIONS", int32Param, 16}, {"FS_EKF_ACTION", int8Param, 1}, {"FS_EKF_THRESH", realParam, 0.8},
		{"FENCE_ENABLE", int8Param, 0}, {"FENCE_TYPE", int8Param, fenceHeight | fencePolygon}, {"FENCE_ACTION", int8Param, 1},
		{"FENCE_ALT_MAX", realParam, max(100, 2*c.SafeHeight)}, {"FENCE_RADIUS", realParam, 300}, {"FENCE_MARGIN", realParam, 2},
		{"FENCE_TOTAL", int8Param, 0}, {"FENCE_AUTOENABLE", int8Param, 0},
		{"TERRAIN_ENABLE", int8Param, 0}, {"RNGFND1_TYPE", int8Param, 100 * flag(c.Rangefinder)},
		{"MOT_BAT_VOLT_MAX", realParam, 4.2 * float64(c.Cells)}, {"MOT_BAT_VOLT_MIN", realParam, 3.3 * float64(c.Cells)},
		{"SPRAY_ENABLE", int8Param, flag(c.Pump == PumpSprayer)},
		{"SPRAY_PUMP_RATE", realParam, 100 * c.CruiseFlowLMin / c.FullFlowLMin / c.Speed},
		{"SPRAY_PUMP_MIN", int8Param, 0}, {"SPRAY_SPEED_MIN", realParam, min(100, c.Speed*50)}, {"SPRAY_SPINNER", int16Param, 1300},
		{"BTN_ENABLE", int8Param, flag(c.TankSensor == SensorSwitch)},
	}
	if c.Rangefinder {
		all = append(all, param{"RNGFND1_ORIENT", int8Param, 25}, param{"RNGFND1_MIN_CM", int16Param, 20}, param{"RNGFND1_MAX_CM", int16Param, 4000})
	}
	for n := 1; n <= 4 && c.TankSensor == SensorSwitch; n++ {
		all = append(all, param{fmt.Sprint("BTN_PIN", n), int8Param, 55*flag(n == c.TankButton) - 1})
	}
	all = append(append(all, outputParams(c)...), monitorParams(c)...)
	for i, p := range all {
		if r, ok := names47[p.name]; ok && c.Names47 {
			if all[i].name, all[i].value = r.name, p.value*r.scale; r.scale == 0.01 {
				all[i].kind = realParam
			}
		}
	}
	return all
}

func outputParams(c *Config) []param {
	var all []param
	for n := 1; n <= 16; n++ {
		function, lo, hi, reversed := 0, 1100, 1900, false
		if n <= motorOutputs {
			function = functionMotor1 + n - 1
		} else if n == c.PumpOutput && c.Pump != PumpRelay {
			lo, hi, reversed = min(c.OffUS, c.FullUS), max(c.OffUS, c.FullUS), c.OffUS > c.FullUS
			function = functionPump * int(flag(c.Pump == PumpSprayer))
		}
		p := fmt.Sprint("SERVO", n)
		all = append(all, param{p + "_FUNCTION", int16Param, float64(function)}, param{p + "_MIN", int16Param, float64(lo)},
			param{p + "_MAX", int16Param, float64(hi)}, param{p + "_TRIM", int16Param, 1500}, param{p + "_REVERSED", int8Param, flag(reversed)})
	}
	for n := range 6 {
		p, used := fmt.Sprint("RELAY", n+1), flag(c.Pump == PumpRelay && n == c.PumpRelay)
		if all = append(all, param{p + "_FUNCTION", int8Param, used}); used == 1 {
			all = append(all, param{p + "_PIN", int16Param, 54}, param{p + "_DEFAULT", int8Param, 0}, param{p + "_INVERTED", int8Param, 0})
		}
	}
	return all
}

func monitorPrefix(id int) string {
	if id == 0 {
		return "BATT_"
	}
	return fmt.Sprintf("BATT%d_", id+1)
}

// monitorParams gives the battery monitors. One that is switched off has no parameter but its type.
func monitorParams(c *Config) []param {
	var all []param
	for id := range 9 {
		p := monitorPrefix(id)
		var kind, capacity, lowMAh, criticalMAh, lowVolts, criticalVolts, lowAction, criticalAction float64
		switch {
		case id == 0:
			kind, capacity, lowAction, criticalAction = monitorVoltsAmps, c.capacityMAh(), 6, 1
			lowMAh, criticalMAh = math.Round(lowCharge*capacity), math.Round(criticalCharge*capacity)
			lowVolts = math.Floor(10*c.packVolts(lowCharge, ladenAmps, sagPerCell)) / 10
			criticalVolts = math.Floor(10*c.packVolts(criticalCharge, ladenAmps, sagPerCell)) / 10
		case id == c.TankBatteryID && c.TankSensor == SensorFlow:
			kind, capacity = monitorFlow, math.Round(c.TankL*1000)
		case id == c.TankBatteryID && c.TankSensor == SensorLevel:
			kind, capacity = monitorLevel, math.Round(c.TankL*1000)
		}
		if all = append(all, param{p + "MONITOR", int8Param, kind}); kind != 0 {
			all = append(all, param{p + "CAPACITY", int32Param, capacity}, param{p + "LOW_TIMER", int8Param, 10},
				param{p + "LOW_MAH", realParam, lowMAh}, param{p + "CRT_MAH", realParam, criticalMAh},
				param{p + "LOW_VOLT", realParam, lowVolts}, param{p + "CRT_VOLT", realParam, criticalVolts},
				param{p + "FS_LOW_ACT", int8Param, lowAction}, param{p + "FS_CRT_ACT", int8Param, criticalAction},
				param{p + "FS_VOLTSRC", int8Param, 0}, param{p + "ARM_VOLT", realParam, 0}, param{p + "ARM_MAH", int32Param, 0})
		}
	}
	return all
}

// copterSettings are the parameters that are read often, in metres and seconds.
type copterSettings struct {
	limits               motion.Limits
	landSpeed, landSlow  float64
	turnsNose            bool
	armingChecks         bool
	autoOptions          int
	disarmDelay          time.Duration
	stationID            uint8
	stationTimeout       time.Duration
	fences               int // the enabled types
	fenceTop, fenceRange float64
	rangefinder          bool
	rangefinderMax       float64
	relays               uint16
	outputs              [16]outputSettings
	monitors             []monitorSettings
	sprayer              sprayerSettings
}

type outputSettings struct {
	function  int
	off, full float64
}

type monitorSettings struct {
	id, kind           int
	capacity           float64
	mAh, volts, action [3]float64 // by failsafe level
	armMAh, armVolts   float64
	timer              time.Duration
}

// value reads a parameter by its older name and in its older unit.
func (a *arduPilot) value(name string) float64 {
	r, ok := names47[name]
	switch {
	case !ok || !a.cfg.Names47:
		return a.params.get(name)
	case r.scale == 0:
		return flag(a.params.get(r.name) != -1)
	}
	return a.params.get(r.name) / r.scale
}

func (a *arduPilot) metres(name string) float64 { return a.value(name) / 100 }

func (a *arduPilot) paramsChanged() {
	const least = 0.1 // keeps a limit set to nothing from stopping the arithmetic
	before := a.set.limits
	a.set = copterSettings{
		limits: motion.Limits{
			Speed: max(least, a.metres("WPNAV_SPEED")), Up: max(least, a.metres("WPNAV_SPEED_UP")), Down: max(least, a.metres("WPNAV_SPEED_DN")),
			Accel: max(least, a.metres("WPNAV_ACCEL")), AccelZ: max(least, a.metres("WPNAV_ACCEL_Z")),
			Jerk: max(least, a.value("WPNAV_JERK")), Radius: max(least, a.metres("WPNAV_RADIUS")),
		},
		landSpeed: max(least, a.metres("LAND_SPEED")), landSlow: a.metres("LAND_ALT_LOW"),
		turnsNose: a.value("WP_YAW_BEHAVIOR") != 0, armingChecks: a.value("ARMING_CHECK") != 0,
		autoOptions: int(a.value("AUTO_OPTIONS")), disarmDelay: seconds(a.value("DISARM_DELAY")),
		stationID: uint8(int(a.value("SYSID_MYGCS"))), stationTimeout: seconds(a.value("FS_GCS_TIMEOUT")),
		fenceTop: a.value("FENCE_ALT_MAX"), fenceRange: a.value("FENCE_RADIUS"),
		rangefinder:    a.cfg.Rangefinder && a.value("RNGFND1_TYPE") != 0 && a.value("WPNAV_RFND_USE") != 0,
		rangefinderMax: a.metres("RNGFND1_MAX_CM"),
		sprayer: sprayerSettings{
			enabled: a.value("SPRAY_ENABLE") != 0, rate: a.value("SPRAY_PUMP_RATE") / 100, least: a.value("SPRAY_PUMP_MIN") / 100,
			minSpeed: a.metres("SPRAY_SPEED_MIN"), spinner: uint16(int(a.value("SPRAY_SPINNER"))),
		},
	}
	a.tuning.Accel = a.set.limits.Accel
	if a.set.limits != before || a.nav.limits == (motion.Limits{}) {
		a.nav.limits = a.set.limits
	}
	a.enableFences()
	for i := range a.set.outputs {
		p := fmt.Sprint("SERVO", i+1)
		o := outputSettings{int(a.value(p + "_FUNCTION")), a.value(p + "_MIN"), a.value(p + "_MAX")}
		if a.value(p+"_REVERSED") != 0 {
			o.off, o.full = o.full, o.off
		}
		a.set.outputs[i] = o
	}
	for i := range 6 {
		a.set.relays |= uint16(flag(a.value(fmt.Sprint("RELAY", i+1, "_FUNCTION")) == 1)) << i
	}
	for id := range 9 {
		p := monitorPrefix(id)
		if _, fitted := a.params.index[p+"CAPACITY"]; fitted && a.value(p+"MONITOR") != 0 {
			a.set.monitors = append(a.set.monitors, monitorSettings{
				id: id, kind: int(a.value(p + "MONITOR")), capacity: a.value(p + "CAPACITY"), timer: seconds(a.value(p + "LOW_TIMER")),
				mAh:    [3]float64{0, a.value(p + "LOW_MAH"), a.value(p + "CRT_MAH")},
				volts:  [3]float64{0, a.value(p + "LOW_VOLT"), a.value(p + "CRT_VOLT")},
				action: [3]float64{0, a.value(p + "FS_LOW_ACT"), a.value(p + "FS_CRT_ACT")},
				armMAh: a.value(p + "ARM_MAH"), armVolts: a.value(p + "ARM_VOLT"),
			})
		}
	}
}
