package planner

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// enumerate returns the least cost over every order, direction and grouping into sorties.
func enumerate(g *flight.Ground, work []flight.Stretch) float64 {
	all := 1<<len(work) - 1
	alone := make([]float64, all+1) // each subset as one sortie
	for set := range alone {
		alone[set] = math.Inf(1)
	}
	var extend func(set int, at flight.Stop, t flight.Tally)
	extend = func(set int, at flight.Stop, t flight.Tally) {
		landed := t
		landed.Fly(g.Hop(at, g.Home))
		if g.Fits(&landed, g.Full) {
			alone[set] = min(alone[set], landed.Cost+g.Prices.Sortie)
		}
		for i, whole := range work {
			for _, s := range []flight.Stretch{whole, whole.Reversed()} {
				if next := t; set&(1<<i) == 0 && t.Litres+g.Litres(s) <= g.Full.Litres {
					next.Fly(g.Hop(at, g.Stop(s.Run, s.From)))
					next.Spray(g.Leg(s))
					extend(set|1<<i, g.Stop(s.Run, s.To), next)
				}
			}
		}
	}
	extend(0, g.Home, flight.Tally{})
	best := make([]float64, all+1)
	for set := 1; set <= all; set++ {
		best[set] = math.Inf(1)
		for part := set; part > 0; part = (part - 1) & set {
			best[set] = min(best[set], alone[part]+best[set^part])
		}
	}
	return best[all]
}

// smallInstance has eight runs at random over two fields, one with a hole, and
// a tank or a battery for about half of them.
func smallInstance(t *testing.T, random *rand.Rand) Request {
	frame := field.NewFrame(field.LatLon{Lat: 47, Lon: 8})
	square := func(x, y, side float64) (ring []field.LatLon) {
		right, top := x+side, y+side
		for _, p := range []field.Point{{X: x, Y: y}, {X: right, Y: y}, {X: right, Y: top}, {X: x, Y: top}} {
			ring = append(ring, frame.ToLatLon(p))
		}
		return ring
	}
	site, err := field.NewSite(field.Layout{Origin: frame.Origin(), SafetyDistance: 1, Fields: []field.Outline{
		{Outer: square(0, 10, 100), Holes: [][]field.LatLon{square(40, 50, 20)}}, {Outer: square(110, 10, 100)},
	}})
	if err != nil {
		t.Fatal(err)
	}
	r := Request{Site: site, Depot: field.Point{X: 200 * random.Float64()}, Spec: Spec{
		TankL: 2 + random.Float64(), RangeM: 650 + 300*random.Float64(), Accel: 2.5, ClimbRate: 1.5,
		SwathM: 5, RateLHa: 20, Speed: 5, WorkHeight: 2, SafeHeight: 10, RefillS: 60, BatterySwapS: 60,
	}}
	for len(r.Runs) < 8 {
		f := random.IntN(2)
		a := field.Point{X: 110*float64(f) + 100*random.Float64(), Y: 10 + 100*random.Float64()}
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		b := a.Add(field.Point{X: cos, Y: sin}.Scale(40 + 35*random.Float64()))
		if site.LowLeg(a, b) {
			run := Run{f, []field.Point{a, b}}
			r.Left, r.Runs = append(r.Left, Stretch{len(r.Runs), 0, run.Length()}), append(r.Runs, run)
		}
	}
	return r
}

func TestSearchFindsTheTrueOptimum(t *testing.T) {
	for seed := range uint64(20) {
		r := smallInstance(t, rand.New(rand.NewPCG(seed, 0)))
		r.Options = Options{Resume: ResumeReorder, Objective: []Objective{ObjectiveTime, ObjectiveDistance}[seed%2]}
		// No run is long enough to be cut at the first setting. Cuts can only help at the second.
		for _, r.Spec.MinRunM = range []float64{38, 2} {
			runs, left := r.left()
			ground := flight.NewGround(r.searchModel(r.airspace()), runs)
			plan, err := Make(context.Background(), r)
			if err != nil {
				t.Fatal(err)
			}
			sorties := make([][]flight.Stretch, len(plan.Sorties))
			for i, sortie := range plan.Sorties {
				for _, leg := range sortie.Legs {
					if leg.Kind == Spray {
						sorties[i] = append(sorties[i], flight.Stretch(leg.Stretch))
					}
				}
			}
			got, want := cost(ground, sorties), enumerate(ground, left)
			if got > want+0.01 || r.Spec.MinRunM > 2 && got < want-0.01 {
				t.Errorf("seed %d, shortest run %v m: cost %.2f, optimum %.2f", seed, r.Spec.MinRunM, got, want)
			}
		}
	}
}
