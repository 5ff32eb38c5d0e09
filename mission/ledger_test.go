package mission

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
	grounds := []Ground{GroundLeft, GroundSprayed, GroundUnconfirmed, GroundGap}
	rapid.Check(t, func(t *rapid.T) {
		stretch := func() planner.Stretch {
			return planner.Stretch{From: float64(rapid.IntRange(-2, length+2).Draw(t, "from")), To: float64(rapid.IntRange(-2, length+2).Draw(t, "to"))}
		}
		l, cells := newLedger([]planner.Run{{Path: []field.Point{{}, {Y: length}}}}), slices.Repeat([]Ground{GroundLeft}, length)
		for range rapid.IntRange(0, 12).Draw(t, "marks") {
			s, ground, over := stretch(), rapid.SampledFrom(grounds).Draw(t, "ground"), rapid.SampledFrom(grounds).Draw(t, "over")
			l.set(mark{Patch: Patch{Stretch: s, Ground: ground}}, over)
			for i := max(0, int(ordered(s).From)); i < min(length, int(ordered(s).To)); i++ {
				cells[i] = either(cells[i] == over, ground, cells[i])
			}
		}
		var got []Ground
		for _, patch := range l.patches() {
			got = append(got, slices.Repeat([]Ground{patch.Ground}, int(patch.Stretch.Length()))...)
		}
		if !slices.Equal(got, cells) {
			t.Fatalf("got %v, want %v", got, cells)
		}
		// Whatever the order names, the work is all that is left, once.
		workM := 0.0
		for _, s := range l.work([]planner.Stretch{stretch(), stretch(), stretch()}) {
			workM += s.Length()
		}
		if math.Abs(workM-l.tally().left) > 1e-9 {
			t.Fatalf("the work is %v m, but %v is left", workM, l.tally().left)
		}
	})
}

func TestWorkKeepsOrderAndDirectionAndJoinsACutSwath(t *testing.T) {
	run := planner.Run{Path: []field.Point{{}, {Y: 50}}}
	l := newLedger([]planner.Run{run, run, run})
	l.set(mark{Patch: Patch{Stretch: planner.Stretch{Run: 2, From: 50, To: 30}, Ground: GroundSprayed}}, GroundLeft)
	got := l.work([]planner.Stretch{{Run: 2, From: 50, To: 10}, {Run: 2, From: 10, To: 0}, {Run: 0, To: 50}})
	if want := []planner.Stretch{{Run: 2, From: 30}, {Run: 0, To: 50}, {Run: 1, To: 50}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestScrapOfACutSwathJoinsTheRest(t *testing.T) {
	l := newLedger([]planner.Run{{Path: []field.Point{{}, {Y: 50}}}})
	l.set(mark{Patch: Patch{Stretch: planner.Stretch{To: 19.9}, Ground: GroundSprayed}}, GroundLeft)
	got := l.work([]planner.Stretch{{To: 20}, {From: 50, To: 20}})
	if want := []planner.Stretch{{From: 50, To: 19.9}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
