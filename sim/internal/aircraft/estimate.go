package aircraft

import (
	"math"
	"time"

	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
)

// driftSpeed is how fast, in m/s, a GPS error builds up and fades. It was chosen.
const driftSpeed = 0.2

// TruePlace is where the aircraft really is.
func (a *Aircraft) TruePlace() motion.Vec { return a.Body.Pos.Add(a.drift) }

func (a *Aircraft) truePosition() earth.Position { return a.Earth.Position(a.TruePlace()) }

// driftBarometer moves the error in the autopilot's altitude on by a tick. An aircraft in flight holds the altitude
// that it believes, so the truth moves. One at rest sees its altitude move.
func (a *Aircraft) driftBarometer() {
	gain := (a.Config.BaroDrift + a.Effects.BaroDrift) / 60 * motion.TickS
	gain += a.Effects.wander(a.Now) - a.Effects.wander(a.Now-motion.Tick)
	a.drift.Z -= gain
	if !a.Flying || a.mishap == stuck {
		a.Body.Pos.Z += gain
	}
}

// wander is how far a wandering altitude is off. It stays where it was when the fault ends.
func (s *Effects) wander(now time.Duration) float64 {
	if s.WanderM == 0 {
		return 0
	}
	return s.WanderM * math.Sin(2*math.Pi*max(0, min(now, s.WanderUntil)-s.WanderFrom).Minutes())
}

// driftEstimate moves the error in the autopilot's position on by a tick.
func (a *Aircraft) driftEstimate() {
	a.drift = a.drift.Add(a.Effects.wantedDrift(a.Now).Sub(a.drift.Flat()).Limit(driftSpeed * motion.TickS))
}

func (s *Effects) wantedDrift(now time.Duration) motion.Vec {
	if now < s.GPSUntil {
		return s.GPSError
	}
	return motion.Vec{}
}

// GPSDegraded says whether a fault is spoiling the GPS.
func (a *Aircraft) GPSDegraded() bool { return a.Now < a.Effects.GPSUntil }
