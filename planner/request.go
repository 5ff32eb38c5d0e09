package planner

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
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
	// All of Left is planned, even stretches under Spec.MinRunM.
	Runs []Run
	Left []Stretch

	OnlyFields []int    // the fields to lay out; nil means all
	OnBoard    *OnBoard // nil means an empty tank, a fresh battery and a crew at hand
}

func (r *Request) replans() bool { return r.Runs != nil || r.Left != nil }

func (r *Request) validate() error {
	if r.Site == nil {
		return errors.New("the request has no site")
	}
	if !finite(r.Depot.Len()) {
		return fmt.Errorf("the depot is at %v, which is no position", r.Depot)
	}
	if b := r.OnBoard; b != nil && !(finite(b.Litres) && finite(b.Charge)) {
		return fmt.Errorf("%v litres and a charge of %v cannot be on board", b.Litres, b.Charge)
	}
	isField := func(i int) bool { return i >= 0 && i < len(r.Site.Fields) }
	for _, i := range r.OnlyFields {
		if !isField(i) {
			return fmt.Errorf("there is no field with index %d: the site has %d", i, len(r.Site.Fields))
		}
	}
	for i, run := range r.Runs {
		if length := run.Length(); !isField(run.Field) || !finite(length) || length == 0 {
			return fmt.Errorf("run %d is no line over one of the site's fields", i)
		}
	}
	for _, s := range r.Left {
		if !s.liesOn(r.Runs) {
			return fmt.Errorf("the stretch %+v lies on none of the %d runs", s, len(r.Runs))
		}
	}
	return errors.Join(r.Spec.validate(), r.Options.validate())
}

func (s Stretch) liesOn(runs []Run) bool {
	const overhangM = 0.05 // a chosen margin, by which a stored stretch may pass its run's end through rounding
	if s.Run < 0 || s.Run >= len(runs) {
		return false
	}
	return min(s.From, s.To) >= -overhangM && max(s.From, s.To) <= runs[s.Run].Length()+overhangM
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// fields lists the fields to lay out.
func (r *Request) fields() []int {
	var fields []int
	for i, f := range r.Site.Fields {
		if len(f.Crop) > 0 && (r.OnlyFields == nil || slices.Contains(r.OnlyFields, i)) {
			fields = append(fields, i)
		}
	}
	return fields
}

// left returns the runs and stretches of a re-plan.
func (r *Request) left() ([]flight.Run, []flight.Stretch) {
	runs := make([]flight.Run, len(r.Runs))
	for i, run := range r.Runs {
		runs[i] = flight.Run(run)
	}
	var left []flight.Stretch
	for _, s := range r.Left {
		length := runs[s.Run].Length()
		s.From, s.To = min(max(s.From, 0), length), min(max(s.To, 0), length)
		if s.Length() > flight.Tiny {
			left = append(left, flight.Stretch(s))
		}
	}
	return runs, left
}

func (r *Request) airspace() *flightpath.Airspace {
	return flightpath.NewAirspace(r.Site, r.Depot, r.Spec.limits())
}

// model describes the request with no detours at the work height, priced by distance.
func (r *Request) model(a *flightpath.Airspace) *flight.Model {
	const shortestRunM = 0.1 // chosen, so that every cut makes headway even where the spec sets no shortest run
	s := r.Spec
	return &flight.Model{
		Site:           r.Site,
		Airspace:       a,
		LitresPerMetre: s.LitresPerMetre(),
		Full:           flight.Supply{Litres: s.TankL, Charge: s.RangeM * (1 - s.ReservePct/100)},
		MinRun:         max(s.MinRunM, shortestRunM),
		WasteLitres:    s.RunWasteM * s.LitresPerMetre(),
		MaxItems:       s.MaxItems,
		Prices:         flight.Prices{Climb: 2 * (s.SafeHeight - s.WorkHeight), Rise: 1},
	}
}

// onBoard returns what a first sortie could use without any service.
func (r *Request) onBoard() flight.Supply {
	b := OnBoard{Charge: 1}
	if r.OnBoard != nil {
		b = *r.OnBoard
	}
	return flight.Supply{
		Litres: min(max(b.Litres, 0), r.Spec.TankL),
		Charge: r.Spec.RangeM * max(min(b.Charge, 1)-r.Spec.ReservePct/100, 0),
	}
}

func (r *Request) fixedStart() bool { return r.OnBoard != nil && r.OnBoard.Fixed }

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
	return fmt.Sprintf("ground in field %q at %v is out of range: there and back takes %.0f m, "+
		"and a battery gives %.0f m after the reserve; move the depot nearer or leave that field out",
		e.Field, e.At, e.NeedM, e.UsableM)
}
