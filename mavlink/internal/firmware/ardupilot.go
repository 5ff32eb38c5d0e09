package firmware

import (
	"cmp"
	"errors"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// arduPilot is ArduCopter. Its missions, its commands and modes, and its parameters each have a file.
type arduPilot struct{}

func (arduPilot) Name() string  { return "ardupilot" }
func (arduPilot) Capacity() int { return 650 }
func (arduPilot) Autopilot() ardupilotmega.MAV_AUTOPILOT {
	return ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA
}

// It keeps no state in a download.
func (arduPilot) quirks() Quirks {
	return Quirks{ReadsInAnyOrder: true, AcceptsGuidedItems: true, MissionChanged: "Auto mission changed"}
}

func (arduPilot) linkAdvice() linkAdvice {
	return linkAdvice{version2: "ArduPilot: SERIALn_PROTOCOL 2", oneWay: copterOneWayCure}
}

// An autopilot that ignores us does not tell us its version, so that is known only if it told another station.
func copterOneWayCure(v Version) string {
	const before47, from47 = "set SYSID_ENFORCE to 0", "clear bit 0 of MAV_OPTIONS"
	switch {
	case v.Major == 0:
		return before47 + " or, from ArduPilot 4.7, " + from47
	case v.Major < 4 || v.Major == 4 && v.Minor < 7:
		return before47
	}
	return from47
}

// With its arming checks off it never sets the pre-arm bit.
func (arduPilot) reportsPreArm(enabled bool) bool { return enabled }

func (arduPilot) Settle(s Setup) (Setup, error) {
	switch s.Pump.Kind {
	case PumpAuto, "":
		s.Pump.Kind = PumpSprayer
	case PumpActuator:
		return s, errors.New("pump.type is actuator, which only PX4 has: on ArduPilot use sprayer, servo or relay")
	}
	if s.Pump.Aux {
		return s, errors.New("pump.bank is aux, which only PX4 has: on ArduPilot leave it out, and give the n of " +
			"SERVOn as pump.output (AUX 1 is 9 on a board with an IO chip)")
	}
	if s.Pump.Output == 0 {
		s.Pump.Output = 9
	}
	return s, cmp.Or(s.checkCells(), s.Pump.checkFlow(s.Speed))
}
