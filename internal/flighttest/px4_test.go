package flighttest

import (
	"testing"

	"sprayd/internal/sitl"
)

func TestPX4FliesTheJobWithAReturn(t *testing.T) {
	s := newSite(t)
	s.flyWithAReturn(sitl.StartPX4(t, sitl.PX4Config{
		Lat: s.job.Depot.Lat, Lon: s.job.Depot.Lon, AltM: 400, Speedup: 4,
		Params: map[string]float64{
			"PWM_MAIN_FUNC5": 301, "RTL_RETURN_ALT": 11, "RTL_CONE_ANG": 0, "SIM_BAT_DRAIN": 3000,
			// With the stock gains this noisy airframe wanders 0.3 m off its line, which alone misses 3 % of a 5 m
			// swath.
			"MPC_XY_P": 2, "MPC_XY_VEL_P_ACC": 3.5, "MPC_XY_VEL_I_ACC": 1,
		},
	}))
	s.judge("px4", s.logs()...)
}
