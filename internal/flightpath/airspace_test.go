package flightpath

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"sprayd/internal/flightpath/farmtest"
	"sprayd/planner/field"
)

var seeds = flag.Uint64("seeds", 50, "random farms to fly over")

var limits = Limits{WorkHeight: 3, SafeHeight: 8, Speed: 5, ClimbRate: 1.5}

func over(t testing.TB, layout field.Layout) *Airspace {
	t.Helper()
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	return NewAirspace(site, field.Point{}, limits)
}

// farm has one field from 100 to 200 m north of the depot.
func farm(t testing.TB, relief *field.Relief, obstacles ...field.Obstacle) *Airspace {
	return over(t, field.Layout{
		Origin: farmtest.Origin, Fields: []field.Outline{{Outer: farmtest.Box(-50, 100, 50, 200)}},
		Obstacles: obstacles, Relief: relief,
	})
}

var (
	yard   = field.Obstacle{Name: "yard", Kind: field.NoFly, Closed: true, Points: farmtest.Box(-20, 40, 30, 60)}
	wire   = field.Obstacle{Name: "wire", Height: 14, Radius: 1, Points: farmtest.LatLons(-300, 80, 300, 80)}
	tree   = field.Obstacle{Name: "tree", Height: 20, Radius: 4, Points: farmtest.LatLons(0, 20)}
	inCrop = field.Point{Y: 150}
)

func TestWayHomeGoesRoundOrOver(t *testing.T) {
	for name, c := range map[string]struct {
		obstacle field.Obstacle
		height   float64
		turns    int
	}{"round a yard": {yard, 8, 2}, "over a wire": {wire, 18, 0}, "round a tree": {tree, 8, 1}} {
		way := farm(t, nil, c.obstacle).WayHome(inCrop, 3)
		if way.Top.Height != c.height || len(way.Turns) != c.turns || way.Blocked != "" {
			t.Errorf("%s: %+v", name, way)
		}
	}
}

func TestWayHomeNamesWhatWallsItIn(t *testing.T) {
	ring := field.Obstacle{Name: "masts", Height: 40, Points: farmtest.LatLons(-70, 90, 70, 90, 0, 350, -70, 90)}
	a := farm(t, nil, ring)
	home, back := a.WayHome(inCrop, 3), a.WayBack(inCrop, 3, 10)
	if home.Blocked != "masts" || back.Blocked != "masts" {
		t.Errorf("%+v, %+v", home, back)
	}
}

func TestBlocker(t *testing.T) {
	a := farm(t, nil, wire)
	at := func(y, height float64) Waypoint { return Waypoint{Point: field.Point{Y: y}, Height: height} }
	for name, c := range map[string]struct {
		from, to Waypoint
		want     bool
	}{
		"under": {at(0, 3), at(150, 3), true}, "just over": {at(0, 16.9), at(150, 16.9), true},
		"well over": {at(0, 17), at(150, 17), false}, "short of it": {at(0, 3), at(75.9, 3), false},
		"too near": {at(0, 3), at(76.1, 3), true}, "climbing in time": {at(0, 2), at(100, 22), false},
		"climbing late": {at(0, 1), at(100, 21), true}, "straight up": {at(80, 3), at(80, 30), true},
	} {
		if _, got := a.Blocker(c.from, c.to, 3); got != c.want {
			t.Errorf("%s: blocked is %v", name, got)
		}
	}
}

func TestAWireSpansADip(t *testing.T) {
	a := farm(t, farmtest.Relief(func(p field.Point) float64 { return min(0, math.Abs(p.X)/5-8) }), wire)
	// The ground under the crossing is 8 m down, but the wire hangs from poles on the rims.
	if err := check(a, a.WayHome(inCrop, -5).Path()[1:], 3, 0); err != nil {
		t.Error(err)
	}
	if _, blocked := a.Blocker(Waypoint{Height: 16}, Waypoint{Point: inCrop, Height: 16}, 3); !blocked {
		t.Error("a flight 2 m over the span is let through")
	}
}

func TestReturnNeeds(t *testing.T) {
	far := field.Obstacle{Name: "far mast", Height: 25, Points: farmtest.LatLons(300, 0)}
	n := farm(t, nil, yard, wire, far).ReturnNeeds()
	if n.Height != 17 || n.AboveGround != 17 || n.Because != "wire" || len(n.Walls) != 1 || n.Walls[0].Name != "yard" {
		t.Errorf("%+v", n)
	}
	n = farm(t, farmtest.Relief(func(p field.Point) float64 { return p.Y / 10 })).ReturnNeeds()
	if math.Abs(n.Height-28.3) > 0.1 || n.AboveGround != 8 || n.Because != BecauseOfGround ||
		math.Abs(n.HighestAboveGround-28.6) > 0.1 {
		t.Errorf("%+v", n)
	}
}

func TestWayBackStepsOutFromUnderAWire(t *testing.T) {
	a := farm(t, nil, wire)
	way := a.WayBack(field.Point{Y: 80.5}, 3, 20)
	if way.Aside == nil || way.Aside.Height != 3 || math.Abs(way.Aside.Y-85.5) > 0.5 ||
		way.Top.Point != way.Aside.Point {
		t.Errorf("%+v", way)
	}
	if above := a.WayBack(field.Point{Y: 80.5}, 17, 20); above.Aside != nil {
		t.Errorf("from above: %+v", above)
	}
}

func TestDryReach(t *testing.T) {
	a := farm(t, nil, field.Obstacle{Kind: field.NoSpray, Closed: true, Points: farmtest.Box(2, 160, 20, 170)})
	north := field.Point{Y: 1}
	for width, want := range map[float64]float64{2.9: 30, 3.1: 9} {
		if got := a.DryReach(inCrop, north, width, 30); math.Abs(got-want) > 0.01 {
			t.Errorf("a bar of %v m reaches %v m", width, got)
		}
	}
	if got := a.DryReach(field.Point{Y: 165}, north, 5, 30); got != 0 {
		t.Errorf("a bar that touches reaches %v m", got)
	}
}

func check(a *Airspace, path []Waypoint, clearance, aboveGround float64) error {
	for i := 1; i < len(path) && path[i].Layer != Ground; i++ {
		from, to := path[i-1], path[i]
		err := farmtest.Check(a.site, from.Point, to.Point, from.Height, to.Height, clearance, aboveGround)
		if err != nil {
			return err
		}
	}
	return nil
}

// room is how far p is from the nearest hazard above a height, up to the clearance.
func room(a *Airspace, p field.Point, height float64) float64 {
	metres := a.site.Clearance
	for _, h := range a.site.Hazards {
		if h.Top() > height {
			metres = min(metres, farmtest.Nearest(h, p).Dist(p))
		}
	}
	return metres
}

func TestEveryWayHomeIsClear(t *testing.T) {
	ways, blocked := 0, 0
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 1))
		a := over(t, farmtest.Random(random))
		for range 12 {
			from := field.Point{X: 200*random.Float64() - 100, Y: 30 + 120*random.Float64()}
			height := a.Ground(from) + 3
			home, back := a.WayHome(from, height), a.WayBack(from, height, 0)
			if ways++; home.Blocked != "" || back.Blocked != "" {
				blocked++
				continue
			}
			for _, way := range []WayHome{home, back} {
				// From inside a clearance, a way comes no nearer.
				clearance, transit := room(a, way.Top.Point, 0), way.Path()[1:]
				if way.Aside != nil {
					transit = transit[1:]
				}
				if err := check(a, transit, clearance, a.SafeHeight); err != nil || room(a, way.Top.Point, 3) < 1 {
					t.Fatalf("seed %d, from %v with %.1f m of room: %v\n%+v", seed, from, clearance, err, way)
				}
			}
			checkSlopes(t, a, home.Path())
			if room(a, from, 0) == a.site.Clearance {
				for path, i := home.Path(), 1; i < len(path); i++ {
					if name, hit := a.Blocker(path[i-1], path[i], a.site.Clearance); hit {
						t.Fatalf("seed %d, from %v: the planned way is blocked by %s", seed, from, name)
					}
				}
			}
			if needs := a.ReturnNeeds(); a.site.Low(from) && back.Aside == nil && back.Top.Height > needs.Height+0.05 {
				t.Fatalf("seed %d, from %v: a return needs %.2f m, not %.2f m",
					seed, from, back.Top.Height, needs.Height)
			}
		}
	}
	if blocked > ways/20 {
		t.Errorf("%d of %d ways are blocked", blocked, ways)
	}
}

func checkSlopes(t *testing.T, a *Airspace, path []Waypoint) {
	t.Helper()
	for i := 1; i < len(path); i++ {
		run, rise := path[i].Dist(path[i-1].Point), math.Abs(path[i].Height-path[i-1].Height)
		if run > 0 && rise > run*a.ClimbRate/a.Speed+1e-6 {
			t.Fatalf("the path climbs %.2f m in %.2f m", rise, run)
		}
	}
}

func TestWayBackLeadsHomeTurnByTurn(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 2))
		a := over(t, farmtest.Random(random))
		way := a.WayBack(field.Point{X: 200*random.Float64() - 100, Y: 160}, 30, 30)
		for len(way.Turns) > 0 {
			near := way.Turns[0].Add(compass[random.IntN(len(compass))].Scale(1.45 * random.Float64()))
			rest := a.WayBack(near, way.Top.Height, 30)
			if len(rest.Turns) > 0 && rest.Turns[0].Point == way.Turns[0].Point || rest.Blocked != "" ||
				rest.Aside != nil || rest.LevelM() > way.LevelM()+turnReachedM {
				t.Fatalf("seed %d: after %+v comes %+v", seed, way, rest)
			}
			way = rest
		}
	}
}

func TestFollowHoldsTheHeightWithFewWaypoints(t *testing.T) {
	a := farm(t, farmtest.Relief(func(p field.Point) float64 { return 4 * math.Sin(p.X/40) }))
	path := a.Follow(Course{[]field.Point{{X: -250}, {X: 250}}, 3, Work}, math.Inf(-1), math.Inf(-1))
	if err := check(a, path, 0, 3); err != nil || len(path) > 14 {
		t.Errorf("%d waypoints: %v", len(path), err)
	}
	for i := 1; i < len(path); i++ {
		a.sample(segment{path[i-1].Point, path[i].Point}, func(p field.Point, share float64) {
			if high := path[i-1].Height + share*(path[i].Height-path[i-1].Height) - a.Ground(p) - 3; high > 0.45 {
				t.Fatalf("%.2f m too high at %v", high, p)
			}
		})
	}
}

func TestFollowClimbsEarlyForABank(t *testing.T) {
	a := farm(t, farmtest.Relief(func(p field.Point) float64 { return min(max(p.X, 0), 10) }))
	path := a.Follow(Course{[]field.Point{{X: -100}, {X: 100}}, 3, Work}, math.Inf(-1), math.Inf(-1))
	checkSlopes(t, a, path)
	if err := check(a, path, 0, 3); err != nil || len(path) > 5 {
		t.Errorf("%v: %v", path, err)
	}
}

func TestWaypointsThatFollowTheGroundDecideNoStop(t *testing.T) {
	at := func(x, y, height float64, pump Switch) Waypoint {
		return Waypoint{Point: field.Point{X: x, Y: y}, Height: height, Layer: Work, Pump: pump}
	}
	for _, approachM := range []float64{6, 40} {
		plain := []Waypoint{at(0, -approachM, 3, Unchanged), at(0, 0, 3, On), at(100, 0, 3, Off)}
		hilly := []Waypoint{plain[0], at(0, -3, 3.05, Unchanged), plain[1], at(2, 0, 3.05, Unchanged), plain[2]}
		if got, want := clock.Seconds(hilly), clock.Seconds(plain); math.Abs(got-want) > 0.01 {
			t.Errorf("after %v m it takes %.2f s, not %.2f s", approachM, got, want)
		}
	}
}

func BenchmarkWayBack(b *testing.B) {
	a := farm(b, farmtest.Relief(func(p field.Point) float64 { return p.Y / 10 }), yard, wire, tree)
	for b.Loop() {
		a.WayBack(inCrop, 18, 20)
	}
}
