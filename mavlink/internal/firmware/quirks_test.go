package firmware

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func TestAnUnknownAutopilotIsReadInOrderAndByValue(t *testing.T) {
	for autopilot, want := range map[ardupilotmega.MAV_AUTOPILOT]Quirks{
		ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA: {ReadsInAnyOrder: true},
		ardupilotmega.MAV_AUTOPILOT_PX4:           {BytewiseIntegers: true},
		ardupilotmega.MAV_AUTOPILOT_GENERIC:       {},
		ardupilotmega.MAV_AUTOPILOT_PPZ:           {},
	} {
		if got := QuirksOf(autopilot); got != want {
			t.Errorf("%v: got %+v, want %+v", autopilot, got, want)
		}
	}
}

func TestLinkAdviceJoinsTheFirmwaresThatHaveAny(t *testing.T) {
	if got := Version2Settings(); got != "ArduPilot: SERIALn_PROTOCOL 2; PX4: MAV_PROTO_VER 2" {
		t.Errorf("for MAVLink 2: %q", got)
	}
	if got := OneWayChecks(); got != "check that bit 0 of MAV_OPTIONS is clear" {
		t.Errorf("for a one-way link: %q", got)
	}
}
