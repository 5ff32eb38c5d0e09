package flightpath

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"sprayd/planner/field"
)

var (
	airspace = NewAirspace(nil, field.Point{}, Limits{WorkHeight: 3, SafeHeight: 8})
	clock    = NewClock(Timing{}, 5, 2.5, 1.5)
)

func TestWayHomeClimbsFliesAndLands(t *testing.T) {
	at := field.Point{X: 30, Y: 40}
	way := airspace.WayHome(at, 3)
	depot := field.Point{}
	want := []Waypoint{airspace.At(at, Work), airspace.At(at, Transit), airspace.At(depot, Transit), {Layer: Ground}}
	if !slices.Equal(way.Path(), want) || way.Metres() != 5+50+8 {
		t.Errorf("%v m along %v", way.Metres(), way.Path())
	}
}

func TestTurnsLengthenTheWayHome(t *testing.T) {
	straight := airspace.WayHome(field.Point{X: 30, Y: 40}, 3)
	bent := straight
	bent.Turns = []Waypoint{airspace.At(field.Point{X: 30}, Transit)}
	if extraS := clock.HomeS(bent) - clock.HomeS(straight); bent.LevelM() != 70 || extraS < 20/5 || extraS > 20/5+2 {
		t.Errorf("%v m, and %.1f s more", bent.LevelM(), extraS)
	}
}

func TestAHigherOrSlowerReturnTakesLonger(t *testing.T) {
	way, high, slow := airspace.WayHome(field.Point{X: 200}, 3), stock, stock
	high.ReturnHeight, slow.ReturnSpeed = 23, 2.5
	extraS := func(timing Timing) float64 { return NewClock(timing, 5, 2.5, 1.5).HomeS(way) - clock.HomeS(way) }
	// It climbs 15 m more at 1.5 m/s, and comes down 13 m at that speed and 2 m at 0.5 m/s.
	if got := extraS(high); math.Abs(got-(10+13/1.5+4)) > 0.1 {
		t.Errorf("the high return takes %.1f s more", got)
	}
	if got := extraS(slow); math.Abs(got-40) > 2 {
		t.Errorf("the slow return takes %.1f s more", got)
	}
}

// A swath over a slope is many waypoints at different heights, and none of them is a stop.
func TestPointsAlongAStraightLineCostNoTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slope := rapid.Float64Range(-0.1, 0.1).Draw(t, "slope")
		at := func(x float64) Waypoint { return Waypoint{Point: field.Point{X: x}, Height: 20 + slope*x, Layer: Work} }
		path := []Waypoint{at(0)}
		xs := rapid.SliceOfDistinct(rapid.IntRange(1, 99), rapid.ID).Draw(t, "xs")
		slices.Sort(xs)
		for _, x := range xs {
			path = append(path, at(float64(x)))
		}
		times, want := clock.Times(append(path, at(100))), clock.Seconds([]Waypoint{at(0), at(100)})
		if !slices.IsSorted(times) || math.Abs(times[len(times)-1]-want) > 1e-9 {
			t.Fatalf("got %v, want %v in all", times, want)
		}
	})
}

func TestSCurveHasNoJumps(t *testing.T) {
	for _, accel := range []float64{0.5, 1, 2.5, 6} {
		last, _ := sCurve(1, 7, accel, 1)
		for metres := 1.01; metres < 150; metres += 0.01 {
			total, _ := sCurve(metres, 7, accel, 1)
			if total <= last || total > last+0.02 {
				t.Fatalf("at %v m/s2, %.2f m take %.3f s after %.3f s", accel, metres, total, last)
			}
			last = total
		}
	}
}

func TestIncompleteTimingIsRefused(t *testing.T) {
	if CheckTiming(Timing{}) != nil || CheckTiming(stock) != nil || CheckTiming(Timing{HoldS: 2}) == nil {
		t.Error("only the zero value and a complete timing should pass")
	}
}

func TestAFastClimberDescendsNoFaster(t *testing.T) {
	if fast := NewClock(Timing{}, 5, 2.5, 5); fast.LandingS(60) != clock.LandingS(60) {
		t.Errorf("it lands in %.0f s, not %.0f s", fast.LandingS(60), clock.LandingS(60))
	}
}

func TestMissionThatEndsWithAHighReturnTakesLonger(t *testing.T) {
	path, high := airspace.WayHome(field.Point{X: 200}, 3).Path(), stock
	high.ReturnHeight = 23
	if got := NewClock(high, 5, 2.5, 1.5).Seconds(path); got != clock.Seconds(path) {
		t.Errorf("a mission with its own waypoints home takes %.0f s, not %.0f s", got, clock.Seconds(path))
	}
	high.EndsWithReturn = true
	if extraS := NewClock(high, 5, 2.5, 1.5).Seconds(path) - clock.Seconds(path); extraS < 22 || extraS > 26 {
		t.Errorf("15 m more up and down take %.1f s", extraS)
	}
}
