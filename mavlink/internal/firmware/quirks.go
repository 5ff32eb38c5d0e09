package firmware

import (
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Quirks are the ways in which a firmware's protocols differ. The zero value suits an autopilot that is not known.
type Quirks struct {
	// BytewiseIntegers means that the float field of an integer parameter holds the bytes of a signed 32-bit integer,
	// and not its value.
	BytewiseIntegers bool
	// ReadsInAnyOrder means that several items of a list can be requested at once. Otherwise the autopilot abandons a
	// download on any request but that for the next item, or for the last one again.
	ReadsInAnyOrder bool
	// AcceptsGuidedItems means that a lone item may be a command, which is acknowledged like a whole mission.
	AcceptsGuidedItems bool
	// MissionChanged starts the text with which it says that the mission being flown has been written, by any link.
	MissionChanged string
	// AnyBatteryID means that every BATTERY_STATUS is a flight battery's, and that the first need not have id 0.
	AnyBatteryID bool
}

// QuirksOf returns the quirks of the firmware that a heartbeat names.
func QuirksOf(autopilot ardupilotmega.MAV_AUTOPILOT) Quirks {
	if firmware := find(autopilot); firmware != nil {
		return firmware.quirks()
	}
	return Quirks{}
}

// linkAdvice is a firmware's part in the cure for a badly set up link.
type linkAdvice struct {
	version2 string // the setting that selects MAVLink 2
	// oneWay is what to set when it ignores us; it may be nil. The version is zero if it is unknown.
	oneWay func(Version) string
}

// Version2Settings says how each firmware is switched to MAVLink 2.
func Version2Settings() string {
	var parts []string
	for _, firmware := range firmwares {
		parts = append(parts, firmware.linkAdvice().version2)
	}
	return strings.Join(parts, "; ")
}

// OneWayCure is a further sentence on what to set on an aircraft that is heard but does not answer, or nothing.
func OneWayCure(autopilot ardupilotmega.MAV_AUTOPILOT, v Version) string {
	if firmware := find(autopilot); firmware != nil && firmware.linkAdvice().oneWay != nil {
		return ". On the aircraft, " + firmware.linkAdvice().oneWay(v)
	}
	return ""
}
