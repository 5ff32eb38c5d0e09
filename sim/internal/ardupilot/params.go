package ardupilot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// Values of ArduPilot's parameters.
const (
	functionPump, functionSpinner = 22, 23
	functionMotor1                = 33

	fenceHeight, fenceCircle, fencePolygon, fenceFloor = 1, 2, 4, 8
)

// renamed is a parameter's form in release 4.7.
type renamed struct {
	name  string
	scale float64 // from the old unit
}

var names47 = map[string]renamed{
	"SYSID_THISMAV": {"MAV_SYSID", 1}, "SYSID_MYGCS": {"MAV_GCS_SYSID", 1},
	"SYSID_ENFORCE": {"MAV_OPTIONS", 1},
	"RTL_ALT":       {"RTL_ALT_M", 0.01}, "RTL_ALT_FINAL": {"RTL_ALT_FINAL_M", 0.01},
	"RTL_SPEED": {"RTL_SPEED_MS", 0.01}, "RTL_CLIMB_MIN": {"RTL_CLIMB_MIN_M", 0.01},
	"WPNAV_SPEED": {"WP_SPD", 0.01}, "WPNAV_SPEED_UP": {"WP_SPD_UP", 0.01}, "WPNAV_SPEED_DN": {"WP_SPD_DN", 0.01},
	"WPNAV_RADIUS": {"WP_RADIUS_M", 0.01}, "WPNAV_ACCEL": {"WP_ACC", 0.01}, "WPNAV_ACCEL_Z": {"WP_ACC_Z", 0.01},
	"WPNAV_JERK": {"WP_JERK", 1}, "WPNAV_RFND_USE": {"WP_RFND_USE", 1},
	"LAND_SPEED": {"LAND_SPD_MS", 0.01}, "LAND_ALT_LOW": {"LAND_ALT_LOW_M", 0.01},
	"RNGFND1_MIN_CM": {"RNGFND1_MIN", 0.01}, "RNGFND1_MAX_CM": {"RNGFND1_MAX", 0.01},
	"RNGFND2_MIN_CM": {"RNGFND2_MIN", 0.01}, "RNGFND2_MAX_CM": {"RNGFND2_MAX", 0.01},
	"ARMING_CHECK": {"ARMING_SKIPCHK", 0}, // inverted: checking all is skipping none
}

// defaultParams are those of an aircraft that is rightly set up for c.
func defaultParams(c *config.Config) []param.Param {
	all := []param.Param{
		param.Int16("SYSID_THISMAV", float64(c.System)), param.Int16("SYSID_MYGCS", autopilot.StationSystem),
		param.Int8("FRAME_CLASS", 1), param.Int16("STAT_BOOTCNT", 0), param.Int32("STAT_FLTTIME", 0),
		param.Real("SIM_SPEEDUP", 1),
		param.Int8("SYSID_ENFORCE", 0), param.Int8("GPS_AUTO_SWITCH", 1), param.Int8("GPS_PRIMARY", 0),
		param.Int8("GPS2_TYPE", 0),
		param.Int32("ARMING_CHECK", 1), param.Int8("DISARM_DELAY", 10), param.Int32("AUTO_OPTIONS", 0),
		param.Int16("MIS_TOTAL", 0), param.Int8("MIS_RESTART", 0), param.Int16("MIS_OPTIONS", 0),
		param.Real("WPNAV_SPEED", c.Speed*100), param.Real("WPNAV_RADIUS", 200),
		param.Real("WPNAV_SPEED_UP", cmp.Or(c.ClimbRate, 2.5)*100),
		param.Real("WPNAV_SPEED_DN", cmp.Or(c.ClimbRate, 1.5)*100),
		param.Real("WPNAV_ACCEL", cmp.Or(c.Accel, 2.5)*100), param.Real("WPNAV_ACCEL_Z", 100),
		param.Real("WPNAV_JERK", 1),
		param.Int8("WPNAV_RFND_USE", 1), param.Int8("WP_YAW_BEHAVIOR", 0),
		param.Int16("LAND_SPEED", 50), param.Int16("LAND_ALT_LOW", 1000),
		param.Int32("RTL_ALT", math.Ceil(c.SafeHeight*100-1e-6)), param.Int16("RTL_ALT_FINAL", 0),
		param.Int8("RTL_ALT_TYPE", wire.Flag(c.Rangefinder)),
		param.Real("RTL_CONE_SLOPE", 0), param.Int16("RTL_CLIMB_MIN", 0), param.Int16("RTL_SPEED", 0),
		param.Int32("RTL_LOIT_TIME", 1000),
		param.Int8("RALLY_TOTAL", 0), param.Real("RALLY_LIMIT_KM", 0.3), param.Int8("RALLY_INCL_HOME", 1),
		param.Int8("SPRAY_ENABLE", wire.Flag(c.Pump == config.PumpSprayer)),
		param.Real("SPRAY_PUMP_RATE", 100*c.CruiseFlowLMin/c.FullFlowLMin/c.Speed),
		param.Int8("SPRAY_PUMP_MIN", 0), param.Real("SPRAY_SPEED_MIN", min(100, c.Speed*50)),
		param.Int16("SPRAY_SPINNER", 1300),
	}
	all = slices.Concat(all, failsafeParams(), fenceParams(c), buttonParams(c))
	all = slices.Concat(all, storeParams(c), plannerParams(c), rangefinderParams(c), outputParams(c), monitorParams(c))
	for i, p := range all {
		if r, ok := names47[p.Name]; ok && c.Names47 {
			all[i].Name, all[i].Value = r.name, p.Value*r.scale
			if r.scale == 0.01 {
				all[i].Kind = mav.MAV_PARAM_TYPE_REAL32
			}
		}
	}
	return all
}

func outputParams(c *config.Config) []param.Param {
	all := []param.Param{param.Int8("SERIAL0_PROTOCOL", 2)} // of the link that is simulated
	if outputCount(c) > config.PortOutputs {
		all = append(all, param.Int8("SERVO_32_ENABLE", 1))
	}
	for n := 1; n <= outputCount(c); n++ {
		function, lo, hi, reversed := 0, 1100, 1900, false
		if n <= config.MotorOutputs {
			function = functionMotor1 + n - 1
		} else if n == c.PumpOutput && c.Pump != config.PumpRelay {
			lo, hi, reversed = min(c.OffUS, c.FullUS), max(c.OffUS, c.FullUS), c.OffUS > c.FullUS
			function = functionPump * int(wire.Flag(c.Pump == config.PumpSprayer))
		}
		p := fmt.Sprint("SERVO", n)
		all = append(all, param.Int16(p+"_FUNCTION", float64(function)), param.Int16(p+"_MIN", float64(lo)),
			param.Int16(p+"_MAX", float64(hi)), param.Int16(p+"_TRIM", 1500),
			param.Int8(p+"_REVERSED", wire.Flag(reversed)))
	}
	for n := range 6 {
		p, used := fmt.Sprint("RELAY", n+1), wire.Flag(c.Pump == config.PumpRelay && n == c.PumpRelay)
		all = append(all, param.Int8(p+"_FUNCTION", used))
		if used == 1 {
			all = append(all, param.Int16(p+"_PIN", 54), param.Int8(p+"_DEFAULT", 0), param.Int8(p+"_INVERTED", 0))
		}
	}
	return all
}
