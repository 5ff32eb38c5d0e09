package planner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/internal/flight"
	"sprayd/planner/internal/search"
	"sprayd/planner/internal/swath"
	"sprayd/planner/internal/tour"
)

// optimize searches swaths, order and sorties together.
func optimize(ctx context.Context, r *Request, a *flightpath.Airspace) (*Plan, []cutOff, error) {
	o := &r.Options
	o.Method, o.Effort = MethodOptimized, cmp.Or(o.Effort, 1)
	o.Objective, o.Order = cmp.Or(o.Objective, ObjectiveTime), cmp.Or(o.Order, OrderSwath)
	o.Refill, o.Resume = cmp.Or(o.Refill, RefillAll), cmp.Or(o.Resume, ResumeBreakpoint)
	if r.replans() {
		plan, err := replan(ctx, r, a)
		return plan, nil, err
	}
	o.Heading = cmp.Or(o.Heading, HeadingPerField)

	problem, lostWith := layOut(ctx, r, a)
	var work []flight.Stretch
	for _, l := range problem.Layouts {
		work = append(work, l.Work...)
	}
	if len(work) == 0 {
		return nil, nil, errNothingToSpray
	}
	if err := problem.Ground.CheckRange(work); err != nil {
		return nil, nil, err
	}
	start, err := r.greedyStart(problem.Ground, work)
	if err != nil {
		return nil, nil, err
	}
	problem.Start = start
	plan := r.improve(ctx, problem, 1)
	var lost []cutOff
	for _, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			if leg.Kind == Spray {
				lost = append(lost, lostWith[leg.Stretch.Run]...)
				delete(lostWith, leg.Stretch.Run)
			}
		}
	}
	return plan.withoutUnusedRuns(), lost, nil
}

// replanShare is a re-plan's part of the work of a first plan. It is chosen
// to be small, since a re-plan has no layouts to choose and a crew is waiting.
const replanShare = 0.15

func replan(ctx context.Context, r *Request, a *flightpath.Airspace) (*Plan, error) {
	runs, left := r.left()
	ground := flight.NewGround(r.searchModel(a), runs)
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
	fromEarlierPlan := true
	breaksOrder := r.Options.Order == OrderField && !finishesFields(ground, left)
	fresh, freshErr := r.greedyStart(ground, left)
	if freshErr == nil && (err != nil || cost(ground, fresh) < cost(ground, start) || breaksOrder) {
		start, fromEarlierPlan = fresh, false
	} else if err != nil {
		return nil, err
	}
	plan := r.improve(ctx, search.Problem{Ground: ground, Start: start, FromEarlierPlan: fromEarlierPlan}, replanShare)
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
func (r *Request) searchModel(a *flightpath.Airspace) *flight.Model {
	m, s := r.model(a), r.Spec
	if s.EmptyRangeM > s.RangeM {
		m.EmptySaving, m.LeastLoad = 1-s.RangeM/s.EmptyRangeM, r.onBoard().Litres
	}
	if r.Options.Objective == ObjectiveDistance {
		m.Prices.Sortie = m.Full.Charge // fewer sorties come before fewer metres
	} else {
		// How long an aircraft stops around a climb depends on its firmware and
		// tuning, so only a share of that counts. The share is chosen.
		const stopsShare = 0.5
		clock, bareClimbS := s.clock(), m.Prices.Climb/s.ClimbRate
		upAndDownS := clock.TakeOffS(s.SafeHeight) + clock.LandingS(s.SafeHeight)
		m.Prices = flight.Prices{
			Ramp:   s.Speed * s.Speed / s.Accel,
			Climb:  s.Speed * (bareClimbS + stopsShare*(2*clock.ClimbS(s.SafeHeight-s.WorkHeight)-bareClimbS)),
			Rise:   s.Speed / s.ClimbRate,
			Sortie: s.Speed * (s.RefillS + s.BatterySwapS + upAndDownS),
		}
	}
	if s.MaxItems == 0 || s.MaxItems >= fewestItems+2*flight.MostDetourVertices {
		m.Detours = flight.NewDetours(r.Site, m.Prices)
	}
	return m
}

// lowEffort is the chosen effort below which layouts are taken as guessed, without a race.
const lowEffort = 0.1

// layOut returns a problem with the promising layouts, on a ground that has the runs of them all. What a layout
// cannot reach is listed under its first run.
func layOut(ctx context.Context, r *Request, a *flightpath.Airspace) (search.Problem, map[int][]cutOff) {
	const contenders = 6 // layouts of each field that go into its race; chosen
	o := r.Options
	query := swath.Query{
		Fields: r.fields(), Common: o.Heading == HeadingCommon, Apart: o.Order == OrderField,
		Effort: o.Effort, Keep: contenders,
	}
	if o.Heading == HeadingFixed {
		query.Fixed = &o.HeadingDeg
	}
	if o.Effort < lowEffort {
		query.Keep = 1
	}
	cutter := swath.NewCutter(r.searchModel(a), r.Spec.SwathM)
	shortlist := cutter.Shortlist(ctx, query)

	var runs []flight.Run
	made, lostWith := make(map[swath.Layout]*search.Layout), make(map[int][]cutOff)
	cut := func(choice swath.Choice) (layouts search.Choice) {
		for _, l := range choice {
			if made[l] == nil {
				first := len(runs)
				own, lost := r.reachable(a, cutter.Runs(nil, l))
				if runs = append(runs, own...); len(own) > 0 {
					lostWith[first] = lost
				}
				flown := l
				for _, c := range lost {
					flown.Missed += c.area / r.Spec.SwathM
				}
				made[l] = &search.Layout{
					Field: l.Field, Missed: flown.Missed, MissedCost: flown.MissedCost(), GuessedCost: l.Flying,
				}
				for i := first; i < len(runs); i++ {
					made[l].Work = append(made[l].Work, flight.Stretch{Run: i, To: runs[i].Length()})
				}
			}
			layouts = append(layouts, made[l])
		}
		return layouts
	}
	problem := search.Problem{Layouts: cut(shortlist.Start), MostMissed: shortlist.MostMissed}
	for _, choices := range shortlist.Alternatives {
		var alternatives search.Alternatives
		for _, choice := range choices {
			alternatives = append(alternatives, cut(choice))
		}
		problem.Alternatives = append(problem.Alternatives, alternatives)
	}
	problem.Ground = flight.NewGround(cutter.Model, runs)
	return problem, lostWith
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

// improve runs the search with a share of the usual work.
func (r *Request) improve(ctx context.Context, p search.Problem, share float64) *Plan {
	p.ByField, p.Seed = r.Options.Order == OrderField, r.Options.Seed
	p.Steps = int(share * steps(r.Options.Effort, len(slices.Concat(p.Start...))+len(p.Start)))
	if r.fixedStart() {
		p.First = new(r.onBoard())
	}
	if report := r.Options.Progress; report != nil {
		p.Progress = func(done float64, sorties int) { report(Progress{done, sorties}) }
	}
	return r.finish(p.Ground, search.Improve(ctx, p), true)
}

// steps is the work for a job with so many hops. It grows with the
// square for small jobs, which are soon solved, stays at a few seconds for a
// day's work, and grows in proportion beyond that.
func steps(effort float64, hops int) float64 {
	// All are chosen. With them, each of the 16 benchmark jobs in docs/measurements.md takes under 3 s on two cores.
	const (
		usual        = 130e6    // steps
		small, large = 120, 330 // hops
		fewest       = 20       // hops that even the smallest job is counted as
	)
	n := float64(hops)
	if effort < lowEffort { // simulations plan thousands of jobs, so here work falls faster than effort
		effort *= math.Sqrt(effort / lowEffort)
	}
	return effort * usual * math.Min((n*n+fewest*fewest)/(small*small), math.Max(1, n/large))
}
