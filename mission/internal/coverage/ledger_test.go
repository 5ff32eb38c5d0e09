package coverage

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"sprayd/planner"
	"sprayd/planner/field"
)

// The ledger is held against one array cell for each metre.
func TestLedgerAgreesWithAnArray(t *testing.T) {
	const length = 30
	grounds := []Ground{Left, Sprayed, Unconfirmed, Gap}
	rapid.Check(t, func(t *rapid.T) {
		stretch := func() planner.Stretch {
			metres := rapid.IntRange(-2, length+2)
			return planner.Stretch{From: float64(metres.Draw(t, "from")), To: float64(metres.Draw(t, "to"))}
		}
		l := NewLedger([]planner.Run{{Path: []field.Point{{}, {Y: length}}}})
		cells, kinds := slices.Repeat([]Ground{Left}, length), rapid.SampledFrom(grounds)
		for range rapid.IntRange(0, 12).Draw(t, "marks") {
			s, ground, over := stretch(), kinds.Draw(t, "ground"), kinds.Draw(t, "over")
			l.Set(Mark{Patch: Patch{Stretch: s, Ground: ground}}, over)
			for i := max(0, int(Ordered(s).From)); i < min(length, int(Ordered(s).To)); i++ {
				if cells[i] == over {
					cells[i] = ground
				}
			}
		}
		var got []Ground
		for _, patch := range l.Patches() {
			got = append(got, slices.Repeat([]Ground{patch.Ground}, int(patch.Stretch.Length()))...)
		}
		if !slices.Equal(got, cells) {
			t.Fatalf("got %v, want %v", got, cells)
		}
		// Whatever the order names, the work is all that is left, once.
		workM := 0.0
		for _, s := range l.Remaining([]planner.Stretch{stretch(), stretch(), stretch()}) {
			workM += s.Length()
		}
		if math.Abs(workM-l.Tally().Left) > 1e-9 {
			t.Fatalf("the work is %v m, but %v is left", workM, l.Tally().Left)
		}
	})
}

func TestWorkKeepsOrderAndDirectionAndJoinsACutSwath(t *testing.T) {
	run := planner.Run{Path: []field.Point{{}, {Y: 50}}}
	l := NewLedger([]planner.Run{run, run, run})
	l.Set(Mark{Patch: Patch{Stretch: planner.Stretch{Run: 2, From: 50, To: 30}, Ground: Sprayed}}, Left)
	got := l.Remaining([]planner.Stretch{{Run: 2, From: 50, To: 10}, {Run: 2, From: 10, To: 0}, {Run: 0, To: 50}})
	if want := []planner.Stretch{{Run: 2, From: 30}, {Run: 0, To: 50}, {Run: 1, To: 50}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScrapOfACutSwathJoinsTheRest(t *testing.T) {
	l := NewLedger([]planner.Run{{Path: []field.Point{{}, {Y: 50}}}})
	l.Set(Mark{Patch: Patch{Stretch: planner.Stretch{To: 19.9}, Ground: Sprayed}}, Left)
	got := l.Remaining([]planner.Stretch{{To: 20}, {From: 50, To: 20}})
	if want := []planner.Stretch{{From: 50, To: 19.9}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
