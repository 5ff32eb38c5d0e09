package sim

import (
	"math"
	"time"

	"sprayd/sim/internal/motion"
)

// pilotMode is a position of the pilot's mode switch.
type pilotMode uint8

const (
	pilotSticks pilotMode = iota // LOITER, or PX4's Position
	pilotMission
	pilotReturn
)

type pilotState struct {
	onSticks bool
	landing  bool
	course   motion.Pursuit
}

var pilotLimits = motion.Limits{Speed: 4, Up: 2, Down: 1, Accel: 2.5, AccelZ: 2.5, Jerk: 5, Radius: 1}

// TakeOver has the pilot switch to LOITER, or Position on PX4, and hover. Like all the pilot's acts, it does nothing on the ground.
func (v *Vehicle) TakeOver() {
	if !v.flying || !v.armed || v.pilot.onSticks {
		return
	}
	v.fw.pilotSelects(pilotSticks)
	v.pilot = pilotState{onSticks: true, course: motion.Pursuit{Limits: pilotLimits}}
	v.pilot.course.Sync(&v.body)
	v.pilot.course.Stop(&v.body)
}

// PilotFlyTo has the pilot take over and fly to a place. At a height of 0 the pilot flies there level, lands and disarms.
func (v *Vehicle) PilotFlyTo(p Position) { v.pilotFlyTo(v.earth.local(p), p.Height <= 0) }

func (v *Vehicle) pilotFlyTo(to motion.Vec, land bool) {
	if v.TakeOver(); !v.pilot.onSticks {
		return
	}
	if v.pilot.landing = land; land {
		to.Z = v.earth.ground(to) + v.height()
	}
	v.pilot.course.Go(to, to)
}

// HandBack has the pilot switch back to the mission.
func (v *Vehicle) HandBack() { v.pilotSwitch(pilotMission) }

// PilotReturn has the pilot switch to return-to-launch.
func (v *Vehicle) PilotReturn() { v.pilotSwitch(pilotReturn) }

func (v *Vehicle) pilotSwitch(mode pilotMode) {
	if v.flying && v.armed {
		v.fw.pilotSelects(mode)
	}
}

// sticks is where the pilot steers.
func (v *Vehicle) sticks() motion.Setpoint {
	c := &v.pilot.course
	if v.pilot.landing && c.Target.Sub(v.body.Pos).Flat().Len() < c.Radius {
		below := c.Target.AtZ(v.earth.ground(c.Target) - 2)
		c.Go(below, below)
	}
	return c.Advance(&v.body, tickS)
}

// wander has the pilot fly some metres in a random direction.
func (v *Vehicle) wander(metres float64, land bool) {
	sin, cos := math.Sincos(2 * math.Pi * v.random.Float64())
	to := v.body.Pos.Add(motion.Vec{X: sin, Y: cos}.Scale(metres))
	v.pilotFlyTo(to.AtZ(v.earth.ground(to)+max(v.height(), 2)), land)
}

// pilotLater has the pilot do something after a wait, unless the flight is over or another has taken command by then.
func (v *Vehicle) pilotLater(wait time.Duration, do func()) {
	sortie := v.record.sortie
	v.after(wait, func() {
		if v.record.sortie == sortie && v.record.command.By == ByPilot {
			do()
		}
	})
}
