package planner

import (
	"math"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// Run is a whole spray run: a line over one field, flown at the work height.
type Run struct {
	Field int // index into Site.Fields
	Path  []field.Point
}

// Length returns the run's metres.
func (r Run) Length() float64 { return flight.Run(r).Length() }

// At returns the point so many metres along the run, or the nearer end if there is none.
func (r Run) At(metres float64) field.Point { return flight.Run(r).At(metres) }

// Between returns the path from one distance along the run to another, which may be smaller.
func (r Run) Between(from, to float64) []field.Point { return flight.Run(r).Between(from, to) }

// Stretch is a part of a run, in metres along it. From is above To when it is flown backwards.
type Stretch struct {
	Run      int
	From, To float64
}

// Length returns the stretch's metres.
func (s Stretch) Length() float64 { return math.Abs(s.To - s.From) }

// Waypoint is a point at a height above the depot.
type Waypoint struct {
	field.Point
	Height float64
}

// LegKind says whether the pump runs on a leg.
type LegKind string

// The kinds of leg.
const (
	Spray    LegKind = "spray"
	Transfer LegKind = "transfer"
)

// Layer is what a waypoint's height is for.
type Layer = flightpath.Layer

// The layers.
const (
	LayerGround  = flightpath.Ground  // the depot, at take-off and landing
	LayerWork    = flightpath.Work    // just above the crop
	LayerTransit = flightpath.Transit // above all obstacles
)

// Leg is a part of a sortie, as it will be flown. Each of its segments is level or vertical, or over a relief follows
// the ground.
type Leg struct {
	Kind    LegKind
	Path    []Waypoint
	Stretch Stretch // what a Spray leg covers
	Layers  []Layer // of each waypoint of Path
	// PumpLevel is a Spray leg's rate, as a share of the job's.
	PumpLevel float64
}

// Length returns the leg's metres, climbs included.
func (l Leg) Length() float64 {
	sum := 0.0
	for i := 1; i < len(l.Path); i++ {
		sum += math.Hypot(l.Path[i-1].Dist(l.Path[i].Point), l.Path[i].Height-l.Path[i-1].Height)
	}
	return sum
}

// Sortie is one flight: an unbroken path from the ground at the depot and back. It leaves and reaches the depot in the
// transit layer.
type Sortie struct {
	Legs      []Leg
	AreaM2    float64
	Litres    float64 // used in flight
	LoadL     float64 // to have in the tank at launch
	DistanceM float64
	FlightS   float64 // predicted, from take-off to disarming

	// The service before it.
	Refill, SwapBattery bool
}

// Trial is the outcome of one combination of the article's strategies.
type Trial struct {
	Heading Heading
	Order   Order
	Refill  Refill
	Resume  Resume

	Sorties                    int
	SprayM, TransferM, FlightS float64
	Chosen                     bool
}

// Plan is a job cut into sorties.
type Plan struct {
	Runs    []Run
	Sorties []Sortie
	Options Options  // with the open choices settled
	Trials  []Trial  // for MethodPaper: every combination tried
	Notes   []string // what was left out or assumed
}

// SprayM returns the metres flown with the pump on.
func (p *Plan) SprayM() float64 { return p.metres(Spray) }

// TransferM returns the metres flown with the pump off, climbs included.
func (p *Plan) TransferM() float64 { return p.metres(Transfer) }

func (p *Plan) metres(kind LegKind) float64 {
	sum := 0.0
	for _, sortie := range p.Sorties {
		for _, leg := range sortie.Legs {
			if leg.Kind == kind {
				sum += leg.Length()
			}
		}
	}
	return sum
}

// FlightS returns the predicted seconds in the air.
func (p *Plan) FlightS() float64 {
	sum := 0.0
	for _, sortie := range p.Sorties {
		sum += sortie.FlightS
	}
	return sum
}

// JobS returns the predicted seconds from the first take-off to the last
// landing: the flights and the service between them.
func (p *Plan) JobS(spec Spec) float64 {
	sum := p.FlightS()
	for i, sortie := range p.Sorties {
		if i > 0 && sortie.Refill {
			sum += spec.RefillS
		}
		if i > 0 && sortie.SwapBattery {
			sum += spec.BatterySwapS
		}
	}
	return sum
}
