package firmware

import (
	"cmp"

	"sprayd/mavlink/internal/request"
)

// Coordinate is a place in degrees.
type Coordinate struct{ Lat, Lon float64 }

// Route is one sortie, before any firmware's encoding. It starts after a vertical take-off, and from its last step the
// aircraft flies straight home. Its steps may have any heights, below the depot's too.
type Route struct {
	Depot Coordinate
	// GroundM is the depot's altitude above sea level as the autopilot sees it, or nil when that is not known.
	GroundM *float64
	Steps   []Step
	// TakeOffM and ArriveM are the heights of the take-off and of the arrival over the depot. 0 is the safe height.
	TakeOffM, ArriveM float64
	// OwnEnding ends the mission with a waypoint over the depot and a landing there. Without it a firmware may end
	// with the autopilot's return, which keeps to a height of its own and not to ArriveM.
	OwnEnding bool
}

func (r Route) takeOffM(s *Setup) float64 { return cmp.Or(r.TakeOffM, s.SafeHeightM) }
func (r Route) arriveM(s *Setup) float64  { return cmp.Or(r.ArriveM, s.SafeHeightM) }

// Step is one point of a Route.
type Step struct {
	Coordinate
	HeightM    float64
	HeadingDeg float64 // to hold on the way here
	Pass       Pass
	Switch     Switch // what the pump does here
	// PumpLevel is the flow from a SwitchOn, as a share of the job's; 0 stands for 1.
	// A relay and ArduPilot's sprayer can only be switched, and ignore it.
	PumpLevel float64
}

// pumpLevel is the share of the job's flow that the pump gives after this step's switch.
func (s Step) pumpLevel() float64 { return switchLevel(s.Switch == SwitchOn) * cmp.Or(s.PumpLevel, 1) }

func switchLevel(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// Pass is how the aircraft takes a Step.
type Pass uint8

// The ways to take a step.
const (
	PassCorner Pass = iota // it may round the corner
	PassStop               // it comes to rest first
	PassGate               // a line that it crosses on its way to the next step
)

// Switch is a change of the pump.
type Switch uint8

// The pump's changes.
const (
	SwitchNone Switch = iota
	SwitchOn
	SwitchOff
)

// Handling says how closely a firmware flies a route, and how it makes the ends of a spray run sharp.
type Handling struct {
	// LeadM is how far before its place the pump must be switched on, since it starts late.
	LeadM float64
	// RunInM, if not zero, asks for gates at both ends, with up to this much straight flight outside them.
	RunInM float64
	// The overruns are how far the aircraft may stray beyond the waypoints before and after a run.
	StartOverrunM, EndOverrunM float64
	// DriftM is how far, to any side, it may be off the next leg when it turns without stopping.
	DriftM float64
	// HomeSlackM is how far home's altitude may be from the aircraft's at the start.
	HomeSlackM float64
	// SlowEnds is the time that a fixed pump runs in excess at a run's ends, over the ideal speed/acceleration. 0 when
	// the pump follows the speed.
	SlowEnds float64
	// StopAtStart asks for a stop before each run.
	StopAtStart bool
}

// Mission is a Route as one firmware's items.
type Mission struct {
	Items []request.Item
	Steps []int // the item of each of the route's steps
	Tail  int   // the first item of the way home
	// Escape is the item to give to JumpHome: from anywhere, it stops the pump and starts the autopilot's return.
	// It is never before Tail, and is Tail itself on a firmware that cannot jump.
	Escape int
	Total  int // the count that MISSION_CURRENT shows for it
	// AboveSea is true when its heights hold only for the route's GroundM.
	AboveSea bool
}

func (m *Mission) add(items ...request.Item) { m.Items = append(m.Items, items...) }
