package sim

import (
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

// wildJumpM is how far off a wild position is.
const wildJumpM = 300

// gauge is a reading of the battery or the tank, in BATTERY_STATUS's terms. What is unknown is −1.
type gauge struct {
	volts     float64
	centiamps int16
	consumed  int32 // mAh or mL
	percent   int8
}

// countedGauge is the reading of a monitor that counts down from a capacity.
func countedGauge(volts, amps, consumed, capacity float64) gauge {
	g := gauge{volts, int16(min(amps*100, math.MaxInt16)), int32(consumed), -1}
	if capacity > 10 {
		g.percent = int8(motion.Clamp(100*(capacity-consumed)/capacity, 0, 100))
	}
	return g
}

// levelGauge reads the tank's level on a monitor that is set to this capacity in millilitres.
func (v *Vehicle) levelGauge(capacity float64) gauge {
	share := v.tankL / v.cfg.TankL
	return countedGauge(0.5+2*share, 0, math.Round((1-share)*capacity), capacity)
}

// sensorFault spoils a sensor's reports, though not what the autopilot acts on.
type sensorFault struct {
	unknownUntil, frozenUntil time.Duration
	frozen                    bool
	held                      gauge
	wild                      bool
}

func (s *sensorFault) takeWild() bool {
	wild := s.wild
	s.wild = false
	return wild
}

// read returns what the sensor reports when the truth is g.
func (s *sensorFault) read(now time.Duration, g gauge) gauge {
	if s.takeWild() {
		return gauge{volts: g.volts / 2, centiamps: g.centiamps, consumed: 2*g.consumed + 20000, percent: 0}
	}
	return s.steady(now, g)
}

// steady is read without the one wild sample, which is kept for the sensor's own message.
func (s *sensorFault) steady(now time.Duration, g gauge) gauge {
	if !s.frozen {
		s.held = g
	}
	if s.frozen = now < s.frozenUntil; now < s.unknownUntil {
		return gauge{-1, -1, -1, -1}
	}
	return s.held
}
