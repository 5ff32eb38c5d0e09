package px4

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// These were chosen. The tests hold the flights that result against recordings of SITL.
const (
	// spoolUp is the time from arming to lift-off.
	spoolUp = 4 * time.Second
	// It lifts off only for a target that is this far above it.
	liftOffGapM = 0.2
	// It slows to its landing speed between twice this height and this height.
	slowLandingM = 5
	// verticalAccel is its limit in m/s², up and down.
	verticalAccel = 3
)

type navState struct {
	phase   autopilot.Phase
	course  motion.Pursuit
	goal    motion.Vec // of a return
	until   time.Duration
	sink    motion.Setpoint
	bearing float64 // NaN faces the target
}

// hover brakes and stays there.
func (p *px4) hover() {
	n := &p.nav
	if n.phase == autopilot.PhaseDescend {
		n.course.Sync(&p.Body)
	}
	n.course.Stop(&p.Body)
	n.phase, n.bearing = autopilot.PhaseHold, p.Yaw
}

func (p *px4) steer(target, next motion.Vec, phase autopilot.Phase) {
	if p.nav.phase == autopilot.PhaseDescend {
		p.nav.course.Sync(&p.Body)
	}
	p.nav.course.Up = p.settings.limits.Up
	if phase == autopilot.PhaseTakeoff {
		p.nav.course.Up = max(leastLimit, p.Params.Get("MPC_TKO_SPEED"))
	}
	p.nav.course.Go(target, next)
	p.nav.phase = phase
}

// arrived says whether the aircraft is within the radius of its target, sideways and in height.
func (p *px4) arrived() bool {
	off := p.nav.course.Target.Sub(p.Body.Pos)
	return p.Flying && off.Flat().Len() <= p.nav.course.Radius && math.Abs(off.Z) <= p.settings.heightRadius
}

// startReturn climbs over the place where the return was called, so a moving aircraft runs on and backs up.
func (p *px4) startReturn() {
	p.Say(mav.MAV_SEVERITY_INFO, "Returning to launch")
	if p.landed {
		return
	}
	goal, _ := p.ReturnPoint(p.lists[item.RallyList])
	height := p.Params.Get("RTL_RETURN_ALT")
	cone, distance := p.Params.Get("RTL_CONE_ANG"), goal.Sub(p.Body.Pos).Flat().Len()
	if cone > 0 && distance <= p.Params.Get("RTL_MIN_DIST") {
		height = min(height, distance/math.Tan(min(cone, 89)*math.Pi/180))
	}
	p.nav.goal = goal.AtZ(max(p.homeZ()+height, p.Body.Pos.Z))
	above := p.Body.Pos.AtZ(p.nav.goal.Z)
	p.steer(above, above, autopilot.PhaseReturnClimb)
}

func (p *px4) startDescent(over motion.Vec) {
	p.nav.phase = autopilot.PhaseDescend
	p.nav.sink = motion.Setpoint{Pos: over.AtZ(p.Body.Pos.Z), Vel: motion.Vec{Z: p.Body.Vel.Z}}
	p.nav.course.Go(p.nav.sink.Pos, p.nav.sink.Pos)
}

func (p *px4) navigate() motion.Setpoint {
	n := &p.nav
	if !p.Flying {
		wantsUp := (n.phase == autopilot.PhaseTakeoff || n.phase == autopilot.PhaseWaypoint) &&
			n.course.Target.Z > p.Body.Pos.Z+liftOffGapM
		if !p.Armed || !p.landed || p.grounded || !wantsUp || p.Now-p.armedAt < spoolUp {
			return motion.Setpoint{Pos: p.Body.Pos}
		}
		p.Say(mav.MAV_SEVERITY_INFO, "Takeoff detected")
		p.LiftOff()
		n.course.Sync(&p.Body)
	}
	if p.Pilot.OnSticks {
		n.course.Sync(&p.Body)
		return p.Sticks()
	}
	sp := n.course.Advance(&p.Body, motion.TickS)
	if n.phase == autopilot.PhaseDescend {
		fastShare := motion.Clamp(p.landingHeight()/slowLandingM-1, 0, 1)
		slow, fast := p.settings.landSpeed, p.settings.limits.Down
		down := autopilot.Sink(&n.sink, slow+max(0, fast-slow)*fastShare)
		return motion.Setpoint{Pos: sp.Pos.AtZ(down.Pos.Z), Vel: sp.Vel.AtZ(down.Vel.Z), Acc: sp.Acc.Flat()}
	}
	if !math.IsNaN(n.bearing) {
		p.TurnTo(n.bearing)
	} else if to := n.course.Target.Sub(p.Body.Pos); to.Flat().Len() > n.course.Radius {
		p.TurnTo(to.Bearing())
	}
	if n.phase >= autopilot.PhaseReturnClimb && p.arrived() {
		p.nextPhase()
	}
	return sp
}

// landingHeight is the height by which a landing slows down.
func (p *px4) landingHeight() float64 {
	if p.Config.Rangefinder {
		return p.Clearance()
	}
	return p.Body.Pos.Z - p.Home.Z
}

// nextPhase moves a return or a landing on, once its target is reached.
func (p *px4) nextPhase() {
	switch n := &p.nav; n.phase {
	case autopilot.PhaseReturnClimb:
		n.bearing = math.NaN()
		p.steer(n.goal, n.goal, autopilot.PhaseReturn)
	case autopilot.PhaseReturn:
		delay := p.Params.Get("RTL_LAND_DELAY")
		n.phase, n.until = autopilot.PhaseReturnWait, p.Now+wire.Seconds(delay)
		if delay < 0 {
			n.phase = autopilot.PhaseHold
		}
	case autopilot.PhaseReturnWait:
		if p.Now >= n.until {
			p.Say(mav.MAV_SEVERITY_INFO, "RTL: land at destination")
			p.startDescent(n.goal)
		}
	case autopilot.PhaseLandApproach:
		p.startDescent(n.course.Target)
	}
}
