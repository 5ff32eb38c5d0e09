package planner

import "math"

// How ArduCopter flies a mission with its stock tuning, fitted to SITL logs.
const (
	spoolUpS = 3.0 // from arming to leaving the ground
	jerk     = 1.0 // m/s3, level and vertical

	// cornerOverlap is the share of the shorter speed ramp that two level
	// segments fly at once, at a waypoint without a hold.
	cornerOverlap = 0.82
	// stopBesideM is the length of transfer beside which a mission stops at a swath's end, to keep that end sharp.
	stopBesideM = 12.0

	verticalAccel = 1.0 // m/s2
	settleS       = 1.0 // after a climb or descent, until its waypoint counts as reached
	holdS         = 1.0 // at each stop, such as the top and the bottom of a climb

	landingSpeed = 0.5  // m/s
	landingFromM = 10.0 // above this it descends at the climb rate
	disarmS      = 2.5  // from touching the ground
)

// flightS predicts the seconds from arming to disarming. A mission leaves and
// reaches the depot at the safe height, even where a lower way would be safe.
func (s Spec) flightS(legs []Leg) float64 {
	depot, work := legs[0].Path[0].Point, legs[1:len(legs)-1]
	first, last := work[0].Path[0], legs[len(legs)-1].Path[0]
	out, _ := sCurve(depot.Dist(first.Point), s.Speed, s.Accel)
	home, _ := sCurve(depot.Dist(last.Point), s.Speed, s.Accel)
	seconds := s.takeOffAndLandingS() + out + home + 2*s.climbS()

	lastRamp := 0.0 // of the level segment just flown; 0 after a stop
	for _, leg := range work {
		for i := 1; i < len(leg.Path); i++ {
			from, to := leg.Path[i-1], leg.Path[i]
			if from.Height != to.Height {
				seconds, lastRamp = seconds+s.climbS(), 0
				continue
			}
			metres := from.Dist(to.Point)
			stops := leg.Kind == Transfer && metres > stopBesideM && from.Height < s.SafeHeight
			if stops && i == 1 {
				seconds, lastRamp = seconds+holdS, 0
			}
			total, ramp := sCurve(metres, s.Speed, s.Accel)
			seconds, lastRamp = seconds+total-cornerOverlap*min(ramp, lastRamp), ramp
			if stops && i == len(leg.Path)-1 {
				seconds, lastRamp = seconds+holdS, 0
			}
		}
	}
	return seconds
}

func (s Spec) takeOffAndLandingS() float64 {
	up, _ := sCurve(s.SafeHeight, s.ClimbRate, verticalAccel)
	slow := min(s.SafeHeight, landingFromM)
	return spoolUpS + up + holdS + (s.SafeHeight-slow)/s.ClimbRate + slow/landingSpeed + disarmS
}

// climbS is the time between the work height and the safe height, either way, with the holds at both ends.
func (s Spec) climbS() float64 {
	if s.SafeHeight == s.WorkHeight {
		return 0
	}
	vertical, _ := sCurve(s.SafeHeight-s.WorkHeight, s.ClimbRate, verticalAccel)
	return holdS + vertical + settleS + holdS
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
