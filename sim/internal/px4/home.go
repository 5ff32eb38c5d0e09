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

// The correction's length is the firmware's. The rest was chosen to imitate SITL, where home's altitude jumps by over a
// metre every few seconds.
const (
	correctionTime = 2 * time.Minute
	// An error of jumpedM or more is a jump, which is soon undone.
	jumpedM                 = 0.6
	leastJumpM, jumpSpreadM = 1.2, 0.4
	leastJumpS, jumpSpreadS = 0.1, 0.2
	downwardShare           = 0.7
	// Between jumps the error is normally distributed, up to a limit.
	calmSigmaM, calmLimitM  = 0.3, 0.55
	leastCalmS, calmSpreadS = 0.3, 8
)

// shiftHome is PX4's correction of its home altitude, for two minutes after take-off. It makes relative_alt jump
// by over a metre, mostly for a moment, and moves what is flown relative to home.
func (p *px4) shiftHome() {
	jumped := math.Abs(p.homeError) >= jumpedM
	if !p.Flying || p.Now < p.nextHomeShift || p.Now-p.Record.LiftedAt > correctionTime && !jumped {
		return
	}
	if jumped {
		p.homeError = motion.Clamp(calmSigmaM*p.Random.NormFloat64(), -calmLimitM, calmLimitM)
		p.nextHomeShift = p.Now + wire.Seconds(leastCalmS+calmSpreadS*p.Random.Float64())
	} else {
		p.homeError += math.Copysign(leastJumpM+jumpSpreadM*p.Random.Float64(), p.Random.Float64()-downwardShare)
		p.nextHomeShift = p.Now + wire.Seconds(leastJumpS+jumpSpreadS*p.Random.Float64())
	}
	p.homeMoved()
}

func (p *px4) homeZ() float64 { return p.Home.Z + p.homeError }

// homeMoved works the current item's height out again. A delay has none, and its z is then taken for one above sea
// level.
func (p *px4) homeMoved() {
	items, m := p.lists[item.MissionList], &p.mission
	if p.mode != modeMission || m.finished || m.climbing || p.nav.phase != autopilot.PhaseWaypoint ||
		p.current >= len(items) {
		return
	}
	if it := &items[p.current]; it.Command == mav.MAV_CMD_NAV_DELAY {
		down := p.nav.course.Target.AtZ(float64(it.Z) - p.Config.Alt)
		p.steer(down, down, autopilot.PhaseWaypoint)
	} else {
		p.aim()
	}
}
