package aircraft

import (
	"fmt"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// goodFix is the least that flight beside obstacles needs. The limits are ArduCopter's own for arming.
func goodFix(gps mavlink.GPS) bool {
	const worstHDOP, fewestSatellites = 2.5, 6
	return gps.Fix3D && gps.HDOP <= worstHDOP && gps.Satellites >= fewestSatellites
}

// GPS is the receiver that the autopilot flies by: the one that its parameters bind it to, or else the better.
func (a *Aircraft) GPS() mavlink.GPS {
	t := &a.Telemetry
	if !t.HasSecondGPS {
		return t.GPS
	}
	both := [2]mavlink.GPS{t.GPS, t.SecondGPS}
	if index, bound := a.Firmware.BoundGPS(a.Autopilot.Params, both); bound {
		return both[index]
	}
	if goodFix(t.SecondGPS) && (!goodFix(t.GPS) || t.SecondGPS.RTK && !t.GPS.RTK) {
		return t.SecondGPS
	}
	return t.GPS
}

// GoodFix is true while the receiver that it flies by is good enough.
func (a *Aircraft) GoodFix() bool { return goodFix(a.GPS()) }

// FellFromRTK is true while an aircraft that has had an RTK fix has a plain one.
func (a *Aircraft) FellFromRTK() bool { return a.hadRTK && a.GoodFix() && !a.GPS().RTK }

// PoorSpareGPS says what is wrong with one receiver of two while the other will do, or nothing.
func (a *Aircraft) PoorSpareGPS() string {
	switch t := &a.Telemetry; {
	case !t.HasSecondGPS || !a.GoodFix():
	case !goodFix(t.GPS):
		return "the first GPS has a poor fix, so the aircraft depends on the second"
	case !goodFix(t.SecondGPS):
		return "the second GPS has a poor fix, so the aircraft depends on the first"
	}
	return ""
}

// RTKLost is what a fall from RTK means.
const RTKLost = "the GPS has fallen from RTK to a plain fix, so swaths may lie a metre or two off"

func (a *Aircraft) checkGPS(list *operator.Checklist) {
	const cure = "wait in the open for a 3D fix with 6 satellites and an HDOP of 2.5 or less"
	if !a.Link.Heard(mavlink.UpdatedGPS) {
		list.Fail("GPS", cure, "no report of the GPS yet")
		return
	}
	list.Require(a.GoodFix(), "GPS", cure, "GPS has %s", fixText(a.GPS()))
	if poor := a.PoorSpareGPS(); poor != "" {
		list.Warn("second GPS", "wait in the open, or check that receiver and its antenna", "%s", poor)
	}
	if a.FellFromRTK() {
		list.Warn("RTK", "wait for the corrections, and check the base station and its link", RTKLost)
	}
}

// fixText is worded only when it is shown.
type fixText mavlink.GPS

func (gps fixText) String() string {
	fix := "no 3D fix"
	if gps.RTK {
		fix = "an RTK fix"
	} else if gps.Fix3D {
		fix = "a 3D fix"
	}
	return fmt.Sprintf("%s, %d satellites, HDOP %.1f", fix, gps.Satellites, gps.HDOP)
}
