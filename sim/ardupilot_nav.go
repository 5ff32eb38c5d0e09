package sim

import (
	"time"

	"sprayd/sim/internal/motion"
)

// navPhase is what ArduCopter's navigation is doing, in whichever mode.
type navPhase uint8

const (
	phaseHold navPhase = iota
	phaseManual
	phaseTakeoff
	phaseWaypoint
	phaseReturnClimb
	phaseReturn
	phaseReturnWait
	phaseLandApproach
	phaseDescend
)

// spoolUp is the time from arming to lift-off.
const spoolUp = 3500 * time.Millisecond

type copterNav struct {
	phase   navPhase
	limits  motion.Limits // the parameters', but for a DO_CHANGE_SPEED
	track   motion.Track
	terrain bool // the leg's height is above the ground
	goal    motion.Vec
	since   time.Duration
	sink    motion.Setpoint
	bearing float64
	turning bool // to the bearing of a CONDITION_YAW
}

// hold brakes to p and stays there.
func (a *arduPilot) hold(p motion.Vec) {
	a.nav.phase, a.nav.terrain = phaseHold, false
	a.nav.track.Limits = a.nav.limits
	a.nav.track.Reset(p)
	a.nav.sink = motion.Setpoint{Pos: p}
}

// flyTo starts a leg. If the last one is unfinished, the new one starts from where the aircraft can stop.
func (a *arduPilot) flyTo(p motion.Vec, phase navPhase) {
	n := &a.nav
	if !n.track.Reached() || n.phase == phaseDescend || n.phase == phaseManual {
		a.hold(a.body.StoppingPoint(&a.tuning))
	}
	n.track.Limits, n.phase = n.limits, phase
	n.track.Go(p)
}

func (a *arduPilot) startTakeoff(z float64) {
	a.hold(a.body.StoppingPoint(&a.tuning))
	a.nav.track.AccelZ, a.nav.track.Jerk = 1.2*a.nav.limits.AccelZ, 3 // the take-off has its own, brisker controller
	a.nav.track.Go(a.nav.track.Dest().AtZ(max(z, a.body.Pos.Z+0.1)))
	a.nav.phase = phaseTakeoff
}

// startReturn brakes, climbs and heads for home. Doing it again brakes again.
func (a *arduPilot) startReturn() {
	a.nav.limits = a.set.limits
	if speed := a.metres("RTL_SPEED"); speed > 0 {
		a.nav.limits.Speed = speed
	}
	stop := a.body.StoppingPoint(&a.tuning)
	if a.hold(stop); a.landed {
		a.nav.phase = phaseDescend
		return
	}
	goal, _ := a.returnPoint(a.lists[rallyList])
	baseHere, baseThere := a.home.Z, a.home.Z
	if a.value("RTL_ALT_TYPE") == 1 && a.terrainKnown() {
		baseHere, baseThere = a.earth.ground(stop), a.earth.ground(goal)
	}
	now := stop.Z - baseHere
	least := max(0.3, now+a.metres("RTL_CLIMB_MIN"))
	height := max(least, a.metres("RTL_ALT"))
	if slope := a.value("RTL_CONE_SLOPE"); slope >= 0.5 {
		height = min(height, max(least, slope*goal.Sub(stop).Flat().Len()))
	}
	if a.set.fences&fenceHeight != 0 {
		height = max(now, min(height, a.set.fenceTop-a.value("FENCE_MARGIN")))
	}
	a.nav.goal = goal.AtZ(baseThere + height)
	a.flyTo(stop.AtZ(baseHere+height), phaseReturnClimb)
	a.nav.track.Then(a.nav.goal)
}

func (a *arduPilot) startDescent(over motion.Vec) {
	a.hold(over)
	a.nav.phase, a.nav.sink = phaseDescend, motion.Setpoint{Pos: over.AtZ(a.body.Pos.Z), Vel: motion.Vec{Z: a.body.Vel.Z}}
}

// sink lowers the setpoint at a speed.
func sink(sp *motion.Setpoint, speed float64) motion.Setpoint {
	const accel = 1.5
	sp.Vel.Z += motion.Clamp(-speed-sp.Vel.Z, -accel*tickS, accel*tickS)
	sp.Pos.Z += sp.Vel.Z * tickS
	return *sp
}

func (a *arduPilot) navigate() motion.Setpoint {
	n := &a.nav
	if !a.flying {
		const takeOffUnprompted = 2
		a.autoArmed = a.armed && (a.autoArmed || a.mode == modeAuto && a.set.autoOptions&takeOffUnprompted != 0)
		if n.phase != phaseTakeoff || !a.autoArmed || !a.landed || a.now-a.armedAt < spoolUp {
			return motion.Setpoint{Pos: a.body.Pos}
		}
		a.liftOff()
	}
	switch n.phase {
	case phaseManual:
		if a.pilot.onSticks {
			return a.sticks()
		}
		const throttleLow = 2.5 // m/s: nobody holds the stick up
		return sink(&n.sink, throttleLow)
	case phaseDescend:
		if a.height() > a.set.landSlow {
			return sink(&n.sink, n.limits.Down)
		}
		return sink(&n.sink, a.set.landSpeed)
	}
	sp := n.track.Advance(&a.body, tickS)
	if n.turning {
		n.turning = !a.turnTo(n.bearing)
	} else if a.set.turnsNose && sp.Vel.Flat().Len() > 0.5 {
		a.turnTo(sp.Vel.Bearing())
	}
	if n.track.Reached() {
		a.nextPhase()
	}
	return sp
}

// nextPhase moves a return or a landing on, once its leg is flown.
func (a *arduPilot) nextPhase() {
	switch n := &a.nav; n.phase {
	case phaseReturnClimb:
		a.flyTo(n.goal, phaseReturn)
	case phaseReturn:
		n.phase, n.since = phaseReturnWait, a.now+seconds(a.value("RTL_LOIT_TIME")/1000)
	case phaseReturnWait:
		if a.now < n.since {
			return
		}
		if final := a.metres("RTL_ALT_FINAL"); final > 0 && !a.failsafe.radio {
			a.flyTo(n.goal.AtZ(a.home.Z+final), phaseHold)
		} else {
			a.startDescent(n.goal)
		}
	case phaseLandApproach:
		a.startDescent(n.track.Dest())
	}
}

func (a *arduPilot) terrainKnown() bool {
	return a.set.rangefinder && a.now >= a.failsafe.terrainUntil && a.height() <= a.set.rangefinderMax
}
