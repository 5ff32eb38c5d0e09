package terrain

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"sprayd/internal/flightpath"
	"sprayd/planner"
	"sprayd/planner/field"
)

const (
	workM, safeM, speedMS = 3.0, 8.0, 5.0
	readEveryS            = 0.3
)

var spec = planner.Spec{WorkHeight: workM, SafeHeight: safeM, SwathM: 5}

var open = flightpath.NewAirspace(nil, field.Point{}, flightpath.Limits{WorkHeight: workM, SafeHeight: safeM})

// flyNorth reads the ground at 5 m/s from the work height, until the verdict is not Right. It returns how far it got.
func flyNorth(l *Lookout, metres float64, ground func(y, s float64) float64) (y float64, verdict Verdict) {
	for s := 1.0; y < metres && verdict == Right; s, y = s+readEveryS, y+speedMS*readEveryS {
		l.Note(Reading{S: s, At: field.Point{Y: y}, GroundM: ground(y, s)})
		if riseM, known := l.RiseM(s); known {
			verdict = Judge(workM-riseM, l.RiseAheadM(), workM, workM)
		}
	}
	return y, verdict
}

func TestASlopeIsSeenInTime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		slope, footM := 0.01+0.09*random.Float64(), 20+50*random.Float64()
		ground := func(y float64) float64 { return max(0, y-footM) * slope }
		noisy := func(y, _ float64) float64 { return ground(y) + 0.03*random.NormFloat64() }
		y, verdict := flyNorth(&Lookout{}, 400, noisy)
		// It begins to climb within a second of the verdict.
		if left := workM - ground(y+speedMS); verdict < TooLow || left < workM/2 {
			t.Fatalf("on a slope of %.2f the verdict was %d, with %.2f m left", slope, verdict, left)
		}
	}
}

func TestLevelGroundRaisesNoAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for name, ground := range map[string]func(y, s float64) float64{
		"noise":         func(_, _ float64) float64 { return 0.1 * random.NormFloat64() },
		"stray reading": func(y, _ float64) float64 { return 2.8 * float64(1-min(1, int(y/1.5+0.5)%20)) },
		"two strays":    func(y, _ float64) float64 { return 2.8 * float64(1-min(1, (int(y/1.5+0.5)+10)/2%10)) },
		"edge of crop":  func(y, _ float64) float64 { return 0.8 * math.Floor(min(1, y/100)) },
	} {
		if y, verdict := flyNorth(&Lookout{}, 2000, ground); verdict != Right {
			t.Errorf("%s: verdict %d after %.0f m", name, verdict, y)
		}
	}
}

func TestAnOldReadingIsNoReading(t *testing.T) {
	var l Lookout
	flyNorth(&l, 20, func(_, _ float64) float64 { return 0 })
	if _, known := l.RiseM(5); !known {
		t.Error("a fresh reading is unknown")
	}
	if _, known := l.RiseM(10); known {
		t.Error("a reading of five seconds ago passes for the ground below")
	}
}

func TestATiltedReadingFromHighUpIsNoHollow(t *testing.T) {
	for heightM, want := range map[float64]bool{workM: true, 18: false} {
		var l Lookout
		for i := range 10 {
			at := field.Point{Y: float64(i)}
			l.Note(Reading{S: float64(i) * readEveryS, At: at, GroundM: -1.6, RangeM: heightM + 1.6})
		}
		if got := len(l.Sightings(Drift{}, 0, workM)) > 0; got != want {
			t.Errorf("a range 1.6 m too long from %g m: sighted %v", heightM, got)
		}
	}
}

func TestAWanderingHeightIsNoEvidence(t *testing.T) {
	for riseM, want := range map[float64]bool{1.2: false, -1.6: false, 2.5: true} {
		var l Lookout
		for i := range 10 {
			at := field.Point{Y: float64(i)}
			l.Note(Reading{S: float64(i) * readEveryS, At: at, GroundM: riseM, RangeM: workM - riseM})
		}
		l.TurnedBack()
		if got := len(l.Sightings(Drift{}, 1.2, workM)) > 0; got != want {
			t.Errorf("ground %g m higher: sighted %v", riseM, got)
		}
	}
}

func TestDriftIsNotTakenForAHill(t *testing.T) {
	var l Lookout
	flyNorth(&l, 2000, func(_, s float64) float64 { return 0.004 * s })
	if seen := l.Sightings(Drift{ToS: 300, Metres: 1.2}, 0, workM); len(seen) > 0 {
		t.Errorf("steady drift left %d sightings, such as %+v", len(seen), seen[0])
	}
	if seen := l.Sightings(Drift{}, 0, workM); len(seen) == 0 {
		t.Error("with no drift at the landing, the same readings are a hill, and left no sighting")
	}
}

// sortie flies from the depot to x = 50, sprays north to y = 100, and comes back.
func sortie() planner.Sortie {
	at := func(x, y, height float64) planner.Waypoint {
		return planner.Waypoint{Point: field.Point{X: x, Y: y}, Height: height}
	}
	return planner.Sortie{Legs: []planner.Leg{
		{Kind: planner.Transfer, Path: []planner.Waypoint{{}, at(0, 0, safeM), at(50, 0, safeM), at(50, 0, workM)}},
		{Kind: planner.Spray, Path: []planner.Waypoint{at(50, 0, workM), at(50, 100, workM)}},
		{Kind: planner.Transfer, Path: []planner.Waypoint{at(50, 100, workM), at(50, 100, safeM), at(0, 0, safeM), {}}},
	}}
}

func TestSightingsAgainstASortie(t *testing.T) {
	frame := field.NewFrame(field.LatLon{Lat: 48, Lon: 15})
	var outline field.Outline
	for _, p := range []field.Point{{X: 47, Y: 0}, {X: 70, Y: 0}, {X: 70, Y: 100}, {X: 47, Y: 100}} {
		outline.Outer = append(outline.Outer, frame.ToLatLon(p))
	}
	site, err := field.NewSite(field.Layout{Origin: frame.Origin(), Fields: []field.Outline{outline}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name          string
		x, y, groundM float64
		want          string
	}{
		{"a hump under the swath", 50, 40, 1.3, "pass 1.7 m above it"},
		{"a hump under the next swath", 54, 40, 4, "fly into it"},
		{"a hump far from the path", 65, 40, 4, ""},
		{"a hedge beside the swath", 46, 20, 4, ""},
		{"a hedge under the way out", 25, 0, 4, ""},
		{"a tree under the way out", 25, 0, 7, "pass 1.0 m above it"},
		{"a hollow under the swath", 50, 40, -2, "spray from 5.0 m"},
		{"a hollow under the way out", 25, 0, -9, ""},
	} {
		got := ""
		seen := []Sighting{{At: field.Point{X: c.x, Y: c.y}, GroundM: c.groundM}}
		if found := Against(seen, sortie(), site, spec, open); found != nil {
			got = found.Check("", "", false).Detail
		}
		if (got == "") != (c.want == "") || !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// survey asks a store until it has said all that it will. The store may have no answer.
func survey(t *testing.T, store func(at field.Point, after time.Duration) (float64, bool)) (Findings, time.Duration) {
	t.Helper()
	var s Survey
	s.Cover(sortie(), open, field.DefaultClearance, safeM)
	start := time.Unix(0, 0)
	for now := start; now.Sub(start) < time.Minute; now = now.Add(100 * time.Millisecond) {
		if s.Settled(now) {
			return s.Findings(), now.Sub(start)
		}
		if at, due := s.Ask(now); due {
			if altitudeM, has := store(at, now.Sub(start)); has {
				s.Answer(now, at, altitudeM)
			}
		}
	}
	t.Fatal("the survey never settled")
	return Findings{}, 0
}

func TestSurvey(t *testing.T) {
	type store = func(field.Point, time.Duration) (float64, bool)
	sloping := func(slope float64) store {
		return func(at field.Point, _ time.Duration) (float64, bool) { return 300 + slope*at.Y, true }
	}
	for _, c := range []struct {
		name     string
		store    store
		known    bool
		conflict string
	}{
		{"empty", func(field.Point, time.Duration) (float64, bool) { return 0, false }, false, ""},
		{"nearly level", sloping(0.01), true, ""},
		{"rising", sloping(0.02), true, "higher"},
		{"falling a little", sloping(-0.02), true, ""},
		{"falling", sloping(-0.05), true, "lower"},
		{"slow to read its card", func(at field.Point, after time.Duration) (float64, bool) {
			return 300 + 0.1*at.Y, after > time.Duration(1+at.Y/50)*time.Second
		}, true, "higher"},
		{"a hollow at the end of the swath", func(at field.Point, _ time.Duration) (float64, bool) {
			return 300 - 3*math.Exp(-math.Pow(at.Dist(field.Point{X: 50, Y: 100})/5, 4)), true
		}, true, "lower"},
		{"a hill that only the way home crosses", func(at field.Point, _ time.Duration) (float64, bool) {
			return 300 + 6*math.Exp(-math.Pow(at.Dist(field.Point{X: 20, Y: 45})/20, 4)), true
		}, true, "higher"},
	} {
		found, took := survey(t, c.store)
		got := ""
		if found.Conflict != nil {
			got = found.Conflict.Check("", "", false).Detail
		}
		if (found.KnownShare == 1) != c.known || (got == "") != (c.conflict == "") ||
			!strings.Contains(got, c.conflict) {
			t.Errorf("%s: %.0f %% known, and %q", c.name, 100*found.KnownShare, got)
		}
		if took > 10*time.Second {
			t.Errorf("%s: the launch waited %v of the survey's own clock", c.name, took)
		}
	}
}

func TestSurveyKeepsAskingAnEmptyStore(t *testing.T) {
	var s Survey
	s.Cover(sortie(), open, field.DefaultClearance, safeM)
	now, asks := time.Unix(0, 0), 0
	for range 600 {
		now = now.Add(100 * time.Millisecond)
		if _, due := s.Ask(now); due {
			asks++
		}
	}
	if asks < 20 || asks > 40 {
		t.Errorf("it asked %d times in a minute", asks)
	}
	if s.Answer(now, field.Point{}, 300); s.Settled(now) {
		t.Error("the store has been filled, and the survey does not take it up again")
	}
}

func TestARiseLastsAtAnyRateOfReadings(t *testing.T) {
	for everyS := 0.2; everyS < 1.5; everyS += 0.1 {
		var l Lookout
		s := 0.0
		for ; s < 15; s += everyS {
			l.Note(Reading{S: s, At: field.Point{X: 4 * s}, GroundM: 2})
		}
		if got := l.LastingRiseM(s - everyS); got != 2 {
			t.Errorf("with a reading every %.1f s, a rise of 2 m counts as %g", everyS, got)
		}
	}
}
