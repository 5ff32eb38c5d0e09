package sim

import (
	"strings"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// failsafeAction is what an autopilot does about a failure.
type failsafeAction uint8

const (
	actNone failsafeAction = iota
	actHold
	actLandingSequence
	actReturn
	actLand
)

// actionOf looks a parameter's value up in its table of actions. An unknown value returns home.
func actionOf(value float64, table [8]failsafeAction) failsafeAction {
	if i := number(value); i >= 0 && i < len(table) {
		return table[i]
	}
	return actReturn
}

var linkLossActions = [8]failsafeAction{actNone, actReturn, actReturn, actLand, actReturn, actLand, actLandingSequence, actLand}

// outages holds until when each provoked failure lasts.
type outages struct{ radioUntil, stationUntil, navUntil, terrainUntil time.Duration }

func (o *outages) begin(kind FaultKind, until time.Duration) {
	switch kind {
	case FaultRadioFailsafe:
		o.radioUntil = until
	case FaultStationFailsafe:
		o.stationUntil = until
	case FaultNavFailsafe:
		o.navUntil = until
	case FaultTerrainFailsafe:
		o.terrainUntil = until
	}
}

type copterFailsafes struct {
	outages
	monitors                     [9]monitorState
	radio, station, nav, terrain bool
	stationHeard                 time.Duration // 0: never

	fenceSwitch int // DO_FENCE_ENABLE's word: 1 on, −1 off, 0 none given
	breach      mav.FENCE_BREACH
	breaches    uint16
	breachedAt  motion.Vec
}

func (f *copterFailsafes) batteryLevel() int {
	level := 0
	for i := range f.monitors {
		level = max(level, f.monitors[i].level)
	}
	return level
}

func (f *copterFailsafes) any() bool {
	return f.radio || f.station || f.nav || f.terrain || f.batteryLevel() > 0
}

func (a *arduPilot) provoke(kind FaultKind, until time.Duration) {
	switch kind {
	case FaultBatteryFailsafe:
		a.batteryFailsafe(0, levelLow)
	case FaultFenceFailsafe:
		a.fenceFailsafe(mav.FENCE_BREACH_BOUNDARY)
	default:
		a.failsafe.begin(kind, until)
	}
}

func (a *arduPilot) watchFailsafes() {
	// The bits of FS_OPTIONS.
	const radioContinuesAuto, stationContinuesAuto, stationContinuesPilot = 1, 2, 16
	f := &a.failsafe
	if lost := a.now < f.radioUntil; lost != f.radio {
		a.linkChanged("Radio", &f.radio, "FS_THR_ENABLE", a.mode.auto() && a.hasOption(radioContinuesAuto))
	}
	if lost := a.now < f.stationUntil || f.stationHeard != 0 && a.now-f.stationHeard > a.set.stationTimeout; lost != f.station {
		a.linkChanged("GCS", &f.station, "FS_GCS_ENABLE",
			a.mode.auto() && a.hasOption(stationContinuesAuto) || a.mode.manual() && a.hasOption(stationContinuesPilot))
	}
	if lost := a.now < f.navUntil; lost != f.nav {
		if f.nav = lost; lost {
			a.say(mav.MAV_SEVERITY_CRITICAL, "EKF variance")
			a.fail("EKF", actionOf(a.value("FS_EKF_ACTION"), [8]failsafeAction{actNone, actLand, actLand, actLand}))
		}
	}
	if f.terrain && (!a.armed || a.terrainKnown()) {
		f.terrain = false
	}
	if !a.armed {
		return
	}
	if a.nav.terrain && a.nav.phase == phaseWaypoint && a.flying && !a.terrainKnown() {
		f.terrain = true
		a.say(mav.MAV_SEVERITY_CRITICAL, "Failsafe: Terrain data missing")
		a.fail("Terrain", actReturn)
	}
	a.watchBatteries()
	a.watchFence()
}

func (a *arduPilot) hasOption(bit int) bool { return int(a.value("FS_OPTIONS"))&bit != 0 }

// linkChanged handles the loss or the return of the pilot's radio or the ground station. Its return changes no mode.
func (a *arduPilot) linkChanged(name string, lost *bool, parameter string, carryOn bool) {
	action := actionOf(a.value(parameter), linkLossActions)
	switch {
	case *lost:
		*lost = false
		a.say(mav.MAV_SEVERITY_WARNING, name+" Failsafe Cleared")
	case action == actNone:
	case carryOn:
		*lost = true
		a.fail(name, actNone)
	default:
		*lost = true
		a.fail(name, action)
	}
}

func (a *arduPilot) fail(name string, action failsafeAction) {
	const continueLanding = 8
	cause := Cause{By: ByFailsafe}
	a.note(Event{Kind: EventFailsafe, Cause: cause, Detail: strings.ToLower(name)})
	switch {
	case !a.armed || action == actNone:
	case a.landed:
		a.stopMotors(cause)
	case a.nav.phase == phaseDescend && (a.hasOption(continueLanding) || a.failsafe.batteryLevel() == levelCritical):
		a.setMode(modeLand, cause)
	case action == actLandingSequence && a.setMode(modeAutoRTL, cause):
	case action == actHold && a.setMode(modeBrake, cause):
	case action != actLand && a.setMode(modeRTL, cause):
	default:
		a.setMode(modeLand, cause)
	}
	if a.armed && action != actNone {
		a.record.command = cause // also when it was in that mode already
	}
	if name != "Fence" && name != "Terrain" {
		a.say(mav.MAV_SEVERITY_WARNING, name+" Failsafe")
	}
}

// enableFences applies FENCE_ENABLE, or DO_FENCE_ENABLE's word until the next reboot. Uploading a fence does not enable it.
func (a *arduPilot) enableFences() {
	a.set.fences = 0
	if word := a.failsafe.fenceSwitch; word > 0 || word == 0 && a.value("FENCE_ENABLE") != 0 {
		a.set.fences = int(a.value("FENCE_TYPE"))
	}
}

func (a *arduPilot) fenceBreach() mav.FENCE_BREACH {
	switch on, from := a.set.fences, a.body.Pos.Sub(a.home); {
	case on&fenceHeight != 0 && from.Z > a.set.fenceTop:
		return mav.FENCE_BREACH_MAXALT
	case on&fenceCircle != 0 && from.Flat().Len() > a.set.fenceRange, on&fencePolygon != 0 && !a.fence.allows(a.body.Pos):
		return mav.FENCE_BREACH_BOUNDARY
	}
	return mav.FENCE_BREACH_NONE
}

// watchFence acts only once the aircraft is over the line, and again if it gets much further from home.
func (a *arduPilot) watchFence() {
	const furtherM = 20
	f, breach := &a.failsafe, a.fenceBreach()
	if breach != mav.FENCE_BREACH_NONE &&
		(f.breach == mav.FENCE_BREACH_NONE || a.body.Pos.Sub(a.home).Len() > f.breachedAt.Sub(a.home).Len()+furtherM) {
		a.fenceFailsafe(breach)
	}
	f.breach = breach
}

func (a *arduPilot) fenceFailsafe(breach mav.FENCE_BREACH) {
	a.failsafe.breaches++
	a.failsafe.breachedAt = a.body.Pos
	if breach == mav.FENCE_BREACH_MAXALT {
		a.say(mav.MAV_SEVERITY_NOTICE, "Max Alt fence breached")
	} else {
		a.say(mav.MAV_SEVERITY_NOTICE, "Polygon fence breached")
	}
	a.fail("Fence", actionOf(a.value("FENCE_ACTION"), [8]failsafeAction{actNone, actReturn, actLand, actReturn, actHold, actLand, actReturn, actReturn}))
}

func (a *arduPilot) fenceStatus() {
	if f := &a.failsafe; a.set.fences != 0 {
		a.send(&mav.MessageFenceStatus{BreachStatus: uint8(flag(f.breach != mav.FENCE_BREACH_NONE)), BreachCount: f.breaches, BreachType: f.breach})
	}
}
