package planner

import (
	"cmp"
	"context"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/paper"
	"sprayd/planner/internal/swath"
	"sprayd/planner/internal/tour"
)

// paperPath is an outcome of the article's first step.
type paperPath struct {
	heading Heading
	order   Order
	ground  *flight.Ground
	row     []flight.Stretch
	lost    []cutOff
}

// valuesToTry returns the one value chosen, or all if none is.
func valuesToTry[T ~string](chosen T, all ...T) []T {
	if chosen != "" {
		return []T{chosen}
	}
	return all
}

// followPaper tries every combination that the options leave open, and keeps
// the one with the fewest sorties, then the shortest path.
func followPaper(ctx context.Context, r *Request, a *flightpath.Airspace) (*Plan, []cutOff, error) {
	var best *Plan
	var lost []cutOff
	var trials []Trial
	var failure error
	chosen := 0
	for _, path := range paperPaths(ctx, r, a) {
		if err := path.ground.CheckRange(path.row); err != nil {
			failure = cmp.Or(failure, err)
			continue
		}
		for _, refill := range valuesToTry(r.Options.Refill, RefillAll, RefillOnDemand) {
			for _, resume := range valuesToTry(r.Options.Resume, ResumeBreakpoint, ResumeReorder) {
				plan, err := path.plan(r, refill, resume)
				if err != nil {
					failure = cmp.Or(failure, err)
					continue
				}
				if best == nil || plan.shorter(best) {
					best, chosen, lost = plan, len(trials), path.lost
				}
				trials = append(trials, Trial{
					Heading: path.heading, Order: path.order, Refill: refill, Resume: resume,
					Sorties: len(plan.Sorties), FlightS: plan.FlightS(),
					SprayM: plan.SprayM(), TransferM: plan.TransferM(),
				})
			}
		}
	}
	if best == nil {
		return nil, nil, failure
	}
	trials[chosen].Chosen = true
	best.Trials = trials
	return best, lost, nil
}

func paperPaths(ctx context.Context, r *Request, a *flightpath.Airspace) []paperPath {
	model, orders := r.model(a), valuesToTry(r.Options.Order, OrderField, OrderSwath)
	var paths []paperPath
	if r.replans() {
		runs, left := r.left()
		for _, order := range orders {
			paths = append(paths, paperPath{r.Options.Heading, order, flight.NewGround(model, runs), left, nil})
		}
		return paths
	}
	swaths, fields := paper.Swaths{Cutter: swath.NewCutter(model, r.Spec.SwathM)}, r.fields()
	headings := valuesToTry(r.Options.Heading, HeadingCommon, HeadingPerField)
	for _, heading := range headings {
		var runs []flight.Run
		for i, order := range orders {
			switch {
			case heading == HeadingCommon && (i == 0 || len(fields) > 1):
				runs = swaths.Common(ctx, fields, order == OrderField)
			case heading == HeadingPerField && i == 0:
				runs = swaths.PerField(ctx, fields)
			case heading == HeadingFixed:
				runs = swaths.Along(fields, r.Options.HeadingDeg)
			}
			kept, lost := r.reachable(a, slices.Clone(runs))
			ground := flight.NewGround(model, kept)
			row, _ := tour.Greedy(ground, ground.All(), order == OrderField)
			paths = append(paths, paperPath{heading, order, ground, row, lost})
			if report := r.Options.Progress; report != nil {
				report(Progress{Done: float64(len(paths)) / float64(len(headings)*len(orders))})
			}
		}
	}
	return paths
}

// plan is the article's second step.
func (p paperPath) plan(r *Request, refill Refill, resume Resume) (*Plan, error) {
	options := r.Options
	options.Heading, options.Order, options.Refill, options.Resume = p.heading, p.order, refill, resume
	options.Objective = ObjectiveDistance
	chop := func(reorder bool) (*Plan, error) {
		sorties, err := paper.Chop(p.ground, p.row, paper.Policy{
			OnDemand: refill == RefillOnDemand, Reorder: reorder, ByField: p.order == OrderField,
			Start: r.onBoard(), Fixed: r.fixedStart(),
		})
		if err != nil {
			return nil, err
		}
		return assemble(r, p.ground, sorties, options), nil
	}
	plan, err := chop(resume == ResumeReorder)
	if resume == ResumeReorder && r.replans() {
		// The old order may fail where a new one does not, and the other way round.
		if kept, _ := chop(false); kept != nil && (plan == nil || !plan.shorter(kept)) {
			plan, err = kept, nil
		}
	}
	return plan, err
}

// shorter reports whether p has fewer sorties than q, or as many and a shorter path.
func (p *Plan) shorter(q *Plan) bool {
	if len(p.Sorties) != len(q.Sorties) {
		return len(p.Sorties) < len(q.Sorties)
	}
	return p.SprayM()+p.TransferM() < q.SprayM()+q.TransferM()-flight.Tiny
}
