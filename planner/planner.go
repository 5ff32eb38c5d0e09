// Package planner cuts a spraying job into sorties that each fit one tank and
// one battery. It is pure: no files, sockets or clock.
//
// [Make] serves both the first plan of a job and every re-plan of what is left.
// [RankDepots] compares places to work from.
package planner

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/internal/flight"
)

// Make plans a request. If ctx is cancelled, it returns the best plan so far.
// Ground that is out of range gives a [*RangeError], and too little on
// board for a fixed start gives [ErrCannotStart]. Ground that hazards leave no
// way to is left out, and named in the plan's notes.
func Make(ctx context.Context, r Request) (*Plan, error) {
	plan, _, err := makePlan(ctx, &r)
	return plan, err
}

// makePlan also returns what it left out. It changes the request.
func makePlan(ctx context.Context, r *Request) (*Plan, []cutOff, error) {
	if err := r.validate(); err != nil {
		return nil, nil, err
	}
	a := r.airspace()
	lost, err := r.narrow(a)
	if err != nil {
		return nil, nil, err
	}
	method := optimize
	if r.Options.Method == MethodPaper {
		method = followPaper
	}
	plan, lostSwaths, err := method(ctx, r, a)
	if stuck, ok := errors.AsType[*flight.StuckError](err); ok {
		return nil, nil, r.explain(stuck, a)
	} else if err != nil {
		return nil, nil, err
	}
	if err := r.checkPaths(a, plan); err != nil {
		return nil, nil, err
	}
	lost = append(lost, lostSwaths...)
	plan.Notes = r.cutOffNotes(lost)
	if r.replans() {
		return plan, lost, nil
	}
	if len(plan.Runs) == 0 {
		return nil, nil, errNothingToSpray
	}
	slopes, err := r.checkSlopes(a, plan)
	if err != nil {
		return nil, nil, err
	}
	plan.Notes = slices.Concat(plan.Notes, r.fieldsLeftDry(plan), slopes, r.assumedHeights())
	return plan, lost, nil
}

// narrow cuts the request down to the work that can be reached from its depot, and returns the rest.
func (r *Request) narrow(a *flightpath.Airspace) ([]cutOff, error) {
	if err := r.checkDepot(a); err != nil {
		return nil, err
	}
	if r.replans() {
		return r.trimLeft(a), nil
	}
	lost := r.dropWalledIn(a)
	if len(lost) > 0 && len(r.fields()) == 0 {
		return nil, placeErrorf("no crop can be reached from the depot, since %q is in the way: move the depot to "+
			"the crop's side of it or, if it is an obstacle, allow transfers higher than %g m", lost[0].by, a.MaxHeight)
	}
	return lost, r.checkSize()
}

// explain says why no sortie could spray at some place.
func (r *Request) explain(stuck *flight.StuckError, a *flightpath.Airspace) error {
	name, at := r.Site.Fields[stuck.Field].Name, r.Site.Frame.ToLatLon(stuck.At)
	switch by := a.WalledIn(stuck.At); {
	case by != "":
		return placeErrorf("ground in field %q at %v cannot be reached, since %q is in the way: leave that ground out",
			name, at, by)
	case stuck.NeedItems > 0:
		return placeErrorf("a sortie to field %q at %v takes %d mission items, with its ways round hazards and over "+
			"the ground, and the limit is %d: raise it, or move the depot nearer",
			name, at, stuck.NeedItems, r.Spec.MaxItems)
	case stuck.First:
		return ErrCannotStart
	}
	return &RangeError{Field: name, At: at, NeedM: stuck.NeedM, UsableM: r.model(a).Full.Charge}
}

var errNothingToSpray = errors.New("there is nothing to spray: no field has room for a swath; " +
	"check the boundaries, the margin and the shortest run")

// The limits are chosen as weeks of work for one aircraft. Past them a setting is surely wrong.
const (
	mostSwathKm = 20_000
	mostTanks   = 5_000
)

func (r *Request) checkSize() error {
	metres := 0.0
	for _, i := range r.fields() {
		metres += r.Site.Fields[i].CropArea() / r.Spec.SwathM
	}
	tanks := metres * r.Spec.LitresPerMetre() / r.Spec.TankL
	switch {
	case metres == 0:
		return errNothingToSpray
	case metres/1000 > mostSwathKm || tanks > mostTanks:
		return fmt.Errorf("the job has %.0f km of swaths and needs %.0f tanks, and the limits are %d km and %d tanks: "+
			"check the swath width, rate and tank size, or select fewer fields",
			metres/1000, tanks, mostSwathKm, mostTanks)
	}
	return nil
}

// fieldsLeftDry names the fields that the swaths miss altogether, or by far more than their slanting edges explain.
func (r *Request) fieldsLeftDry(plan *Plan) (notes []string) {
	const leastShare = 0.85 // a chosen margin: slanting edges usually leave 1 to 2 % dry
	swathM2 := make([]float64, len(r.Site.Fields))
	for _, run := range plan.Runs {
		swathM2[run.Field] += run.Length() * r.Spec.SwathM
	}
	for _, i := range r.fields() {
		switch f := r.Site.Fields[i]; {
		case swathM2[i] == 0:
			notes = append(notes, fmt.Sprintf("field %q (%.0f m2) is left out: it has no room for a swath of %g m",
				f.Name, f.CropArea(), r.Spec.MinRunM))
		case swathM2[i] < leastShare*f.CropArea():
			notes = append(notes, fmt.Sprintf(
				"about %.0f %% of field %q stays dry: its shape does not suit swaths %g m wide and at least %g m long",
				100*(1-swathM2[i]/f.CropArea()), f.Name, r.Spec.SwathM, r.Spec.MinRunM))
		}
	}
	return notes
}
