package firmware

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func TestAnUnknownAutopilotIsReadInOrderAndByValue(t *testing.T) {
	for autopilot, want := range map[ardupilotmega.MAV_AUTOPILOT]Quirks{
		ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA: {
			ReadsInAnyOrder: true, AcceptsGuidedItems: true, MissionChanged: "Auto mission changed",
		},
		ardupilotmega.MAV_AUTOPILOT_PX4:     {BytewiseIntegers: true, AnyBatteryID: true},
		ardupilotmega.MAV_AUTOPILOT_GENERIC: {},
		ardupilotmega.MAV_AUTOPILOT_PPZ:     {},
	} {
		if got := QuirksOf(autopilot); got != want {
			t.Errorf("%v: got %+v, want %+v", autopilot, got, want)
		}
	}
}

func TestTheCureForMAVLink1NamesEachFirmware(t *testing.T) {
	if got := Version2Settings(); got != "ArduPilot: SERIALn_PROTOCOL 2; PX4: MAV_PROTO_VER 2" {
		t.Errorf("for MAVLink 2: %q", got)
	}
}

func TestTheCureForAOneWayLinkSuitsTheVersion(t *testing.T) {
	for version, want := range map[Version]string{
		{}: ". On the aircraft, set SYSID_ENFORCE to 0 or, " +
			"from ArduPilot 4.7, clear bit 0 of MAV_OPTIONS",
		{Major: 4, Minor: 6}: ". On the aircraft, set SYSID_ENFORCE to 0",
		{Major: 4, Minor: 7}: ". On the aircraft, clear bit 0 of MAV_OPTIONS",
	} {
		if got := OneWayCure(arduPilot{}.Autopilot(), version); got != want {
			t.Errorf("%+v: %q", version, got)
		}
		if got := OneWayCure(px4{}.Autopilot(), version); got != "" {
			t.Errorf("PX4 has no such setting: %q", got)
		}
	}
}
