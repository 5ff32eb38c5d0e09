package wire

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// AutopilotComponent is the component id of every autopilot.
const AutopilotComponent = 1

// Address names a sender or receiver. As a receiver, zero means all.
type Address struct{ System, Component uint8 }

// Reaches tells whether b is among the receivers that a names.
func (a Address) Reaches(b Address) bool {
	return (a.System == 0 || a.System == b.System) && (a.Component == 0 || a.Component == b.Component)
}

// SenderOf returns who sent a frame.
func SenderOf(f Frame) Address { return Address{f.System, f.Component} }

// ReadSender returns the sender of an encoded frame, if its header is whole.
func ReadSender(raw []byte) (Address, bool) {
	h, found := readHeader(raw)
	return Address{h.system, h.component}, found == whole
}

// AircraftHeartbeat returns the frame's heartbeat if it is that of a flying vehicle's autopilot.
func AircraftHeartbeat(f Frame) (*ardupilotmega.MessageHeartbeat, bool) {
	beat, ok := f.Message.(*ardupilotmega.MessageHeartbeat)
	if !ok || f.System == 0 || f.Component != AutopilotComponent ||
		beat.Autopilot == ardupilotmega.MAV_AUTOPILOT_INVALID {
		return nil, false
	}
	switch beat.Type {
	case ardupilotmega.MAV_TYPE_GCS, ardupilotmega.MAV_TYPE_ONBOARD_CONTROLLER, ardupilotmega.MAV_TYPE_ANTENNA_TRACKER,
		ardupilotmega.MAV_TYPE_GIMBAL, ardupilotmega.MAV_TYPE_CAMERA, ardupilotmega.MAV_TYPE_ADSB,
		ardupilotmega.MAV_TYPE_GROUND_ROVER, ardupilotmega.MAV_TYPE_SURFACE_BOAT, ardupilotmega.MAV_TYPE_SUBMARINE:
		return nil, false
	}
	return beat, true
}

// MissionEnvelope returns the receiver and the list of any message of the mission protocol.
func MissionEnvelope(msg message.Message) (to Address, list ardupilotmega.MAV_MISSION_TYPE, ok bool) {
	switch m := msg.(type) {
	case *ardupilotmega.MessageMissionCount:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequest:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequestInt:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionRequestList:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionItem:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionItemInt:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionAck:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionClearAll:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	case *ardupilotmega.MessageMissionWritePartialList:
		return Address{m.TargetSystem, m.TargetComponent}, m.MissionType, true
	}
	return Address{}, 0, false
}
