package planner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/search"
	"sprayd/planner/internal/swath"
	"sprayd/planner/internal/tour"
)

// optimize searches swaths, order and sorties together.
func optimize(ctx context.Context, r *Request) (*Plan, error) {
	o := &r.Options
	o.Method, o.Effort = MethodOptimized, cmp.Or(o.Effort, 1)
	o.Objective, o.Order = cmp.Or(o.Objective, ObjectiveTime), cmp.Or(o.Order, OrderSwath)
	o.Refill, o.Resume = cmp.Or(o.Refill, RefillAll), cmp.Or(o.Resume, ResumeBreakpoint)
	if r.replans() {
		return replan(ctx, r)
	}
	o.Heading = cmp.Or(o.Heading, HeadingPerField)

	ground, blocks, mostMissed := layOut(ctx, r)
	var work []flight.Stretch
	for _, block := range blocks {
		work = append(work, block.Layouts[0].Work...)
	}
	if len(work) == 0 {
		return nil, errNothingToSpray
	}
	if err := ground.CheckRange(work); err != nil {
		return nil, err
	}
	start, err := r.greedyStart(ground, work)
	if err != nil {
		return nil, err
	}
	problem := r.problem(ground, start, 1)
	problem.Blocks, problem.MostMissed = blocks, mostMissed
	return r.finish(ground, search.Improve(ctx, problem), true).withoutUnusedRuns(), nil
}

// replanShare is a re-plan's part of the work of a first plan. It has no layouts to choose, and a crew is waiting.
const replanShare = 0.17

func replan(ctx context.Context, r *Request) (*Plan, error) {
	runs, left := r.left()
	ground := flight.NewGround(r.searchModel(), runs)
	if err := ground.CheckRange(left); err != nil {
		return nil, err
	}
	start, err := tour.Split(ground, left, r.firstSupply(ground))
	var kept *Plan
	if err == nil {
		kept = r.finish(ground, start, false)
	}
	if r.Options.Resume == ResumeBreakpoint || len(left) == 0 {
		return kept, err
	}
	if fresh, freshErr := r.greedyStart(ground, left); freshErr == nil &&
		(err != nil || cost(ground, fresh) < cost(ground, start) || r.Options.Order == OrderField && !finishesFields(ground, left)) {
		start = fresh
	} else if err != nil {
		return nil, err
	}
	plan := r.finish(ground, search.Improve(ctx, r.problem(ground, start, replanShare)), true)
	if kept != nil && !r.better(plan, kept) {
		return kept, nil
	}
	return plan, nil
}

// better reports whether p beats q by the request's objective.
func (r *Request) better(p, q *Plan) bool {
	if r.Options.Objective == ObjectiveDistance {
		return p.shorter(q)
	}
	return p.JobS(r.Spec) < q.JobS(r.Spec) && len(p.Sorties) <= len(q.Sorties)
}

// searchModel adds detours, load-dependent range and the objective's prices to the plain model.
func (r *Request) searchModel() *flight.Model {
	m, s := r.model(), r.Spec
	if s.EmptyRangeM > s.RangeM {
		m.Relief, m.Residue = 1-s.RangeM/s.EmptyRangeM, r.onBoard().Liquid
	}
	if r.Options.Objective == ObjectiveDistance {
		m.Prices.Sortie = m.Full.Charge // fewer sorties come before fewer metres
	} else {
		m.Prices = flight.Prices{
			Ramp:   s.Speed * s.Speed / s.Accel,
			Climb:  s.Speed * (m.Prices.Climb/s.ClimbRate + 1.0*s.climbStopsS()),
			Sortie: s.Speed * (s.RefillS + s.BatterySwapS + s.flightS([]Leg{{Path: []Waypoint{{}, {Height: s.SafeHeight}, {}}}})),
		}
	}
	if s.MaxItems == 0 || s.MaxItems >= fewestItems+2*flight.MostDetourVertices {
		m.Detours = flight.NewDetours(r.Site, m.Prices)
	}
	return m
}

// layOut returns the promising layouts of each block of fields, with the runs of them all.
func layOut(ctx context.Context, r *Request) (*flight.Ground, []search.Block, float64) {
	o := r.Options
	brief := swath.Brief{Fields: r.fields(), Common: o.Heading == HeadingCommon, Effort: o.Effort * 1.0, Keep: int(6.0)}
	if o.Heading == HeadingFixed {
		brief.Fixed = &o.HeadingDeg
	}
	if o.Effort < 0.1 { // too little to tell layouts apart by routing them
		brief.Keep = 1
	}
	cutter := swath.Cutter{Model: r.searchModel(), Width: r.Spec.SwathM}
	var runs []flight.Run
	var blocks []search.Block
	lists, mostMissed := cutter.Shortlist(ctx, brief)
	for _, choices := range lists {
		var block search.Block
		for _, l := range choices[0] {
			block.Fields = append(block.Fields, l.Field)
		}
		for _, choice := range choices {
			layout, first := search.Layout{Missed: choice.Missed(), Penalty: choice.Penalty()}, len(runs)
			for _, l := range choice {
				runs = cutter.Runs(runs, l)
			}
			for i := first; i < len(runs); i++ {
				layout.Work = append(layout.Work, flight.Stretch{Run: i, To: runs[i].Length()})
			}
			block.Layouts = append(block.Layouts, layout)
		}
		if len(block.Layouts[0].Work) > 0 {
			blocks = append(blocks, block)
		}
	}
	return flight.NewGround(cutter.Model, runs), blocks, mostMissed
}

func (r *Request) firstSupply(g *flight.Ground) flight.Supply {
	if r.fixedStart() {
		return r.onBoard()
	}
	return g.Full
}

// greedyStart orders the work by nearest neighbour and cuts that row well.
func (r *Request) greedyStart(g *flight.Ground, work []flight.Stretch) ([][]flight.Stretch, error) {
	row, _ := tour.Greedy(g, work, r.Options.Order == OrderField)
	return tour.Split(g, row, r.firstSupply(g))
}

func cost(g *flight.Ground, sorties [][]flight.Stretch) float64 {
	total := 0.0
	for _, stretches := range sorties {
		total += g.Tally(stretches).Cost + g.Prices.Sortie
	}
	return total
}

// finishesFields reports whether a row never comes back to a field.
func finishesFields(g *flight.Ground, row []flight.Stretch) bool {
	fields := make([]int, len(row))
	for i, s := range row {
		fields[i] = g.Runs[s.Run].Field
	}
	fields = slices.Compact(fields)
	entered := len(fields)
	slices.Sort(fields)
	return len(slices.Compact(fields)) == entered
}

func (r *Request) problem(g *flight.Ground, start [][]flight.Stretch, share float64) search.Problem {
	p := search.Problem{Ground: g, Start: start, ByField: r.Options.Order == OrderField, Seed: r.Options.Seed}
	p.Steps = int(r.Options.Effort * share * steps(len(slices.Concat(start...))+len(start)))
	if r.fixedStart() {
		p.First = new(r.onBoard())
	}
	if report := r.Options.Progress; report != nil {
		p.Progress = func(done float64, sorties int) { report(Progress{done, sorties}) }
	}
	return p
}

// steps is the default work for a job with so many hops. It grows with the
// square for small jobs, which are soon solved, stays at a few seconds for a
// day's work, and grows in proportion beyond that.
func steps(hops int) float64 {
	const (
		usual        = 140e6
		small, large = 150, 400
	)
	n := float64(hops)
	return usual * math.Min(n*n/(small*small), math.Max(1, n/large))
}
