package firmware

import "sprayd/internal/flightpath"

// The jerk, the vertical acceleration and the speeds of descent are the firmware's defaults. The other times and the
// overlap were fitted to logs of ArduCopter SITL with its stock tuning.
func (arduPilot) Timing(params Params, s *Setup) flightpath.Timing {
	return flightpath.Timing{
		SpoolUpS: 3, Jerk: 1, CornerOverlap: 0.82, VerticalAccel: 1, SettleS: 1, HoldS: copterHoldS,
		ReturnHeight:   params.firstSet(0, copterReturnHeight...),
		ReturnSpeed:    params.firstSet(0, copterReturnSpeed...),
		EndsWithReturn: !s.OwnEnding,
		DescentSpeed:   params.firstSet(1.5, copterDescentSpeed...),
		HoverS:         params["RTL_LOIT_TIME"] / 1000,
		LandingFromM:   10, LandingSpeed: params.firstSet(0.5, copterLandSpeed...), DisarmS: 2.5,
	}
}

func (a arduPilot) Homing(params Params, s *Setup) Homing { return homingOf(a.Timing(params, s), s) }
