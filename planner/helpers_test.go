package planner_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sprayd/planner"
	"sprayd/planner/field"
)

var frame = field.NewFrame(field.LatLon{Lat: 47, Lon: 8})

// ring turns x, y pairs in metres into degrees.
func ring(xy ...float64) []field.LatLon {
	var points []field.LatLon
	for pair := range slices.Chunk(xy, 2) {
		points = append(points, frame.ToLatLon(field.Point{X: pair[0], Y: pair[1]}))
	}
	return points
}

func box(x, y, width, height float64) []field.LatLon {
	return ring(x, y, x+width, y, x+width, y+height, x, y+height)
}

func outline(outer []field.LatLon, holes ...[]field.LatLon) field.Outline {
	return field.Outline{Outer: outer, Holes: holes}
}

func newSite(t testing.TB, fields ...field.Outline) *field.Site {
	t.Helper()
	site, err := field.NewSite(field.Layout{Origin: frame.Origin(), Fields: fields, SafetyDistance: 1})
	if err != nil {
		t.Fatal(err)
	}
	return site
}

// sprayer is the article's aircraft. Its tank lasts 1,666.7 m of swath.
func sprayer() planner.Spec {
	return planner.Spec{
		TankL: 12, RangeM: 4000, Accel: 2.5, ClimbRate: 1.5, SwathM: 4, RateLHa: 18, MinRunM: 2,
		Speed: 5, WorkHeight: 2, SafeHeight: 6, RefillS: 60, BatterySwapS: 60,
	}
}

// farm is three fields: one with a pond, one L-shaped, and one apart.
func farm(t testing.TB) planner.Request {
	return planner.Request{Spec: sprayer(), Options: planner.Options{Effort: 0.02}, Site: newSite(t,
		outline(box(5, 5, 120, 70), box(50, 30, 14, 12)),
		outline(ring(130, 5, 230, 5, 230, 45, 170, 45, 170, 120, 130, 120)),
		outline(ring(-20, 110, 90, 130, 70, 190, -30, 160)),
	)}
}

// mustPlan plans a request and checks the outcome against it.
func mustPlan(t testing.TB, r planner.Request) *planner.Plan {
	t.Helper()
	plan, err := planner.Make(context.Background(), r)
	if err != nil {
		t.Fatal(err)
	}
	if err := check(r, plan); err != nil {
		t.Fatal(err)
	}
	return plan
}

func stretches(sorties ...planner.Sortie) []planner.Stretch {
	all := []planner.Stretch{}
	for _, sortie := range sorties {
		for _, leg := range sortie.Legs {
			if leg.Kind == planner.Spray {
				all = append(all, leg.Stretch)
			}
		}
	}
	return all
}

func near(a, b, within float64) bool { return math.Abs(a-b) <= within }

// check flies a plan on paper, from its waypoints alone, and returns the first rule that it breaks.
func check(r planner.Request, plan *planner.Plan) error {
	spec, state := r.Spec, planner.OnBoard{Charge: 1}
	if r.OnBoard != nil {
		state = *r.OnBoard
	}
	for i, sortie := range plan.Sorties {
		serviced := sortie.Refill || sortie.SwapBattery
		possibleLoad := sortie.LoadL <= spec.TankL+1e-6 && sortie.LoadL >= state.Litres-1e-6
		switch {
		case i == 0 && state.Fixed && serviced:
			return fmt.Errorf("a fixed start is serviced")
		case !possibleLoad || !sortie.Refill && !near(sortie.LoadL, state.Litres, 1e-6):
			return fmt.Errorf("sortie %d starts with %v L after %v L were left, refill %v",
				i, sortie.LoadL, state.Litres, sortie.Refill)
		}
		state.Litres = sortie.LoadL
		if sortie.SwapBattery {
			state.Charge = 1
		}
		if err := fly(r, plan, sortie, &state); err != nil {
			return fmt.Errorf("sortie %d: %w", i, err)
		}
		if state.Litres < -1e-5 || state.Charge < spec.ReservePct/100-1e-5 {
			return fmt.Errorf("sortie %d lands with %+v", i, state)
		}
	}
	return checkCoverage(r, plan)
}

func fly(r planner.Request, plan *planner.Plan, sortie planner.Sortie, state *planner.OnBoard) error {
	spec, ground := r.Spec, planner.Waypoint{Point: r.Depot}
	at, items, metres := ground, 12-1, 0.0
	for _, leg := range sortie.Legs {
		if leg.Path[0].Dist(at.Point) > 1e-6 || leg.Path[0].Height != at.Height {
			return fmt.Errorf("the path jumps from %v to %v", at, leg.Path[0])
		}
		used := 0.0
		items += len(leg.Path) - 1
		if leg.Kind == planner.Spray {
			items, used = items+6-2, (leg.Length()+spec.RunWasteM)*spec.LitresPerMetre()
			offM := plan.Runs[leg.Stretch.Run].At(leg.Stretch.From).Dist(at.Point)
			if offM > 1e-6 || !near(leg.Length(), leg.Stretch.Length(), 1e-5) || at.Height != spec.WorkHeight {
				return fmt.Errorf("the leg %v is not its stretch at the work height", leg)
			}
		}
		for _, to := range leg.Path[1:] {
			low := min(at.Height, to.Height) < spec.SafeHeight && (at.Point != r.Depot || to.Point != r.Depot)
			if low && !r.Site.LowLeg(at.Point, to.Point) || at.Height != to.Height && at.Point != to.Point {
				return fmt.Errorf("unsafe from %v to %v", at, to)
			}
			at = to
		}
		laden := (state.Litres - used/2) / spec.TankL
		state.Charge -= leg.Length() * (laden/spec.RangeM + (1-laden)/max(spec.EmptyRangeM, spec.RangeM))
		state.Litres, metres = state.Litres-used, metres+leg.Length()
	}
	switch {
	case at != ground || len(sortie.Legs) < 3:
		return fmt.Errorf("it ends at %v after %d legs", at, len(sortie.Legs))
	case spec.MaxItems > 0 && items > spec.MaxItems:
		return fmt.Errorf("it takes %d items", items)
	case !near(metres, sortie.DistanceM, 1e-6) || !near(sortie.LoadL-state.Litres, sortie.Litres, 1e-5):
		return fmt.Errorf("it claims %v m and %v L", sortie.DistanceM, sortie.Litres)
	}
	return nil
}

// checkCoverage wants all the work sprayed exactly once, with no stub cut.
func checkCoverage(r planner.Request, plan *planner.Plan) error {
	work := r.Left
	if r.Runs == nil {
		for i, run := range plan.Runs {
			work = append(work, planner.Stretch{Run: i, To: run.Length()})
		}
	}
	flown := stretches(plan.Sorties...)
	overlap := func(s planner.Stretch, others []planner.Stretch) (metres float64) {
		for _, o := range others {
			if o.Run == s.Run {
				metres += max(0, min(max(s.From, s.To), max(o.From, o.To))-max(min(s.From, s.To), min(o.From, o.To)))
			}
		}
		return metres
	}
	for _, s := range work {
		if !near(overlap(s, flown), s.Length(), 1e-4) {
			return fmt.Errorf("%v m of %+v are sprayed", overlap(s, flown), s)
		}
	}
	for _, s := range flown {
		if !near(overlap(s, flown), s.Length(), 1e-4) || !near(overlap(s, work), s.Length(), 1e-4) {
			return fmt.Errorf("%+v is sprayed twice or unasked", s)
		}
		given := slices.ContainsFunc(work, func(w planner.Stretch) bool {
			return w.Length() < r.Spec.MinRunM && overlap(s, []planner.Stretch{w}) > 0
		})
		if s.Length() < r.Spec.MinRunM-1e-4 && !given {
			return fmt.Errorf("%+v is a stub", s)
		}
	}
	return nil
}

// fieldChanges counts how often a plan enters a field, beyond once each.
func fieldChanges(plan *planner.Plan) int {
	var fields []int
	for _, s := range stretches(plan.Sorties...) {
		fields = append(fields, plan.Runs[s.Run].Field)
	}
	entries := len(slices.Compact(slices.Clone(fields)))
	slices.Sort(fields)
	return entries - len(slices.Compact(fields))
}

// blob is a ragged ring round a centre.
func blob(random *rand.Rand, x, y, radius float64) []field.LatLon {
	var xy []float64
	corners := 4 + random.IntN(8)
	for k := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5*random.Float64()) / float64(corners))
		reach := radius * (0.5 + random.Float64())
		xy = append(xy, x+reach*cos, y+reach*sin)
	}
	return ring(xy...)
}

func anyOf[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// randomRequest draws fields that may overlap, and every kind of limit and option.
func randomRequest(t testing.TB, random *rand.Rand) planner.Request {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	layout := field.Layout{Origin: frame.Origin()}
	layout.Margin, layout.SafetyDistance = anyOf(random, 0, 1.5), anyOf(random, 0, 1, 3.0)
	for range 1 + random.IntN(3) {
		x, y, radius := between(-80, 80), between(-80, 80), between(15, 50)
		f := outline(blob(random, x, y, radius))
		if random.IntN(2) == 0 {
			f.Holes = append(f.Holes, blob(random, x, y, radius/6))
		}
		layout.Fields = append(layout.Fields, f)
	}
	if random.IntN(3) == 0 {
		wire := ring(-100, between(-50, 50), 100, between(-50, 50))
		layout.Obstacles = []field.Obstacle{{Points: wire, Radius: between(0, 2)}}
	}
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	spec := sprayer()
	spec.TankL, spec.RangeM, spec.ReservePct = between(1.5, 12), between(900, 2500), anyOf(random, 0, 20.0)
	spec.SwathM, spec.MinRunM, spec.RunWasteM = between(3, 7), anyOf(random, 0, 2, 5.0), anyOf(random, 0, 0, 3.0)
	spec.EmptyRangeM, spec.MaxItems = anyOf(random, 0, 1.6*spec.RangeM), anyOf(random, 0, 0, 22, 45, 90)
	spec.SafeHeight = anyOf(random, 2, 6, 6, 15.0)
	return planner.Request{
		Site: site, Spec: spec, Depot: field.Point{X: between(-80, 80), Y: between(-80, 80)},
		OnBoard: anyOf(random, nil, &planner.OnBoard{
			Litres: between(0, spec.TankL), Charge: between(0.3, 1), Fixed: random.IntN(2) == 0,
		}),
		Options: planner.Options{
			Method:     anyOf(random, planner.MethodPaper, planner.MethodOptimized, ""),
			Objective:  anyOf(random, planner.ObjectiveTime, planner.ObjectiveDistance),
			Heading:    anyOf(random, "", planner.HeadingCommon, planner.HeadingPerField, planner.HeadingFixed),
			HeadingDeg: between(-360, 360),
			Order:      anyOf(random, "", planner.OrderField, planner.OrderSwath),
			Refill:     anyOf(random, "", planner.RefillAll, planner.RefillOnDemand),
			Resume:     anyOf(random, "", planner.ResumeBreakpoint, planner.ResumeReorder),
			Effort:     anyOf(random, 0.001, 0.01, 0.01, 0.1),
			Seed:       random.Uint64(),
		},
	}
}
