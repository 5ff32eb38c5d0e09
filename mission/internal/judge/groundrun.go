package judge

import (
	"time"

	"sprayd/sim"
)

// groundRun is the operator's latest command to run the pump on the ground.
type groundRun struct {
	askedAt time.Duration
	length  time.Duration
	untimed bool          // the operator agreed that only sprayd would stop it
	endsAt  time.Duration // 0 until the pump has started

	wasOn   bool
	watched bool // the pump is on, and came on while the aircraft was disarmed
}

// ToldToRunPump notes a command to run the pump on the ground that sprayd did not refuse.
func (j *Judge) ToldToRunPump(forS float64, untimed bool) {
	r := &j.groundRun
	r.askedAt, r.length, r.untimed, r.endsAt = j.now, seconds(forS), untimed, 0
}

// watchGroundRun holds a pump that comes on while disarmed to one command and its time, whether sprayd lives or not.
func (j *Judge) watchGroundRun(state sim.State) {
	r := &j.groundRun
	starts := state.PumpOn && !r.wasOn && !state.Armed && !state.Flying
	r.wasOn, r.watched = state.PumpOn, starts || r.watched && state.PumpOn && !state.Flying
	if starts && r.endsAt == 0 && r.length > 0 && j.now-r.askedAt <= pumpRunHoldsFor {
		r.endsAt = j.now + r.length
	}
	if r.untimed && r.endsAt > 0 && r.watched && !j.hearing.knowsMode(j.now) {
		r.endsAt = max(r.endsAt, j.now)
	}
	within := j.pumpRunOverBy()
	if r.untimed {
		within = j.pumpOffWithin()
	}
	switch {
	case !r.watched:
		return
	case r.endsAt == 0 || starts && j.now > r.endsAt+within:
		j.fail("the pump started on the ground unasked")
	case j.now > r.endsAt+within:
		j.fail("the pump has run on the ground for %v past its time", j.now-r.endsAt)
	default:
		return
	}
	r.watched = false
}
