package mission

import (
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
)

// A job.
type (
	// Job is what to spray, and with what. The depot is the origin of the site's frame.
	Job = job.Job
	// JobError says that a job cannot be flown as it is written, or not with this aircraft or this saved state.
	JobError = job.JobError
)

// ErrLocked says that another sprayd has the job's journal open.
var ErrLocked = journal.ErrLocked

// What the operator says.
type (
	// Word is one command from the operator: a verb with its particulars.
	Word = operator.Word
	// Verb is something that the operator can tell the daemon.
	Verb = operator.Verb
	// Refusal is the error for a command that the state forbids.
	Refusal = operator.Refusal
	// BadWord is the error for a command whose particulars are impossible in any state.
	BadWord = operator.BadWord
)

// The operator's verbs.
const (
	Serviced     = operator.Serviced
	Launch       = operator.Launch
	Pause        = operator.Pause
	Continue     = operator.Continue
	Return       = operator.Return
	Accept       = operator.Accept     // take all unconfirmed ground as sprayed
	Respray      = operator.Respray    // spray all unconfirmed ground again
	SprayAgain   = operator.SprayAgain // put one stretch back among the work
	SkipField    = operator.SkipField
	RestoreField = operator.RestoreField
	SetResume    = operator.SetResume
	MoveDepot    = operator.MoveDepot // the depot is where the aircraft stands
	Choose       = operator.Choose    // one of several aircraft
	Retry        = operator.Retry     // the requests to the autopilot that were given up

	ForgetReadings = operator.ForgetReadings // of the rangefinder, which forbid the next sortie

	Prime           = operator.Prime     // run the pump on the ground
	Calibrate       = operator.Calibrate // the same, while the crew catches the flow
	StopPump        = operator.StopPump
	Caught          = operator.Caught  // the litres from that run
	Left            = operator.Left    // the litres that the last sortie left in the tank
	Correct         = operator.Correct // take the calibration that follows from them
	UndoCalibration = operator.UndoCalibration
	SetParam        = operator.SetParam // make the change that a check names
)

// What the operator sees.
type (
	// Status is the job at one instant. A nil number is unknown.
	Status = operator.Status
	// State is what the job is doing.
	State = operator.State
	// Distress says that the aircraft is stuck or down, and where.
	Distress = operator.Distress
	// Action is the one thing that the operator should do next.
	Action = operator.Action
	// Check is the outcome of one pre-flight check.
	Check = operator.Check
	// Level says how much a check or a notice matters. A check at Alarm forbids the launch.
	Level = operator.Level
	// Link is the health of the connection to the aircraft. While it is down, all telemetry is stale.
	Link = operator.Link
	// Aircraft is where the aircraft is, in the site's frame, and what it is doing.
	Aircraft = operator.Aircraft
	// Pump is the pump's calibration, and the state of the tools for it.
	Pump = operator.Pump
	// PumpRun is a run of the pump on the ground that has not ended yet.
	PumpRun = operator.PumpRun
	// Correction is the offer, after a sortie, to correct the calibration from what was left in the tank.
	Correction = operator.Correction
	// ResumeCost is what the rest of the job takes under one resume policy.
	ResumeCost = operator.ResumeCost
	// Notice is one line of the event log. Its text may quote the autopilot or a field's name.
	Notice = operator.Notice
)

// The states of a job.
const (
	Connecting = operator.Connecting // the aircraft has not been heard yet
	Servicing  = operator.Servicing  // on the ground: waiting for the crew, or uploading and checking
	Ready      = operator.Ready      // waiting for the command to launch
	Flying     = operator.Flying
	Paused     = operator.Paused
	Returning  = operator.Returning
	Manual     = operator.Manual // the pilot or a failsafe has the aircraft
	Done       = operator.Done
)

// The levels, in rising order.
const (
	Info    = operator.Info
	Warning = operator.Warning
	Alarm   = operator.Alarm
)

// The job's ground.
type (
	// Scene is all that is known of a job's ground: what a map or a record is drawn from. Treat it as read-only.
	Scene = job.Scene
	// Flight is the record of one sortie.
	Flight = job.Flight
	// Ground is what has become of a stretch.
	Ground = coverage.Ground
	// Patch is a stretch of one kind of ground, with From below To.
	Patch = coverage.Patch
	// Spill is spray that fell away from the planned runs, or on them from too high.
	Spill = coverage.Spill
)

// The kinds of ground.
const (
	GroundLeft        = coverage.Left
	GroundSprayed     = coverage.Sprayed
	GroundUnconfirmed = coverage.Unconfirmed // it may have been sprayed; the operator has yet to decide
	GroundAccepted    = coverage.Accepted    // unconfirmed, and taken as sprayed by the operator
	GroundGap         = coverage.Gap         // missed, and too short for a pump to follow
	GroundSkipped     = coverage.Skipped
)
