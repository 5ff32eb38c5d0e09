// Package operator holds what passes between sprayd and the person who runs it: commands in, and status, checks and
// notices out. The mission package exports these types by alias, so every exported field and method here is public.
package operator

import (
	"time"

	"sprayd/planner"
	"sprayd/planner/field"
)

// State is what the job is doing.
type State string

// The states of a job.
const (
	Connecting State = "connecting" // the aircraft has not been heard yet
	Servicing  State = "servicing"  // on the ground: waiting for the crew, or uploading and checking
	Ready      State = "ready"      // waiting for the command to launch
	Flying     State = "flying"
	Paused     State = "paused"
	Returning  State = "returning"
	Manual     State = "manual" // the pilot or a failsafe has the aircraft
	Done       State = "done"
)

// Status is the job at one instant. A nil number is unknown.
type Status struct {
	State      State    `json:"state"`
	Sortie     int      `json:"sortie"` // the one in the air, or the next
	Sorties    int      `json:"sorties"`
	SprayedPct float64  `json:"sprayed_pct"`
	TankL      float64  `json:"tank_l"`
	BatteryPct *float64 `json:"battery_pct"`
	Message    string   `json:"message"` // what is happening, in a sentence

	// Alarm is set while the aircraft is stuck or down.
	Alarm *Distress `json:"alarm"`
	// AboveGroundM is what a downward rangefinder measures.
	AboveGroundM *float64 `json:"above_ground_m"`

	Next    Action  `json:"next"`
	Allowed []Verb  `json:"allowed"` // the commands that the state takes now
	Checks  []Check `json:"checks"`  // pre-flight failures and warnings

	TankCapacityL  float64  `json:"tank_capacity_l"`
	TankMeasured   bool     `json:"tank_measured"` // by a sensor, not estimated
	TankTurnL      float64  `json:"tank_turn_l"`   // the level at which it turns back
	BatteryTurnPct float64  `json:"battery_turn_pct"`
	BatteryV       *float64 `json:"battery_v"`
	LandingInS     *float64 `json:"landing_in_s"`
	FinishInS      *float64 `json:"finish_in_s"` // service time included

	SprayedM2     float64 `json:"sprayed_m2"`
	UnconfirmedM2 float64 `json:"unconfirmed_m2"`
	LeftM2        float64 `json:"left_m2"`
	// UnconfirmedAdvice is Accept when all unconfirmed ground was probably sprayed, and otherwise Respray.
	// It is empty when no ground is unconfirmed.
	UnconfirmedAdvice Verb `json:"unconfirmed_advice"`

	Pump Pump `json:"pump"`

	Link       Link         `json:"link"`
	Aircraft   *Aircraft    `json:"aircraft"`
	Breakpoint *field.Point `json:"breakpoint"`
	DryPoint   *field.Point `json:"dry_point"` // where the tank is predicted to run dry in this sortie

	Resume  planner.Resume `json:"resume"`
	Resumes []ResumeCost   `json:"resumes"` // between sorties: what each choice would cost

	Notices []Notice `json:"notices"` // the latest, oldest first

	// PlanRevision and GroundRevision rise when the Scene's plan and its ground change.
	PlanRevision   int `json:"plan_revision"`
	GroundRevision int `json:"ground_revision"`
}

// Distress says that the aircraft is stuck or down, and where.
type Distress struct {
	Text string  `json:"text"`
	Lat  float64 `json:"lat"`
	Lon  float64 `json:"lon"`
}

// Action is the one thing that the operator should do next.
type Action struct {
	Verb Verb   `json:"verb"` // empty when there is nothing to tell sprayd
	Text string `json:"text"` // in metric units
	// With Serviced: what the crew should do.
	LoadL       float64 `json:"load_l"` // to have in the tank
	Refill      bool    `json:"refill"`
	SwapBattery bool    `json:"swap_battery"`
}

// Check is the outcome of one pre-flight check.
type Check struct {
	Name   string `json:"name"`
	Level  Level  `json:"level"`
	Detail string `json:"detail"`
	Cure   string `json:"cure"`
	// Param and Value give the parameter change that would cure it, if one would.
	Param string  `json:"param,omitempty"`
	Value float64 `json:"value,omitempty"`
}

// Level says how much a check or a notice matters. A check at Alarm forbids the launch.
type Level string

// The levels, in rising order.
const (
	Info    Level = "info"
	Warning Level = "warning"
	Alarm   Level = "alarm"
)

// Link is the health of the connection to the aircraft. While it is down, all telemetry is stale.
type Link struct {
	Up          bool    `json:"up"`
	SilentS     float64 `json:"silent_s"` // since the aircraft was last heard
	RoundTripMS float64 `json:"round_trip_ms"`
	LossPct     float64 `json:"loss_pct"`
	Problem     string  `json:"problem"`
	Firmware    string  `json:"firmware"`
	Simulator   bool    `json:"simulator"`
	Systems     []int   `json:"systems"` // the aircraft to choose from, when there are several
}

// Aircraft is where the aircraft is, in the site's frame, and what it is doing.
type Aircraft struct {
	At         field.Point `json:"at"`
	HeightM    float64     `json:"height_m"`
	HeadingDeg float64     `json:"heading_deg"`
	SpeedMS    float64     `json:"speed_m_s"`
	Mode       string      `json:"mode"`
	Armed      bool        `json:"armed"`
	Pumping    bool        `json:"pumping"`
}

// ResumeCost is what the rest of the job takes under one resume policy.
type ResumeCost struct {
	Resume    planner.Resume `json:"resume"`
	Sorties   int            `json:"sorties"`
	JobS      float64        `json:"job_s"`
	TransferM float64        `json:"transfer_m"`
}

// Notice is one line of the event log. Its text may quote the autopilot or a field's name.
type Notice struct {
	ID    int       `json:"id"` // rises by one
	Time  time.Time `json:"time"`
	Level Level     `json:"level"`
	Text  string    `json:"text"`
}
