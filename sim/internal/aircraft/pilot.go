package aircraft

import (
	"math"
	"time"

	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

// PilotMode is a position of the pilot's mode switch.
type PilotMode uint8

// The positions of the switch.
const (
	PilotSticks PilotMode = iota // LOITER, or PX4's Position
	PilotMission
	PilotReturn
)

type pilotState struct {
	OnSticks bool
	landing  bool
	course   motion.Pursuit
}

// A pilot keeps pilotClearanceM above the ground, and lands by aiming pilotPressM below it.
// Both were chosen.
const pilotClearanceM, pilotPressM = 2, 2

// pilotLimits were chosen for an unhurried pilot.
var pilotLimits = motion.Limits{Speed: 4, Up: 2, Down: 1, Accel: 2.5, AccelZ: 2.5, Jerk: 5, Radius: 1}

// TakeOver has the pilot switch to LOITER, or Position on PX4, and hover. Like all the pilot's acts, it does nothing on
// the ground.
func (a *Aircraft) TakeOver() {
	if !a.Flying || !a.Armed || a.Pilot.OnSticks {
		return
	}
	a.Autopilot.PilotSelects(PilotSticks)
	a.Pilot = pilotState{OnSticks: true, course: motion.Pursuit{Limits: pilotLimits}}
	a.Pilot.course.Sync(&a.Body)
	a.Pilot.course.Stop(&a.Body)
}

// PilotFlyTo has the pilot take over and fly to a place. At a height of 0 the pilot flies there level, lands and
// disarms.
func (a *Aircraft) PilotFlyTo(p earth.Position) { a.pilotFlyTo(a.Earth.Local(p), p.Height <= 0) }

func (a *Aircraft) pilotFlyTo(to motion.Vec, land bool) {
	a.TakeOver()
	if !a.Pilot.OnSticks {
		return
	}
	a.Pilot.landing = land
	if land {
		to.Z = a.Earth.Ground(to) + a.Height()
	}
	a.Pilot.course.Go(to, to)
}

// HandBack has the pilot switch back to the mission.
func (a *Aircraft) HandBack() { a.pilotSwitch(PilotMission) }

// PilotReturn has the pilot switch to return-to-launch.
func (a *Aircraft) PilotReturn() { a.pilotSwitch(PilotReturn) }

func (a *Aircraft) pilotSwitch(mode PilotMode) {
	if a.Flying && a.Armed {
		a.Autopilot.PilotSelects(mode)
	}
}

// Sticks is where the pilot steers.
func (a *Aircraft) Sticks() motion.Setpoint {
	c := &a.Pilot.course
	if a.Pilot.landing && c.Target.Sub(a.Body.Pos).Flat().Len() < c.Radius {
		below := c.Target.AtZ(a.Earth.Ground(c.Target) - pilotPressM)
		c.Go(below, below)
	}
	return c.Advance(&a.Body, motion.TickS)
}

// PilotWander has the pilot fly some metres in a random direction.
func (a *Aircraft) PilotWander(metres float64, land bool) {
	sin, cos := math.Sincos(2 * math.Pi * a.Random.Float64())
	to := a.Body.Pos.Add(motion.Vec{X: sin, Y: cos}.Scale(metres))
	a.pilotFlyTo(to.AtZ(a.Earth.Ground(to)+max(a.Height(), pilotClearanceM)), land)
}

// PilotLater has the pilot do something after a wait, unless the flight is over or another has taken command by then.
func (a *Aircraft) PilotLater(wait time.Duration, do func()) {
	sortie := a.Record.Sortie
	a.After(wait, func() {
		if a.Record.Sortie == sortie && a.Record.Commander.By == truth.ByPilot {
			do()
		}
	})
}
