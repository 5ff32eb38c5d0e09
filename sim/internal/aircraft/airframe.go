package aircraft

import (
	"math"
	"time"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

const (
	yawRate     = 60.0 // degrees a second: ArduCopter's default limit in a mission
	yawSlackDeg = 2    // a heading counts as reached within this, which is how closely ArduCopter SITL holds one
)

// airframe is the aircraft's body in flight.
type airframe struct {
	Body      motion.Body // where the autopilot believes it is
	drift     motion.Vec  // the truth lies this far from that belief
	Tuning    motion.Tuning
	Yaw       float64
	Home      motion.Vec
	Flying    bool
	TouchedAt time.Duration // when it last met the ground
	Wrecked   bool
	mishap    mishap
	Outputs   Outputs // pulse widths; 0 is not driven
}

// Outputs are the autopilot's outputs.
type Outputs [2 * config.PortOutputs]uint16

// GroundSpeed is in m/s.
func (a *Aircraft) GroundSpeed() float64 { return a.Body.Vel.Flat().Len() }

// LiftOff lets the airframe follow its setpoint.
func (a *Aircraft) LiftOff() {
	a.Flying, a.Crew.flown = true, true
	a.Crew.TankShare, a.Crew.ChargeShare = 0, 0
	a.Record.Sortie++
	a.Record.LiftedAt, a.Record.SprayedM = a.Now, 0
	a.Note(truth.Event{Kind: truth.EventTookOff, Cause: a.Record.Commander})
}

func (a *Aircraft) move(sp motion.Setpoint) {
	if !a.Flying {
		return
	}
	if a.Armed && a.mishap == stuck {
		a.strain(sp)
		return
	}
	from := a.TruePlace()
	if a.Armed && a.mishap == noMishap {
		a.Body.Follow(sp, &a.Tuning, motion.TickS)
	} else {
		a.Body.Fall(motion.TickS)
	}
	a.driftEstimate()
	a.checkContact(from)
}

// strain has the controller pull at an airframe that is held fast. An autopilot that descends takes that for a landing.
func (a *Aircraft) strain(sp motion.Setpoint) {
	held := a.Body.Pos
	a.Body.Follow(sp, &a.Tuning, motion.TickS)
	a.Body.Pos, a.Body.Vel = held, motion.Vec{}
	if a.Autopilot.Descending() {
		a.comeToRest(truth.EventCrashed)
	}
}

// TurnTo turns the nose for one tick, and says whether it points that way.
func (a *Aircraft) TurnTo(bearing float64) bool {
	return a.Now >= a.Effects.NoseUntil && a.turn(bearing)
}

// obeyYawStick turns the nose as the pilot wants, which outranks the autopilot's own turns.
func (a *Aircraft) obeyYawStick() {
	if a.Now < a.Effects.NoseUntil && a.Flying {
		a.turn(a.Effects.NoseDeg)
	}
}

func (a *Aircraft) turn(bearing float64) bool {
	off := motion.WrapDegrees(bearing - a.Yaw)
	if off != 0 {
		a.Yaw = math.Mod(a.Yaw+motion.Clamp(off, -yawRate*motion.TickS, yawRate*motion.TickS)+360, 360)
	}
	return math.Abs(off) <= yawSlackDeg
}
