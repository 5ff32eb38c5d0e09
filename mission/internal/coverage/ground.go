// Package coverage knows what has become of every metre of every spray run. The [Ledger] holds that, and a [Tracker]
// marks it from one flight's positions and pump outputs.
package coverage

import (
	"sprayd/planner"
	"sprayd/planner/field"
)

// The mission package exports the types of this file by alias.

// Ground is what has become of a stretch.
type Ground string

// The kinds of ground. Their values are stored in the journal.
const (
	Left        Ground = "left"
	Sprayed     Ground = "sprayed"
	Unconfirmed Ground = "unconfirmed" // it may have been sprayed; the operator has yet to decide
	Accepted    Ground = "accepted"    // unconfirmed, and taken as sprayed by the operator
	Gap         Ground = "gap"         // missed, and too short for a pump to follow
	Skipped     Ground = "skipped"
)

// Patch is a stretch of one kind of ground, with From below To.
type Patch struct {
	Stretch planner.Stretch
	Ground  Ground
	Sortie  int // the one that made it so; 0 for ground left or skipped
}

// Spill is spray that fell away from the planned runs, or on them from too high.
type Spill struct {
	Path   []field.Point
	Litres float64
}

const (
	// epsilonM is a length too small to be anything but rounding.
	epsilonM = 0.002
	// MinResprayM is the shortest ground worth another flight. ArduCopter SITL starts its sprayer up to 1.5 m late.
	MinResprayM = 1.5
	// EdgeGapM is the most that a pump's lag and a cut corner leave dry at a swath's end. ArduCopter SITL left up to
	// 3.2 m, and a position may be 0.8 m old.
	EdgeGapM = 4
)
