package planner

import (
	"errors"
	"fmt"

	"sprayd/planner/field"
)

// OnBoard is what the aircraft carries before the first sortie of a plan.
type OnBoard struct {
	Litres float64
	Charge float64 // share of a battery, 0 to 1
	// Fixed makes the first sortie fly with just this. Otherwise the crew may
	// still service the aircraft, as the refill policy says.
	Fixed bool
}

// Request is the work to plan and the means to do it.
type Request struct {
	Site    *field.Site
	Depot   field.Point
	Spec    Spec
	Options Options

	// With Runs and Left both nil, swaths are laid out over the site. Otherwise
	// this is a re-plan of Left, given in its old order and direction.
	// ResumeBreakpoint keeps those; ResumeReorder is never worse than that.
	Runs []Run
	Left []Stretch

	OnlyFields []int    // the fields to lay out; nil means all
	OnBoard    *OnBoard // nil means an empty tank, a fresh battery and a crew at hand
}

// ErrCannotStart says that a fixed [OnBoard] is too little for any of the work.
var ErrCannotStart = errors.New("too little liquid or charge on board for any of the work: refill or swap the battery")

// RangeError says that some ground is too far from the depot to spray on one battery.
type RangeError struct {
	Field   string
	At      field.LatLon
	NeedM   float64 // the flight there and back
	UsableM float64 // the range less the reserve
}

func (e *RangeError) Error() string {
	return fmt.Sprintf("ground in field %q at %v is out of range: there and back takes %.0f m, and a battery gives %.0f m after the reserve; move the depot nearer or leave that field out",
		e.Field, e.At, e.NeedM, e.UsableM)
}
