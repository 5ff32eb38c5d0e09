package flightpath

import (
	"math"
	"math/rand/v2"
	"testing"

	"sprayd/internal/flightpath/farmtest"
	"sprayd/planner/field"
)

func TestAStepAsideNeverLeadsThroughAnotherHazard(t *testing.T) {
	ring := farmtest.Box(-23, 37, 33, 63)
	hedge := field.Obstacle{Name: "hedge", Height: 12, Radius: 1, Points: append(ring, ring[0])}
	a, inYard := farm(t, nil, yard, hedge), field.Point{Y: 50}
	if way := a.WayBack(inYard, 3, 20); way.Aside != nil || way.Blocked != "yard" {
		t.Errorf("below the hedge: %+v", way)
	}
	if way := a.WayBack(inYard, 16, 20); way.Aside == nil || way.Blocked != "" {
		t.Errorf("above the hedge: %+v", way)
	}
}

func TestAStepAsideClearsTheGroundOnItsWay(t *testing.T) {
	zone := field.Obstacle{Kind: field.NoFly, Closed: true, Points: farmtest.Box(-200, 40, 200, 200)}
	a := farm(t, farmtest.Relief(func(p field.Point) float64 { return max(0, 5-math.Abs(p.Y-80)/4) }), zone)
	way := a.WayBack(field.Point{Y: 100}, 3, 20)
	if way.Aside == nil {
		t.Fatalf("%+v", way)
	}
	if err := check(a, []Waypoint{way.From, *way.Aside}, 0, 3); err != nil {
		t.Error(err)
	}
}

func TestWayBackLeavesAWallsClearanceAtOnce(t *testing.T) {
	row := field.Obstacle{Name: "poplars", Height: 35, Radius: 1, Points: farmtest.LatLons(-2.2, 20, -2.2, 200)}
	a := farm(t, nil, row)
	way := a.WayBack(inCrop, 3, 20)
	if len(way.Turns) == 0 || way.Turns[0].Dist(inCrop) > 3.1 {
		t.Fatalf("%+v", way)
	}
	if err := check(a, way.Path()[2:], 3, 8); err != nil {
		t.Error(err)
	}
}

func TestWaysAmongManyTreesAreClear(t *testing.T) {
	layout, random := farmtest.Crowded()[1].Layout, rand.New(rand.NewPCG(1, 6))
	layout.Obstacles = farmtest.Trees(120)
	a, asides := over(t, layout), 0
	for _, h := range a.site.Hazards[:min(*seeds/2, 120)] {
		// It starts beside a tree: too near to climb, within the clearance, or outside it.
		outline := h.Area[0].Outer
		on := outline[random.IntN(len(outline))]
		from := a.At(on.Add(on.Sub(discRound(outline).centre).Unit().Scale(0.1+3.5*random.Float64())), Work)
		if room(a, from.Point, 0) == 0 {
			continue
		}
		for _, way := range []WayHome{a.WayHome(from.Point, from.Height), a.WayBack(from.Point, from.Height, 0)} {
			path := way.Path()[1:]
			if way.Aside != nil {
				asides++
				if err := check(a, way.Path()[:2], min(room(a, from.Point, 0), 1)/2, a.WorkHeight); err != nil {
					t.Fatalf("aside from %v: %v", from, err)
				}
			}
			if err := check(a, path, room(a, way.Top.Point, 0), 0); err != nil || way.Blocked != "" {
				t.Fatalf("from %v: %v\n%+v", from, err, way)
			}
		}
	}
	if asides == 0 {
		t.Error("no way stepped aside")
	}
}
