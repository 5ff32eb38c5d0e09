package planner_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"sprayd/planner"
	"sprayd/planner/field"
)

var methods = []planner.Method{planner.MethodPaper, planner.MethodOptimized}

func TestOptimiserBeatsTheArticle(t *testing.T) {
	r := farm(t)
	r.Options = planner.Options{Method: planner.MethodPaper}
	paper := mustPlan(t, r)
	r.Options = planner.Options{Objective: planner.ObjectiveDistance, Effort: 0.2}
	if plan := mustPlan(t, r); len(plan.Sorties) > len(paper.Sorties) || plan.TransferM() > 0.85*paper.TransferM() {
		t.Errorf("%d sorties and %.0f m against %d and %.0f m",
			len(plan.Sorties), plan.TransferM(), len(paper.Sorties), paper.TransferM())
	}
	r.Options.Objective = planner.ObjectiveTime
	if plan := mustPlan(t, r); plan.JobS(r.Spec) >= paper.JobS(r.Spec) {
		t.Errorf("%.0f s against %.0f s", plan.JobS(r.Spec), paper.JobS(r.Spec))
	}
}

func TestPlanIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, method := range methods {
		r := farm(t)
		r.Spec.TankL, r.Options = 3, planner.Options{Method: method, Effort: 0.1, Seed: 7}
		runtime.GOMAXPROCS(1)
		alone := mustPlan(t, r)
		runtime.GOMAXPROCS(5)
		if !reflect.DeepEqual(alone, mustPlan(t, r)) {
			t.Errorf("%s: the plans differ", method)
		}
	}
}

// A power of two scales litres without rounding, so any difference comes from
// a tolerance or a penalty that takes litres for metres.
func TestPlanIsTheSameWhenTankAndRateScaleTogether(t *testing.T) {
	for _, method := range methods {
		plan := func(scale float64) *planner.Plan {
			r := farm(t)
			r.Spec.TankL, r.Spec.RateLHa = 3*scale, 18*scale
			r.Spec.RangeM, r.Spec.EmptyRangeM, r.Spec.RunWasteM = 900, 1400, 3
			r.OnBoard = &planner.OnBoard{Litres: scale, Charge: 1}
			r.Options = planner.Options{Method: method, Refill: planner.RefillOnDemand, Effort: 0.1}
			return mustPlan(t, r)
		}
		usual := plan(1)
		for _, scale := range []float64{1.0 / (1 << 20), 1 << 7} {
			scaled := plan(scale)
			for i := range scaled.Sorties {
				scaled.Sorties[i].Litres /= scale
				scaled.Sorties[i].LoadL /= scale
			}
			if !reflect.DeepEqual(scaled, usual) {
				t.Errorf("%s: the plan changes with %v times the litres", method, scale)
			}
		}
	}
}

func TestCancellingKeepsTheBestPlanSoFar(t *testing.T) {
	for _, method := range methods {
		for _, after := range []int{0, 1, 30} {
			ctx, cancel := context.WithCancel(context.Background())
			r, reports := farm(t), 0
			r.Options = planner.Options{Method: method, Effort: 5, Progress: func(planner.Progress) {
				reports++
				if reports == after {
					cancel()
				}
			}}
			if after == 0 {
				cancel()
			}
			plan, err := planner.Make(ctx, r)
			cancel()
			if err == nil {
				err = check(r, plan)
			}
			if err != nil || reports > after+4 {
				t.Errorf("%s, cancelled after %d of %d reports: %v", method, after, reports, err)
			}
		}
	}
}

func TestReplanningTheRestCostsNoMore(t *testing.T) {
	r := farm(t)
	r.Spec.TankL, r.Options.Objective = 5, planner.ObjectiveDistance
	plan := mustPlan(t, r)
	for flown := range len(plan.Sorties) + 1 {
		rest := planner.Plan{Sorties: plan.Sorties[flown:]}
		r.Runs, r.Left = plan.Runs, stretches(rest.Sorties...)
		if again := mustPlan(t, r); len(again.Sorties) > len(rest.Sorties) || again.TransferM() > rest.TransferM()+0.5 {
			t.Errorf("after %d sorties: %d sorties and %.1f m, was %d and %.1f m",
				flown, len(again.Sorties), again.TransferM(), len(rest.Sorties), rest.TransferM())
		}
	}
}

func TestTransfersGoRoundWhatIsSmallAndOverWhatIsLarge(t *testing.T) {
	for wallM, wantHigh := range map[float64]bool{6: false, 160: true} {
		r := planner.Request{Spec: sprayer(), Options: planner.Options{Objective: planner.ObjectiveDistance},
			Site: newSite(t, outline(box(-10, -100, 200, 200), box(80, -wallM/2, 10, wallM))),
			Runs: []planner.Run{{Path: []field.Point{{X: 0}, {X: 60}}}, {Path: []field.Point{{X: 110}, {X: 170}}}},
			Left: []planner.Stretch{{Run: 0, To: 60}, {Run: 1, To: 60}},
		}
		between := mustPlan(t, r).Sorties[0].Legs[2].Path
		if high := between[1].Height == r.Spec.SafeHeight; high != wantHigh || len(between) > 4 {
			t.Errorf("past a wall of %v m it flies %v", wallM, between)
		}
		for _, w := range between {
			for _, step := range []field.Point{{X: 0.5}, {X: -0.5}, {Y: 0.5}, {Y: -0.5}} {
				if !r.Site.Low(w.Add(step)) {
					t.Errorf("it turns at %v, with no room to spare", w)
				}
			}
		}
	}
}

func TestHeadingRules(t *testing.T) {
	for _, method := range methods {
		for _, heading := range []planner.Heading{planner.HeadingFixed, planner.HeadingCommon} {
			r := farm(t)
			r.Options = planner.Options{Method: method, Heading: heading, HeadingDeg: 30, Effort: 0.1}
			runs := mustPlan(t, r).Runs
			want := field.Point{X: 0.5, Y: math.Sqrt(3) / 2}
			if heading == planner.HeadingCommon {
				want = runs[0].Path[1].Sub(runs[0].Path[0]).Unit()
			}
			for _, run := range runs {
				if along := run.Path[1].Sub(run.Path[0]).Unit(); !near(along.Cross(want), 0, 1e-9) {
					t.Fatalf("%s, %s: a run along %v, want %v", method, heading, along, want)
				}
			}
		}
	}
}

func TestALighterAircraftFliesFarther(t *testing.T) {
	r := farm(t)
	r.Spec.RangeM = 900
	laden := mustPlan(t, r)
	r.Spec.EmptyRangeM = 2000
	if light := mustPlan(t, r); len(light.Sorties) >= len(laden.Sorties) {
		t.Errorf("%d sorties with an empty range, %d without", len(light.Sorties), len(laden.Sorties))
	}
}

func TestLoadsLeaveNoMixAndBatteriesStayInOnDemand(t *testing.T) {
	r := farm(t)
	r.Spec.TankL, r.Options.Refill = 6, planner.RefillOnDemand
	plan, swaps := mustPlan(t, r), 0
	for i, s := range plan.Sorties {
		if !near(s.LoadL, s.Litres, 1e-6) {
			t.Errorf("sortie %d loads %v L and uses %v L", i, s.LoadL, s.Litres)
		}
		if s.SwapBattery {
			swaps++
		}
	}
	if want := int((plan.SprayM() + plan.TransferM()) / r.Spec.RangeM); swaps != want {
		t.Errorf("%d battery swaps, want %d", swaps, want)
	}
}

func TestOnlyTheChosenFieldsAreLaidOut(t *testing.T) {
	for _, method := range methods {
		r := farm(t)
		r.OnlyFields, r.Options.Method = []int{1}, method
		if slices.ContainsFunc(mustPlan(t, r).Runs, func(run planner.Run) bool { return run.Field != 1 }) {
			t.Errorf("%s sprays other fields", method)
		}
	}
}

func TestTinyFieldsAreSprayedOrNamed(t *testing.T) {
	for _, method := range methods {
		r := planner.Request{Spec: sprayer(), Options: planner.Options{Method: method, Effort: 0.1},
			Site: newSite(t, outline(box(5, 5, 60, 1)), outline(box(5, 20, 1, 1)), outline(box(5, 40, 30, 30)))}
		plan := mustPlan(t, r)
		if len(plan.Notes) != 1 || !strings.Contains(plan.Notes[0], `"field 2"`) {
			t.Errorf("%s: notes %q", method, plan.Notes)
		}
	}
}

func TestGroundOutOfRangeIsNamed(t *testing.T) {
	for _, method := range methods {
		r := farm(t)
		r.Options.Method = method
		r.Site = newSite(t, outline(box(5, 5, 50, 50)), field.Outline{Name: "Far", Outer: box(2500, 0, 50, 50)})
		_, err := planner.Make(context.Background(), r)
		e, ok := errors.AsType[*planner.RangeError](err)
		if !ok || e.Field != "Far" || frame.ToLocal(e.At).X < 2500 || e.NeedM < 5000 {
			t.Errorf("%s: %v", method, err)
		}
	}
}

func TestAFixedStartNeedsSomethingOnBoard(t *testing.T) {
	for _, method := range methods {
		for _, onBoard := range []planner.OnBoard{{Litres: 0, Charge: 1}, {Litres: 12, Charge: 0.001}} {
			onBoard.Fixed = true
			r := farm(t)
			r.Options.Method, r.OnBoard = method, &onBoard
			if _, err := planner.Make(context.Background(), r); !errors.Is(err, planner.ErrCannotStart) {
				t.Errorf("%s with %+v: %v", method, onBoard, err)
			}
		}
	}
}

func TestBadRequestsAreRefusedByName(t *testing.T) {
	line := []planner.Run{{Path: []field.Point{{X: 10, Y: 10}, {X: 30, Y: 10}}}}
	for want, spoil := range map[string]func(*planner.Request){
		"no site":               func(r *planner.Request) { r.Site = nil },
		"swath width":           func(r *planner.Request) { r.Spec.SwathM = math.NaN() },
		"either an application": func(r *planner.Request) { r.Spec.FlowLMin = 2 },
		"below the work height": func(r *planner.Request) { r.Spec.SafeHeight = 1 },
		"leaves no range":       func(r *planner.Request) { r.Spec.ReservePct = 100 },
		"cannot hold a sortie":  func(r *planner.Request) { r.Spec.MaxItems = 10 },
		"lasts only":            func(r *planner.Request) { r.Spec.TankL = 0.001 },
		"the limits are":        func(r *planner.Request) { r.Spec.SwathM = 1e-4 },
		"unknown order":         func(r *planner.Request) { r.Options.Order = "random" },
		"effort":                func(r *planner.Request) { r.Options.Effort = -1 },
		"no position":           func(r *planner.Request) { r.Depot.X = math.Inf(1) },
		"no field with index":   func(r *planner.Request) { r.OnlyFields = []int{3} },
		"nothing to spray":      func(r *planner.Request) { r.OnlyFields = []int{} },
		"is no line":            func(r *planner.Request) { r.Runs = []planner.Run{{}} },
		"lies on none":          func(r *planner.Request) { r.Runs, r.Left = line, []planner.Stretch{{To: 25}} },
	} {
		r := farm(t)
		spoil(&r)
		if _, err := planner.Make(context.Background(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRunsMayBend(t *testing.T) {
	r := farm(t)
	r.Spec.TankL, r.Options.Resume = 0.5, planner.ResumeReorder
	r.Runs = []planner.Run{{Field: 1, Path: []field.Point{{X: 220, Y: 20}, {X: 150, Y: 20}, {X: 150, Y: 110}}}}
	r.Left = []planner.Stretch{{From: 160}}
	if plan := mustPlan(t, r); len(plan.Sorties) != 3 {
		t.Errorf("%d sorties, want 3", len(plan.Sorties))
	}
	want := []field.Point{{X: 150, Y: 30}, {X: 150, Y: 20}, {X: 160, Y: 20}}
	if got := r.Runs[0].Between(80, 60); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDepotsAreRankedByTimeSaved(t *testing.T) {
	r := farm(t)
	r.Depot = field.Point{X: -400}
	beside, away, tooFar := field.Point{X: 127, Y: 80}, field.Point{X: -600}, field.Point{X: 9000}
	ranks, err := planner.RankDepots(context.Background(), r, []field.Point{away, tooFar, beside})
	if err != nil || len(ranks) != 2 || ranks[0].At != beside || ranks[0].SavedS < 300 || ranks[1].SavedS >= 0 {
		t.Fatalf("%+v, %v", ranks, err)
	}
	ranks, err = planner.RankDepots(context.Background(), r, nil)
	if err != nil || len(ranks) < 5 || ranks[0].SavedS < 300 {
		t.Errorf("along the edges: %+v, %v", ranks, err)
	}
	_, err = planner.RankDepots(context.Background(), r, []field.Point{tooFar})
	if !errors.As(err, new(*planner.RangeError)) {
		t.Errorf("out of range: %v", err)
	}
}
