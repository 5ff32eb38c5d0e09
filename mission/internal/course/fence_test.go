package course

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/flightpath/farmtest"
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner"
	"sprayd/planner/field"
)

func profileOn(t testing.TB, name string, layout field.Layout, boundary bool) *aircraft.Profile {
	t.Helper()
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	firmware, _ := mavlink.FirmwareNamed(name)
	spec := planner.Spec{Speed: 5, Accel: 2.5, ClimbRate: 1.5, WorkHeight: 3, SafeHeight: 8}
	setup := mavlink.Setup{Pump: mavlink.Pump{Actuator: 1}, Tank: mavlink.TankEstimate, Fence: boundary}
	p, err := aircraft.NewProfile(firmware, site, spec, setup)
	if err != nil {
		t.Fatal(err)
	}
	return &p
}

func fieldBehind(obstacles ...field.Obstacle) field.Layout {
	return field.Layout{
		Origin: farmtest.Origin, Fields: []field.Outline{{Outer: farmtest.Box(-60, 100, 60, 200)}},
		Obstacles: obstacles,
	}
}

var yard = field.Obstacle{Name: "Yard", Kind: field.NoFly, Closed: true, Points: farmtest.Box(-20, 30, 20, 70)}

// gap is the distance from a point to the nearest wall.
func gap(walls []field.Hazard, p field.Point) float64 {
	metres := math.Inf(1)
	for _, wall := range walls {
		metres = min(metres, farmtest.Nearest(wall, p).Dist(p))
	}
	return metres
}

func alongRing(ring []field.Point) (points []field.Point) {
	for i, a := range ring {
		side := ring[(i+1)%len(ring)].Sub(a)
		for m := 0.0; m < side.Len(); m += 0.3 {
			points = append(points, a.Add(side.Unit().Scale(m)))
		}
	}
	return points
}

func TestExclusionsEncloseTheWallsAndLeaveThePathsFree(t *testing.T) {
	fenced := 0
	for seed := range uint64(40) {
		p := profileOn(t, "ardupilot", farmtest.Random(rand.New(rand.NewPCG(seed, 0))), seed%2 == 0)
		f, needs := NewFences(p, nil, field.Point{}, 10), p.Airspace.ReturnNeeds()
		if corners := len(f.Boundary) + len(slices.Concat(f.Exclusions...)); corners > fenceCorners {
			t.Errorf("seed %d: %d corners", seed, corners)
		}
		for _, wall := range needs.Walls {
			if slices.Contains(f.Unfenced, wall.Name) {
				continue
			}
			fenced++
			for _, part := range wall.Area {
				encloses := func(ring []field.Point) bool {
					return (field.Polygon{Outer: ring}).Contains(part.Outer[0]) &&
						!slices.ContainsFunc(alongRing(ring), func(q field.Point) bool {
							return gap([]field.Hazard{{Area: []field.Polygon{part}}}, q) < p.Site.Clearance/3
						})
				}
				if !slices.ContainsFunc(f.Exclusions, encloses) {
					t.Errorf("seed %d: no exclusion stands off %s", seed, wall.Name)
				}
			}
		}
		for _, ring := range f.Exclusions {
			for _, q := range alongRing(ring) {
				if (field.Polygon{Outer: needs.Over}).Contains(q) && gap(needs.Walls, q) > p.Site.Clearance*2/3+0.05 {
					t.Fatalf("seed %d: an exclusion reaches out to %v", seed, q)
				}
			}
		}
		if f.Boundary != nil && slices.ContainsFunc(needs.Over, func(q field.Point) bool {
			return outsideBy(f.Boundary, q) > -9.99
		}) {
			t.Errorf("seed %d: the boundary cuts off a way home", seed)
		}
	}
	if fenced < 20 {
		t.Errorf("only %d walls were fenced", fenced)
	}
}

func TestEachWallIsFencedOrNamed(t *testing.T) {
	var village []float64 // a ragged edge far from all flight, and a straight one across the way home
	for i := range 200 {
		village = append(village, 300+20*float64(i%2), -500+5*float64(i))
	}
	village = append(village, 200, 500, 200, 60, -5, 60, -5, 40, 200, 40, 200, -500)
	masts := make([]field.Obstacle, 14)
	for i := range masts {
		at := farmtest.LatLons(-45+15*float64(i%7), 120+40*float64(i/7))
		masts[i] = field.Obstacle{Points: at, Radius: 2, Height: 40}
	}
	for name, c := range map[string]struct {
		firmware    string
		obstacles   []field.Obstacle
		mostCorners int
		someNamed   bool
	}{
		"a square yard": {"ardupilot", []field.Obstacle{yard}, 4, false},
		"a tall wire": {"ardupilot",
			[]field.Obstacle{{Points: farmtest.LatLons(-30, 50, 30, 55), Radius: 0.2, Height: 40}}, 8, false},
		"a village": {"ardupilot",
			[]field.Obstacle{{Kind: field.NoFly, Closed: true, Points: farmtest.LatLons(village...)}}, 20, false},
		"too many masts": {"ardupilot", masts, fenceCorners, true},
		"a low tree": {"ardupilot",
			[]field.Obstacle{{Points: farmtest.LatLons(0, 50), Radius: 4, Height: 15}}, 0, false},
		"PX4": {"px4", []field.Obstacle{yard}, 0, false},
	} {
		f := NewFences(profileOn(t, c.firmware, fieldBehind(c.obstacles...), false), nil, field.Point{}, 10)
		corners := len(slices.Concat(f.Exclusions...))
		if corners > c.mostCorners || (corners == 0) != (c.mostCorners == 0) || (f.Unfenced != nil) != c.someNamed {
			t.Errorf("%s: %d corners, and unfenced %v", name, corners, f.Unfenced)
		}
		if c.someNamed && len(f.Exclusions)+len(f.Unfenced) != len(c.obstacles) {
			t.Errorf("%s: %d fenced, and unfenced %v", name, len(f.Exclusions), f.Unfenced)
		}
	}
}

func TestTheUsersFencesOutliveOurs(t *testing.T) {
	triangle := []mavlink.Coordinate{{Lat: 48.01, Lon: 15}, {Lat: 48.02, Lon: 15}, {Lat: 48.01, Lon: 15.01}}
	theirBoundary, theirExclusion := mavlink.FenceTransfer(triangle).Items, mavlink.FenceTransfer(triangle).Items
	for i := range theirExclusion {
		theirExclusion[i].Command = exclusion
	}
	theirs, replaced := slices.Concat(theirBoundary, theirExclusion), 0
	merge := func(onBoard []mavlink.Item, boundary bool, obstacles ...field.Obstacle) []mavlink.Item {
		p := profileOn(t, "ardupilot", fieldBehind(obstacles...), boundary)
		var found UsersFences
		merged := NewFences(p, nil, field.Point{}, 10).Transfer(p, &found).Merge(onBoard)
		if found.Replaced {
			replaced++
		}
		return merged
	}

	withYard := merge(theirs, false, yard)
	if len(withYard) != len(theirs)+4 || !slices.Equal(withYard[:len(theirs)], theirs) {
		t.Fatalf("the yard and the user's fences make %v", withYard)
	}
	if again := merge(withYard, false, yard); !slices.Equal(again, withYard) {
		t.Errorf("a second sortie makes %v", again)
	}
	if without := merge(withYard, false); !slices.Equal(without, theirs) || replaced != 0 {
		t.Errorf("a job without the yard leaves %v", without)
	}
	bounded := merge(merge(withYard, true, yard), true, yard)
	if len(bounded) != 3+fenceSides+4 || !slices.Equal(bounded[:3], theirExclusion) || replaced != 1 {
		t.Errorf("the job's boundary replaced %d, and leaves %v", replaced, bounded)
	}
}

func TestAUsersFenceAcrossTheCourseIsNamed(t *testing.T) {
	frame := field.NewFrame(farmtest.Origin)
	zone := func(kind ardupilotmega.MAV_CMD, first int, corners ...field.LatLon) (items []mavlink.Item) {
		for _, c := range corners {
			items = append(items, mavlink.Item{
				Command: kind, Params: [4]float32{float32(first)}, X: int32(c.Lat * 1e7), Y: int32(c.Lon * 1e7),
			})
		}
		return items
	}
	c := Course{Points: make([]Point, 2)}
	c.Points[1].Y = 100
	for name, test := range map[string]struct {
		zone     []mavlink.Item
		inTheWay bool
	}{
		"an exclusion beside it":  {zone(exclusion, 4, farmtest.Box(2, 40, 20, 60)...), false},
		"an exclusion across it":  {zone(exclusion, 4, farmtest.Box(-2, 40, 20, 60)...), true},
		"an exclusion all round":  {zone(exclusion, 4, farmtest.Box(-9, -9, 9, 109)...), true},
		"a circle beside it":      {zone(exclusionCircle, 9, farmtest.LatLons(10, 50)...), false},
		"a circle across it":      {zone(exclusionCircle, 11, farmtest.LatLons(10, 50)...), true},
		"a boundary all round":    {zone(inclusion, 4, farmtest.Box(-9, -9, 9, 109)...), false},
		"a boundary too short":    {zone(inclusion, 4, farmtest.Box(-9, -9, 9, 90)...), true},
		"a round boundary":        {zone(inclusionCircle, 60, farmtest.LatLons(0, 50)...), false},
		"a round one that is off": {zone(inclusionCircle, 60, farmtest.LatLons(0, 30)...), true},
	} {
		theirs := UsersFences{kept: [][]mavlink.Item{test.zone}}
		if err := theirs.Obstruct(&c, frame); errors.Is(err, ErrFenceInTheWay) != test.inTheWay {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func BenchmarkFences(b *testing.B) {
	p := profileOn(b, "ardupilot", fieldBehind(yard,
		field.Obstacle{Kind: field.NoFly, Points: farmtest.LatLons(60, 150), Radius: 30}), true)
	for b.Loop() {
		NewFences(p, nil, field.Point{}, 10)
	}
}
