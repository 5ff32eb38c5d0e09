package operator

// Pump is the pump's calibration, and the state of the tools for it.
type Pump struct {
	// FullFlowLMin is the calibration in use: the flow at full output. It is 0 if there is none.
	FullFlowLMin float64 `json:"full_flow_l_min"`
	Origin       string  `json:"origin"` // where it comes from
	Keep         string  `json:"keep"`   // what to write in the job file; empty if that has it already
	// Problem says why the latest measurement forbids a launch, if it does.
	Problem string `json:"problem"`

	// Timer says what stops a run if sprayd cannot. At Warning nothing does, and a run needs the operator's consent.
	// At Alarm there can be no run.
	Timer       Check    `json:"timer"`
	Unavailable string   `json:"unavailable"` // why no run can start now
	NextRun     int      `json:"next_run"`
	Run         *PumpRun `json:"run"`
	Outcome     string   `json:"outcome"` // how the last run ended
	Ran         bool     `json:"ran"`     // the pump was seen on in that run
	// CatchS is how long the last run was timed at, if the litres that were caught from it can be given.
	CatchS *float64 `json:"catch_s"`

	Correction *Correction `json:"correction"`
}

// PumpRun is a run of the pump on the ground that has not ended yet.
type PumpRun struct {
	Seconds float64 `json:"seconds"` // as asked
	RanS    float64 `json:"ran_s"`   // as seen
}

// Correction is the offer, after a sortie, to correct the calibration from what was left in the tank.
type Correction struct {
	Sortie   int     `json:"sortie"`
	CountedL float64 `json:"counted_l"` // what sprayd reckons was left
	Declined string  `json:"declined"`  // why this sortie cannot serve
	// OldLMin is the flow that is assumed now. NewLMin is nil until the crew has said what was left.
	OldLMin float64  `json:"old_l_min"`
	NewLMin *float64 `json:"new_l_min"`
	// Problem says why the new figure would forbid a launch, if it would.
	Problem string `json:"problem"`
}
