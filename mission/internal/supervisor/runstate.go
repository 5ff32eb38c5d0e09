package supervisor

import (
	"time"

	"sprayd/mission/internal/gauge"
)

// pumpRun is one run of the pump on the ground, from the operator's command until the output is seen off.
type pumpRun struct {
	calibrating bool
	seconds     float64
	untimed     bool // only sprayd can stop it, and the operator has agreed to that
	takenUp     bool // it is from before a restart, of sprayd or of the autopilot

	stage           runStage
	givenAt, stopAt time.Time
	why             string // it is being stopped before its time

	sent            bool // the pump has been told to start
	renew           bool
	sentS, renewedS float64 // on the vehicle's clock
	watch           gauge.Stopwatch
	reportAt        time.Time
	settledFrom     int // the count of the output's reports from which they are newer than the stop
}

// runStage only ever rises, but for a stop that is repeated.
type runStage int

const (
	runReading runStage = iota
	runClearing
	runRunning
	runStopping
	runSettling
)
