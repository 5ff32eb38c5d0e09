// Package farmtest has a small farm for the tests of all that draws hazards. Its plan is written out, not searched
// for, so every height in it can be worked out on paper.
//
//	            Yard: no-fly                        ┌─────────┐ y = 60
//	                  │      Oak 12 m     ≈         │  Mill   │
//	depot ── Shed ────┼───────────────────≈─────────┴─────────┘ y = 0
//	x = 0     25     50: Wire 14 m  65   80: Stream 100      200
//
// The ground rises by 1 in 10 towards the east, as far as a crest at x = 150, and then falls alike.
package farmtest

import (
	"math"
	"testing"

	"sprayd/planner"
	"sprayd/planner/field"
)

// Spec has the figures that a drawing reads.
var Spec = planner.Spec{SwathM: 5, RateLHa: 18, Speed: 5, WorkHeight: 3, SafeHeight: 8}

// Ground is the height above the depot at a distance to the east of it.
func Ground(x float64) float64 { return (150 - math.Abs(x-150)) / 10 }

// Site returns the farm. The hazards are Shed, Wire, Oak, Stream and Yard, each with a suffix to its name.
func Site(t testing.TB, suffix string) *field.Site {
	t.Helper()
	origin := field.LatLon{Lat: 48, Lon: 15}
	frame := field.NewFrame(origin)
	box := func(west, south, east, north float64) (ring []field.LatLon) {
		for _, p := range [][2]float64{{west, south}, {east, south}, {east, north}, {west, north}} {
			ring = append(ring, frame.ToLatLon(field.Point{X: p[0], Y: p[1]}))
		}
		return ring
	}
	relief := &field.Relief{SouthWest: field.Point{X: -100, Y: -100}, Spacing: 10, Columns: 41}
	for post := range 41 * 31 {
		relief.Altitudes = append(relief.Altitudes, float32(400+Ground(float64(post%41*10-100))))
	}
	site, err := field.NewSite(field.Layout{
		Origin: origin, Relief: relief, Fields: []field.Outline{{Name: "Mill", Outer: box(100, -5, 200, 60)}},
		Obstacles: []field.Obstacle{
			{Name: "Shed" + suffix, Closed: true, Points: box(20, -4, 30, 4)},
			{Name: "Wire" + suffix, Closed: true, Points: box(49, -90, 51, 150), Height: 14},
			{Name: "Oak" + suffix, Closed: true, Points: box(63, 2, 67, 6), Height: 12},
			{Name: "Stream" + suffix, Closed: true, Points: box(77, -40, 83, 70), Kind: field.NoSpray},
			{Name: "Yard" + suffix, Closed: true, Points: box(10, 25, 40, 55), Kind: field.NoFly},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return site
}

// Plan returns one sortie. It flies out at 24 m above the depot, sprays along y = 0 at 3 m above the ground, and comes
// back at 26 m.
func Plan() *planner.Plan {
	leg := func(kind planner.LegKind, layers []planner.Layer, xAndHeight ...float64) planner.Leg {
		l := planner.Leg{Kind: kind, Layers: layers}
		for i := 0; i < len(xAndHeight); i += 2 {
			l.Path = append(l.Path, planner.Waypoint{Point: field.Point{X: xAndHeight[i]}, Height: xAndHeight[i+1]})
		}
		return l
	}
	const ground, work, transit = planner.LayerGround, planner.LayerWork, planner.LayerTransit
	swath := leg(planner.Spray, []planner.Layer{work, work, work}, 100, 13, 150, 18, 200, 13)
	swath.Stretch = planner.Stretch{To: 100}
	return &planner.Plan{
		Runs: []planner.Run{{Path: []field.Point{{X: 100}, {X: 200}}}},
		Sorties: []planner.Sortie{{AreaM2: 500, Litres: 0.9, LoadL: 0.9, FlightS: 150, Legs: []planner.Leg{
			leg(planner.Transfer, []planner.Layer{ground, transit, transit, work}, 0, 0, 0, 24, 100, 24, 100, 13),
			swath,
			leg(planner.Transfer, []planner.Layer{work, transit, transit, ground}, 200, 13, 200, 26, 0, 26, 0, 0),
		}}},
	}
}
