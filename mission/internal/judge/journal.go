package judge

import "sprayd/planner/field"

// Journal is what sprayd's saved journal says of a job that has ended.
type Journal struct {
	// Runs are the spray runs as polylines, in the site's frame. One that ends where it starts is a lap.
	Runs [][]field.Point
	// Claims say what became of the ground. Ground that has none is Left.
	Claims []Claim
	// Unconfirmed is all that any flight marked as unconfirmed, whatever became of it later.
	Unconfirmed []Stretch
	// Again is all that was ever put back to be sprayed again.
	Again []Stretch
	// FlightOpen is true when the journal holds a flight that has not landed.
	FlightOpen bool
}

// Stretch is a part of a run, in metres along it. From may lie beyond To.
type Stretch struct {
	Run      int
	From, To float64
}

// Claim is the journal's last word on a stretch.
type Claim struct {
	Stretch
	Ground Ground
}

// Ground is what the journal says has become of a stretch.
type Ground uint8

// The kinds of ground.
const (
	Left        Ground = iota // still to be sprayed
	Sprayed                   // seen sprayed
	Unconfirmed               // perhaps sprayed, and the operator has yet to decide
	Accepted                  // unconfirmed, and taken as sprayed by the operator
	Gap                       // missed, and too short to fly for
	Skipped                   // taken out of the job
)
