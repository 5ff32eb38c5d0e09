package flighttest

import (
	"testing"

	"sprayd/internal/sitl"
)

// px4 starts the real autopilot, and returns the URL that reaches it.
func (s *site) px4(returnHeightM float64) string {
	return sitl.StartPX4(s.t, sitl.PX4Config{
		Lat: s.job.Depot.Lat, Lon: s.job.Depot.Lon, AltM: 400, Speedup: 4,
		Params: map[string]float64{
			"PWM_MAIN_FUNC5": 301, "RTL_RETURN_ALT": returnHeightM, "RTL_CONE_ANG": 0, "SIM_BAT_DRAIN": 3000,
			// With the stock gains this noisy airframe wanders 0.3 m off its line, which alone misses 3 % of a 5 m
			// swath.
			"MPC_XY_P": 2, "MPC_XY_VEL_P_ACC": 3.5, "MPC_XY_VEL_I_ACC": 1,
		},
	})
}

func TestPX4FliesTheJobWithAReturn(t *testing.T) {
	s := newSite(t)
	s.flyWithAReturn(s.px4(11))
	s.judge("px4", s.logs()...)
}
