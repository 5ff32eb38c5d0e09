package sim

import (
	"sprayd/sim/internal/earth"
	"sprayd/sim/internal/truth"
)

// Actor is who or what directs the aircraft.
type Actor = truth.Actor

// The actors.
const (
	ByNobody   = truth.ByNobody   // disarmed, or the autopilot's own routine, such as disarming after a landing
	ByMission  = truth.ByMission  // the mission on board
	ByCommand  = truth.ByCommand  // a MAVLink command from the ground
	ByPilot    = truth.ByPilot    // the pilot's sticks or switches
	ByFailsafe = truth.ByFailsafe // one of the autopilot's failsafes
	ByCrew     = truth.ByCrew     // hands on the aircraft
)

// Cause names an actor.
type Cause = truth.Cause

// State is the truth about the aircraft at one instant.
type State = truth.State

// EventKind says what an Event records.
type EventKind = truth.EventKind

// The kinds of event.
const (
	EventArmed    = truth.EventArmed
	EventDisarmed = truth.EventDisarmed
	EventTookOff  = truth.EventTookOff
	EventLanded   = truth.EventLanded
	EventCrashed  = truth.EventCrashed
	EventMode     = truth.EventMode     // Mode is the new one
	EventJump     = truth.EventJump     // Item is the new one
	EventPaused   = truth.EventPaused   // by DO_PAUSE_CONTINUE
	EventResumed  = truth.EventResumed  // by DO_PAUSE_CONTINUE
	EventUpload   = truth.EventUpload   // Detail is mission, fence or rally
	EventParam    = truth.EventParam    // Detail is the name and value set
	EventFailsafe = truth.EventFailsafe // Detail names it
	EventFault    = truth.EventFault    // Detail is the FaultKind
	EventServiced = truth.EventServiced // Detail is tank, battery or carried
	EventRebooted = truth.EventRebooted
	EventContact  = truth.EventContact // Detail is the hazard's name, or "ground" when it did not mean to land
	EventNoFly    = truth.EventNoFly   // Detail names the no-fly ground that it entered
)

// Event is something that happened, with the state just after it.
type Event = truth.Event

// Trace is an unbroken line along which liquid fell, under one commander.
type Trace = truth.Trace

// TracePoint is the nozzle's place at one time.
type TracePoint = truth.TracePoint

// Position is a place in the air or on the ground.
type Position = earth.Position
