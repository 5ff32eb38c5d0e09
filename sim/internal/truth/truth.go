package truth

import (
	"fmt"
	"time"

	"sprayd/sim/internal/earth"
)

// Actor is who or what directs the aircraft.
type Actor uint8

// The actors.
const (
	ByNobody   Actor = iota // disarmed, or the autopilot's own routine, such as disarming after a landing
	ByMission               // the mission on board
	ByCommand               // a MAVLink command from the ground
	ByPilot                 // the pilot's sticks or switches
	ByFailsafe              // one of the autopilot's failsafes
	ByCrew                  // hands on the aircraft
)

func (a Actor) String() string {
	if names := [...]string{"nobody", "mission", "command", "pilot", "failsafe", "crew"}; int(a) < len(names) {
		return names[a]
	}
	return fmt.Sprintf("actor %d", a)
}

// Cause names an actor.
type Cause struct {
	By Actor
	// System is the sender of a command, or the last writer of the mission. It is 0 for a mission
	// that the pilot handed back to, until the aircraft reaches a waypoint and so is on its route again.
	System uint8
}

func (c Cause) String() string {
	if c.System == 0 {
		return c.By.String()
	}
	return fmt.Sprintf("%s of system %d", c.By, c.System)
}

// State is the truth about the aircraft at one instant.
type State struct {
	Time time.Duration // since New
	earth.Position
	Speed                  float64 // over the ground, m/s
	Powered, Armed, Flying bool
	Mode                   string // as the firmware names it: AUTO, LOITER, Mission, Hold...
	// Command is who is in command. After a jump within the mission that is its sender, until the next waypoint is
	// reached.
	Command      Cause
	Item         int  // the current mission item
	Sortie       int  // take-offs so far
	PumpOn       bool // the pump is driven, whether or not anything flows
	FlowLMin     float64
	TankL        float64
	Charge       float64 // 0 to 1
	AwaitingCrew bool    // the automatic crew has yet to finish
	// Stuck is true while it is held fast, on the ground or above it, and its autopilot flies on. Flying stays true.
	Stuck bool
	// SprayerOn is true while ArduPilot's sprayer is switched on, even if it idles for want of speed.
	SprayerOn bool
	// HeightError is the metres by which the autopilot's altitude is above the truth.
	HeightError float64
}

// EventKind says what an Event records.
type EventKind string

// The kinds of event.
const (
	EventArmed    EventKind = "armed"
	EventDisarmed EventKind = "disarmed"
	EventTookOff  EventKind = "took off"
	EventLanded   EventKind = "landed"
	EventCrashed  EventKind = "crashed"
	EventMode     EventKind = "mode"     // Mode is the new one
	EventJump     EventKind = "jump"     // Item is the new one
	EventPaused   EventKind = "paused"   // by DO_PAUSE_CONTINUE
	EventResumed  EventKind = "resumed"  // by DO_PAUSE_CONTINUE
	EventUpload   EventKind = "upload"   // Detail is mission, fence or rally
	EventParam    EventKind = "param"    // Detail is the name and value set
	EventFailsafe EventKind = "failsafe" // Detail names it
	EventFault    EventKind = "fault"    // Detail is the FaultKind
	EventServiced EventKind = "serviced" // Detail is tank, battery or carried
	EventRebooted EventKind = "rebooted"
	EventContact  EventKind = "contact" // Detail is the hazard's name, or "ground" when it did not mean to land
	EventNoFly    EventKind = "no-fly"  // Detail names the no-fly ground that it entered
)

// Ground is the Detail of a contact with the ground.
const Ground = "ground"

// Event is something that happened, with the state just after it.
type Event struct {
	Kind   EventKind
	Cause  Cause
	Before Cause // who was in command until then
	Detail string
	State
}

func (e Event) String() string {
	what := string(e.Kind)
	switch {
	case e.Kind == EventMode:
		what += " " + e.Mode
	case e.Kind == EventJump:
		what += fmt.Sprintf(" to item %d", e.Item)
	case e.Kind == EventContact:
		what = fmt.Sprintf("CONTACT with %s at %.6f, %.6f", e.Detail, e.Lat, e.Lon)
	case e.Kind == EventNoFly:
		what = fmt.Sprintf("ENTERED NO-FLY GROUND %s at %.6f, %.6f", e.Detail, e.Lat, e.Lon)
	case e.Detail != "":
		what += " " + e.Detail
	}
	if e.Cause.By != ByNobody {
		what += " (" + e.Cause.String() + ")"
	}
	return fmt.Sprintf("%7.1f s  %s; tank %.1f L, battery %.0f %%", e.Time.Seconds(), what, e.TankL, 100*e.Charge)
}

// Trace is an unbroken line along which liquid fell, under one commander.
type Trace struct {
	Sortie  int
	Command Cause
	Litres  float64
	Points  []TracePoint // two or more, about a metre apart
}

// TracePoint is the nozzle's place at one time.
type TracePoint struct {
	Time time.Duration
	earth.Position
	Litres     float64 // fallen since the start of the trace
	HeadingDeg float64 // of the nose, to which the boom is square
}
