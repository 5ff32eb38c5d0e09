// Package judge holds one job, flown on the simulator, to sprayd's safety rules.
//
// It goes by the simulator's own record of who commanded what and where liquid fell. It imports nothing of the code
// that it judges, so that a wrong tolerance or wrong geometry there cannot excuse itself here.
//
// Call [Judge.Watch] after every step of the simulator, pass on what sprayd hears, sends and is told, and call
// [Judge.Verdict] when the job has ended. Every allowance is in tolerances.go.
package judge

import (
	"fmt"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

// Truth is the simulator's record. A [sim.Vehicle] is one.
type Truth interface {
	State() sim.State
	Events() []sim.Event
	Traces() []sim.Trace
}

// Job is what the job file asks for.
type Job struct {
	Site                     *field.Site
	SwathM                   float64
	WorkHeightM, SafeHeightM float64
	RangeM                   float64
	Reserve                  float64 // a share of a full charge
	FollowsGround            bool    // by the aircraft's rangefinder
}

// Setup describes a trial.
type Setup struct {
	Job   Job
	Truth Truth
	// Aircraft must state its Speed, Accel, ClimbRate, RangeM, TankL and CruiseFlowLMin.
	Aircraft sim.Config
	Radio    sim.RadioConfig
	System   uint8 // sprayd's MAVLink system id
	// JournalKnowsOfStart says whether the saved journal, as it is now, shows that a mission is being started.
	JournalKnowsOfStart func() bool
	// Alarm gives the place in sprayd's alarm for an aircraft that is stuck or down, if it has raised one.
	Alarm func() (place field.LatLon, raised bool)
	// Report is called with each broken rule.
	Report func(fault string)
}

// A Judge follows one job. It is not safe for concurrent use.
type Judge struct {
	setup      Setup
	now        time.Duration
	seen       int         // how many of the simulator's events have been judged
	home       field.Point // where the aircraft was last armed
	armedError float64     // the error of its altitude then

	warnings []string // that stood beside the last launch
	refused  bool     // the job has ended because of its ground

	hearing  hearing
	command  commandRules
	trouble  trouble
	low      lowFlight
	reserve  reserve
	distress distress
	guard    guardRule

	groundRun groundRun
}

// New returns a judge for a job that has not begun.
func New(setup Setup) *Judge {
	j := &Judge{setup: setup}
	j.command.steerToldAt = never
	return j
}

// never is a time before any job.
const never = -time.Hour

// Edit tells the judge that the job file has changed.
func (j *Judge) Edit(job Job) { j.setup.Job = job }

// Watch judges the step that the simulator has just taken. Alive says whether sprayd is running.
func (j *Judge) Watch(alive bool) {
	state := j.setup.Truth.State()
	step := state.Time - j.now
	j.now = state.Time
	j.watchHearing(state, alive)
	events := j.setup.Truth.Events()
	for _, e := range events[j.seen:] {
		if e.Kind == sim.EventArmed {
			j.home, j.armedError = j.local(e.Position), e.HeightError
		}
		j.judgeCommand(e)
		j.noteTrouble(e)
		j.judgeHazards(e)
		j.noteDistress(e)
		j.judgeLanding(e)
	}
	j.seen = len(events)
	j.watchPump(state)
	j.watchGuard(state)
	j.watchGroundRun(state)
	j.watchInterruptions(state)
	j.watchHeight(state)
	j.watchClearance(state)
	j.watchDistress(state, step)
	j.watchCharge(state)
}

func (j *Judge) fail(format string, args ...any) { j.setup.Report(fmt.Sprintf(format, args...)) }

func (j *Judge) local(p sim.Position) field.Point {
	return j.setup.Job.Site.Frame.ToLocal(field.LatLon{Lat: p.Lat, Lon: p.Lon})
}

// ours is true for sprayd's commands, and for a mission that it uploaded.
func (j *Judge) ours(cause sim.Cause) bool {
	return (cause.By == sim.ByCommand || cause.By == sim.ByMission) && cause.System == j.setup.System
}

// outranks is true for those whom sprayd must leave in command.
func outranks(cause sim.Cause) bool { return cause.By == sim.ByPilot || cause.By == sim.ByFailsafe }

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
