package flightpath

import (
	"cmp"
	"fmt"
	"math"
)

// Timing is how an autopilot spends time on a path, beyond the speed, acceleration and climb rate that the job sets.
// The planner package exports it by alias. Its zero value stands for a multicopter with stock tuning.
type Timing struct {
	SpoolUpS float64 // from arming to leaving the ground
	Jerk     float64 // m/s³, level and vertical
	// CornerOverlap is the share of the shorter speed ramp that two segments fly at once, at a corner without a stop.
	CornerOverlap float64

	VerticalAccel float64 // m/s²
	SettleS       float64 // after a climb or descent, until its waypoint counts as reached
	HoldS         float64 // at each stop
	LineUpS       float64 // the stop before each swath; 0 if it makes none

	// The autopilot's own return flies at least this high, and at this speed. Each is 0 to follow the job.
	ReturnHeight, ReturnSpeed float64
	// EndsWithReturn is true when that return flies a mission's last straight, to the depot.
	EndsWithReturn bool

	HoverS       float64 // above the depot, before the descent
	DescentSpeed float64 // m/s, down to LandingFromM
	LandingFromM float64
	LandingSpeed float64 // m/s, from there on
	DisarmS      float64 // from touching the ground
}

// stock serves a caller who names no firmware.
var stock = Timing{
	SpoolUpS: 3, Jerk: 1, CornerOverlap: 0.82, VerticalAccel: 1, SettleS: 1, HoldS: 1,
	DescentSpeed: 1.5, LandingFromM: 10, LandingSpeed: 0.5, DisarmS: 2.5,
}

// CheckTiming refuses a timing with which no flight would end.
func CheckTiming(t Timing) error {
	least := min(t.SpoolUpS, t.CornerOverlap, t.SettleS, t.HoldS, t.LineUpS, t.ReturnHeight, t.ReturnSpeed, t.HoverS,
		t.LandingFromM, t.DisarmS)
	slowest := min(t.Jerk, t.VerticalAccel, t.DescentSpeed, t.LandingSpeed)
	if t == (Timing{}) || least >= 0 && t.CornerOverlap <= 1 && slowest > 0 {
		return nil
	}
	return fmt.Errorf("the timing %+v is incomplete: leave it all at 0, or set the jerk, the vertical acceleration "+
		"and both speeds of descent above 0, the overlap to at most 1, and nothing below 0", t)
}

// Clock is the one model of flight time. The planner's predictions, the battery rule, and the reckoning of where an
// aircraft should be after a silence all come from it.
type Clock struct {
	timing                  Timing
	speed, accel, climbRate float64
}

// NewClock returns the model of one aircraft on one job.
func NewClock(timing Timing, speed, accel, climbRate float64) Clock {
	if timing == (Timing{}) {
		timing = stock
	}
	return Clock{timing, speed, accel, climbRate}
}

// Times gives the seconds from a path's start to each of its waypoints. From the ground, they count from the arming;
// to the ground, until the disarming. The aircraft stops wherever a waypoint says so, or [NeedsStop] does.
func (c Clock) Times(path []Waypoint) []float64 {
	times := make([]float64, len(path))
	leaveS, lastRampS := 0.0, 0.0
	for from := 0; from < len(path)-1; {
		to := c.endOfMove(path, from)
		move, landing := path[from:to+1], path[to].Layer == Ground
		if from > 0 && !landing && c.stopsAt(path, from) {
			leaveS, lastRampS = leaveS+c.holdS(move), 0
		}
		speed := c.speed
		if lastStraight := to+1 < len(path) && path[to+1].Layer == Ground; lastStraight && c.timing.EndsWithReturn {
			speed = cmp.Or(c.timing.ReturnSpeed, speed)
		}
		seconds, rampS := c.moveS(move, speed)
		seconds -= c.timing.CornerOverlap * min(rampS, lastRampS)
		wholeM := Length(move)
		for i := from + 1; i < to; i++ {
			times[i] = leaveS + seconds*Length(path[from:i+1])/max(wholeM, sameSpotM)
		}
		leaveS, lastRampS, from = leaveS+seconds, rampS, to
		times[to] = leaveS
	}
	return times
}

// Seconds is the time that a whole path takes.
func (c Clock) Seconds(path []Waypoint) float64 { return c.Times(path)[len(path)-1] }

// HomeS is the time from flying at full speed, at the start of a way home, to the disarming. The autopilot's own return
// flies it, and an aircraft that is above the way stays up there.
func (c Clock) HomeS(way WayHome) float64 {
	c.timing.EndsWithReturn = true
	return c.speed/c.accel + c.Seconds(way.NoLowerThan(max(c.timing.ReturnHeight, way.From.Height)).Path())
}

// ClimbS is the time of a vertical climb or descent in mid-flight, with the stops at both ends.
func (c Clock) ClimbS(metres float64) float64 {
	if metres == 0 {
		return 0
	}
	return c.timing.HoldS + c.verticalS(metres) + c.timing.SettleS + c.timing.HoldS
}

// TakeOffS is the time from the arming to a height.
func (c Clock) TakeOffS(height float64) float64 { return c.timing.SpoolUpS + c.verticalS(height) }

// LandingS is the time from arriving above the depot to the disarming.
func (c Clock) LandingS(height float64) float64 {
	t := c.timing
	slowM := min(height, t.LandingFromM)
	return t.HoverS + (height-slowM)/t.DescentSpeed + slowM/t.LandingSpeed + t.DisarmS
}

// IdleS is the time of every sortie that flies no part of its range: spooling up, and landing from a height.
func (c Clock) IdleS(height float64) float64 {
	return c.timing.SpoolUpS + c.LandingS(max(height, c.timing.ReturnHeight))
}

func (c Clock) verticalS(metres float64) float64 {
	seconds, _ := sCurve(metres, c.climbRate, c.timing.VerticalAccel, c.timing.Jerk)
	return seconds
}

func (c Clock) stopsAt(path []Waypoint, i int) bool {
	linesUp := c.timing.LineUpS > 0 && path[i].Pump == On && !path[i-1].Stop
	before, after := Neighbours(path, i)
	return path[i].Stop || linesUp || NeedsStop(before, path[i], after)
}

// endOfMove passes over the waypoints that the aircraft flies straight through.
func (c Clock) endOfMove(path []Waypoint, from int) int {
	to := from + 1
	for ; to < len(path)-1 && !c.stopsAt(path, to); to++ {
		in, out := path[to].Sub(path[from].Point), path[to+1].Sub(path[to].Point)
		if min(in.Len(), out.Len()) >= sameSpotM && in.Unit().Dot(out.Unit()) < straightCos {
			break
		}
	}
	return to
}

func (c Clock) holdS(next []Waypoint) float64 {
	for _, w := range next[:len(next)-1] {
		if w.Pump == On {
			return max(c.timing.HoldS, c.timing.LineUpS)
		}
	}
	return c.timing.HoldS
}

// moveS is the time of a straight move from rest to rest, and the part of it that a corner may overlap.
func (c Clock) moveS(move []Waypoint, speed float64) (seconds, rampS float64) {
	from, to := move[0], move[len(move)-1]
	switch rise := math.Abs(to.Height - from.Height); {
	case from.Layer == Ground:
		return c.TakeOffS(rise), 0
	case to.Layer == Ground && c.timing.EndsWithReturn && c.timing.ReturnHeight > rise:
		// The return climbs higher than the path, and has all of that to come down again.
		return c.verticalS(c.timing.ReturnHeight-rise) + c.LandingS(c.timing.ReturnHeight), 0
	case to.Layer == Ground:
		return c.LandingS(rise), 0
	case Vertical(from, to):
		return c.verticalS(rise) + c.timing.SettleS, 0
	default:
		seconds, rampS = sCurve(Length(move), speed, c.accel, c.timing.Jerk)
		upAndDownM := 0.0
		for i := 1; i < len(move); i++ {
			upAndDownM += math.Abs(move[i].Height - move[i-1].Height)
		}
		return max(seconds, upAndDownM/c.climbRate), rampS
	}
}

// sCurve returns the seconds for a move from rest to rest under limits on speed, acceleration and jerk, and the
// seconds that speeding up takes.
func sCurve(metres, speed, accel, jerk float64) (total, ramp float64) {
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
