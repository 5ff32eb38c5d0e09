package px4

import (
	"cmp"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
)

const (
	functionActuator1 = 301
	functionMotor1    = 101
)

// defaultParams are those of an aircraft that is rightly set up for c.
func defaultParams(c *config.Config) []param.Param {
	all := []param.Param{
		param.Int32("MAV_SYS_ID", float64(c.System)), param.Int32("SYS_AUTOSTART", 10040), param.Int32("SYS_HITL", 0),
		// The firmware's default of MAV_0_RATE is 1,200. This is the value that the checks advise.
		param.Int32("MAV_0_RATE", 0), param.Int32("SENS_GPS_MASK", 7), param.Int32("SENS_GPS_PRIME", 0),
		param.Real("SIM_BAT_DRAIN", c.RangeM/c.Speed), param.Real("SIM_BAT_MIN_PCT", 0),
		param.Real("MPC_XY_CRUISE", c.Speed), param.Real("MPC_XY_VEL_MAX", max(12, c.Speed)),
		param.Real("MPC_ACC_HOR", cmp.Or(c.Accel, 3)), param.Real("MPC_JERK_AUTO", 4),
		param.Real("MPC_Z_V_AUTO_UP", cmp.Or(c.ClimbRate, 3)), param.Real("MPC_Z_V_AUTO_DN", cmp.Or(c.ClimbRate, 1.5)),
		param.Real("MPC_TKO_SPEED", 1.5), param.Real("MPC_LAND_SPEED", 0.7), param.Int32("MPC_YAW_MODE", 0),
		param.Int32("COM_MOT_TEST_EN", 1),
		param.Real("NAV_ACC_RAD", 2), param.Real("NAV_MC_ALT_RAD", 0.8),
		param.Real("MIS_TAKEOFF_ALT", 2.5), param.Int32("MIS_TKO_LAND_REQ", 0), param.Real("MIS_DIST_1WP", 10000),
		param.Real("RTL_RETURN_ALT", c.SafeHeight+3), param.Real("RTL_DESCEND_ALT", 10), param.Int32("RTL_CONE_ANG", 0),
		param.Int32("RTL_TYPE", 0), param.Real("RTL_LAND_DELAY", 0), param.Real("RTL_MIN_DIST", 10),
		param.Int32("COM_RC_OVERRIDE", 1), param.Int32("COM_LOW_BAT_ACT", 3),
		param.Int32("COM_FLIGHT_UUID", 0), param.Real("COM_DISARM_LAND", 2), param.Real("COM_DISARM_PRFLT", 10),
		param.Real("BAT_LOW_THR", 0.15), param.Real("BAT_CRIT_THR", aircraft.LowCharge),
		param.Real("BAT_EMERGEN_THR", aircraft.CriticalCharge),
		param.Int32("BAT1_N_CELLS", float64(c.Cells)), param.Real("BAT1_CAPACITY", -1),
		param.Real("BAT1_V_CHARGED", 4.2), param.Real("BAT1_V_EMPTY", 3.6),
	}
	return append(all, outputParams(c)...)
}
