package firmware

import (
	"fmt"
	"math"
)

// PumpKind is how the autopilot drives the pump.
type PumpKind string

// The kinds of pump.
const (
	PumpAuto     PumpKind = "auto"    // the firmware's usual one
	PumpSprayer  PumpKind = "sprayer" // ArduPilot's, whose output follows ground speed
	PumpServo    PumpKind = "servo"
	PumpRelay    PumpKind = "relay"
	PumpActuator PumpKind = "actuator"
)

// Pump describes the pump and its wiring.
type Pump struct {
	Kind          PumpKind
	Output        int  // from 1; 0 for the firmware's usual one
	Aux           bool // Output is one of PX4's AUX outputs, and not of MAIN
	Relay         int  // from 0
	Actuator      int  // from 1
	OffUS, FullUS int
	FlowLMin      float64 // what the job needs at its speed
	FullFlowLMin  float64 // the calibration; 0 when there is none
}

// idleBandUS is how far above its off value an output still counts as off. It is a chosen margin.
const idleBandUS = 20

// leastSteadyUS is the least output above off that a job may ask for, chosen to stay well clear of the idle band.
const leastSteadyUS = 4 * idleBandUS

func (p Pump) levelOf(microseconds int) float64 {
	if microseconds <= p.OffUS+idleBandUS {
		return 0
	}
	return min(1, float64(microseconds-p.OffUS)/float64(p.FullUS-p.OffUS))
}

// setting is the output, from 0 to 1, that gives the job's flow. A pump with no calibration runs at full output.
func (p Pump) setting() float64 {
	if p.FullFlowLMin == 0 || p.Kind == PumpRelay {
		return 1
	}
	return min(1, p.FlowLMin/p.FullFlowLMin)
}

// output is the output, from 0 to 1, that gives a share of the job's flow.
func (p Pump) output(level float64) float64 { return min(1, level*p.setting()) }

// flowTolerance is how far the delivered rate may stray from the job's. It was chosen, not measured.
const flowTolerance = 0.05

// checkFlow refuses a rate that the pump cannot give at the job's speed.
func (p Pump) checkFlow(speed float64) error {
	if p.FullFlowLMin == 0 {
		return nil
	}
	share := p.FlowLMin / p.FullFlowLMin
	need := fmt.Sprintf("the job needs %.2f L/min at %g m/s, and pump.full_flow_l_min is %g",
		p.FlowLMin, speed, p.FullFlowLMin)
	switch {
	case p.Kind == PumpRelay && math.Abs(share-1) > flowTolerance:
		return fmt.Errorf("%s, which a relay cannot vary: set flight.speed_m_s to %.1f, or change nozzles",
			need, speed/share)
	case p.Kind != PumpRelay && share > 1.001:
		return fmt.Errorf("%s: lower flight.speed_m_s to %.1f, lower the rate, or fit larger nozzles",
			need, math.Floor(10*speed/share)/10)
	case p.Kind != PumpRelay && share*float64(p.FullUS-p.OffUS) < leastSteadyUS:
		return fmt.Errorf("%s, too low an output to hold steady: fly faster, raise the rate, or fit smaller nozzles",
			need)
	}
	return nil
}

// calibration warns that without one, nothing ties the job's rate to what the pump gives.
func (p Pump) calibration() Finding {
	if p.FullFlowLMin > 0 {
		return Finding{
			Subject: "pump calibration", Detail: fmt.Sprintf("the pump gives %g L/min at full output", p.FullFlowLMin),
		}
	}
	return Finding{Subject: "pump calibration", Verdict: Caution,
		Detail: fmt.Sprintf("the pump has no calibration, so sprayd cannot set its flow, "+
			"and trusts it to be %.2f L/min", p.FlowLMin),
		Cure: "measure the flow at full output, and give it as pump.full_flow_l_min"}
}

// fullFlow is the calibration, or else the job's own flow: the operator has matched the pump to it.
func (p Pump) fullFlow() float64 {
	if p.FullFlowLMin > 0 {
		return p.FullFlowLMin
	}
	return p.FlowLMin
}
