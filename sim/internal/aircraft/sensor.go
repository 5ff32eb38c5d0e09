package aircraft

import (
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

// WildJumpM is how far off a wild position is. It was chosen.
const WildJumpM = 300

// Gauge is a reading of the battery or the tank, in BATTERY_STATUS's terms. What is unknown is −1.
type Gauge struct {
	Volts     float64
	Centiamps int16
	Consumed  int32 // mAh or mL
	Percent   int8
}

// CountedGauge is the reading of a monitor that counts down from a capacity.
func CountedGauge(volts, amps, consumed, capacity float64) Gauge {
	g := Gauge{volts, int16(min(amps*100, math.MaxInt16)), int32(consumed), -1}
	if capacity > 10 {
		g.Percent = int8(motion.Clamp(100*(capacity-consumed)/capacity, 0, 100))
	}
	return g
}

// LevelGauge reads the tank's level on a monitor that is set to this capacity in millilitres.
func (a *Aircraft) LevelGauge(capacity float64) Gauge {
	share := a.TankL / a.Config.TankL
	const emptyVolts, spanVolts = 0.5, 2 // chosen, for an analog sensor
	return CountedGauge(emptyVolts+spanVolts*share, 0, math.Round((1-share)*capacity), capacity)
}

// sensorFault spoils a sensor's reports, though not what the autopilot acts on.
type sensorFault struct {
	UnknownUntil, FrozenUntil time.Duration
	frozen                    bool
	held                      Gauge
	Wild                      bool
}

// TakeWild says whether this reading is the one wild sample.
func (s *sensorFault) TakeWild() bool {
	wild := s.Wild
	s.Wild = false
	return wild
}

// Read returns what the sensor reports when the truth is g.
func (s *sensorFault) Read(now time.Duration, g Gauge) Gauge {
	if s.TakeWild() {
		return Gauge{Volts: g.Volts / 2, Centiamps: g.Centiamps, Consumed: 2*g.Consumed + 20000, Percent: 0}
	}
	return s.ReadSteady(now, g)
}

// ReadSteady is Read without the one wild sample, which is kept for the sensor's own message.
func (s *sensorFault) ReadSteady(now time.Duration, g Gauge) Gauge {
	if !s.frozen {
		s.held = g
	}
	s.frozen = now < s.FrozenUntil
	if now < s.UnknownUntil {
		return UnknownGauge
	}
	return s.held
}

// UnknownGauge is the reading of a sensor that has none.
var UnknownGauge = Gauge{-1, -1, -1, -1}
