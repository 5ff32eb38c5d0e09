package aircraft

import (
	"math"

	"sprayd/sim/internal/motion"
)

// The rangefinder imitates a small lidar. All of these were chosen, not measured.
const (
	// RangeLeastM and RangeMostM bound what it can measure.
	RangeLeastM, RangeMostM = 0.2, 40
	// With no echo it reads this much more than its most, as ArduPilot's lidar drivers report it.
	noEchoBeyondM = 1
	rangeNoiseM   = 0.03 // a standard deviation
	// One reading in this many is of spray or dust, and may be anything in range.
	wildRangeEvery = 200
	// A forward beam is followed in steps of this length.
	beamStepM = 0.5
)

// Clearance is the true metres down to the ground, or to the top of a hazard.
func (a *Aircraft) Clearance() float64 {
	at := a.TruePlace()
	return max(0, at.Z-a.Earth.Surface(at))
}

// RangeDown takes a reading of the downward rangefinder.
func (a *Aircraft) RangeDown() float64 { return a.readRange(a.Clearance()) }

// RangeAhead takes a reading of the forward rangefinder.
func (a *Aircraft) RangeAhead() float64 {
	sin, cos := math.Sincos(a.Yaw * math.Pi / 180)
	at, step := a.TruePlace(), motion.Vec{X: sin, Y: cos}.Scale(beamStepM)
	metres := 0.0
	for ; metres <= RangeMostM; metres += beamStepM {
		next := at.Add(step)
		if next.Z < a.Earth.Ground(next) || a.Earth.Struck(at, next, 0) != nil {
			break
		}
		at = next
	}
	return a.readRange(metres)
}

func (a *Aircraft) readRange(metres float64) float64 {
	switch {
	case a.rangeRandom.IntN(wildRangeEvery) == 0:
		// Squaring makes near echoes the likelier ones.
		share := a.rangeRandom.Float64()
		return RangeLeastM + share*share*(RangeMostM-RangeLeastM)
	case metres > RangeMostM:
		return RangeMostM + noEchoBeyondM
	}
	return max(0, metres+rangeNoiseM*a.rangeRandom.NormFloat64())
}
