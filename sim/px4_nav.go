package sim

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// px4SpoolUp is the time from arming to lift-off.
const px4SpoolUp = 4 * time.Second

type px4Nav struct {
	phase   navPhase
	course  motion.Pursuit
	goal    motion.Vec // of a return
	until   time.Duration
	sink    motion.Setpoint
	bearing float64 // NaN faces the target
}

// hover brakes and stays there.
func (p *px4) hover() {
	n := &p.nav
	if n.phase == phaseDescend {
		n.course.Sync(&p.body)
	}
	n.course.Stop(&p.body)
	n.phase, n.bearing = phaseHold, p.yaw
}

func (p *px4) steer(target, next motion.Vec, phase navPhase) {
	if p.nav.phase == phaseDescend {
		p.nav.course.Sync(&p.body)
	}
	if p.nav.course.Up = p.set.limits.Up; phase == phaseTakeoff {
		p.nav.course.Up = max(0.1, p.params.get("MPC_TKO_SPEED"))
	}
	p.nav.course.Go(target, next)
	p.nav.phase = phase
}

// arrived says whether the aircraft is within the radius of its target, sideways and in height.
func (p *px4) arrived() bool {
	off := p.nav.course.Target.Sub(p.body.Pos)
	return p.flying && off.Flat().Len() <= p.nav.course.Radius && math.Abs(off.Z) <= p.set.heightRadius
}

// startReturn climbs over the place where the return was called, so a moving aircraft runs on and backs up.
func (p *px4) startReturn() {
	if p.say(mav.MAV_SEVERITY_INFO, "Returning to launch"); p.landed {
		return
	}
	goal, _ := p.returnPoint(p.lists[rallyList])
	height := p.params.get("RTL_RETURN_ALT")
	if cone, distance := p.params.get("RTL_CONE_ANG"), goal.Sub(p.body.Pos).Flat().Len(); cone > 0 && distance <= p.params.get("RTL_MIN_DIST") {
		height = min(height, distance/math.Tan(min(cone, 89)*math.Pi/180))
	}
	p.nav.goal = goal.AtZ(max(p.homeZ()+height, p.body.Pos.Z))
	above := p.body.Pos.AtZ(p.nav.goal.Z)
	p.steer(above, above, phaseReturnClimb)
}

func (p *px4) startDescent(over motion.Vec) {
	p.nav.phase, p.nav.sink = phaseDescend, motion.Setpoint{Pos: over.AtZ(p.body.Pos.Z), Vel: motion.Vec{Z: p.body.Vel.Z}}
	p.nav.course.Go(p.nav.sink.Pos, p.nav.sink.Pos)
}

func (p *px4) navigate() motion.Setpoint {
	n := &p.nav
	if !p.flying {
		wantsUp := (n.phase == phaseTakeoff || n.phase == phaseWaypoint) && n.course.Target.Z > p.body.Pos.Z+0.2
		if !p.armed || !p.landed || p.grounded || !wantsUp || p.now-p.armedAt < px4SpoolUp {
			return motion.Setpoint{Pos: p.body.Pos}
		}
		p.say(mav.MAV_SEVERITY_INFO, "Takeoff detected")
		p.liftOff()
		n.course.Sync(&p.body)
	}
	if p.pilot.onSticks {
		n.course.Sync(&p.body)
		return p.sticks()
	}
	sp := n.course.Advance(&p.body, tickS)
	if n.phase == phaseDescend {
		// It slows to its landing speed between ten and five metres.
		down := sink(&n.sink, p.set.landSpeed+max(0, p.set.limits.Down-p.set.landSpeed)*motion.Clamp(p.height()/5-1, 0, 1))
		return motion.Setpoint{Pos: sp.Pos.AtZ(down.Pos.Z), Vel: sp.Vel.AtZ(down.Vel.Z), Acc: sp.Acc.Flat()}
	}
	if !math.IsNaN(n.bearing) {
		p.turnTo(n.bearing)
	} else if to := n.course.Target.Sub(p.body.Pos); to.Flat().Len() > n.course.Radius {
		p.turnTo(to.Bearing())
	}
	if n.phase >= phaseReturnClimb && p.arrived() {
		p.nextPhase()
	}
	return sp
}

// nextPhase moves a return or a landing on, once its target is reached.
func (p *px4) nextPhase() {
	switch n := &p.nav; n.phase {
	case phaseReturnClimb:
		n.bearing = math.NaN()
		p.steer(n.goal, n.goal, phaseReturn)
	case phaseReturn:
		delay := p.params.get("RTL_LAND_DELAY")
		if n.phase, n.until = phaseReturnWait, p.now+seconds(delay); delay < 0 {
			n.phase = phaseHold
		}
	case phaseReturnWait:
		if p.now >= n.until {
			p.say(mav.MAV_SEVERITY_INFO, "RTL: land at destination")
			p.startDescent(n.goal)
		}
	case phaseLandApproach:
		p.startDescent(n.course.Target)
	}
}
