package ardupilot

import (
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// fenceParams have the firmware's defaults, but for a ceiling that clears a very high safe height.
func fenceParams(c *config.Config) []param.Param {
	return []param.Param{
		param.Int8("FENCE_ENABLE", 0), param.Int8("FENCE_TYPE", fenceHeight|fenceCircle|fencePolygon),
		param.Int8("FENCE_ACTION", 1), param.Int8("FENCE_AUTOENABLE", 0), param.Int8("FENCE_TOTAL", 0),
		param.Real("FENCE_ALT_MAX", max(100, 2*c.SafeHeight)), param.Real("FENCE_ALT_MIN", -10),
		param.Real("FENCE_RADIUS", 300), param.Real("FENCE_MARGIN", 2),
	}
}

// enableFences applies FENCE_ENABLE and FENCE_AUTOENABLE, or what DO_FENCE_ENABLE asked until the next reboot.
// Uploading a fence does not enable it. Nor does adding its kind to FENCE_TYPE while the fence is on.
func (a *arduPilot) enableFences() {
	const whenArmed = 3
	f, kinds := &a.failsafe, int(a.value("FENCE_TYPE"))
	if a.value("FENCE_ENABLE") == 0 {
		f.fenceKinds = 0
	} else if f.fenceKinds == 0 {
		f.fenceKinds = kinds
	}
	switch {
	case f.fenceSwitch < 0:
		a.settings.fences = 0
	case f.fenceSwitch > 0, a.Armed && a.value("FENCE_AUTOENABLE") == whenArmed:
		a.settings.fences = kinds
	default:
		a.settings.fences = kinds & f.fenceKinds
	}
}

func (a *arduPilot) fenceBreach() mav.FENCE_BREACH { return a.breachAt(a.Body.Pos) }

func (a *arduPilot) breachAt(p motion.Vec) mav.FENCE_BREACH {
	switch on, from := a.settings.fences, p.Sub(a.Home); {
	case on&fenceHeight != 0 && from.Z > a.settings.fenceTop:
		return mav.FENCE_BREACH_MAXALT
	case on&fenceFloor != 0 && from.Z < a.settings.fenceBottom:
		return mav.FENCE_BREACH_MINALT
	case a.beyondCircle(p), on&fencePolygon != 0 && !a.fence.Allows(p):
		return mav.FENCE_BREACH_BOUNDARY
	}
	return mav.FENCE_BREACH_NONE
}

func (a *arduPilot) beyondCircle(p motion.Vec) bool {
	return a.settings.fences&fenceCircle != 0 && p.Sub(a.Home).Flat().Len() > a.settings.fenceRange
}

// watchFence acts only once the aircraft is over the line, and again if it gets much further from home.
func (a *arduPilot) watchFence() {
	const furtherM = 20 // chosen
	f, breach := &a.failsafe, a.fenceBreach()
	if breach != mav.FENCE_BREACH_NONE &&
		(f.breach == mav.FENCE_BREACH_NONE || a.Body.Pos.Sub(a.Home).Len() > f.breachedAt.Sub(a.Home).Len()+furtherM) {
		a.fenceFailsafe(breach)
	}
	f.breach = breach
}

func (a *arduPilot) fenceFailsafe(breach mav.FENCE_BREACH) {
	a.failsafe.breaches++
	a.failsafe.breachedAt = a.Body.Pos
	switch {
	case breach == mav.FENCE_BREACH_MAXALT:
		a.Say(mav.MAV_SEVERITY_NOTICE, "Max Alt fence breached")
	case breach == mav.FENCE_BREACH_MINALT:
		a.Say(mav.MAV_SEVERITY_NOTICE, "Min Alt fence breached")
	case a.beyondCircle(a.Body.Pos):
		a.Say(mav.MAV_SEVERITY_NOTICE, "Circle fence breached")
	default:
		a.Say(mav.MAV_SEVERITY_NOTICE, "Polygon fence breached")
	}
	a.fail("Fence", autopilot.ActionOf(a.value("FENCE_ACTION"), fenceActions))
}

func (a *arduPilot) fenceStatus() {
	if f := &a.failsafe; a.settings.fences != 0 {
		a.Send(&mav.MessageFenceStatus{
			BreachStatus: uint8(wire.Flag(f.breach != mav.FENCE_BREACH_NONE)), BreachCount: f.breaches,
			BreachType: f.breach,
		})
	}
}
