package firmware

import (
	"fmt"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

var firmwares = []whole{arduPilot{}, px4{}}

// Named returns "ardupilot" or "px4".
func Named(name string) (Firmware, error) {
	for _, firmware := range firmwares {
		if strings.EqualFold(name, firmware.Name()) {
			return firmware, nil
		}
	}
	return nil, fmt.Errorf("unknown firmware %q: use ardupilot or px4", name)
}

// Of returns the firmware that a heartbeat names.
func Of(autopilot ardupilotmega.MAV_AUTOPILOT) (Firmware, error) {
	if firmware := find(autopilot); firmware != nil {
		return firmware, nil
	}
	return nil, fmt.Errorf("the aircraft's autopilot is %v: sprayd flies only ArduPilot and PX4", autopilot)
}

func find(autopilot ardupilotmega.MAV_AUTOPILOT) Firmware {
	for _, firmware := range firmwares {
		if autopilot == firmware.Autopilot() {
			return firmware
		}
	}
	return nil
}
