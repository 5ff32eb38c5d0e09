package field_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"sprayd/planner/field"
)

var frame = field.NewFrame(field.LatLon{Lat: 47, Lon: 8})

// ring turns x, y pairs in metres into degrees.
func ring(xy ...float64) []field.LatLon {
	var points []field.LatLon
	for pair := range slices.Chunk(xy, 2) {
		points = append(points, frame.ToLatLon(field.Point{X: pair[0], Y: pair[1]}))
	}
	return points
}

func square(x, y, side float64) []field.LatLon {
	return ring(x, y, x+side, y, x+side, y+side, x, y+side)
}

func newSite(t *testing.T, layout field.Layout) *field.Site {
	t.Helper()
	layout.Origin = frame.Origin()
	site, err := field.NewSite(layout)
	if err != nil {
		t.Fatal(err)
	}
	return site
}

func Example() {
	fields, _, err := field.Group([]field.Ring{
		{Name: "pond", Points: []field.LatLon{
			{Lat: 47.0004, Lon: 8.0004}, {Lat: 47.0006, Lon: 8.0004}, {Lat: 47.0005, Lon: 8.0007},
		}},
		{Name: "North", Points: []field.LatLon{
			{Lat: 47, Lon: 8}, {Lat: 47, Lon: 8.002}, {Lat: 47.001, Lon: 8.002}, {Lat: 47.001, Lon: 8},
		}},
	})
	if err != nil {
		log.Fatal(err)
	}
	origin := field.LatLon{Lat: 47, Lon: 8}
	site, err := field.NewSite(field.Layout{Origin: origin, Fields: fields, Margin: 1.5, SafetyDistance: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f ha to spray\n", site.Fields[0].Name, site.Fields[0].CropArea()/1e4)
	fmt.Println("low across the pond:", site.LowLeg(field.Point{X: 10, Y: 55}, field.Point{X: 100, Y: 55}))
	// Output:
	// North: 1.6 ha to spray
	// low across the pond: false
}

func TestFrameAgreesWithAzimuthalEquidistant(t *testing.T) {
	// The metres are from PROJ's aeqd on WGS84.
	for _, c := range []struct {
		origin, p field.LatLon
		want      field.Point
	}{
		{field.LatLon{Lat: 47, Lon: 8}, field.LatLon{Lat: 47.01, Lon: 8.02}, field.Point{X: 1520.8361, Y: 1111.9035}},
		{
			field.LatLon{Lat: 47, Lon: 8}, field.LatLon{Lat: 47.12, Lon: 7.83},
			field.Point{X: -12900.5419, Y: 13354.6474},
		},
		{
			field.LatLon{Lat: -43.5, Lon: 172.6}, field.LatLon{Lat: -43.55, Lon: 172.7},
			field.Point{X: 8080.9899, Y: -5560.0043},
		},
		{
			field.LatLon{Lat: 0.001, Lon: 179.99}, field.LatLon{Lat: -0.02, Lon: -179.98},
			field.Point{X: 3339.5846, Y: -2322.0599},
		},
		{
			field.LatLon{Lat: 69.6, Lon: 19}, field.LatLon{Lat: 69.65, Lon: 18.9},
			field.Point{X: -3882.6195, Y: 5581.0384},
		},
	} {
		f := field.NewFrame(c.origin)
		if got := f.ToLocal(c.p); got.Dist(c.want) > 1e-3 {
			t.Errorf("%v from %v is %v, want %v", c.p, c.origin, got, c.want)
		}
		if back := f.ToLocal(f.ToLatLon(c.want)); back.Dist(c.want) > 1e-6 {
			t.Errorf("%v comes back as %v", c.want, back)
		}
	}
}

func TestGroup(t *testing.T) {
	type r = field.Ring
	big, hole := square(0, 0, 100), square(20, 20, 40)
	for name, c := range map[string]struct {
		rings []r
		areas []float64
		note  string
	}{
		"hole": {[]r{{Points: hole}, {Points: big}}, []float64{8400}, ""},
		"island in a hole": {
			[]r{{Points: square(30, 30, 10)}, {Points: big}, {Points: hole}}, []float64{100, 8400}, "",
		},
		"field fills a hole": {
			[]r{{Points: big, Shape: 1}, {Points: hole, Shape: 1}, {Points: square(19.9, 19.9, 40.2), Shape: 2}},
			[]float64{8400, 40.2 * 40.2}, "",
		},
		"obstacle drawn apart": {
			[]r{{Points: big, Shape: 1}, {Points: hole, Shape: 2, Name: "pond"}}, []float64{8400}, `"pond" lies inside`,
		},
		"two parts, one shape": {
			[]r{{Points: big, Shape: 1}, {Points: square(100, 0, 10), Shape: 1}}, []float64{10000, 100}, "",
		},
		"overlapping":      {[]r{{Points: big}, {Points: square(95, 10, 50)}}, []float64{10000, 2500}, ""},
		"pond on the edge": {[]r{{Points: big}, {Points: square(82, 10, 20)}}, []float64{9600}, "mostly inside"},
		"drawn twice":      {[]r{{Points: big}, {Points: big}}, []float64{10000}, "repeats"},
		"twice, once holed": {
			[]r{{Points: big, Shape: 1}, {Points: big, Shape: 2}, {Points: hole, Shape: 2}}, []float64{8400}, "repeats",
		},
		"a line": {
			[]r{{Points: big}, {Points: ring(200, 0, 300, 0, 200, 0)}}, []float64{10000}, "encloses no area",
		},
		"touches itself": {
			[]r{{Points: ring(0, 0, 50, 0, 40, 20, 60, 20, 50, 0, 100, 0, 100, 100, 0, 100)}}, []float64{9800}, "",
		},
	} {
		for turn := range 4 {
			// Order of points, winding and closing must not matter.
			rings := slices.Clone(c.rings)
			for i := range rings {
				points := slices.Concat(rings[i].Points[turn%3:], rings[i].Points[:turn%3+turn/2])
				if (turn+i)%2 == 1 {
					slices.Reverse(points)
				}
				rings[i].Points = points
			}
			outlines, notes, err := field.Group(rings)
			hasArea := func(o field.Outline, area float64) bool { return math.Abs(o.Area()-area) < 0.01 }
			if err != nil || !slices.EqualFunc(outlines, c.areas, hasArea) {
				t.Errorf("%s: %d fields, error %v, want areas %v", name, len(outlines), err, c.areas)
			}
			if all := strings.Join(notes, "; "); !strings.Contains(all, c.note) || c.note == "" && all != "" {
				t.Errorf("%s: notes %q, want %q", name, all, c.note)
			}
		}
	}
}

func TestACrossingIsLocated(t *testing.T) {
	for name, points := range map[string][]field.LatLon{
		"bow tie":          ring(0, 0, 100, 100, 100, 0, 0, 100),
		"through a corner": ring(0, 0, 50, 50, 120, 120, 120, -20, 50, 50, 0, 100),
	} {
		where := frame.ToLatLon(field.Point{X: 50, Y: 50}).String()
		_, _, err := field.Group([]field.Ring{{Name: "East", Points: points}})
		if err == nil || !strings.Contains(err.Error(), `"East" crosses itself at `+where) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSiteSaysWhatItLeavesOut(t *testing.T) {
	site := newSite(t, field.Layout{Margin: 2, SafetyDistance: 1, Fields: []field.Outline{
		{Name: "A", Outer: square(0, 0, 100)},
		{Name: "A", Outer: square(90, 0, 100)},
		{Outer: square(0, 110, 3)},
		{Name: "waist", Outer: ring(
			0, 200, 30, 200, 30, 214, 40, 214, 40, 200, 70, 200,
			70, 230, 40, 230, 40, 216, 30, 216, 30, 230, 0, 230,
		)},
	}})
	notes := []string{`"A (2)" shares 576 m2`, `"field 3" (9 m2) is left out`, `"waist" is split into 2 parts`}
	for i, want := range notes {
		if len(site.Notes) != 3 || !strings.Contains(site.Notes[i], want) {
			t.Fatalf("notes %q, want %q", site.Notes, want)
		}
	}
	if got := site.Fields[0].CropArea() + site.Fields[1].CropArea(); math.Abs(got-186*96) > 0.01 {
		t.Errorf("two overlapping fields have %v m2 of crop, want %v", got, 186*96)
	}
}

func TestObstaclesAreNeverInTheLowZone(t *testing.T) {
	fields := []field.Outline{{Outer: square(0, 0, 100)}}
	site := newSite(t, field.Layout{SafetyDistance: 3, Fields: fields, Obstacles: []field.Obstacle{
		{Points: ring(20, 20), Radius: 1}, {Points: ring(50, -10, 50, 110)}, {Points: square(70, 70, 2), Closed: true},
	}})
	for _, p := range []field.Point{{X: 20.9, Y: 20}, {X: 50, Y: 40}, {X: 71, Y: 71}} {
		if site.Low(p) || site.InCrop(p) {
			t.Errorf("%v is low or crop", p)
		}
	}
	if got := site.LowReach(field.Point{X: 10, Y: 20}, field.Point{X: 1}, 50); math.Abs(got-9) > 0.01 {
		t.Errorf("reaches %v m towards the pole, want 9 m", got)
	}
}

func TestTheSafetyDistanceDoesNotCloseAHole(t *testing.T) {
	holes := [][]field.LatLon{square(20, 20, 2.1), square(50, 50, 30)}
	fields := []field.Outline{{Outer: square(0, 0, 100), Holes: holes}}
	site := newSite(t, field.Layout{SafetyDistance: 1, Fields: fields})
	for p, want := range map[field.Point]bool{
		{X: 20.1, Y: 21}: false, {X: 20, Y: 21}: true, {X: 50.9, Y: 60}: true, {X: 51.1, Y: 60}: false,
	} {
		if site.Low(p) != want {
			t.Errorf("%v in the low zone: want %v", p, want)
		}
	}
}

func TestBadLayoutsAreRefusedByName(t *testing.T) {
	good := []field.Outline{{Outer: square(0, 0, 50)}}
	for want, layout := range map[string]field.Layout{
		"no field":         {},
		"margin":           {Fields: good, Margin: -1},
		"safety distance":  {Fields: good, SafetyDistance: math.NaN()},
		"500 km from":      {Fields: []field.Outline{{Outer: square(500e3, 0, 50)}}},
		"no latitude":      {Fields: []field.Outline{{Outer: []field.LatLon{{Lat: 5e6}, {}, {}}}}},
		"encloses no area": {Fields: []field.Outline{{}}},
		"hole that crosses": {Fields: []field.Outline{
			{Outer: square(0, 0, 50), Holes: [][]field.LatLon{ring(5, 5, 20, 20, 20, 5, 5, 20)}},
		}},
		"obstacle 1 has 0": {Fields: good, Obstacles: []field.Obstacle{{}}},
	} {
		layout.Origin = frame.Origin()
		if _, err := field.NewSite(layout); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestIndexedTestsAgreeWithPlainGeometry(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		var fields []field.Outline
		for range 3 {
			x, y := 100*random.Float64(), 100*random.Float64()
			var xy []float64
			for k := range 12 {
				sin, cos := math.Sincos(math.Pi * float64(k) / 6)
				reach := 15 + 35*random.Float64()
				xy = append(xy, x+reach*cos, y+reach*sin)
			}
			fields = append(fields, field.Outline{Outer: ring(xy...), Holes: [][]field.LatLon{square(x-4, y-4, 8)}})
		}
		site := newSite(t, field.Layout{Fields: fields, SafetyDistance: 1})
		inside := func(p field.Point) bool {
			return slices.ContainsFunc(site.LowZone(), func(zone field.Polygon) bool { return zone.Contains(p) })
		}
		for range 200 {
			a := field.Point{X: 200*random.Float64() - 50, Y: 200*random.Float64() - 50}
			sin, cos := math.Sincos(math.Pi * float64(random.IntN(24)) / 12) // along the grid too
			dir, length := field.Point{X: cos, Y: sin}, 80*random.Float64()
			reach := site.LowReach(a, dir, length)
			if site.Low(a) != inside(a) || site.LowLeg(a, a.Add(dir.Scale(length))) != (reach == length) {
				t.Fatalf("from %v along %v: Low, LowLeg and LowReach disagree", a, dir)
			}
			if inside(a) && reach < length && inside(a.Add(dir.Scale(reach+1e-5))) {
				t.Fatalf("from %v along %v the zone goes on after %v m", a, dir, reach)
			}
			for at := 0.0; at < reach; at++ {
				if !inside(a.Add(dir.Scale(at))) {
					t.Fatalf("from %v along %v the zone ends before %v m", a, dir, reach)
				}
			}
		}
	}
}

func BenchmarkGroup(b *testing.B) {
	for _, count := range []int{500, 5000} {
		var rings []field.Ring
		for i := range count {
			x, y := float64(i%70)*1000, float64(i/70)*1000
			rings = append(rings, field.Ring{Points: square(x, y, 300)}, field.Ring{Points: square(x+50, y+50, 20)})
		}
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				if fields, _, err := field.Group(rings); err != nil || len(fields) != count {
					b.Fatal(len(fields), err)
				}
			}
		})
	}
}
