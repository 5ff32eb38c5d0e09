package supervisor

import (
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/operator"
	"sprayd/mission/internal/schedule"
)

// Event is something that has happened. It is one of the types of this file.
type Event interface{ isEvent() }

// FromClient is an event of the MAVLink client: telemetry, the result of a request, or a change of the link.
type FromClient struct{ mavlink.Event }

// Tick lets time pass. It must come every 100 ms.
type Tick struct {
	Health    mavlink.LinkHealth
	OwnSystem uint8 // sprayd's MAVLink system id
}

// StationHeard says that another sender on the aircraft's links is still there.
type StationHeard struct{ aircraft.Station }

// Told is a command from the operator. It is the only event that can be refused.
type Told struct{ operator.Word }

// Planned answers an order for plans.
type Planned struct{ schedule.Result }

// Saved answers a [Ready] that asked for a save. It must be the very next event.
type Saved struct{ Err error }

// LinkChanged says that a port or a socket came up or went down.
type LinkChanged struct{ mavlink.LinkNotice }

// Stalled says that the computer has been asleep, or too busy to run sprayd.
type Stalled struct{}

// ParamsChanged says that the autopilot's parameters were changed, and must be read again.
type ParamsChanged struct{}

// Stopping says that sprayd is about to exit.
type Stopping struct{}

func (FromClient) isEvent()    {}
func (Tick) isEvent()          {}
func (StationHeard) isEvent()  {}
func (Told) isEvent()          {}
func (Planned) isEvent()       {}
func (Saved) isEvent()         {}
func (LinkChanged) isEvent()   {}
func (Stalled) isEvent()       {}
func (ParamsChanged) isEvent() {}
func (Stopping) isEvent()      {}
