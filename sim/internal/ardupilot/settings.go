package ardupilot

import (
	"fmt"
	"time"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// settings are the parameters that are read often, in metres and seconds.
type settings struct {
	limits               motion.Limits
	landSpeed, landSlow  float64
	turnsNose            bool
	armingChecks         bool
	autoOptions          int
	disarmDelay          time.Duration
	stationID            uint8
	stationTimeout       time.Duration
	fences               int // the enabled types
	fenceTop, fenceRange float64
	fenceBottom          float64
	rangefinders         []rangefinderSettings
	rangefinderUse       bool
	storeSpacing         float64 // 0 while the terrain store is switched off
	planner              int     // OA_TYPE
	fastWaypoints        bool
	relays               uint16
	outputs              []outputSettings
	monitors             []monitorSettings
	sprayer              sprayerSettings
}

type outputSettings struct {
	function  int
	off, full float64
}

// value reads a parameter by its older name and in its older unit.
func (a *arduPilot) value(name string) float64 {
	r, ok := names47[name]
	switch {
	case !ok || !a.Config.Names47:
		return a.Params.Get(name)
	case r.scale == 0:
		return wire.Flag(a.Params.Get(r.name) != -1)
	}
	return a.Params.Get(r.name) / r.scale
}

func (a *arduPilot) metres(name string) float64 { return a.value(name) / 100 }

func (a *arduPilot) ParamsChanged() {
	const least = 0.1 // keeps a limit set to nothing from stopping the arithmetic
	before := a.settings.limits
	a.settings = settings{
		limits: motion.Limits{
			Speed: max(least, a.metres("WPNAV_SPEED")), Up: max(least, a.metres("WPNAV_SPEED_UP")),
			Down:  max(least, a.metres("WPNAV_SPEED_DN")),
			Accel: max(least, a.metres("WPNAV_ACCEL")), AccelZ: max(least, a.metres("WPNAV_ACCEL_Z")),
			Jerk: max(least, a.value("WPNAV_JERK")), Radius: max(least, a.metres("WPNAV_RADIUS")),
		},
		landSpeed: max(least, a.metres("LAND_SPEED")), landSlow: a.metres("LAND_ALT_LOW"),
		turnsNose: a.value("WP_YAW_BEHAVIOR") != 0, armingChecks: a.value("ARMING_CHECK") != 0,
		autoOptions: int(a.value("AUTO_OPTIONS")), disarmDelay: wire.Seconds(a.value("DISARM_DELAY")),
		stationID: uint8(int(a.value("SYSID_MYGCS"))), stationTimeout: wire.Seconds(a.value("FS_GCS_TIMEOUT")),
		fenceTop: a.value("FENCE_ALT_MAX"), fenceRange: a.value("FENCE_RADIUS"), fenceBottom: a.value("FENCE_ALT_MIN"),
		rangefinderUse: a.value("WPNAV_RFND_USE") != 0,
		storeSpacing:   wire.Flag(a.value("TERRAIN_ENABLE") != 0) * a.value("TERRAIN_SPACING"),
		planner:        int(a.value("OA_TYPE")), fastWaypoints: int(a.value("OA_OPTIONS"))&fastWaypoints != 0,
		sprayer: sprayerSettings{
			enabled: a.value("SPRAY_ENABLE") != 0, rate: a.value("SPRAY_PUMP_RATE") / 100,
			least:    a.value("SPRAY_PUMP_MIN") / 100,
			minSpeed: a.metres("SPRAY_SPEED_MIN"), spinner: uint16(int(a.value("SPRAY_SPINNER"))),
		},
	}
	a.Tuning.Accel = a.settings.limits.Accel
	if a.settings.limits != before || a.nav.limits == (motion.Limits{}) {
		a.nav.limits = a.settings.limits
	}
	a.enableFences()
	a.readRangefinders()
	a.settings.outputs = make([]outputSettings, config.PortOutputs)
	if a.value("SERVO_32_ENABLE") != 0 {
		a.settings.outputs = make([]outputSettings, 2*config.PortOutputs)
	}
	for i := range a.settings.outputs {
		p := fmt.Sprint("SERVO", i+1)
		o := outputSettings{int(a.value(p + "_FUNCTION")), a.value(p + "_MIN"), a.value(p + "_MAX")}
		if a.value(p+"_REVERSED") != 0 {
			o.off, o.full = o.full, o.off
		}
		a.settings.outputs[i] = o
	}
	for i := range 6 {
		a.settings.relays |= uint16(wire.Flag(a.value(fmt.Sprint("RELAY", i+1, "_FUNCTION")) == 1)) << i
	}
	a.readMonitors()
}
