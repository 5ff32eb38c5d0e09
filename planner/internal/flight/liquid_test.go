package flight

import (
	"math"
	"testing"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// line is one run of 100 m from the depot, which takes 2 L, and 0.1 L more for each leg.
func line() *Ground {
	model := &Model{LitresPerMetre: 0.02, WasteLitres: 0.1, MinRun: 2, Full: Supply{Litres: 10, Charge: 1000}}
	model.Site, model.Airspace = &field.Site{}, flightpath.NewAirspace(nil, field.Point{}, flightpath.Limits{})
	return NewGround(model, []Run{{Path: []field.Point{{}, {X: 100}}}})
}

func TestLitresAndMetresSprayedUndoEachOther(t *testing.T) {
	g := line()
	for _, s := range []Stretch{{0, 10, 60}, {0, 60, 10}} {
		if got := g.Litres(s); math.Abs(got-1) > 1e-12 {
			t.Errorf("%v takes %v L, want 1 L", s, got)
		}
		for litres, want := range map[float64]float64{-1: 0, 0: 0, 0.3: 15, 1: 50, 5: 50} {
			if got := g.MetresSprayed(s, litres); math.Abs(got-want) > 1e-12 {
				t.Errorf("%v L spray %v m of %v, want %v m", litres, got, s, want)
			}
		}
	}
}

func TestReachEndsWhereTheTankIsEmpty(t *testing.T) {
	g := line()
	for litres, want := range map[float64]float64{
		0.12:       0, // 1 m would be a stub
		1.1:        50,
		2.1 - 1e-7: 98, // 5 micrometres short is more than rounding, and the rest must be no stub
		2.1:        100,
	} {
		if got := g.Reach(Tally{}, g.Whole(0), Supply{Litres: litres, Charge: 1000}); math.Abs(got-want) > 1e-9 {
			t.Errorf("%v L reach %v m, want %v m", litres, got, want)
		}
	}
}
