// Package failsafe says what an autopilot's failsafes do, in terms that hold for every firmware. A firmware fills it in
// from its parameters, and all that sprayd says of a failsafe is worded from it.
package failsafe

import (
	"fmt"
	"slices"
)

// Action is what an autopilot does when a failsafe starts.
type Action uint8

// The actions.
const (
	None    Action = iota // it carries on
	Ending                // it jumps to the mission's ending, which stops the pump and returns
	Return                // it flies home
	Retrace               // it flies home the way that it came
	Land
	Hover
	Drift // it keeps only its height
	Dodge
	Parachute
	Fall
)

var actionWords = [...]string{
	None: "carry on", Ending: "stop the pump and fly home", Return: "fly home",
	Retrace: "fly home the way that it came", Land: "land where it is", Hover: "hover where it is",
	Drift: "drift at its height until the pilot takes it", Dodge: "swerve aside", Fall: "stop its motors and fall",
	Parachute: "stop its motors and open its parachute",
}

// LeavesPumpOn is true if the aircraft leaves its mission with nothing to switch the pump off.
func (a Action) LeavesPumpOn() bool { return a != None && a != Ending && a != Fall }

// GoesHome is true if it ends at the depot.
func (a Action) GoesHome() bool { return a == Ending || a == Return || a == Retrace }

// Situation is what the aircraft is doing when a failsafe starts. A failsafe may make an exception of any.
type Situation uint8

// The situations.
const (
	InMission Situation = iota
	Holding             // on a station's command
	Returning           // by the autopilot's own return
	Piloted
)

// Failsafe is one failsafe as it is set up.
type Failsafe struct {
	Name    string // "radio"
	When    string // "the pilot's radio is lost"
	Setting string // the parameters that decide it: "NAV_RCL_ACT is 2"; empty if none does
	Action  Action
	Except  []Situation // in which it does not act
	HoverS  float64     // how long the aircraft hovers before it returns or lands
}

// In gives its action in a situation.
func (f *Failsafe) In(s Situation) Action {
	if slices.Contains(f.Except, s) {
		return None
	}
	return f.Action
}

// Will ends a sentence that begins "The aircraft will".
func (f *Failsafe) Will(s Situation) string {
	action := f.In(s)
	if f.HoverS > 0 && (action == Return || action == Land) && s != Returning {
		return fmt.Sprintf("hover for %g s, then %s", f.HoverS, actionWords[action])
	}
	return actionWords[action]
}

// Station is the failsafe for a lost ground station.
type Station struct {
	Failsafe
	AfterS float64 // of silence
	// System is the id whose heartbeats count, and SystemParam sets it. With 0, those of any ground station count.
	System      uint8
	SystemParam string
	// NeededToArm is true if the aircraft does not arm until it hears a station. Param switches that off with 0.
	NeededToArm bool
	Param       string
	// CarryOn says how to make an exception of the mission.
	CarryOn string
}

// Watches is true if the autopilot counts this sender's heartbeats as its station's.
func (s *Station) Watches(system uint8, isGroundStation bool) bool {
	if s.System == 0 {
		return isGroundStation
	}
	return system == s.System
}

// Set is all of an autopilot's failsafes.
type Set struct {
	Station Station
	Radio   Failsafe
	// Joystick is true if a ground station's joystick can stand in for the pilot's radio.
	Joystick bool
	Others   []Failsafe // only those that are switched on
	// HasEnding is true if the firmware's failsafes can take the mission's ending at all.
	HasEnding bool

	// FlightLimitS is the longest flight that the autopilot allows, or 0. FlightLimitParam sets it.
	FlightLimitS     float64
	FlightLimitParam string
}

// All lists the failsafes.
func (s *Set) All() []Failsafe { return append([]Failsafe{s.Radio, s.Station.Failsafe}, s.Others...) }
