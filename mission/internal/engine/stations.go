package engine

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
)

// usualSystem is the id that a client takes when it is given none.
const usualSystem = 254

// stationOf picks out the frames by which an autopilot knows that a ground station, or its joystick, is still there.
func stationOf(frame mavlink.Frame) (aircraft.Station, bool) {
	station := aircraft.Station{System: frame.System, Routed: frame.Routed}
	switch m := frame.Message.(type) {
	case *ardupilotmega.MessageHeartbeat:
		if m.Type == ardupilotmega.MAV_TYPE_GCS {
			station.Signal = aircraft.GroundHeartbeat
			return station, true
		}
		station.Signal = aircraft.OtherHeartbeat
		return station, m.Autopilot == ardupilotmega.MAV_AUTOPILOT_INVALID
	case *ardupilotmega.MessageManualControl, *ardupilotmega.MessageRcChannelsOverride:
		station.Signal = aircraft.Joystick
		return station, true
	}
	return station, false
}
