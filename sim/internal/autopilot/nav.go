package autopilot

import (
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
)

// Phase is what an autopilot's navigation is doing, in whichever mode.
type Phase uint8

// The phases. Those of a return and a landing come last.
const (
	PhaseHold Phase = iota
	PhaseManual
	PhaseTakeoff
	PhaseWaypoint
	PhaseReturnClimb
	PhaseReturn
	PhaseReturnWait
	PhaseLandApproach
	PhaseDescend
)

// Sink lowers the setpoint at a speed.
func Sink(sp *motion.Setpoint, speed float64) motion.Setpoint {
	const accel = 1.5 // m/s²; chosen
	sp.Vel.Z += motion.Clamp(-speed-sp.Vel.Z, -accel*motion.TickS, accel*motion.TickS)
	sp.Pos.Z += sp.Vel.Z * motion.TickS
	return *sp
}

// ReturnPoint is home, or a rally point that is nearer.
func (b *Base) ReturnPoint(rally []item.Item) (at motion.Vec, point *item.Item) {
	at = b.Home
	for i := range rally {
		p := b.Earth.FromE7(rally[i].X, rally[i].Y)
		if p.Sub(b.Body.Pos).Flat().Len() < at.Sub(b.Body.Pos).Flat().Len() {
			at, point = p, &rally[i]
		}
	}
	return at, point
}
