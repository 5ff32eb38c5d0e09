package overflight

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"sprayd/internal/overflight/farmtest"
	"sprayd/internal/units"
	"sprayd/planner"
	"sprayd/planner/field"
)

var metres = units.For("metric").Length

func farmBrief(t *testing.T) Brief {
	site := farmtest.Site(t, "")
	return Brief{site, Surveyed, 8, metres, Profiles(site, field.Point{}, farmtest.Plan().Sorties)}
}

func TestCrossingsGiveTheLeastHeightAboveTheGround(t *testing.T) {
	brief := farmBrief(t)
	var got []string
	for _, c := range brief.Profiles[0].Crossings {
		got = append(got, fmt.Sprintf("%s %.0f-%.0f at %.1f beside=%v",
			brief.Site.Hazards[c.Hazard].Name, c.FromM, c.ToM, c.Height, c.Beside))
	}
	want := []string{
		"Shed 20-30 at 21.0 beside=false", "Wire 49-51 at 18.9 beside=false", "Oak 61-69 at 17.1 beside=true",
		"Stream 77-83 at 15.7 beside=false", "Stream 317-323 at 17.7 beside=false", "Oak 331-339 at 19.1 beside=true",
		"Wire 349-351 at 20.9 beside=false", "Shed 370-380 at 23.0 beside=false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestHeightsCountFromADepotThatHasMoved(t *testing.T) {
	profile := Profiles(farmtest.Site(t, ""), field.Point{X: 100}, farmtest.Plan().Sorties)[0]
	if got := profile.At(150).Ground; math.Abs(got-5) > 0.01 {
		t.Errorf("the crest is %.2f m above a depot that stands 5 m below it", got)
	}
}

func TestUnknownGroundIsShownAsUnknown(t *testing.T) {
	site := farmtest.Site(t, "")
	site.Relief.Altitudes[10*41+15] = float32(math.NaN()) // under the wire
	tallies := Tallies(site, Profiles(site, field.Point{}, farmtest.Plan().Sorties))
	if _, lowest, gap := tallies[1].Heights(metres); lowest != "? m" || gap != "? m" {
		t.Errorf("the wire is crossed at %s, %s above it", lowest, gap)
	}
	if _, lowest, _ := tallies[0].Heights(metres); lowest != "21 m" {
		t.Errorf("the shed, on known ground, is crossed at %s", lowest)
	}
}

// Close steps along random paths are the reference for both the ground and the crossings.
func TestProfilesAgreeWithWalkingThePath(t *testing.T) {
	site, random := farmtest.Site(t, ""), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		leg := planner.Leg{Kind: planner.Transfer}
		for range 5 {
			at := field.Point{X: 220 * random.Float64(), Y: 90*random.Float64() - 20}
			leg.Path = append(leg.Path, planner.Waypoint{Point: at, Height: 20 + 20*random.Float64()})
		}
		profile := Profiles(site, field.Point{}, []planner.Sortie{{Legs: []planner.Leg{leg}}})[0]
		for alongM := 0.1; alongM < profile.LengthM(); alongM += 0.7 {
			s := profile.At(alongM)
			if math.Abs(s.Ground-farmtest.Ground(s.At.X)) > 0.1 {
				t.Fatalf("%v: the ground at %v is %.2f", leg.Path, s.At, s.Ground)
			}
			for i, h := range site.Hazards {
				k := slices.IndexFunc(profile.Crossings, func(c Crossing) bool {
					return c.Hazard == i && !c.Beside && c.FromM <= alongM && alongM <= c.ToM
				})
				if over := h.Area[0].Contains(s.At); over != (k >= 0) {
					t.Fatalf("%v: over %s at %v is %v, but the crossings are %+v",
						leg.Path, h.Name, s.At, over, profile.Crossings)
				} else if over && profile.Crossings[k].Height > s.AboveGround()+0.01 {
					t.Fatalf("%v: %+v is above the %.2f m flown", leg.Path, profile.Crossings[k], s.AboveGround())
				}
			}
		}
	}
}

func TestBriefSaysWhatIsKnownAndWhatIsAssumed(t *testing.T) {
	brief := farmBrief(t)
	const ground = "from 0 m below the depot to 15 m above it. Swaths are flown from 3 m to 3 m above that ground."
	if got := brief.Ground(); !strings.HasSuffix(got, ground) {
		t.Errorf("the ground: %s", got)
	}
	if got := brief.Assumptions(); len(got) != 1 || !strings.Contains(got[0], "safe height, 8 m: Shed.") {
		t.Errorf("with an elevation file it assumes %q", got)
	}
	brief.Site.Relief, brief.Site.Hazards = nil, nil
	for following, assumptions := range map[bool]int{false: 1, true: 0} {
		brief.Basis = BasisOf(brief.Site, following)
		if got := brief.Assumptions(); len(got) != assumptions || (brief.Ground() != "") != following {
			t.Errorf("with terrain following %v it assumes %q, and says %q", following, got, brief.Ground())
		}
	}
}

func TestCaptions(t *testing.T) {
	for want, h := range map[string]field.Hazard{
		"Wire, 14 m": {Name: "Wire", Height: 14}, "Hedge, 2.5 m": {Name: "Hedge", Height: 2.5},
		"Shed, height unknown": {Name: "Shed"}, "Yard, no-fly": {Name: "Yard", Kind: field.NoFly, Height: 5},
		"a [2J b, no-spray":                {Name: "a\x1b[2J\u202e\nb", Kind: field.NoSpray},
		"Poplar beside the o…ad 112, 20 m": {Name: "Poplar beside the old mill road 112", Height: 20},
	} {
		if got := Caption(h, metres); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := Height(14, units.For("us").Length); got != "46 ft" {
		t.Errorf("14 m is %s", got)
	}
}

func TestLinesTellHighFromLow(t *testing.T) {
	at := func(x, height float64) planner.Waypoint {
		return planner.Waypoint{Point: field.Point{X: x}, Height: height}
	}
	line := func(xs ...float64) (path []field.Point) {
		for _, x := range xs {
			path = append(path, field.Point{X: x})
		}
		return path
	}
	got := LinesOf(planner.Sortie{Legs: []planner.Leg{
		{
			Kind: planner.Transfer, Path: []planner.Waypoint{
				at(0, 0), at(0, 8), at(10, 8), at(10, 3), at(12, 3), at(15, 3),
			},
			Layers: []planner.Layer{
				planner.LayerGround, planner.LayerTransit, planner.LayerTransit,
				planner.LayerWork, planner.LayerWork, planner.LayerWork,
			},
		},
		{Kind: planner.Spray, Path: []planner.Waypoint{at(15, 3), at(50, 3)}},
	}})
	if !slices.Equal(slices.Concat(got.High...), line(0, 10)) ||
		!slices.Equal(slices.Concat(got.Low...), line(10, 12, 15)) ||
		!slices.Equal(slices.Concat(got.Spray...), line(15, 50)) {
		t.Errorf("got %+v", got)
	}
}
