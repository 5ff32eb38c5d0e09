package ardupilot

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/item"
	"sprayd/sim/internal/motion"
)

// datum is what the track's heights count from. It is zero, unless the leg follows the terrain: then it chases the
// height of the surface beneath the aircraft.
type datum struct {
	terrain  bool
	z, climb float64
}

// datumGain is the datum's m/s for each metre that it is off. It was chosen to lag 0.25 m on a slope of 10 % at 5 m/s,
// where ArduCopter SITL holds its height to 0.3 m.
const datumGain = 2

func followsTerrain(it *item.Item) bool { return it.Frame == mav.MAV_FRAME_GLOBAL_TERRAIN_ALT }

func (a *arduPilot) usesRangefinder() bool { return a.downward() != nil && a.settings.rangefinderUse }

// surface is the height of what lies beneath the aircraft, as the autopilot reckons heights. Without a rangefinder it
// silently takes the terrain store's.
func (a *arduPilot) surface() (z float64, known bool) {
	if !a.usesRangefinder() {
		return a.storedGround(a.Body.Pos)
	}
	height, known := a.measuredHeight()
	return a.Body.Pos.Z - height, known
}

func (a *arduPilot) terrainKnown() bool {
	_, known := a.surface()
	return known
}

// datumZ is what a leg of this kind would count its heights from now.
func (a *arduPilot) datumZ(terrain bool) float64 {
	switch d := &a.nav.datum; {
	case !terrain:
		return 0
	case d.terrain:
		return d.z
	}
	z, _ := a.surface()
	return z
}

// useDatum makes the track count from the terrain, or not, without moving it.
func (a *arduPilot) useDatum(terrain bool) {
	if d := &a.nav.datum; d.terrain != terrain {
		z := a.datumZ(terrain)
		a.nav.track.Raise(d.z - z)
		*d = datum{terrain: terrain, z: z}
	}
}

// followTrack moves the track on by a tick, over its datum.
func (a *arduPilot) followTrack() motion.Setpoint {
	n, d := &a.nav, &a.nav.datum
	if !d.terrain {
		return n.track.Advance(&a.Body, motion.TickS)
	}
	if z, known := a.surface(); known {
		off, accel := z-d.z, n.limits.AccelZ
		want := math.Copysign(min(datumGain*math.Abs(off), math.Sqrt(2*accel*math.Abs(off))), off)
		want = motion.Clamp(want, -n.limits.Down, n.limits.Up)
		d.climb += motion.Clamp(want-d.climb, -accel*motion.TickS, accel*motion.TickS)
		d.z += d.climb * motion.TickS
	}
	body := a.Body
	body.Pos.Z, body.Vel.Z = body.Pos.Z-d.z, body.Vel.Z-d.climb
	sp := n.track.Advance(&body, motion.TickS)
	sp.Pos.Z, sp.Vel.Z = sp.Pos.Z+d.z, sp.Vel.Z+d.climb
	return sp
}

// landingHeight is the height by which a landing slows down.
func (a *arduPilot) landingHeight() float64 {
	if height, known := a.measuredHeight(); known {
		return height
	}
	if z, known := a.storedGround(a.Body.Pos); known {
		return a.Body.Pos.Z - z
	}
	return a.Body.Pos.Z - a.Home.Z
}

// watchTerrain gives up a leg that follows the terrain once the terrain is unknown, and returns at a fixed height.
func (a *arduPilot) watchTerrain() {
	if !a.nav.datum.terrain || !a.Flying || a.terrainKnown() {
		return
	}
	returning := a.mode == modeRTL
	a.failsafe.terrain = true
	a.Say(mav.MAV_SEVERITY_CRITICAL, "Failsafe: Terrain data missing")
	a.fail("Terrain", autopilot.ActReturn)
	if returning {
		a.Say(mav.MAV_SEVERITY_CRITICAL, "Restarting RTL - Terrain data missing")
		a.startReturn()
	}
}

// terrainProblem is why the aircraft may not arm for want of a source of terrain, if anything.
func (a *arduPilot) terrainProblem() string {
	const above = "RTL_ALT_TYPE is above-terrain but "
	returns := a.value("RTL_ALT_TYPE") == 1
	switch {
	case a.usesRangefinder() && returns && a.metres("RTL_ALT") > a.downward().most:
		return above + "RTL_ALT (in cm) above RNGFND_MAX (in metres)"
	case a.usesRangefinder() || a.terrainKnown() || !returns && !a.missionFollowsTerrain():
		return ""
	case a.settings.storeSpacing > 0:
		return "waiting for terrain data"
	case returns:
		return above + "no terrain data"
	}
	return "terrain data required but disabled"
}
