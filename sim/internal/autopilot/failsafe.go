package autopilot

import (
	"time"

	"sprayd/sim/internal/wire"
)

// Failure is something that a fault can make fail.
type Failure uint8

// The failures.
const (
	BatteryFailure Failure = iota
	RadioFailure
	StationFailure
	FenceFailure
	NavFailure
	TerrainFailure
)

// Outages holds until when each provoked failure lasts.
type Outages struct{ RadioUntil, StationUntil, NavUntil, TerrainUntil time.Duration }

// Begin starts a failure that lasts.
func (o *Outages) Begin(kind Failure, until time.Duration) {
	switch kind {
	case RadioFailure:
		o.RadioUntil = until
	case StationFailure:
		o.StationUntil = until
	case NavFailure:
		o.NavUntil = until
	case TerrainFailure:
		o.TerrainUntil = until
	}
}

// Action is what an autopilot does about a failure.
type Action uint8

// The actions, from the mildest to the gravest.
const (
	ActNone Action = iota
	ActHold
	ActLandingSequence
	ActReturn
	ActLand
)

// ActionTable gives the action for each value of a parameter.
type ActionTable [8]Action

// ActionOf looks a parameter's value up in its table of actions. An unknown value returns home.
func ActionOf(value float64, table ActionTable) Action {
	if i := wire.Index(value); i >= 0 && i < len(table) {
		return table[i]
	}
	return ActReturn
}

// The levels of a battery failsafe.
const (
	LevelLow = 1 + iota
	LevelCritical
)
