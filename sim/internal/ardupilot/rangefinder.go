package ardupilot

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
)

// rangefinderSlots is how many rangefinders the firmware has parameters for.
const rangefinderSlots = 10

// rangefinderSettings describes one that is fitted and switched on.
type rangefinderSettings struct {
	id          int
	facing      mav.MAV_SENSOR_ORIENTATION
	least, most float64
}

func rangefinderPrefix(id int) string { return fmt.Sprintf("RNGFND%X_", id+1) }

// rangefinderParams gives the rangefinders. One that is not fitted has no parameter but its type.
func rangefinderParams(c *config.Config) []param.Param {
	const simulated = 100
	var all []param.Param
	fitted := autopilot.Rangefinders(c)
	for id := range rangefinderSlots {
		p := rangefinderPrefix(id)
		if id >= len(fitted) {
			all = append(all, param.Int8(p+"TYPE", 0))
			continue
		}
		all = append(all, param.Int8(p+"TYPE", simulated), param.Int8(p+"ORIENT", float64(fitted[id])),
			param.Int16(p+"MIN_CM", aircraft.RangeLeastM*100), param.Int16(p+"MAX_CM", aircraft.RangeMostM*100))
	}
	return all
}

func (a *arduPilot) readRangefinders() {
	for id, facing := range autopilot.Rangefinders(&a.Config) {
		if p := rangefinderPrefix(id); a.value(p+"TYPE") != 0 {
			a.settings.rangefinders = append(a.settings.rangefinders,
				rangefinderSettings{id, facing, a.metres(p + "MIN_CM"), a.metres(p + "MAX_CM")})
		}
	}
}

// downward returns the downward rangefinder, or nil.
func (a *arduPilot) downward() *rangefinderSettings {
	for i := range a.settings.rangefinders {
		if r := &a.settings.rangefinders[i]; r.facing == autopilot.Downward {
			return r
		}
	}
	return nil
}

func (a *arduPilot) hasData(r *rangefinderSettings) bool {
	return r != nil && (r.facing != autopilot.Downward || a.Now >= a.failsafe.TerrainUntil)
}

// measuredHeight is what the firmware makes of the downward rangefinder, once it has filtered out noise and glitches.
func (a *arduPilot) measuredHeight() (metres float64, known bool) {
	r := a.downward()
	if !a.hasData(r) {
		return 0, false
	}
	metres = a.Clearance()
	return metres, metres <= min(r.most, aircraft.RangeMostM)
}

func (a *arduPilot) distanceSensors() {
	for i := range a.settings.rangefinders {
		if r := &a.settings.rangefinders[i]; a.hasData(r) {
			a.SendDistance(r.id, r.facing, r.least, r.most)
		}
	}
}

func (a *arduPilot) rangefinder() {
	if a.hasData(a.downward()) {
		a.Send(&ardupilotmega.MessageRangefinder{Distance: float32(a.RangeDown())})
	}
}
