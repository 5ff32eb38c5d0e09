package mission

import (
	"time"

	"sprayd/planner"
	"sprayd/planner/field"
)

// Scene is all that is known of a job's ground: what a map or a record is drawn from. Treat it as read-only.
type Scene struct {
	Site   *field.Site
	Depot  field.Point
	SwathM float64
	Runs   []planner.Run
	// Patches divide every run by what has become of it.
	Patches []Patch
	// Plan holds the sortie in the air, or the next, and those after it. Its first is number FirstSortie.
	// It is empty in a scene read from the journal.
	Plan        []planner.Sortie
	FirstSortie int
	Flights     []Flight // oldest first, the one in the air included
	Rehearsal   bool     // the flights were a simulator's
	Skipped     []int    // fields
}

// Ground is what has become of a stretch.
type Ground string

// The kinds of ground.
const (
	GroundLeft        Ground = "left"
	GroundSprayed     Ground = "sprayed"
	GroundUnconfirmed Ground = "unconfirmed" // it may have been sprayed; the operator has yet to decide
	GroundAccepted    Ground = "accepted"    // unconfirmed, and taken as sprayed by the operator
	GroundGap         Ground = "gap"         // missed, and too short for a pump to follow
	GroundSkipped     Ground = "skipped"
)

// Patch is a stretch of one kind of ground, with From below To.
type Patch struct {
	Stretch planner.Stretch
	Ground  Ground
	Sortie  int // the one that made it so; 0 for ground left or skipped
}

// Flight is the record of one sortie.
type Flight struct {
	Sortie    int
	Start     time.Time
	End       time.Time // zero while it is in the air
	FlightS   float64   // by the aircraft's clock
	DistanceM float64
	LoadedL   float64
	UsedL     float64
	Measured  bool   // UsedL comes from a sensor, not from the pump's running
	Ending    string // why it came back
	// Sprayed is what it was seen to spray, even if that was later marked to be sprayed again.
	Sprayed []planner.Stretch
	// Unconfirmed is what it may have sprayed, whatever was decided about that later.
	Unconfirmed []planner.Stretch
	OffTarget   []Spill
	Track       []field.Point // thinned; kept for the latest flight only
}

// Spill is spray that fell away from the planned runs, or on them from too high.
type Spill struct {
	Path   []field.Point
	Litres float64
}
