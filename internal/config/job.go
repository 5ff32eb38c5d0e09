// Package config reads a job: its file, the SPRAYD_* variables over that, and the flags over those.
package config

import (
	"sprayd/planner"
	"sprayd/planner/field"
)

// Job is everything that the operator has said about one spraying job. Go names follow the keys of the file.
type Job struct {
	Path string // the job file, as it was given
	Name string

	Fields          []string // boundary files, resolved against the job file's folder
	Select          []string // names or numbers of the fields to spray; empty means all
	Obstacles       []string // obstacle files, resolved like Fields
	ObstacleRadiusM float64
	Elevation       string // a file or a folder, resolved like Fields; empty takes the ground to be level
	Depot           field.LatLon

	Vehicle Vehicle
	Spray   Spray
	Flight  Flight
	Pump    Pump
	Tank    Tank
	Service Service
	Plan    planner.Options
	Record  Record
	Units   string // "metric" or "us"; only for what is shown

	notes []string // about how the job file was read
}

// Vehicle holds the aircraft's limits.
type Vehicle struct {
	TankL            float64
	RangeM           float64 // on one battery, laden
	EmptyRangeM      float64 // 0: the same as RangeM
	ReservePct       float64
	AccelMS2         float64
	ClimbMS          float64
	MaxMissionItems  int     // 0: found out when a mission is refused
	MinLaunchV       float64 // 0: judged from the pack
	BatteryCells     int     // 0: judged from the autopilot's parameters
	BatteryChemistry string  // lipo, li-ion or hv; empty: the same
	SystemID         int     // 0: the only aircraft in sight
}

// Spray says how the product goes on. Exactly one of RateLHa and FlowLMin is above zero.
type Spray struct {
	SwathM   float64
	RateLHa  float64
	FlowLMin float64
	MarginM  float64
	MinRunM  float64
}

// Flight holds speed, heights and clearances.
type Flight struct {
	SpeedMS          float64
	WorkHeightM      float64
	SafeHeightM      float64
	SafetyDistanceM  float64
	ClearanceM       float64
	MaxHeightM       float64
	TerrainFollowing bool
	Fence            bool
	FenceMarginM     float64
}

// Pump says how the autopilot drives the pump.
type Pump struct {
	Type         string // auto, sprayer, servo, relay or actuator
	Output       int    // 0: 9 on ArduPilot, 5 on PX4
	Bank         string // PX4's main or aux
	Relay        int
	Actuator     int
	OffUS        int
	FullUS       int
	FullFlowLMin float64 // 0: not calibrated
}

// Tank says how the liquid level is known.
type Tank struct {
	Sensor    string // estimate, flow, level, fuel or switch
	BatteryID int
	Button    int
}

// Service holds the crew's times between sorties.
type Service struct {
	RefillS      float64
	BatterySwapS float64
}

// Record holds free text for the spray record.
type Record struct {
	Product, Operator, Weather, Notes string
}

// Spec returns the limits that the planner works within.
func (j *Job) Spec() planner.Spec {
	return planner.Spec{
		TankL:        j.Vehicle.TankL,
		RangeM:       j.Vehicle.RangeM,
		EmptyRangeM:  j.Vehicle.EmptyRangeM,
		ReservePct:   j.Vehicle.ReservePct,
		Accel:        j.Vehicle.AccelMS2,
		ClimbRate:    j.Vehicle.ClimbMS,
		SwathM:       j.Spray.SwathM,
		RateLHa:      j.Spray.RateLHa,
		FlowLMin:     j.Spray.FlowLMin,
		MinRunM:      j.Spray.MinRunM,
		Speed:        j.Flight.SpeedMS,
		WorkHeight:   j.Flight.WorkHeightM,
		SafeHeight:   j.Flight.SafeHeightM,
		MaxHeight:    j.Flight.MaxHeightM,
		RefillS:      j.Service.RefillS,
		BatterySwapS: j.Service.BatterySwapS,
		MaxItems:     j.Vehicle.MaxMissionItems,
	}
}

// Options returns the planning choices. Those that the operator left open are empty.
func (j *Job) Options() planner.Options { return j.Plan }
