package sim

import (
	"fmt"
	"time"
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
	Position
	Speed                  float64 // over the ground, m/s
	Powered, Armed, Flying bool
	Mode                   string // as the firmware names it: AUTO, LOITER, Mission, Hold...
	// Command is who is in command. After a jump within the mission that is its sender, until the next waypoint is reached.
	Command      Cause
	Item         int  // the current mission item
	Sortie       int  // take-offs so far
	PumpOn       bool // the pump is driven, whether or not anything flows
	FlowLMin     float64
	TankL        float64
	Charge       float64 // 0 to 1
	AwaitingCrew bool    // the automatic crew has yet to finish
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
)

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
	Position
	Litres float64 // fallen since the start of the trace
}

// record is what the vehicle remembers for a judge.
type record struct {
	command  Cause
	author   uint8 // who last wrote to the mission
	sortie   int
	liftedAt time.Duration
	sprayedM float64 // in this sortie
	ended    int     // the last sortie that is over
	endedAt  time.Duration
	events   []Event
	traces   []Trace
	open     bool    // the last trace is growing
	sinceM   float64 // from the last fixed point of that trace to its moving end
}

// State returns the truth now.
func (v *Vehicle) State() State {
	return State{
		Time: v.now, Position: v.truePosition(), Speed: v.groundSpeed(),
		Powered: v.powered, Armed: v.armed, Flying: v.flying,
		Mode: v.fw.modeName(), Command: v.record.command, Item: v.fw.missionItem(), Sortie: v.record.sortie,
		PumpOn: v.pumpDrive() > 0, FlowLMin: v.flowLMin, TankL: v.tankL, Charge: v.charge, AwaitingCrew: v.awaitingCrew(),
	}
}

// Events returns all that has happened, oldest first. The caller must not change it.
func (v *Vehicle) Events() []Event { return v.record.events }

// Traces returns where liquid has fallen, oldest first. The last may still grow, and the caller must not change them.
func (v *Vehicle) Traces() []Trace { return v.record.traces }

func (v *Vehicle) note(e Event) { v.takeCommand(e, v.record.command) }

// takeCommand records an event after which the commander is in command, if the aircraft is armed.
func (v *Vehicle) takeCommand(e Event, commander Cause) {
	e.Before = v.record.command
	if v.record.command = commander; !v.armed {
		v.record.command = Cause{}
	}
	e.State = v.State()
	v.record.events = append(v.record.events, e)
}

// noteMode records a change of mode. Selecting the mission's mode puts the mission in command, unless a failsafe did it.
func (v *Vehicle) noteMode(cause Cause, mission bool) {
	commander := cause
	switch {
	case mission && cause.By == ByPilot:
		commander = Cause{By: ByMission}
	case mission && cause.By != ByFailsafe:
		commander = v.missionCause()
	}
	v.takeCommand(Event{Kind: EventMode, Cause: cause}, commander)
}

// noteJump records a new current item. It changes who is in command only while the mission is being flown.
func (v *Vehicle) noteJump(cause Cause, flown bool) {
	commander := v.record.command
	if flown && v.flying {
		commander = cause
	}
	v.takeCommand(Event{Kind: EventJump, Cause: cause}, commander)
}

// onRoute gives command back to the mission, once a waypoint is reached after a jump or a hand-back.
func (v *Vehicle) onRoute() {
	if v.armed && v.record.command.By != ByFailsafe {
		v.record.command = v.missionCause()
	}
}

// missionWritten notes a change to the mission on board.
func (v *Vehicle) missionWritten(system uint8) {
	if v.record.author = system; v.record.command.By == ByMission {
		v.record.command.System = system
	}
}

func (v *Vehicle) missionCause() Cause { return Cause{ByMission, v.record.author} }

func (v *Vehicle) recordSpray(litres float64) {
	r := &v.record
	if litres == 0 {
		r.open = false
		return
	}
	const spacingM = 1
	here, moved := v.truePosition(), v.body.Vel.Scale(tickS)
	if !r.open || r.traces[len(r.traces)-1].Command != r.command {
		start := TracePoint{Time: v.now - tick, Position: v.earth.position(v.body.Pos.Add(v.drift).Sub(moved))}
		r.traces = append(r.traces, Trace{Sortie: r.sortie, Command: r.command, Points: []TracePoint{start}})
		r.open, r.sinceM = true, spacingM
	}
	t := &r.traces[len(r.traces)-1]
	if r.sinceM >= spacingM {
		t.Points, r.sinceM = append(t.Points, TracePoint{}), 0
	}
	t.Litres += litres
	t.Points[len(t.Points)-1] = TracePoint{v.now, here, t.Litres}
	r.sinceM += moved.Len()
	r.sprayedM += moved.Flat().Len()
}
