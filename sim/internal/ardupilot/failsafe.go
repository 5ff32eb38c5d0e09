package ardupilot

import (
	"strings"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/truth"
)

// What each value of a failsafe's parameter does.
var (
	linkLossActions = autopilot.ActionTable{
		autopilot.ActNone, autopilot.ActReturn, autopilot.ActReturn, autopilot.ActLand, autopilot.ActReturn,
		autopilot.ActLand, autopilot.ActLandingSequence, autopilot.ActLand,
	}
	batteryActions = autopilot.ActionTable{
		autopilot.ActNone, autopilot.ActLand, autopilot.ActReturn, autopilot.ActReturn, autopilot.ActLand,
		autopilot.ActLand, autopilot.ActLandingSequence, autopilot.ActLand,
	}
	fenceActions = autopilot.ActionTable{
		autopilot.ActNone, autopilot.ActReturn, autopilot.ActLand, autopilot.ActReturn, autopilot.ActHold,
		autopilot.ActLand, autopilot.ActReturn, autopilot.ActReturn,
	}
	navActions = autopilot.ActionTable{autopilot.ActNone, autopilot.ActLand, autopilot.ActLand, autopilot.ActLand}
)

// failsafeParams have the firmware's defaults, but for the two actions that a sprayer must change.
func failsafeParams() []param.Param {
	const landingSequence = 6 // the failsafe action that flies the mission's own landing
	return []param.Param{
		param.Int8("FS_THR_ENABLE", landingSequence), param.Int8("FS_GCS_ENABLE", landingSequence),
		param.Real("FS_GCS_TIMEOUT", 5), param.Int32("FS_OPTIONS", 16),
		param.Int8("FS_EKF_ACTION", 1), param.Real("FS_EKF_THRESH", 0.8), param.Int8("FS_DR_ENABLE", 2),
		param.Int8("AVD_ENABLE", 0), param.Int8("AVD_F_ACTION", 1), param.Int8("CHUTE_ENABLED", 0),
		param.Int8("PRX1_TYPE", 0), param.Int8("PRX2_TYPE", 0), param.Int8("PRX3_TYPE", 0),
	}
}

type failsafeState struct {
	autopilot.Outages
	monitors                     [9]monitorState
	radio, station, nav, terrain bool
	stationHeard                 time.Duration // 0: never

	fenceSwitch int // what DO_FENCE_ENABLE asked: 1 on, −1 off, 0 none given
	fenceKinds  int // FENCE_TYPE when FENCE_ENABLE last came on; 0 while it is off
	breach      mav.FENCE_BREACH
	breaches    uint16
	breachedAt  motion.Vec
}

func (f *failsafeState) batteryLevel() int {
	level := 0
	for i := range f.monitors {
		level = max(level, f.monitors[i].level)
	}
	return level
}

func (f *failsafeState) any() bool {
	return f.radio || f.station || f.nav || f.terrain || f.batteryLevel() > 0
}

func (a *arduPilot) Provoke(kind autopilot.Failure, until time.Duration) {
	switch kind {
	case autopilot.BatteryFailure:
		a.batteryFailsafe(a.weakMonitor(), autopilot.LevelLow)
	case autopilot.FenceFailure:
		a.fenceFailsafe(mav.FENCE_BREACH_BOUNDARY)
	default:
		a.failsafe.Begin(kind, until)
	}
}

func (a *arduPilot) watchFailsafes() {
	// The bits of FS_OPTIONS.
	const radioContinuesAuto, stationContinuesAuto, radioContinuesGuided, stationContinuesPilot = 1, 2, 4, 16
	f := &a.failsafe
	if lost := a.Now < f.RadioUntil; lost != f.radio {
		a.linkChanged("Radio", &f.radio, "FS_THR_ENABLE",
			a.mode.auto() && a.hasOption(radioContinuesAuto) ||
				a.mode == modeGuided && a.hasOption(radioContinuesGuided))
	}
	stationSilent := f.stationHeard != 0 && a.Now-f.stationHeard > a.settings.stationTimeout
	if lost := a.Now < f.StationUntil || stationSilent; lost != f.station {
		a.linkChanged("GCS", &f.station, "FS_GCS_ENABLE",
			a.mode.auto() && a.hasOption(stationContinuesAuto) || a.mode.manual() && a.hasOption(stationContinuesPilot))
	}
	if lost := a.Now < f.NavUntil; lost != f.nav {
		f.nav = lost
		if lost {
			a.Say(mav.MAV_SEVERITY_CRITICAL, "EKF variance")
			a.fail("EKF", autopilot.ActionOf(a.value("FS_EKF_ACTION"), navActions))
		}
	}
	if f.terrain && (!a.Armed || a.terrainKnown()) {
		f.terrain = false
	}
	if !a.Armed {
		return
	}
	a.watchTerrain()
	a.watchBatteries()
	a.watchFence()
}

func (a *arduPilot) hasOption(bit int) bool { return int(a.value("FS_OPTIONS"))&bit != 0 }

// linkChanged handles the loss or the return of the pilot's radio or the ground station. Its return changes no mode.
func (a *arduPilot) linkChanged(name string, lost *bool, parameter string, carryOn bool) {
	action := autopilot.ActionOf(a.value(parameter), linkLossActions)
	switch {
	case *lost:
		*lost = false
		a.Say(mav.MAV_SEVERITY_WARNING, name+" Failsafe Cleared")
	case action == autopilot.ActNone:
	case carryOn:
		*lost = true
		a.fail(name, autopilot.ActNone)
	default:
		*lost = true
		a.fail(name, action)
	}
}

func (a *arduPilot) fail(name string, action autopilot.Action) {
	const continueLanding = 8
	cause := truth.Cause{By: truth.ByFailsafe}
	a.Note(truth.Event{Kind: truth.EventFailsafe, Cause: cause, Detail: strings.ToLower(name)})
	switch {
	case !a.Armed || action == autopilot.ActNone:
	case a.landed:
		a.stopMotors(cause)
	case a.nav.phase == autopilot.PhaseDescend &&
		(a.hasOption(continueLanding) || a.failsafe.batteryLevel() == autopilot.LevelCritical):
		a.setMode(modeLand, cause)
	case action == autopilot.ActLandingSequence && a.setMode(modeAutoRTL, cause):
	case action == autopilot.ActHold && a.setMode(modeBrake, cause):
	case action != autopilot.ActLand && a.setMode(modeRTL, cause):
	default:
		a.setMode(modeLand, cause)
	}
	if a.Armed && action != autopilot.ActNone {
		a.Record.Commander = cause // also when it was in that mode already
	}
	if name != "Fence" && name != "Terrain" {
		a.Say(mav.MAV_SEVERITY_WARNING, name+" Failsafe")
	}
}
