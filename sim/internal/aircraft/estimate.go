package aircraft

import (
	"time"

	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
)

// driftSpeed is how fast, in m/s, a GPS error builds up and fades. It was chosen.
const driftSpeed = 0.2

func (a *Aircraft) truePosition() earth.Position { return a.Earth.Position(a.Body.Pos.Add(a.drift)) }

// driftEstimate moves the error in the autopilot's position on by a tick.
func (a *Aircraft) driftEstimate() {
	a.drift = a.drift.Add(a.Effects.wantedDrift(a.Now).Sub(a.drift).Limit(driftSpeed * motion.TickS))
}

func (s *Effects) wantedDrift(now time.Duration) motion.Vec {
	if now < s.GPSUntil {
		return s.GPSError
	}
	return motion.Vec{}
}

// GPSDegraded says whether a fault is spoiling the GPS.
func (a *Aircraft) GPSDegraded() bool { return a.Now < a.Effects.GPSUntil }
