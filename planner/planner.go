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

	"sprayd/planner/internal/flight"
)

// Make plans a request. If ctx is cancelled, it returns the best plan so far.
// Ground that no sortie can reach gives a [*RangeError], and too little on
// board for a fixed start gives [ErrCannotStart].
func Make(ctx context.Context, r Request) (*Plan, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	if !r.replans() {
		if err := r.checkSize(); err != nil {
			return nil, err
		}
	}
	method := optimize
	if r.Options.Method == MethodPaper {
		method = followPaper
	}
	plan, err := method(ctx, &r)
	if stuck, ok := errors.AsType[*flight.StuckError](err); ok {
		if stuck.First {
			return nil, ErrCannotStart
		}
		return nil, &RangeError{
			Field: r.Site.Fields[stuck.Field].Name, At: r.Site.Frame.ToLatLon(stuck.At),
			NeedM: stuck.NeedM, UsableM: r.model().Full.Charge,
		}
	} else if err != nil {
		return nil, err
	}
	if !r.replans() {
		if len(plan.Runs) == 0 {
			return nil, errNothingToSpray
		}
		plan.Notes = append(plan.Notes, r.fieldsLeftDry(plan)...)
	}
	return plan, nil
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
