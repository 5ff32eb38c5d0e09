package ardupilot

import (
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
	spoolUp = 3500 * time.Millisecond
	// The take-off has its own, brisker controller, with this share of the vertical acceleration and this jerk.
	takeoffAccelShare, takeoffJerk = 1.2, 3
	// GUIDED shapes its own path, more briskly than a mission's.
	guidedJerk = 5
	// The nose follows the course only above this speed, in m/s.
	noseTurnSpeed = 0.5
	// A take-off climbs at least this far, and a return flies at least this high.
	leastTakeoffM, leastReturnM = 0.1, 0.3
)

type navState struct {
	phase   autopilot.Phase
	limits  motion.Limits // the parameters', but for a DO_CHANGE_SPEED
	track   motion.Track
	datum   datum
	detour  detour
	goal    target // of a return
	since   time.Duration
	sink    motion.Setpoint
	bearing float64
	turning bool // to the bearing of a CONDITION_YAW
}

// target is a place to fly to.
type target struct {
	motion.Vec
	terrain bool // its height is above the terrain
}

// absolute takes the terrain at a target to be as high as it is here.
func (a *arduPilot) absolute(t target) motion.Vec { return t.AtZ(t.Z + a.datumZ(t.terrain)) }

// hold brakes to p and stays there.
func (a *arduPilot) hold(p motion.Vec) {
	a.nav.phase, a.nav.datum, a.nav.detour = autopilot.PhaseHold, datum{}, detour{}
	a.nav.track.Limits = a.nav.limits
	a.nav.track.Reset(p)
	a.nav.sink = motion.Setpoint{Pos: p}
}

// flyTo starts a leg. If the last one is unfinished, the new one starts from where the aircraft can stop.
func (a *arduPilot) flyTo(to target, phase autopilot.Phase) {
	n := &a.nav
	if !n.track.Reached() || n.phase == autopilot.PhaseDescend || n.phase == autopilot.PhaseManual {
		a.hold(a.Body.StoppingPoint(&a.Tuning))
	}
	n.track.Limits, n.phase = n.limits, phase
	a.useDatum(to.terrain)
	a.askPlanner(n.track.Dest(), to.Vec)
	n.track.Go(to.Vec)
}

// flyOnTo names the target after this one. The corner is rounded, unless their heights are of different kinds.
func (a *arduPilot) flyOnTo(next target) {
	if next.terrain == a.nav.datum.terrain {
		a.nav.track.Then(next.Vec)
		a.nav.detour.next = &next.Vec
	}
}

func (a *arduPilot) startTakeoff(z float64) {
	a.hold(a.Body.StoppingPoint(&a.Tuning))
	a.nav.track.AccelZ, a.nav.track.Jerk = takeoffAccelShare*a.nav.limits.AccelZ, takeoffJerk
	a.nav.track.Go(a.nav.track.Dest().AtZ(max(z, a.Body.Pos.Z+leastTakeoffM)))
	a.nav.phase = autopilot.PhaseTakeoff
}

// startReturn brakes, climbs and heads for home. Doing it again brakes again.
func (a *arduPilot) startReturn() {
	a.nav.limits = a.settings.limits
	if speed := a.metres("RTL_SPEED"); speed > 0 {
		a.nav.limits.Speed = speed
	}
	stop := a.Body.StoppingPoint(&a.Tuning)
	a.hold(stop)
	if a.landed {
		a.nav.phase = autopilot.PhaseDescend
		return
	}
	goal, _ := a.ReturnPoint(a.lists[item.RallyList])
	terrain := a.value("RTL_ALT_TYPE") == 1
	if terrain && !a.terrainKnown() {
		terrain = false
		a.Say(mav.MAV_SEVERITY_CRITICAL, "RTL: no terrain data, using alt-above-home")
	}
	base := a.Home.Z
	if terrain {
		base = 0
	}
	now := stop.Z - a.datumZ(terrain) - base
	least := max(leastReturnM, now+a.metres("RTL_CLIMB_MIN"))
	height := max(least, a.metres("RTL_ALT"))
	if slope := a.value("RTL_CONE_SLOPE"); slope >= 0.5 {
		height = min(height, max(least, slope*goal.Sub(stop).Flat().Len()))
	}
	if a.settings.fences&fenceHeight != 0 {
		height = max(now, min(height, a.settings.fenceTop-a.value("FENCE_MARGIN")))
	}
	a.nav.goal = target{goal.AtZ(base + height), terrain}
	a.flyTo(target{stop.AtZ(base + height), terrain}, autopilot.PhaseReturnClimb)
	a.flyOnTo(a.nav.goal)
}

func (a *arduPilot) startDescent(over motion.Vec) {
	a.hold(over)
	a.nav.phase = autopilot.PhaseDescend
	a.nav.sink = motion.Setpoint{Pos: over.AtZ(a.Body.Pos.Z), Vel: motion.Vec{Z: a.Body.Vel.Z}}
}

func (a *arduPilot) navigate() motion.Setpoint {
	n := &a.nav
	if !a.Flying {
		const takeOffUnprompted = 2
		a.autoArmed = a.Armed && (a.autoArmed || a.mode == modeAuto && a.settings.autoOptions&takeOffUnprompted != 0)
		if n.phase != autopilot.PhaseTakeoff || !a.autoArmed || !a.landed || a.Now-a.armedAt < spoolUp {
			return motion.Setpoint{Pos: a.Body.Pos}
		}
		a.LiftOff()
	}
	switch n.phase {
	case autopilot.PhaseManual:
		if a.Pilot.OnSticks {
			return a.Sticks()
		}
		const throttleLow = 2.5 // m/s, the firmware's default descent: nobody holds the stick up
		return autopilot.Sink(&n.sink, throttleLow)
	case autopilot.PhaseDescend:
		if a.landingHeight() > a.settings.landSlow {
			return autopilot.Sink(&n.sink, n.limits.Down)
		}
		return autopilot.Sink(&n.sink, a.settings.landSpeed)
	}
	a.steerRoundFence()
	sp := a.followTrack()
	if n.turning {
		n.turning = !a.TurnTo(n.bearing)
	} else if a.settings.turnsNose && sp.Vel.Flat().Len() > noseTurnSpeed {
		a.TurnTo(sp.Vel.Bearing())
	}
	if a.legFlown() {
		a.nextPhase()
	}
	return sp
}

// nextPhase moves a return or a landing on, once its leg is flown.
func (a *arduPilot) nextPhase() {
	switch n := &a.nav; n.phase {
	case autopilot.PhaseReturnClimb:
		a.flyTo(n.goal, autopilot.PhaseReturn)
	case autopilot.PhaseReturn:
		n.phase, n.since = autopilot.PhaseReturnWait, a.Now+wire.Seconds(a.value("RTL_LOIT_TIME")/1000)
	case autopilot.PhaseReturnWait:
		if a.Now < n.since {
			return
		}
		if final := a.metres("RTL_ALT_FINAL"); final > 0 && !a.failsafe.radio {
			a.flyTo(target{Vec: n.goal.AtZ(a.Home.Z + final)}, autopilot.PhaseHold)
		} else {
			a.startDescent(n.goal.Vec)
		}
	case autopilot.PhaseLandApproach:
		a.startDescent(n.track.Dest())
	}
}
