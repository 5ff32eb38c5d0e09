package firmware

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func gpsOf(fix ardupilotmega.GPS_FIX_TYPE, satellites uint8, dilution uint16) GPS {
	return GPS{
		Fix3D:      fix >= ardupilotmega.GPS_FIX_TYPE_3D_FIX,
		RTK:        fix == ardupilotmega.GPS_FIX_TYPE_RTK_FLOAT || fix == ardupilotmega.GPS_FIX_TYPE_RTK_FIXED,
		Satellites: int(satellites), HDOP: float64(dilution%math.MaxUint16) / 100,
	}
}

// absorbFirstGPS also forgets a second receiver that has fallen silent. It counts reports and not seconds, since the
// two are slowed and cut off together.
func (t *Telemetry) absorbFirstGPS(m *ardupilotmega.MessageGpsRawInt) Update {
	const mostMissed = 8 // chosen as more than a radio loses in a row
	t.GPS = gpsOf(m.FixType, m.SatellitesVisible, m.Eph)
	if t.secondGPSMissed++; t.secondGPSMissed > mostMissed {
		t.SecondGPS = GPS{}
	}
	return UpdatedGPS
}

func (t *Telemetry) absorbSecondGPS(m *ardupilotmega.MessageGps2Raw) Update {
	t.SecondGPS, t.HasSecondGPS, t.secondGPSMissed = gpsOf(m.FixType, m.SatellitesVisible, m.Eph), true, 0
	return UpdatedGPS
}

var (
	// The second receiver's type was renamed in 4.6.
	copterGPSParams = []string{"GPS_AUTO_SWITCH", "GPS_PRIMARY", "GPS_TYPE2", "GPS2_TYPE"}
	px4GPSParams    = []string{"SENS_GPS_MASK", "SENS_GPS_PRIME"}
)

// By default it takes the better receiver. Of a pair that gives the heading it takes the base, since the rover's RTK
// fix is only relative to that.
func (arduPilot) BoundGPS(params Params, receivers [2]GPS) (index int, bound bool) {
	const usePrimary, usePrimaryIf3D = 0, 4
	rule, known := params["GPS_AUTO_SWITCH"]
	if params["GPS_PRIMARY"] == 1 {
		index = 1
	}
	if known && rule == usePrimary {
		return index, true
	}
	const serialBase, serialRover, canBase, canRover = 17, 18, 22, 23
	switch second := max(params["GPS_TYPE2"], params["GPS2_TYPE"]); {
	case (second == serialRover || second == canRover) && receivers[0].Fix3D:
		return 0, true
	case (second == serialBase || second == canBase) && receivers[1].Fix3D:
		return 1, true
	}
	return index, rule == usePrimaryIf3D && receivers[index].Fix3D
}

// By default it blends the two. Otherwise it keeps to its prime receiver while that has a fix.
func (px4) BoundGPS(params Params, receivers [2]GPS) (index int, bound bool) {
	blend, known := params["SENS_GPS_MASK"]
	if params["SENS_GPS_PRIME"] == 1 {
		index = 1
	}
	return index, known && blend == 0 && params["SENS_GPS_PRIME"] >= 0 && receivers[index].Fix3D
}
