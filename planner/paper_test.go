package planner_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"sprayd/planner"
	"sprayd/planner/field"
)

// articleCase has the area, and the numbers of fields, rings and vertices, of
// one of the article's tests. Its coordinates were not published.
type articleCase struct {
	areaM2                  float64
	fields, holes, vertices int
	swathsM                 [2]float64
	refills                 int
}

var articleCases = []articleCase{
	{9580.63, 6, 0, 26, [2]float64{2, 3}, 1},
	{71731.34, 5, 0, 21, [2]float64{4, 8}, 10},
	{14906.50, 2, 3, 78, [2]float64{3, 5}, 2},
	{13300, 3, 1, 148, [2]float64{3, 4}, 1},
}

// request draws the case as uneven fields in two rows beside the depot.
func (c articleCase) request(t testing.TB, swathM float64) planner.Request {
	draw := func(scale float64) (fields []field.Outline, area float64) {
		shape := func(x, y, radius float64, corners int) []field.LatLon {
			var xy []float64
			for k := range corners {
				angle := x + y + 2*math.Pi*float64(k)/float64(corners)
				reach := scale * radius * (1 + 0.15*math.Sin(3*angle))
				xy = append(xy, scale*x+reach*math.Cos(angle), scale*y+0.8*reach*math.Sin(angle))
			}
			return ring(xy...)
		}
		const holeCorners = 6
		for i := range c.fields {
			x, y := 1.2+2.4*float64(i/2), 2*float64(i%2)-1
			f := outline(shape(x, y, 1, (c.vertices-c.holes*holeCorners+i)/c.fields))
			for k := i; k < c.holes; k += c.fields {
				f.Holes = append(f.Holes, shape(x-0.3+0.6*float64(k/c.fields), y, 0.15, holeCorners))
			}
			fields, area = append(fields, f), area+f.Area()
		}
		return fields, area
	}
	_, area := draw(50)
	fields, _ := draw(50 * math.Sqrt(c.areaM2/area))
	r := planner.Request{Site: newSite(t, fields...), Spec: sprayer()}
	r.Options.Method, r.Spec.SwathM = planner.MethodPaper, swathM
	return r
}

func TestArticleCasesNeedItsRefills(t *testing.T) {
	for i, c := range articleCases {
		for _, swathM := range c.swathsM {
			plan := mustPlan(t, c.request(t, swathM))
			if refills := len(plan.Sorties) - 1; refills != c.refills || len(plan.Trials) != 16 {
				t.Errorf("case %d at %v m: %d refills from %d trials, want %d from 16",
					i+1, swathM, refills, len(plan.Trials), c.refills)
			}
		}
	}
}

func BenchmarkArticleCases(b *testing.B) {
	for i, c := range articleCases {
		b.Run(fmt.Sprint(i+1), func(b *testing.B) {
			r := c.request(b, c.swathsM[0])
			for b.Loop() {
				if _, err := planner.Make(context.Background(), r); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestPaperKeepsTheBestOfTheOpenCombinations(t *testing.T) {
	r := farm(t)
	r.Options = planner.Options{Method: planner.MethodPaper, Heading: planner.HeadingPerField}
	plan := mustPlan(t, r)
	if len(plan.Trials) != 8 {
		t.Fatalf("%d trials, want 8", len(plan.Trials))
	}
	chosen := plan.Trials[slices.IndexFunc(plan.Trials, func(t planner.Trial) bool { return t.Chosen })]
	sameOptions := chosen.Order == plan.Options.Order && chosen.Resume == plan.Options.Resume
	if chosen.TransferM != plan.TransferM() || !sameOptions {
		t.Errorf("the plan is not the chosen trial %+v", chosen)
	}
	for _, other := range plan.Trials {
		shorter := other.TransferM < chosen.TransferM-1e-3
		if other.Sorties < chosen.Sorties || other.Sorties == chosen.Sorties && shorter {
			t.Errorf("%+v beats the chosen %+v", other, chosen)
		}
	}
}

// strip is a field 200 m long and four swaths wide, with the depot on the end of the first.
func strip(t testing.TB, refill planner.Refill) planner.Request {
	return planner.Request{Site: newSite(t, outline(box(0, -2, 200, 16))), Spec: sprayer(), Options: planner.Options{
		Method: planner.MethodPaper, Order: planner.OrderSwath, Refill: refill, Resume: planner.ResumeBreakpoint,
	}}
}

func TestPaperTurnsBackAtTheExactPoint(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*planner.Spec)
		sprayed float64
	}{
		// 1.8 L / (4 m * 18 L/ha)
		"variable rate": {func(s *planner.Spec) { s.TankL = 1.8 }, 250},
		// A minute at 5 m/s
		"constant rate": {func(s *planner.Spec) { s.TankL, s.RateLHa, s.FlowLMin = 2, 0, 2 }, 300},
		// Up to 6 m and down to 2 m at the start; up again at (15, 8), home and down.
		"range":   {func(s *planner.Spec) { s.RangeM = 6 + 4 + 200 + 4 + 200 + 4 + 15 + 4 + 17 + 6 }, 415},
		"reserve": {func(s *planner.Spec) { s.RangeM, s.ReservePct = 575, 20 }, 415},
	} {
		r := strip(t, planner.RefillAll)
		c.change(&r.Spec)
		if got := mustPlan(t, r).Sorties[0].AreaM2 / 4; !near(got, c.sprayed, 0.01) {
			t.Errorf("%s: turns back after %.3f m, want %v m", name, got, c.sprayed)
		}
	}
}

func TestPaperOnDemandRenewsOnlyWhatRanOut(t *testing.T) {
	r := strip(t, planner.RefillOnDemand)
	r.Spec.TankL, r.Spec.RangeM = 2.16, 1000 // 300 m a tank
	var got []string
	for _, s := range mustPlan(t, r).Sorties {
		got = append(got, fmt.Sprintf("refill %v, swap %v", s.Refill, s.SwapBattery))
	}
	const refill, swap = "refill true, swap false", "refill false, swap true"
	if want := []string{refill, refill, swap, refill}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPaperAddsTheClimbs(t *testing.T) {
	// Two one-swath fields in a line from the depot, with gaps of 10 m.
	r := strip(t, planner.RefillAll)
	r.Site = newSite(t, outline(box(10, -2, 50, 4)), outline(box(70, -2, 50, 4)))
	const h, h0 = 6, 2
	if got, want := mustPlan(t, r).TransferM(), 10.0+(2*h-h0)+10+2*(h-h0)+120+(2*h-h0); !near(got, want, 1e-3) {
		t.Errorf("dangerous transfers take %v m, want %v m", got, want)
	}
	// Only the turns are low: even in the field, the depot is left and reached at the safe height.
	got, want := mustPlan(t, strip(t, planner.RefillAll)).TransferM(), (2*h-h0)+3*4.0+12+(2*h-h0)
	if !near(got, want, 1e-3) {
		t.Errorf("safe transfers take %v m, want %v m", got, want)
	}
}
