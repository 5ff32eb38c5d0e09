package planner

import (
	"fmt"
	"math"

	"sprayd/internal/flightpath"
)

// Spec describes the aircraft and how it is to fly and spray. Units are
// metres, seconds and litres unless a name says otherwise.
type Spec struct {
	TankL       float64
	RangeM      float64 // on one battery, with a full tank
	EmptyRangeM float64 // with an empty tank; 0 means the same as RangeM
	ReservePct  float64 // share of the battery that no sortie may use
	Accel       float64
	ClimbRate   float64

	SwathM   float64
	RateLHa  float64 // for a flow that follows ground speed; or
	FlowLMin float64 // for a constant flow
	MinRunM  float64 // the shortest spray leg that a pump can follow
	// RunWasteM is the product that a fixed-output pump loses at the slow ends
	// of each spray leg, as metres of swath.
	RunWasteM float64

	Speed      float64
	WorkHeight float64
	SafeHeight float64
	// MaxHeight is how high above the ground a transfer may climb to pass over an obstacle. 0 stands for 30 m, and it
	// is never taken as less than SafeHeight.
	MaxHeight float64

	RefillS      float64
	BatterySwapS float64

	// MaxItems limits a sortie's mission; 0 means no limit. A sortie counts as
	// 12, plus 6 a spray leg, plus 1 for each further vertex of its path
	// between take-off and landing.
	MaxItems int

	// Timing is the autopilot's, for the predicted flight times.
	Timing Timing
}

// Timing is how an autopilot spends time on a path, beyond the speed, acceleration and climb rate: its jerk, its holds
// and its landing. The zero value stands for a multicopter with stock tuning.
type Timing = flightpath.Timing

func (s Spec) clock() flightpath.Clock {
	return flightpath.NewClock(s.Timing, s.Speed, s.Accel, s.ClimbRate)
}

func (s Spec) limits() flightpath.Limits {
	return flightpath.Limits{
		WorkHeight: s.WorkHeight, SafeHeight: s.SafeHeight, MaxHeight: s.MaxHeight,
		Speed: s.Speed, ClimbRate: s.ClimbRate,
	}
}

// LitresPerMetre returns the product that one metre of swath takes.
func (s Spec) LitresPerMetre() float64 {
	if s.FlowLMin > 0 {
		return s.FlowLMin / 60 / s.Speed
	}
	return s.SwathM * s.RateLHa / 1e4
}

func (s Spec) validate() error {
	type setting struct {
		name  string
		value float64
	}
	for _, v := range []setting{
		{"tank size", s.TankL}, {"range", s.RangeM}, {"acceleration", s.Accel}, {"climb rate", s.ClimbRate},
		{"swath width", s.SwathM}, {"speed", s.Speed}, {"work height", s.WorkHeight}, {"safe height", s.SafeHeight},
	} {
		if !(v.value > 0) || math.IsInf(v.value, 0) {
			return fmt.Errorf("the %s is %v: set it above 0", v.name, v.value)
		}
	}
	for _, v := range []setting{
		{"empty range", s.EmptyRangeM}, {"reserve", s.ReservePct},
		{"application rate", s.RateLHa}, {"flow", s.FlowLMin},
		{"shortest run", s.MinRunM}, {"waste per run", s.RunWasteM}, {"refill time", s.RefillS},
		{"battery swap time", s.BatterySwapS}, {"greatest height", s.MaxHeight},
		{"mission item limit", float64(s.MaxItems)},
	} {
		if !(v.value >= 0) || math.IsInf(v.value, 0) {
			return fmt.Errorf("the %s is %v: set it to 0 or more", v.name, v.value)
		}
	}
	tankM := s.TankL / s.LitresPerMetre()
	switch {
	case (s.RateLHa > 0) == (s.FlowLMin > 0):
		return fmt.Errorf("give either an application rate or a flow, not %v L/ha and %v L/min", s.RateLHa, s.FlowLMin)
	case s.ReservePct >= 100:
		return fmt.Errorf("a reserve of %v %% leaves no range: set it below 100", s.ReservePct)
	case s.SafeHeight < s.WorkHeight:
		return fmt.Errorf("the safe height (%v m) is below the work height (%v m): raise it",
			s.SafeHeight, s.WorkHeight)
	case s.MaxItems > 0 && s.MaxItems < fewestItems:
		return fmt.Errorf("a mission of %d items cannot hold a sortie: allow at least %d", s.MaxItems, fewestItems)
	case tankM < s.RunWasteM+max(2*s.MinRunM, 1):
		return fmt.Errorf("a tank of %v L lasts only %.1f m of swath: check the tank size and the rate", s.TankL, tankM)
	}
	return flightpath.CheckTiming(s.Timing)
}

// fewestItems holds one spray leg with a climb before and after it.
const fewestItems = 22
