package planner

import "math"

// How ArduCopter flies a mission with its stock tuning, fitted to SITL logs.
const (
	spoolUpS = 3.0 // from arming to leaving the ground
	jerk     = 1.0 // m/s3, level and vertical

	// cornerOverlap is the share of the shorter speed ramp that two level
	// segments fly at once, at a waypoint without a hold.
	cornerOverlap = 0.82

	verticalAccel = 1.0 // m/s2
	settleS       = 1.0 // after a climb or descent, until its waypoint counts as reached
	holdS         = 1.0 // at the top and at the bottom of each climb or descent

	landingSpeed = 0.5  // m/s
	landingFromM = 10.0 // above this it descends at the climb rate
	disarmS      = 2.5  // from touching the ground
)

// flightS predicts the seconds from arming to disarming.
func (s Spec) flightS(legs []Leg) float64 {
	seconds := spoolUpS + disarmS
	lastRamp := 0.0 // of the level segment just flown; 0 after a stop
	for _, leg := range legs {
		for i := 1; i < len(leg.Path); i++ {
			from, to := leg.Path[i-1], leg.Path[i]
			if from.Height == to.Height {
				total, ramp := sCurve(from.Dist(to.Point), s.Speed, s.Accel)
				seconds += total - cornerOverlap*min(ramp, lastRamp)
				lastRamp = ramp
				continue
			}
			lastRamp = 0
			vertical, _ := sCurve(math.Abs(to.Height-from.Height), s.ClimbRate, verticalAccel)
			switch {
			case from.Height == 0:
				seconds += vertical
			case to.Height == 0:
				slow := min(from.Height, landingFromM)
				seconds += holdS + (from.Height-slow)/s.ClimbRate + slow/landingSpeed
			default:
				seconds += holdS + vertical + settleS + holdS
			}
		}
	}
	return seconds
}

// sCurve returns the seconds for a move from rest to rest under limits on
// speed, acceleration and jerk, and the seconds that speeding up takes.
func sCurve(metres, speed, accel float64) (total, ramp float64) {
	ramp = speed/accel + accel/jerk
	if speed*jerk < accel*accel {
		ramp = 2 * math.Sqrt(speed/jerk)
	}
	if metres >= speed*ramp {
		return metres/speed + ramp, ramp
	}
	ramp = math.Cbrt(4 * metres / jerk)
	if rise := accel / jerk; ramp > 2*rise { // long enough to reach full acceleration
		ramp = (rise + math.Sqrt(rise*rise+4*metres/accel)) / 2
	}
	return 2 * ramp, ramp
}

// climbStopsS is what the stops of one climb and one descent add to a
// transfer, beyond the height over the climb rate.
func (s Spec) climbStopsS() float64 {
	rise := s.SafeHeight - s.WorkHeight
	if rise == 0 {
		return 0
	}
	vertical, _ := sCurve(rise, s.ClimbRate, verticalAccel)
	return 2 * (vertical - rise/s.ClimbRate + settleS + 2*holdS)
}
