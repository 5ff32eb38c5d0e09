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
	oneWay   string // what to check when it ignores us; may be empty
}

// Version2Settings says how each firmware is switched to MAVLink 2.
func Version2Settings() string {
	return joinAdvice("; ", func(a linkAdvice) string { return a.version2 })
}

// OneWayChecks says what to check on an aircraft that is heard but does not answer.
func OneWayChecks() string {
	return joinAdvice(", and ", func(a linkAdvice) string { return a.oneWay })
}

func joinAdvice(separator string, part func(linkAdvice) string) string {
	var parts []string
	for _, firmware := range firmwares {
		if text := part(firmware.linkAdvice()); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, separator)
}
