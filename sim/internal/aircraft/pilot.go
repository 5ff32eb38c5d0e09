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
	PilotDisarm // the emergency stop
)

type pilotState struct {
	OnSticks bool
	landing  bool
	course   motion.Pursuit
}

// A pilot keeps pilotClearanceM above the ground, and lands by aiming pilotPressM below it.
// Both were chosen.
const pilotClearanceM, pilotPressM = 2, 2

// A wandering pilot keeps pilotBerthM to the side of every hazard, and tries pilotHeadings ways for a clear one.
// Both were chosen.
const pilotBerthM, pilotHeadings = 4, 16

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

// pilotFlyTo takes a true place: the pilot judges heights by eye.
func (a *Aircraft) pilotFlyTo(to motion.Vec, land bool) {
	a.TakeOver()
	if !a.Pilot.OnSticks {
		return
	}
	a.Pilot.landing = land
	if land {
		to.Z = a.Earth.Ground(to) + a.truePosition().Height
	}
	to.Z -= a.drift.Z
	a.Pilot.course.Go(to, to)
}

// PilotYaw has the pilot turn the nose clockwise by some degrees and keep it there until a time, in any mode.
func (a *Aircraft) PilotYaw(degrees float64, until time.Duration) {
	if a.Flying && a.Armed {
		a.Effects.NoseDeg, a.Effects.NoseUntil = math.Mod(a.Yaw+degrees, 360), until
	}
}

// HandBack has the pilot switch back to the mission.
func (a *Aircraft) HandBack() { a.pilotSwitch(PilotMission) }

// PilotReturn has the pilot switch to return-to-launch.
func (a *Aircraft) PilotReturn() { a.pilotSwitch(PilotReturn) }

// PilotDisarm has the pilot stop the motors.
func (a *Aircraft) PilotDisarm() { a.pilotSwitch(PilotDisarm) }

// Landing says whether the pilot is flying a landing.
func (p *pilotState) Landing() bool { return p.OnSticks && p.landing }

func (a *Aircraft) pilotSwitch(mode PilotMode) {
	if a.Flying && a.Armed {
		a.Autopilot.PilotSelects(mode)
	}
}

// Sticks is where the pilot steers.
func (a *Aircraft) Sticks() motion.Setpoint {
	c := &a.Pilot.course
	if a.Pilot.landing && c.Target.Sub(a.Body.Pos).Flat().Len() < c.Radius {
		below := c.Target.AtZ(a.Earth.Ground(c.Target) - pilotPressM - a.drift.Z)
		c.Go(below, below)
	}
	return c.Advance(&a.Body, motion.TickS)
}

// PilotWander has the pilot fly some metres in a random direction that is clear. With none, the pilot hovers.
func (a *Aircraft) PilotWander(metres float64, land bool) {
	first, height := a.Random.Float64(), max(a.truePosition().Height, pilotClearanceM)
	a.TakeOver()
	for turn := range pilotHeadings {
		sin, cos := math.Sincos(2 * math.Pi * (first + float64(turn)/pilotHeadings))
		to := a.Body.Pos.Add(motion.Vec{X: sin, Y: cos}.Scale(metres))
		to.Z = a.Earth.Ground(to) + height
		if a.clearWay(a.TruePlace(), to) && a.clearWay(a.Pilot.course.Target.Add(a.drift), to) {
			a.pilotFlyTo(to, land)
			return
		}
	}
}

// clearWay says whether a straight flight ends at the pilot's berth from every hazard, and on the way comes no nearer
// to one, or to the ground, than the pilot likes or than it starts.
func (a *Aircraft) clearWay(from, to motion.Vec) bool {
	const stepM, roundingM = 0.5, 1e-6
	steps := math.Ceil(to.Sub(from).Len() / stepM)
	lowest := min(pilotClearanceM, from.Z-a.Earth.Ground(from))
	for n := 1.0; n <= steps; n++ {
		p := from.Add(to.Sub(from).Scale(n / steps))
		if p.Z-a.Earth.Ground(p) < lowest-roundingM {
			return false
		}
		for i := range a.Earth.Hazards {
			h := &a.Earth.Hazards[i]
			if h.Passes(p, p, pilotBerthM) && (n == steps || h.Distance(p) < h.Distance(from)) {
				return false
			}
		}
	}
	return true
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

// HandBackLater has the pilot switch back to the mission after a wait, and try again for as long as that is refused.
func (a *Aircraft) HandBackLater(wait time.Duration) {
	const retry = 5 * time.Second // chosen
	a.PilotLater(wait, func() {
		a.HandBack()
		if a.Flying && a.Armed && a.Pilot.OnSticks {
			a.HandBackLater(retry)
		}
	})
}
