package aircraft

import (
	"time"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

// record is what the vehicle remembers for a judge.
type record struct {
	Commander truth.Cause
	author    uint8 // who last wrote to the mission
	Sortie    int
	LiftedAt  time.Duration
	SprayedM  float64 // in this sortie
	Ended     int     // the last sortie that is over
	EndedAt   time.Duration
	events    []truth.Event
	traces    []truth.Trace
	open      bool    // the last trace is growing
	sinceM    float64 // from the last fixed point of that trace to its moving end
}

// State returns the truth now.
func (a *Aircraft) State() truth.State {
	return truth.State{
		Time: a.Now, Position: a.truePosition(), Speed: a.GroundSpeed(),
		Powered: a.Powered, Armed: a.Armed, Flying: a.Flying,
		Mode: a.Autopilot.ModeName(), Command: a.Record.Commander,
		Item: a.Autopilot.MissionItem(), Sortie: a.Record.Sortie,
		PumpOn: a.pumpDrive() > 0, FlowLMin: a.FlowLMin, TankL: a.TankL, Charge: a.Charge,
		AwaitingCrew: a.AwaitingCrew(), Stuck: a.mishap == stuck, SprayerOn: a.Powered && a.Autopilot.SprayerOn(),
		HeightError: -a.drift.Z,
	}
}

// Events returns all that has happened, oldest first. The caller must not change it.
func (a *Aircraft) Events() []truth.Event { return a.Record.events }

// Traces returns where liquid has fallen, oldest first. The last may still grow, and the caller must not change them.
func (a *Aircraft) Traces() []truth.Trace { return a.Record.traces }

// Note records an event that leaves the same actor in command.
func (a *Aircraft) Note(e truth.Event) { a.TakeCommand(e, a.Record.Commander) }

// TakeCommand records an event after which the commander is in command, if the aircraft is armed.
func (a *Aircraft) TakeCommand(e truth.Event, commander truth.Cause) {
	e.Before = a.Record.Commander
	a.Record.Commander = commander
	if !a.Armed {
		a.Record.Commander = truth.Cause{}
	}
	e.State = a.State()
	a.Record.events = append(a.Record.events, e)
}

// NoteMode records a change of mode. Selecting the mission's mode puts the mission in command, unless a failsafe did
// it.
func (a *Aircraft) NoteMode(cause truth.Cause, mission bool) {
	commander := cause
	switch {
	case mission && cause.By == truth.ByPilot:
		commander = truth.Cause{By: truth.ByMission}
	case mission && cause.By != truth.ByFailsafe:
		commander = a.MissionCause()
	}
	a.TakeCommand(truth.Event{Kind: truth.EventMode, Cause: cause}, commander)
}

// NoteJump records a new current item. It changes who is in command only while the mission is being flown.
func (a *Aircraft) NoteJump(cause truth.Cause, flown bool) {
	commander := a.Record.Commander
	if flown && a.Flying {
		commander = cause
	}
	a.TakeCommand(truth.Event{Kind: truth.EventJump, Cause: cause}, commander)
}

// NoteOnRoute gives command back to the mission, once a waypoint is reached after a jump or a hand-back.
func (a *Aircraft) NoteOnRoute() {
	if a.Armed && a.Record.Commander.By != truth.ByFailsafe {
		a.Record.Commander = a.MissionCause()
	}
}

// NoteMissionWritten notes a change to the mission on board.
func (a *Aircraft) NoteMissionWritten(system uint8) {
	a.Record.author = system
	if a.Record.Commander.By == truth.ByMission {
		a.Record.Commander.System = system
	}
}

// MissionCause names the mission on board, and who wrote it.
func (a *Aircraft) MissionCause() truth.Cause {
	return truth.Cause{By: truth.ByMission, System: a.Record.author}
}

func (a *Aircraft) recordSpray(litres float64) {
	r := &a.Record
	if litres == 0 {
		r.open = false
		return
	}
	const spacingM = 1
	here, moved := a.truePosition(), a.Body.Vel.Scale(motion.TickS)
	if !r.open || r.traces[len(r.traces)-1].Command != r.Commander {
		start := truth.TracePoint{
			Time: a.Now - motion.Tick, Position: a.Earth.Position(a.TruePlace().Sub(moved)), HeadingDeg: a.Yaw,
		}
		r.traces = append(r.traces, truth.Trace{
			Sortie: r.Sortie, Command: r.Commander, Points: []truth.TracePoint{start},
		})
		r.open, r.sinceM = true, spacingM
	}
	t := &r.traces[len(r.traces)-1]
	if r.sinceM >= spacingM {
		t.Points, r.sinceM = append(t.Points, truth.TracePoint{}), 0
	}
	t.Litres += litres
	t.Points[len(t.Points)-1] = truth.TracePoint{Time: a.Now, Position: here, Litres: t.Litres, HeadingDeg: a.Yaw}
	r.sinceM += moved.Len()
	r.SprayedM += moved.Flat().Len()
}
