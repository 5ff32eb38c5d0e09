package planner_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"sprayd/internal/flightpath/farmtest"
	"sprayd/planner"
	"sprayd/planner/field"
)

// among is a job on one field, from 100 to 160 m north of the depot.
func among(t *testing.T, relief *field.Relief, obstacles ...field.Obstacle) planner.Request {
	return onLayout(t, field.Layout{
		Origin: farmtest.Origin, Fields: []field.Outline{{Name: "top", Outer: farmtest.Box(-50, 100, 50, 160)}},
		SafetyDistance: 1, Obstacles: obstacles, Relief: relief,
	})
}

func onLayout(t testing.TB, layout field.Layout) planner.Request {
	t.Helper()
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	return planner.Request{Site: site, Spec: sprayer(), Options: planner.Options{Effort: 0.01}}
}

func mustPlanClear(t *testing.T, r planner.Request) *planner.Plan {
	t.Helper()
	plan, err := planner.Make(context.Background(), r)
	for i := 0; err == nil && i < len(plan.Sorties); i++ {
		err = checkClear(r, plan.Sorties[i])
	}
	if err != nil {
		t.Fatalf("%v\n%+v\n%+v", err, r.Spec, r.Options)
	}
	return plan
}

// checkClear flies a sortie on paper among hazards and hills, and returns the first rule that it breaks.
func checkClear(r planner.Request, sortie planner.Sortie) error {
	spec, at, items := r.Spec, planner.Waypoint{}, 12-1
	for _, leg := range sortie.Legs {
		if leg.Path[0] != at {
			return fmt.Errorf("the path jumps from %v to %v", at, leg.Path[0])
		}
		if items += len(leg.Path) - 1; leg.Kind == planner.Spray {
			items += 6 - 2
			if err := checkDry(r, leg); err != nil {
				return err
			}
		}
		for i, to := range leg.Path[1:] {
			least, run := spec.SafeHeight, at.Dist(to.Point)
			switch {
			case leg.Layers[i] == planner.LayerGround || leg.Layers[i+1] == planner.LayerGround:
				if least = 0; run > 0 || max(at.Height, to.Height) < spec.SafeHeight-1e-6 {
					return fmt.Errorf("from %v to %v is no vertical to the safe height", at, to)
				}
			case r.Site.LowLeg(at.Point, to.Point):
				least = spec.WorkHeight
			}
			err := farmtest.Check(r.Site, at.Point, to.Point, at.Height, to.Height, r.Site.Clearance, least)
			switch above := to.Height - farmtest.Ground(r.Site, to.Point); {
			case err != nil:
				return err
			case run > 0 && math.Abs(to.Height-at.Height) > run*spec.ClimbRate/spec.Speed+0.05:
				return fmt.Errorf("too steep from %v to %v", at, to)
			case above > 30.6:
				return fmt.Errorf("%v is %.1f m above the ground", to, above)
			}
			at = to
		}
	}
	if at != (planner.Waypoint{}) || spec.MaxItems > 0 && items > spec.MaxItems || sortie.DistanceM > spec.RangeM+0.01 {
		return fmt.Errorf("it ends at %v after %d items and %.2f m", at, items, sortie.DistanceM)
	}
	return nil
}

// checkDry tries points all over a swath, widened by nearly the room for wander.
func checkDry(r planner.Request, leg planner.Leg) error {
	from, to := leg.Path[0].Point, leg.Path[len(leg.Path)-1].Point
	along, half := to.Sub(from).Unit(), r.Spec.SwathM/2+0.4
	for _, h := range r.Site.Hazards {
		for x := -0.9; h.Kind == field.NoSpray && x < from.Dist(to)+0.9; x += 0.45 {
			for _, y := range []float64{-half, -half / 2, 0, half / 2, half} {
				p := from.Add(along.Scale(x)).Add(field.Point{X: -along.Y, Y: along.X}.Scale(y))
				if slices.ContainsFunc(h.Area, func(area field.Polygon) bool { return area.Contains(p) }) {
					return fmt.Errorf("the swath from %v to %v wets %s", from, to, h.Name)
				}
			}
		}
	}
	return nil
}

func TestRandomJobsAmongHazardsAndHillsKeepClear(t *testing.T) {
	for seed := range *seeds / 4 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			layout := farmtest.Random(random)
			r := onLayout(t, layout)
			r.Spec.SwathM, r.Spec.TankL, r.Spec.RangeM = 7, anyOf(random, 4, 12.0), anyOf(random, 1100, 4000.0)
			r.Spec.MaxItems, r.Spec.SafeHeight = anyOf(random, 0, 70), anyOf(random, 2, 6, 6, 12.0)
			r.Options = planner.Options{
				Method: anyOf(random, planner.MethodPaper, planner.MethodOptimized), Effort: 0.003,
				Heading: planner.HeadingFixed, HeadingDeg: 180 * random.Float64(), Resume: planner.ResumeReorder,
			}
			plan := mustPlanClear(t, r)
			if err := checkCoverage(r, plan); err != nil {
				t.Fatal(err)
			}

			r.Runs, r.Left = plan.Runs, leftovers(random, stretches(plan.Sorties...))
			if err := checkCoverage(r, mustPlanClear(t, r)); err != nil {
				t.Fatal(err)
			}

			// The old swaths know nothing of these hazards.
			layout.Obstacles = farmtest.Random(random).Obstacles
			r.Site = onLayout(t, layout).Site
			mustPlanClear(t, r)
		})
	}
}

func highest(plan *planner.Plan) (height float64) {
	for _, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			for _, w := range leg.Path {
				height = max(height, w.Height)
			}
		}
	}
	return height
}

func wantNote(t *testing.T, plan *planner.Plan, parts ...string) {
	t.Helper()
	if !slices.ContainsFunc(plan.Notes, func(note string) bool { return saysAll(note, parts) }) {
		t.Errorf("no note says %q: %q", parts, plan.Notes)
	}
}

func wantRefusal(t *testing.T, r planner.Request, parts ...string) {
	t.Helper()
	if _, err := planner.Make(context.Background(), r); err == nil || !saysAll(err.Error(), parts) {
		t.Errorf("want an error that says %q, got %v", parts, err)
	}
}

func saysAll(text string, parts []string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}

func wireAt(y, halfM, height float64) field.Obstacle {
	return field.Obstacle{Name: "wire", Height: height, Radius: 1, Points: farmtest.LatLons(-halfM, y, halfM, y)}
}

func TestTransfersGoRoundOrOverWhicheverIsCheaper(t *testing.T) {
	for _, method := range []planner.Method{planner.MethodOptimized, planner.MethodPaper} {
		for _, c := range []struct{ halfM, maxHeight, want float64 }{{10, 0, 6}, {250, 0, 18}, {250, 16, 6}} {
			r := among(t, nil, wireAt(50, c.halfM, 14))
			r.Options.Method, r.Spec.MaxHeight = method, c.maxHeight
			if got := highest(mustPlanClear(t, r)); got != c.want {
				t.Errorf("%s, %+v: the plan climbs to %v m", method, c, got)
			}
		}
	}
}

func TestAnObstacleWithNoHeightIsNamed(t *testing.T) {
	plan := mustPlan(t, among(t, nil, wireAt(50, 250, 0)))
	wantNote(t, plan, `"wire"`, "assumed", "6 m")
}

func TestHolesInAFieldAreNamed(t *testing.T) {
	holes := [][]field.LatLon{farmtest.Box(-30, 120, -20, 130), farmtest.Box(20, 120, 30, 130)}
	for count, want := range []string{`the hole in field "top"`, `the 2 holes in field "top"`} {
		top := field.Outline{Name: "top", Outer: farmtest.Box(-50, 100, 50, 160), Holes: holes[:count+1]}
		r := onLayout(t, field.Layout{Origin: farmtest.Origin, Fields: []field.Outline{top}})
		wantNote(t, mustPlan(t, r), want, "assumed", "6 m")
	}
}

func TestAPlanAmongManyTreesKeepsClear(t *testing.T) {
	r := onLayout(t, field.Layout{
		Origin: farmtest.Origin, Fields: []field.Outline{{Outer: farmtest.Box(-60, 200, 60, 260)}},
		SafetyDistance: 1, Obstacles: farmtest.Trees(80),
	})
	r.Spec.SwathM = 8
	if err := checkCoverage(r, mustPlanClear(t, r)); err != nil {
		t.Error(err)
	}
}

func TestADepotMustBeClearAndOffDryGround(t *testing.T) {
	wantRefusal(t, among(t, nil, wireAt(3.5, 50, 14)), `"wire"`, "clearance of 3 m", "move it")
	stream := wireAt(0, 50, 0)
	stream.Name, stream.Kind = "stream", field.NoSpray
	wantRefusal(t, among(t, nil, stream), `"stream"`, "no-spray", "move it")
}

func pen(west, south, east, north float64) field.Obstacle {
	ring := farmtest.Box(west, south, east, north)
	return field.Obstacle{Name: "pen", Kind: field.NoFly, Radius: 1, Points: append(ring, ring[0])}
}

func TestGroundThatCannotBeReachedIsLeftOutAndNamed(t *testing.T) {
	r := among(t, nil, pen(10, 90, 70, 170))
	for _, r.Options.Method = range []planner.Method{planner.MethodOptimized, planner.MethodPaper} {
		plan := mustPlanClear(t, r)
		wantNote(t, plan, `2157 m2 of field "top"`, "cannot be reached", `"pen"`)
		if slices.ContainsFunc(plan.Runs, func(run planner.Run) bool { return run.Path[0].X > 10 }) {
			t.Errorf("it sprays inside the pen: %v", plan.Runs)
		}
	}
	wantRefusal(t, among(t, nil, pen(-70, 90, 70, 170)), "no crop can be reached", `"pen"`)
}

func TestAReplanCutsOldSwathsAtNewHazards(t *testing.T) {
	r := among(t, nil)
	r.Options.Heading = planner.HeadingFixed
	old := mustPlan(t, r)
	r.Site, r.Runs, r.Left = among(t, nil, wireAt(130, 250, 9)).Site, old.Runs, stretches(old.Sorties...)
	plan := mustPlanClear(t, r)
	wantNote(t, plan, "cannot be reached", `"wire"`)
	if share := plan.SprayM() / old.SprayM(); share < 51.0/60-0.001 || share > 52.0/60 {
		t.Errorf("%.3f of the swaths are left", share)
	}
}

func TestDepotsAreRankedOnlyWhereAllIsClear(t *testing.T) {
	r := among(t, nil, pen(10, 90, 70, 170), wireAt(50, 30, 14))
	beside, inPen, open := field.Point{Y: 53}, field.Point{X: 60, Y: 130}, field.Point{X: -60, Y: 130}
	ranks, err := planner.RankDepots(context.Background(), r, []field.Point{beside, inPen, open})
	if err != nil || len(ranks) != 1 || ranks[0].At != open {
		t.Errorf("%+v, %v", ranks, err)
	}
}

func TestSwathsHoldTheirHeightOverHills(t *testing.T) {
	r := among(t, farmtest.Relief(func(p field.Point) float64 { return p.Y/12 + 3*math.Sin(p.X/25) }))
	r.Options.Heading, r.Options.HeadingDeg = planner.HeadingFixed, 90
	plan := mustPlanClear(t, r)
	for _, leg := range plan.Sorties[0].Legs {
		for i := 1; leg.Kind == planner.Spray && i < len(leg.Path); i++ {
			a, b := leg.Path[i-1], leg.Path[i]
			middle := a.Add(b.Point).Scale(0.5)
			if above := (a.Height+b.Height)/2 - farmtest.Ground(r.Site, middle); above > 2.45 || len(leg.Path) > 7 {
				t.Fatalf("a swath of %d waypoints is %.2f m above the ground", len(leg.Path), above)
			}
		}
	}
	if len(plan.Notes) > 0 {
		t.Errorf("notes: %q", plan.Notes)
	}
}

func TestSteepGroundIsNamedWithTheSpeedThatCuresIt(t *testing.T) {
	bank := func(riseM float64) planner.Request {
		r := among(t, farmtest.Relief(func(p field.Point) float64 { return min(max(p.X/2, 0), riseM) }))
		r.Options.Heading, r.Options.HeadingDeg = planner.HeadingFixed, 90
		return r
	}
	wantNote(t, mustPlanClear(t, bank(2.5)), "50 %", "too high", "fly at 3 m/s")
	r := bank(20)
	wantRefusal(t, r, "50 %", "too high", "fly at 3 m/s")
	slow := r
	slow.Spec.Speed = 3
	r.Options.Heading = "" // left to itself, it sprays along the contours
	for _, cured := range []planner.Request{slow, r} {
		if plan := mustPlanClear(t, cured); len(plan.Notes) > 0 {
			t.Errorf("notes: %q", plan.Notes)
		}
	}
}

func TestUnknownGroundIsRefused(t *testing.T) {
	wantRefusal(t, among(t, farmtest.Relief(func(p field.Point) float64 {
		if p.Y == 50 {
			return math.NaN()
		}
		return 0
	})), "no ground at 48.000")
}

func TestAMissionTooSmallForTheGroundIsExplained(t *testing.T) {
	r := among(t, farmtest.Relief(func(p field.Point) float64 { return 2 * math.Sin(p.Y/8) }))
	r.Spec.MaxItems = 22
	wantRefusal(t, r, "mission items", "the limit is 22")
}
