package aircraft

import (
	"time"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

// These were chosen, not measured.
const (
	crashSpeed   = 3.5         // m/s into the ground
	skidSpeed    = 1           // m/s along the ground, above which a touch is no landing
	tumbleSpeed  = 8           // m/s along the ground, above which the aircraft turns over
	liftOffGrace = time.Second // the ground does not count as met this soon after a take-off
	radiusM      = 0.5         // from the aircraft's middle to the tips of its propellers
)

// mishap is what keeps the airframe from following its autopilot.
type mishap uint8

const (
	noMishap mishap = iota
	stuck           // it is held where it is, and the autopilot flies on
	dropping        // it falls, and will be stuck on the ground
	tumbling        // it falls, and will be wrecked
)

// Snag holds a flying aircraft where it is. Its autopilot does not notice.
func (a *Aircraft) Snag() { a.suffer(stuck) }

// Drop brings a flying aircraft down upright. Its autopilot does not notice.
func (a *Aircraft) Drop() { a.suffer(dropping) }

// Tumble brings a flying aircraft down as a wreck.
func (a *Aircraft) Tumble() { a.suffer(tumbling) }

func (a *Aircraft) suffer(m mishap) {
	if a.Flying && a.mishap == noMishap {
		a.mishap = m
		a.Body.Rest(a.Body.Pos)
	}
}

// checkContact finds what the aircraft has truly met since it was at a place.
func (a *Aircraft) checkContact(from motion.Vec) {
	at := a.TruePlace()
	a.checkNoFly(from, at)
	if h := a.Earth.Struck(from, at, radiusM); h != nil && a.mishap == noMishap {
		a.Note(truth.Event{Kind: truth.EventContact, Cause: a.Record.Commander, Detail: h.Name})
		a.Tumble()
	}
	ground := a.Earth.Ground(at)
	if at.Z < ground && (a.Now-a.Record.LiftedAt >= liftOffGrace || !a.Armed || a.mishap != noMishap) {
		a.Body.Pos.Z = ground - a.drift.Z
		a.meetGround()
	}
}

func (a *Aircraft) checkNoFly(from, at motion.Vec) {
	for i := range a.Earth.Hazards {
		if h := &a.Earth.Hazards[i]; h.NoFly && h.Passes(from, at, 0) && !h.Covers(from) {
			a.Note(truth.Event{Kind: truth.EventNoFly, Cause: a.Record.Commander, Detail: h.Name})
		}
	}
}

// meetGround lands the aircraft, wrecks it, or leaves it lying with its autopilot still flying.
func (a *Aircraft) meetGround() {
	speed, sinking := a.GroundSpeed(), -a.Body.Vel.Z
	flownIn := a.Armed && a.mishap == noMishap && !a.Autopilot.Descending()
	if flownIn {
		a.Note(truth.Event{Kind: truth.EventContact, Cause: a.Record.Commander, Detail: truth.Ground})
	}
	skids := flownIn && speed > skidSpeed && speed <= tumbleSpeed && sinking <= crashSpeed
	switch {
	case skids || a.Armed && a.mishap == dropping:
		a.mishap = stuck
		a.Body.Rest(a.Body.Pos)
	case a.mishap != noMishap || a.Body.Vel.Len() > crashSpeed:
		a.Wrecked = true
		a.comeToRest(truth.EventCrashed)
	default:
		a.comeToRest(truth.EventLanded)
	}
}

func (a *Aircraft) comeToRest(kind truth.EventKind) {
	a.Body.Rest(a.Body.Pos)
	a.Flying, a.mishap, a.TouchedAt = false, noMishap, a.Now
	a.Note(truth.Event{Kind: kind, Cause: a.Record.Commander})
	if !a.Armed {
		a.flightOver()
	}
}
