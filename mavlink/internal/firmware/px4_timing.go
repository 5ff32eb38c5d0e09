package firmware

import "sprayd/internal/flightpath"

// The jerk and the speeds of descent are the firmware's defaults. The rest was fitted to one sortie of PX4 SITL at
// 5 m/s. It hardly rounds a corner. Its holds count from a waypoint's radius, so they differ from those in the mission.
func (px4) Timing(params Params, s *Setup) flightpath.Timing {
	return flightpath.Timing{
		SpoolUpS: 3.5, Jerk: 4, VerticalAccel: 2, HoldS: 1, LineUpS: 4,
		ReturnHeight: params["RTL_RETURN_ALT"],
		ReturnSpeed:  min(s.Speed, params["MPC_XY_CRUISE"]),
		HoverS:       1.4,
		DescentSpeed: params.firstSet(1.5, named("MPC_Z_V_AUTO_DN")...),
		LandingFromM: params.firstSet(10, named("MPC_LAND_ALT1")...),
		LandingSpeed: params.firstSet(0.7, named("MPC_LAND_SPEED")...),
		DisarmS:      6,
	}
}

func (p px4) Homing(params Params, s *Setup) Homing { return homingOf(p.Timing(params, s), s) }
