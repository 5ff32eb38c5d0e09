package planner_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"sprayd/planner"
	"sprayd/planner/field"
)

var seeds = flag.Uint64("seeds", 120, "random jobs to plan")

func TestRandomJobsAndTheirReplansKeepEveryRule(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			r := randomRequest(t, random)
			plan := planOrCannotStart(t, r)
			if plan == nil {
				return
			}
			if r.Options.Order == planner.OrderField && fieldChanges(plan) > 0 {
				t.Errorf("comes back to a field %d times", fieldChanges(plan))
			}

			r.Runs, r.Left = plan.Runs, leftovers(random, stretches(plan.Sorties...))
			r.Spec.RangeM *= 0.9 + 0.2*random.Float64()
			r.Depot = anyOf(random, r.Depot, field.Point{}, plan.Runs[0].At(1))
			r.Options.Resume = planner.ResumeBreakpoint
			kept := planOrCannotStart(t, r)
			r.Options.Resume = planner.ResumeReorder
			reordered := planOrCannotStart(t, r)
			if kept == nil {
				return
			}
			if !sameWay(r.Left, stretches(kept.Sorties...)) {
				t.Errorf("resuming at the breakpoint changed the order")
			}
			if reordered == nil || worse(r, reordered, kept) {
				t.Errorf("reordering is worse than keeping the order")
			}
		})
	}
}

func planOrCannotStart(t *testing.T, r planner.Request) *planner.Plan {
	t.Helper()
	plan, err := planner.Make(context.Background(), r)
	if errors.Is(err, planner.ErrCannotStart) && r.OnBoard != nil && r.OnBoard.Fixed {
		return nil
	}
	if err == nil {
		err = check(r, plan)
	}
	if err != nil {
		t.Fatalf("%v\n%+v\n%+v %+v", err, r.Spec, r.Options, r.OnBoard)
	}
	return plan
}

// leftovers drops some stretches, and leaves scraps of others.
func leftovers(random *rand.Rand, all []planner.Stretch) []planner.Stretch {
	left := []planner.Stretch{}
	for _, s := range all[random.IntN(len(all)):] {
		at := func(share float64) float64 { return s.From + share*(s.To-s.From) }
		switch cut := 0.01 + 0.9*random.Float64(); random.IntN(10) {
		case 0:
		case 1:
			before, after := s, s
			before.To, after.From = at(cut), at(cut+0.05)
			left = append(left, before, after)
		default:
			left = append(left, s)
		}
	}
	return left
}

// sameWay reports whether two lists spray the same ground in the same order, however they are cut.
func sameWay(a, b []planner.Stretch) bool {
	joined := func(list []planner.Stretch) (whole []planner.Stretch) {
		for _, s := range list {
			if n := len(whole) - 1; n >= 0 && whole[n].Run == s.Run && near(whole[n].To, s.From, 1e-5) {
				whole[n].To = s.To
			} else {
				whole = append(whole, s)
			}
		}
		return whole
	}
	return slices.EqualFunc(joined(a), joined(b), func(s, t planner.Stretch) bool {
		return s.Run == t.Run && near(s.From, t.From, 1e-5) && near(s.To, t.To, 1e-5)
	})
}

func worse(r planner.Request, p, q *planner.Plan) bool {
	switch {
	case len(p.Sorties) > len(q.Sorties):
		return true
	case p.Options.Objective == planner.ObjectiveTime:
		return p.JobS(r.Spec) > q.JobS(r.Spec)
	}
	return len(p.Sorties) == len(q.Sorties) && p.TransferM() > q.TransferM()+1e-3
}
