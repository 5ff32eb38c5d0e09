package firmware

import "sprayd/internal/flightpath"

// The jerk, the vertical acceleration and the landing are the firmware's defaults. The other times and the overlap were
// fitted to a log of PX4 SITL.
func (px4) Timing(params Params, s *Setup) flightpath.Timing {
	return flightpath.Timing{
		SpoolUpS: 3, Jerk: 4, CornerOverlap: 0.5, VerticalAccel: 2, SettleS: 1, HoldS: px4HoldS, LineUpS: px4LineUpS,
		ReturnHeight: params["RTL_RETURN_ALT"],
		ReturnSpeed:  min(s.Speed, params["MPC_XY_CRUISE"]),
		HoverS:       px4HoldS,
		LandingFromM: params.firstSet(10, named("MPC_LAND_ALT1")...),
		LandingSpeed: params.firstSet(0.7, named("MPC_LAND_SPEED")...),
		DisarmS:      5,
	}
}

func (p px4) Homing(params Params, s *Setup) Homing { return homingOf(p.Timing(params, s), s) }
