package sim

import (
	"cmp"
	"fmt"
	"time"

	"sprayd/sim/internal/motion"
)

const (
	functionActuator1 = 301
	px4Motor1         = 101
)

func px4Params(c *Config) []param {
	all := []param{
		{"MAV_SYS_ID", int32Param, float64(c.System)}, {"SYS_AUTOSTART", int32Param, 10040}, {"SYS_HITL", int32Param, 0},
		{"SIM_BAT_DRAIN", realParam, c.RangeM / c.Speed}, {"SIM_BAT_MIN_PCT", realParam, 0},
		{"MPC_XY_CRUISE", realParam, c.Speed}, {"MPC_XY_VEL_MAX", realParam, max(12, c.Speed)},
		{"MPC_ACC_HOR", realParam, cmp.Or(c.Accel, 3)}, {"MPC_JERK_AUTO", realParam, 4},
		{"MPC_Z_V_AUTO_UP", realParam, cmp.Or(c.ClimbRate, 3)}, {"MPC_Z_V_AUTO_DN", realParam, cmp.Or(c.ClimbRate, 1.5)},
		{"MPC_TKO_SPEED", realParam, 1.5}, {"MPC_LAND_SPEED", realParam, 0.7}, {"MPC_YAW_MODE", int32Param, 0},
		{"NAV_ACC_RAD", realParam, 2}, {"NAV_MC_ALT_RAD", realParam, 0.8},
		{"MIS_TAKEOFF_ALT", realParam, 2.5}, {"MIS_TKO_LAND_REQ", int32Param, 0}, {"MIS_DIST_1WP", realParam, 10000},
		{"RTL_RETURN_ALT", realParam, c.SafeHeight + 3}, {"RTL_DESCEND_ALT", realParam, 10}, {"RTL_CONE_ANG", int32Param, 0},
		{"RTL_TYPE", int32Param, 0}, {"RTL_LAND_DELAY", realParam, 0}, {"RTL_MIN_DIST", realParam, 10},
		{"NAV_DLL_ACT", int32Param, 0}, {"COM_DL_LOSS_T", int32Param, 10}, {"NAV_RCL_ACT", int32Param, 2},
		{"COM_RCL_EXCEPT", int32Param, 0}, {"COM_RC_IN_MODE", int32Param, 1}, {"COM_RC_OVERRIDE", int32Param, 1},
		{"COM_FAIL_ACT_T", realParam, 5}, {"COM_LOW_BAT_ACT", int32Param, 3},
		{"COM_FLIGHT_UUID", int32Param, 0}, {"COM_DISARM_LAND", realParam, 2}, {"COM_DISARM_PRFLT", realParam, 10},
		{"BAT_LOW_THR", realParam, 0.15}, {"BAT_CRIT_THR", realParam, lowCharge}, {"BAT_EMERGEN_THR", realParam, criticalCharge},
		{"BAT1_N_CELLS", int32Param, float64(c.Cells)}, {"BAT1_CAPACITY", realParam, -1},
		{"BAT1_V_CHARGED", realParam, 4.2}, {"BAT1_V_EMPTY", realParam, 3.6},
		{"GF_ACTION", int32Param, 2}, {"GF_MAX_HOR_DIST", realParam, 0}, {"GF_MAX_VER_DIST", realParam, 0},
	}
	reversed := 0
	for n := 1; n <= 16; n++ {
		function, lo, hi, disarmed := 0, 1000, 2000, 900
		if n <= motorOutputs {
			function = px4Motor1 + n - 1
		} else if n == c.PumpOutput {
			function, lo, hi = functionActuator1+c.PumpActuator-1, min(c.OffUS, c.FullUS), max(c.OffUS, c.FullUS)
			if disarmed = min(disarmed, lo); c.OffUS > c.FullUS {
				reversed, disarmed = 1<<(n-1), hi
			}
		}
		all = append(all, param{fmt.Sprint("PWM_MAIN_FUNC", n), int32Param, float64(function)}, param{fmt.Sprint("PWM_MAIN_DIS", n), int32Param, float64(disarmed)},
			param{fmt.Sprint("PWM_MAIN_MIN", n), int32Param, float64(lo)}, param{fmt.Sprint("PWM_MAIN_MAX", n), int32Param, float64(hi)},
			param{fmt.Sprint("PWM_MAIN_FAIL", n), int32Param, -1})
	}
	return append(all, param{"PWM_MAIN_REV", int32Param, float64(reversed)})
}

// px4Settings are the parameters that are read often.
type px4Settings struct {
	limits                   motion.Limits
	heightRadius, landSpeed  float64
	disarmLanded, disarmIdle time.Duration
	stationTimeout           time.Duration
	thresholds               [3]float64 // of charge: low, critical, emergency
	fenceAction              failsafeAction
	fenceRange, fenceTop     float64
	outputs                  [16]px4Output
}

type px4Output struct {
	actuator  int // −1 for none
	off, full float64
	disarmed  uint16
}

func (p *px4) paramsChanged() {
	get := p.params.get
	limit := func(name string) float64 { return max(0.1, get(name)) }
	p.set = px4Settings{
		limits: motion.Limits{
			Speed: limit("MPC_XY_CRUISE"), Up: limit("MPC_Z_V_AUTO_UP"), Down: limit("MPC_Z_V_AUTO_DN"),
			Accel: limit("MPC_ACC_HOR"), AccelZ: 3, Jerk: limit("MPC_JERK_AUTO"), Radius: limit("NAV_ACC_RAD"),
		},
		heightRadius: limit("NAV_MC_ALT_RAD"), landSpeed: limit("MPC_LAND_SPEED"),
		disarmLanded: seconds(get("COM_DISARM_LAND")), disarmIdle: seconds(get("COM_DISARM_PRFLT")),
		stationTimeout: seconds(get("COM_DL_LOSS_T")),
		thresholds:     [3]float64{get("BAT_LOW_THR"), get("BAT_CRIT_THR"), get("BAT_EMERGEN_THR")},
		fenceAction:    actionOf(get("GF_ACTION"), [8]failsafeAction{actNone, actNone, actHold, actReturn, actLand, actLand}),
		fenceRange:     get("GF_MAX_HOR_DIST"), fenceTop: get("GF_MAX_VER_DIST"),
	}
	for i := range p.set.outputs {
		value := func(name string) float64 { return get(fmt.Sprint("PWM_MAIN_", name, i+1)) }
		o := px4Output{int(value("FUNC")) - functionActuator1, value("MIN"), value("MAX"), uint16(int(value("DIS")))}
		if o.actuator < 0 || o.actuator >= len(p.actuators) {
			o.actuator = -1
		}
		if int(get("PWM_MAIN_REV"))>>i&1 == 1 {
			o.off, o.full = o.full, o.off
		}
		p.set.outputs[i] = o
	}
	if !p.armed {
		p.nav.course.Limits = p.set.limits
	}
}
