package firmware

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func TestWhichOfTwoReceiversTheAutopilotKeepsTo(t *testing.T) {
	const better = -1
	plain, rtk := GPS{Fix3D: true}, GPS{Fix3D: true, RTK: true}
	copter, px4 := arduPilot{}.BoundGPS, px4{}.BoundGPS
	for name, c := range map[string]struct {
		bound     func(Params, [2]GPS) (int, bool)
		params    Params
		receivers [2]GPS
		want      int
	}{
		"by default":           {copter, Params{"GPS_AUTO_SWITCH": 1}, [2]GPS{plain, rtk}, better},
		"parameters unread":    {copter, nil, [2]GPS{plain, rtk}, better},
		"never switching":      {copter, Params{"GPS_AUTO_SWITCH": 0, "GPS_PRIMARY": 1}, [2]GPS{rtk, {}}, 1},
		"primary with a fix":   {copter, Params{"GPS_AUTO_SWITCH": 4}, [2]GPS{plain, rtk}, 0},
		"primary without":      {copter, Params{"GPS_AUTO_SWITCH": 4}, [2]GPS{{}, rtk}, better},
		"rover second":         {copter, Params{"GPS_AUTO_SWITCH": 1, "GPS2_TYPE": 18}, [2]GPS{plain, rtk}, 0},
		"base second, in 4.5":  {copter, Params{"GPS_AUTO_SWITCH": 1, "GPS_TYPE2": 22}, [2]GPS{rtk, plain}, 1},
		"base without a fix":   {copter, Params{"GPS_AUTO_SWITCH": 1, "GPS2_TYPE": 23}, [2]GPS{{}, plain}, better},
		"PX4 blending":         {px4, Params{"SENS_GPS_MASK": 7}, [2]GPS{plain, rtk}, better},
		"PX4 prime":            {px4, Params{"SENS_GPS_MASK": 0, "SENS_GPS_PRIME": 1}, [2]GPS{rtk, plain}, 1},
		"PX4 prime has no fix": {px4, Params{"SENS_GPS_MASK": 0}, [2]GPS{{}, plain}, better},
	} {
		got, bound := c.bound(c.params, c.receivers)
		if !bound {
			got = better
		}
		if got != c.want {
			t.Errorf("%s: receiver %d, want %d", name, got, c.want)
		}
	}
}

func TestASecondReceiverThatFallsSilentLosesItsFix(t *testing.T) {
	var telemetry Telemetry
	telemetry.absorbSecondGPS(&ardupilotmega.MessageGps2Raw{FixType: ardupilotmega.GPS_FIX_TYPE_RTK_FIXED})
	for reports := 1; reports <= 9; reports++ {
		telemetry.absorbFirstGPS(&ardupilotmega.MessageGpsRawInt{})
		if telemetry.SecondGPS.RTK != (reports < 9) || !telemetry.HasSecondGPS {
			t.Fatalf("after %d reports of the first: %+v", reports, telemetry.SecondGPS)
		}
	}
}
