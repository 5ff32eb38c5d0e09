package aircraft

import (
	"time"

	"sprayd/sim/internal/truth"
)

// These were chosen, not measured.
const (
	crashSpeed   = 3.5         // m/s into the ground
	liftOffGrace = time.Second // the ground does not count as met this soon after a take-off
)

// checkContact ends the flight, in a landing or a crash, if the aircraft has met the ground. It goes by the
// autopilot's estimate, whose error is only ever sideways.
func (a *Aircraft) checkContact() {
	ground := a.Earth.Ground(a.Body.Pos)
	if a.Body.Pos.Z >= ground || a.Now-a.Record.LiftedAt < liftOffGrace && a.Armed {
		return
	}
	kind := truth.EventLanded
	if a.Body.Vel.Len() > crashSpeed {
		kind, a.Wrecked = truth.EventCrashed, true
	}
	a.Body.Rest(a.Body.Pos.AtZ(ground))
	a.Flying, a.TouchedAt = false, a.Now
	a.Note(truth.Event{Kind: kind, Cause: a.Record.Commander})
	if !a.Armed {
		a.flightOver()
	}
}
