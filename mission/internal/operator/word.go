package operator

import (
	"fmt"

	"sprayd/planner"
)

// Verb is something that the operator can tell the supervisor.
type Verb string

// The operator's verbs.
const (
	Serviced     Verb = "serviced"
	Launch       Verb = "launch"
	Pause        Verb = "pause"
	Continue     Verb = "continue"
	Return       Verb = "return"
	Accept       Verb = "accept"      // take all unconfirmed ground as sprayed
	Respray      Verb = "respray"     // spray all unconfirmed ground again
	SprayAgain   Verb = "spray-again" // put one stretch back among the work
	SkipField    Verb = "skip"
	RestoreField Verb = "unskip"
	SetResume    Verb = "resume"
	MoveDepot    Verb = "move-depot" // the depot is where the aircraft stands
	Choose       Verb = "choose"     // one of several aircraft
	Retry        Verb = "retry"      // the requests to the autopilot that were given up

	ForgetReadings Verb = "forget-readings" // of the rangefinder, which forbid the next sortie

	Prime           Verb = "prime"     // run the pump on the ground
	Calibrate       Verb = "calibrate" // the same, while the crew catches the flow
	StopPump        Verb = "stop-pump"
	Caught          Verb = "caught"  // the litres from that run
	Left            Verb = "left"    // the litres that the last sortie left in the tank
	Correct         Verb = "correct" // take the calibration that follows from them
	UndoCalibration Verb = "undo-calibration"
	SetParam        Verb = "set-param" // make the change that a check names
)

// Verbs lists every verb, in the order that the status gives them.
var Verbs = []Verb{
	Serviced, Launch, Pause, Continue, Return, Accept, Respray, SprayAgain, SkipField, RestoreField, SetResume,
	MoveDepot, Choose, ForgetReadings, Retry,
	Prime, Calibrate, StopPump, Caught, Left, Correct, UndoCalibration, SetParam,
}

// Word is one command from the operator: a verb with its particulars.
type Word struct {
	Verb Verb

	// Serviced. The zero values mean a full tank and a fresh battery.
	Litres      *float64 // in the tank now; also for Caught and Left
	KeepTank    bool     // nothing was added
	KeepBattery bool

	Likely  bool            // Accept: only the ground that was probably sprayed
	Sortie  int             // Launch: if not zero, the command holds for this sortie only
	Field   int             // SkipField, RestoreField: an index into the site's fields
	Stretch planner.Stretch // SprayAgain
	Resume  planner.Resume  // SetResume
	System  uint8           // Choose

	// Prime and Calibrate.
	Seconds      float64
	Run          int  // must be the status's Pump.NextRun, so that a command that is sent twice runs the pump once
	WithoutTimer bool // consent to a run that only sprayd can stop

	Sure bool // Caught: take a figure that is far from the one before

	// SetParam: as a check gives them.
	Param string
	Value float64
}

// Refusal is the error for a command that the state forbids.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// BadWord is the error for a command whose particulars are impossible in any state.
type BadWord struct{ Reason string }

func (b *BadWord) Error() string { return b.Reason }

// Refuse returns a [*Refusal].
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }

// Reject returns a [*BadWord].
func Reject(format string, args ...any) error { return &BadWord{fmt.Sprintf(format, args...)} }
