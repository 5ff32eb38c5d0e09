package protocol

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Event is something that a Client learned: Connected, Lost, Rebooted, Heard, Ambiguous, MissionTouched or Result.
type Event interface{ isEvent() }

// Connected comes with the aircraft's first heartbeat, and when it is heard again after each Lost.
type Connected struct {
	System    uint8
	Autopilot ardupilotmega.MAV_AUTOPILOT
}

// Lost means about three seconds without a frame from the autopilot. Pending operations go on until their own limits.
type Lost struct{}

// Rebooted means that the autopilot has started anew. It comes before the Heard that showed it, and pending operations
// fail with ErrRebooted.
type Rebooted struct{}

// Heard is a message from the autopilot, or FUEL_STATUS from any component of its system. Duplicates, and state that
// arrives after a newer report of the same kind, are left out.
type Heard struct{ Message message.Message }

// Ambiguous means that several aircraft are in sight and none is chosen. Client.Choose settles it.
type Ambiguous struct{ Systems []uint8 }

// MissionTouched means that another station was seen writing or clearing the aircraft's mission.
type MissionTouched struct {
	// Unsure is set when the same sign may come of a command that leaves the mission as it is.
	Unsure bool
}

// Result ends an operation. Params is set by ReadParams and SetParam.
type Result struct {
	Op     Op
	Err    error
	Params map[string]float64
}

func (Connected) isEvent()      {}
func (Lost) isEvent()           {}
func (Rebooted) isEvent()       {}
func (Heard) isEvent()          {}
func (Ambiguous) isEvent()      {}
func (MissionTouched) isEvent() {}
func (Result) isEvent()         {}

// Op is the caller's name for an operation. It comes back in the operation's Result.
type Op uint64
