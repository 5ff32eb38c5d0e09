package ardupilot

import (
	"cmp"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/truth"
)

// prearm runs the pre-arm checks, and may say which fails.
func (a *arduPilot) prearm(report bool) bool {
	problem := a.prearmProblem()
	if problem != "" && report {
		a.Say(mav.MAV_SEVERITY_CRITICAL, "PreArm: "+problem)
	}
	return problem == ""
}

func (a *arduPilot) prearmProblem() string {
	position := needsPosition(a.mode) || a.settings.fences != 0
	switch {
	case a.Armed:
		return ""
	case a.Uptime() < bootedAt:
		return "System not initialised"
	case a.AwaitingCrew():
		return "Hardware safety switch"
	case a.Wrecked:
		return "Leaning"
	case position && !a.positionGood():
		return "Need Position Estimate"
	case !a.settings.armingChecks:
		return ""
	case a.Uptime() < armableAt:
		return "AHRS: waiting for home"
	case a.Now < a.Effects.PrearmUntil:
		return "Compasses inconsistent"
	case position && a.GPSDegraded():
		return "High GPS HDOP"
	case a.failsafe.radio:
		return "Radio failsafe on"
	case a.failsafe.station:
		return "GCS failsafe on"
	case a.fenceBreach() != mav.FENCE_BREACH_NONE:
		return "Vehicle breaching fence"
	}
	return cmp.Or(a.batteryProblem(), a.terrainProblem(), a.plannerProblem())
}

func (a *arduPilot) tryArm(cause truth.Cause, force bool) bool {
	if a.Armed {
		return true
	}
	const armInAuto = 1
	problem := a.prearmProblem()
	switch {
	case force && !a.AwaitingCrew() && !a.Wrecked && !a.Flying:
		problem = ""
	case problem != "":
	case !a.mode.manual() && a.mode != modeGuided && (a.mode != modeAuto || a.settings.autoOptions&armInAuto == 0):
		problem = a.ModeName() + " mode not armable"
	case a.Flying:
		problem = "Leaning"
	case a.Effects.RefuseArming():
		problem = "Gyros inconsistent"
	}
	if problem != "" {
		a.Say(mav.MAV_SEVERITY_CRITICAL, "Arm: "+problem)
		return false
	}
	if !a.homeLocked {
		a.Home = a.Body.Pos
		a.SendHome(a.Home)
	}
	a.levelStore()
	a.armedAt, a.idleSince, a.autoArmed = a.Now, a.Now, false
	a.Say(mav.MAV_SEVERITY_INFO, "Arming motors")
	a.Arm(cause)
	a.enableFences()
	return true
}

func (a *arduPilot) stopMotors(cause truth.Cause) {
	if !a.Armed {
		return
	}
	a.Say(mav.MAV_SEVERITY_INFO, "Disarming motors")
	a.autoArmed, a.landed = false, true
	a.hold(a.Body.Pos)
	a.mission.nav, a.mission.do = 0, 0
	a.Disarm(cause)
	a.enableFences()
}

// watchLanding is the land detector, and disarms an aircraft that is down or idle.
func (a *arduPilot) watchLanding() {
	const detection = 2 * time.Second  // measured on SITL
	const crashCheck = 2 * time.Second // the firmware's
	switch {
	case !a.Armed:
	case a.Flying:
		a.landed = false
	case a.Wrecked && a.Now-a.TouchedAt < crashCheck:
	case a.Wrecked:
		a.Say(mav.MAV_SEVERITY_EMERGENCY, "Crash: Disarming: AngErr=170>30, Accel=0.0<3.0")
		a.stopMotors(truth.Cause{})
	case !a.landed && a.Now-a.TouchedAt >= detection:
		a.landed, a.idleSince, a.autoArmed = true, a.Now, false
		if a.Pilot.OnSticks {
			a.stopMotors(truth.Cause{By: truth.ByPilot})
		} else if a.nav.phase == autopilot.PhaseDescend {
			a.landedInMission()
			a.stopMotors(truth.Cause{})
		}
	case a.landed && a.nav.phase == autopilot.PhaseDescend:
		a.stopMotors(truth.Cause{})
	case a.landed && (!a.autoArmed || a.nav.phase != autopilot.PhaseTakeoff) &&
		a.settings.disarmDelay > 0 && a.Now-a.idleSince >= a.settings.disarmDelay:
		a.stopMotors(truth.Cause{})
	}
}
