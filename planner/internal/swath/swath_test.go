package swath

import (
	"math"
	"math/rand/v2"
	"testing"

	"sprayd/planner/field"
)

// +-----------+
// |   +---+   |
// |   +---+   |
// +-----------+
var holed = []field.Polygon{{
	Outer: []field.Point{{X: 0, Y: 0}, {X: 60, Y: 0}, {X: 60, Y: 12}, {X: 0, Y: 12}},
	Holes: [][]field.Point{{{X: 20, Y: 4}, {X: 20, Y: 8}, {X: 59, Y: 8}, {X: 59, Y: 4}}},
}}

func TestScanLinesStopAtHolesAndDropStubs(t *testing.T) {
	view := NewView(holed, 90)
	runs := view.Cut(view.Low+2, 4, 2).Runs(nil, 0)
	for i, want := range []float64{60, 20, 60} {
		wantY := float64(2 + 4*i)
		if len(runs) != 3 || math.Abs(runs[i].Length()-want) > 1e-9 || math.Abs(runs[i].Path[0].Y-wantY) > 1e-9 {
			t.Fatalf("runs %v", runs)
		}
	}
}

func TestCoveredAreaMatchesCounting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 10 {
		const width, cell = 5, 0.125
		view := NewView(holed, 180*random.Float64())
		pattern := view.Cut(view.Low+width*random.Float64(), width, 2)
		runs, counted := pattern.Runs(nil, 0), 0.0
		for x := cell / 2; x < 60; x += cell {
			for y := cell / 2; y < 12; y += cell {
				for _, run := range runs {
					p := field.Point{X: x, Y: y}
					along, offset := run.Path[1].Sub(run.Path[0]).Unit(), p.Sub(run.Path[0])
					aside, ahead := math.Abs(along.Cross(offset)), along.Dot(offset)
					if aside < width/2.0 && ahead > 0 && ahead < run.Length() && holed[0].Contains(p) {
						counted += cell * cell
					}
				}
			}
		}
		if got := pattern.covered(); math.Abs(got-counted) > 2 {
			t.Errorf("covers %.1f m2, counted %.1f m2", got, counted)
		}
	}
}

func TestMinimumSpanBeatsEveryStep(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		crop := []field.Polygon{{}}
		for range 3 + random.IntN(12) {
			crop[0].Outer = append(crop[0].Outer, field.Point{X: 100 * random.Float64(), Y: 70 * random.Float64()})
		}
		best := NewView(crop, MinimumSpan(crop))
		for heading := range 180 {
			if view := NewView(crop, float64(heading)); view.High-view.Low < best.High-best.Low-1e-9 {
				t.Fatalf("%v is narrower at %d degrees", crop, heading)
			}
		}
		if !Convex([]field.Polygon{{Outer: hull(crop)}}) || Convex(holed) {
			t.Fatal("a hull is convex, and a field with a hole is not")
		}
	}
}
