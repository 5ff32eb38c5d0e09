package tour

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
	"sprayd/planner/internal/flight"
)

// scattered returns runs at random in a square field with a hole.
func scattered(t *testing.T, random *rand.Rand, count int) *flight.Ground {
	square := func(from, to float64) []field.LatLon {
		return []field.LatLon{{Lat: from, Lon: from}, {Lat: from, Lon: to}, {Lat: to, Lon: to}, {Lat: to, Lon: from}}
	}
	holed := field.Outline{Outer: square(0, 0.002), Holes: [][]field.LatLon{square(0.0006, 0.0014)}}
	site, err := field.NewSite(field.Layout{Fields: []field.Outline{holed}})
	if err != nil {
		t.Fatal(err)
	}
	var runs []flight.Run
	for len(runs) < count {
		a := field.Point{X: 220 * random.Float64(), Y: 220 * random.Float64()}
		b := field.Point{X: 220 * random.Float64(), Y: 220 * random.Float64()}
		if site.LowLeg(a, b) {
			runs = append(runs, flight.Run{Path: []field.Point{a, b}})
		}
	}
	return flight.NewGround(&flight.Model{
		Airspace: flightpath.NewAirspace(site, field.Point{}, flightpath.Limits{WorkHeight: 2, SafeHeight: 12}),
		Site:     site, MinRun: 2, LitresPerMetre: 0.01,
		Full: flight.Supply{Litres: 4, Charge: 1300}, Prices: flight.Prices{Climb: 20, Sortie: 1000},
	}, runs)
}

func TestGreedyAlwaysTakesTheCheapestNext(t *testing.T) {
	g := scattered(t, rand.New(rand.NewPCG(1, 1)), 80)
	row, _ := Greedy(g, g.All(), false)
	at := g.Home
	for i, s := range row {
		taken := g.Hop(at, g.Stop(s.Run, s.From)).Cost
		for _, later := range row[i:] {
			cost := min(g.Hop(at, g.Stop(later.Run, later.From)).Cost, g.Hop(at, g.Stop(later.Run, later.To)).Cost)
			if cost < taken-0.01 {
				t.Fatalf("step %d costs %v, and %v was to be had", i, taken, cost)
			}
		}
		at = g.Stop(s.Run, s.To)
	}
}

func TestSplitBeatsEveryCutBetweenStretches(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		g := scattered(t, random, 9)
		cost := func(sorties [][]flight.Stretch) (total float64) {
			for _, stretches := range sorties {
				tally := g.Tally(stretches)
				total += tally.Cost + g.Prices.Sortie
				if !g.Fits(&tally, g.Full) {
					return math.Inf(1)
				}
			}
			return total
		}
		row := g.All()
		sorties, err := Split(g, row, g.Full)
		if err != nil || !slices.Equal(flight.Joined(slices.Concat(sorties...)), row) {
			t.Fatalf("%v is not the row; error %v", sorties, err)
		}
		for cuts := range 1 << (len(row) - 1) {
			var other [][]flight.Stretch
			for from, to := 0, 1; to <= len(row); to++ {
				if to == len(row) || cuts&(1<<(to-1)) != 0 {
					other, from = append(other, row[from:to]), to
				}
			}
			if got := cost(sorties); math.IsInf(got, 1) || cost(other) < got-1e-3 {
				t.Fatalf("split costs %v, and %v costs %v", got, other, cost(other))
			}
		}
	}
}
