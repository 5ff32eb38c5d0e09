package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/peterstace/simplefeatures/geom"
	"pgregory.net/rapid"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/units"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
)

var morning = time.Date(2026, 5, 12, 7, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// twoFields is two plots of 100 m by 20 m, 30 m apart, each with two runs 10 m wide.
func twoFields(first, second string) (*config.Job, mission.Scene) {
	origin := field.LatLon{Lat: 48, Lon: 15}
	frame := field.NewFrame(origin)
	layout := field.Layout{Origin: origin}
	var runs []planner.Run
	for i, name := range []string{first, second} {
		south := 50 * float64(i)
		outline := field.Outline{Name: name}
		for _, corner := range [][2]float64{{0, 0}, {100, 0}, {100, 20}, {0, 20}} {
			outline.Outer = append(outline.Outer, frame.ToLatLon(field.Point{X: corner[0], Y: south + corner[1]}))
		}
		layout.Fields = append(layout.Fields, outline)
		for _, y := range []float64{south + 5, south + 15} {
			runs = append(runs, planner.Run{Field: i, Path: []field.Point{{X: 0, Y: y}, {X: 100, Y: y}}})
		}
	}
	job := &config.Job{Name: "Plots", Depot: origin, Units: "metric", Spray: config.Spray{SwathM: 10, RateLHa: 20}}
	return job, mission.Scene{Site: must(field.NewSite(layout)), SwathM: 10, Runs: runs}
}

// eventfulDay has two sorties. The first sprays run 0 and half of run 2, loses sight for the rest of run 2, and spills
// on its way between the fields. The second sprays 40 m of run 0 again and all but a metre of run 1. Run 3 is left.
func eventfulDay(first, second string) *Record {
	job, scene := twoFields(first, second)
	job.Record = config.Record{Product: first, Operator: second}
	along := func(run int, from, to float64) planner.Stretch { return planner.Stretch{Run: run, From: from, To: to} }
	scene.Flights = []mission.Flight{{
		Sortie: 1, Start: morning, End: morning.Add(5 * time.Minute), UsedL: 4.4, Ending: first,
		Sprayed:     []planner.Stretch{along(0, 0, 100), along(2, 100, 50)},
		Unconfirmed: []planner.Stretch{along(2, 0, 50)},
		OffTarget:   []mission.Spill{{Path: []field.Point{{X: 50, Y: 10}, {X: 50, Y: 50}}, Litres: 0.4}},
	}, {
		Sortie: 2, Start: morning.Add(10 * time.Minute), End: morning.Add(14 * time.Minute),
		UsedL: 2.78, Measured: true,
		Sprayed: []planner.Stretch{along(0, 40, 0), along(1, 0, 99)},
	}}
	scene.Patches = []mission.Patch{
		{Stretch: along(0, 0, 40), Ground: mission.GroundSprayed, Sortie: 2},
		{Stretch: along(0, 40, 100), Ground: mission.GroundSprayed, Sortie: 1},
		{Stretch: along(1, 0, 99), Ground: mission.GroundSprayed, Sortie: 2},
		{Stretch: along(1, 99, 100), Ground: mission.GroundGap, Sortie: 2},
		{Stretch: along(2, 0, 50), Ground: mission.GroundUnconfirmed, Sortie: 1},
		{Stretch: along(2, 50, 100), Ground: mission.GroundSprayed, Sortie: 1},
		{Stretch: along(3, 0, 100), Ground: mission.GroundLeft},
	}
	return NewRecord(job, scene, morning.Add(time.Hour))
}

func written(t *testing.T, r *Record, file string) string {
	t.Helper()
	var out bytes.Buffer
	i := slices.IndexFunc(Formats(), func(f Format) bool { return f.File == file })
	if err := Formats()[i].Write(r, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func csvLines(t *testing.T, r *Record) [][]string {
	return must(csv.NewReader(strings.NewReader(strings.TrimPrefix(written(t, r, "record.csv"), "\ufeff"))).ReadAll())
}

func TestRecordAccountsForEveryMetreAndLitre(t *testing.T) {
	lines := csvLines(t, eventfulDay("South", "North"))
	rows := map[string][]string{}
	for _, line := range lines[1:] {
		rows[strings.Join(strings.Fields(strings.Join(line[1:4], " ")), " ")] = line
	}
	for row, cells := range map[string]map[string]string{
		"job": {
			"sprayed_ha": "0.249", "covered_ha": "0.249", "crop_ha": "0.4", "applied_l": "6.78",
			"off_target_l": "0.4", "left_ha": "0.1",
			"volume_source": "mixed", "start": "2026-05-12T07:00:00Z", "end": "2026-05-12T07:14:00Z",
		},
		"field South": {
			"sprayed_ha": "0.199", "sprayed_again_ha": "0.04", "gaps_ha": "0.001",
			"applied_l": "4.78", "rate_l_ha": "24.02",
			"off_target_l": "0.1", "off_target_m": "10",
		},
		"field North": {"sprayed_ha": "0.05", "unconfirmed_ha": "0.05",
			"rate_l_ha": "20", "end": "2026-05-12T07:05:00Z"},
		"field Outside the fields": {"off_target_l": "0.3", "off_target_m": "30", "rate_l_ha": ""},
		"sortie 1": {"sprayed_ha": "0.15", "applied_l": "4", "rate_l_ha": "20",
			"volume_source": "estimated", "left_ha": ""},
		"sortie 2":             {"sprayed_ha": "0.139", "rate_l_ha": "20", "volume_source": "measured"},
		"sortie-field 1 North": {"applied_l": "2"},
	} {
		for column, want := range cells {
			got := rows[row][slices.Index(lines[0], column)]
			number, err := strconv.ParseFloat(got, 64)
			if got != want && (err != nil || math.Abs(number/must(strconv.ParseFloat(want, 64))-1) > 0.001) {
				t.Errorf("%s, %s: %q, want %q", row, column, got, want)
			}
		}
	}
}

func TestPageSaysWhatIsAmiss(t *testing.T) {
	page := written(t, eventfulDay("South", "North"), "record.html")
	for _, want := range []string{
		"0.100 ha has not been sprayed", "0.050 ha is unconfirmed",
		"0.040 ha was sprayed more than once", "0.40 L fell off target",
		"est. 4.0", "Flown 2026-05-12", `stroke="url(#unconfirmed)"`, "</svg>Off target",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestRecordOfAJobNotYetFlown(t *testing.T) {
	job, scene := twoFields("South", "North")
	scene.Runs, scene.Skipped = nil, []int{1}
	r := NewRecord(job, scene, morning)
	for _, format := range Formats() {
		if text := written(t, r, format.File); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("%s holds a value that is no number", format.File)
		}
	}
	if math.Round(r.total.left) != 2000 || math.Round(r.total.skipped) != 2000 {
		t.Errorf("left %v m2 and skipped %v m2, want a field of each", r.total.left, r.total.skipped)
	}
}

func TestGeoJSONIsTheAsAppliedMap(t *testing.T) {
	var collection geom.GeoJSONFeatureCollection
	text := written(t, eventfulDay("South", "North"), "record.geojson")
	if err := json.Unmarshal([]byte(text), &collection); err != nil {
		t.Fatal(err)
	}
	var kinds []string
	for _, f := range collection.Features {
		kinds = append(kinds, f.Properties["kind"].(string))
		if at, _ := f.Geometry.Centroid().XY(); math.Abs(at.X-15) > 0.01 || math.Abs(at.Y-48) > 0.01 {
			t.Errorf("%v lies at %v", f.Properties, at)
		}
	}
	const want = "field field depot sprayed sprayed off-target sprayed sprayed gap unconfirmed left"
	if got := strings.Join(kinds, " "); got != want {
		t.Errorf("the features are %s, want %s", got, want)
	}
}

func TestNamesStayText(t *testing.T) {
	const script, formula = "<script>", "=1+1"
	r := eventfulDay(script, formula)
	var plan bytes.Buffer
	spec := planner.Spec{
		TankL: 5, RangeM: 4000, Accel: 2, ClimbRate: 1, SwathM: 10, RateLHa: 20, Speed: 5, WorkHeight: 3, SafeHeight: 8,
	}
	planned := must(planner.Make(t.Context(), planner.Request{Site: r.scene.Site, Spec: spec}))
	drawn := planfile.Job{Site: r.scene.Site, Spec: spec, Plan: planned, Units: units.For("metric")}
	if err := PlanPage(&plan, r.job, drawn); err != nil {
		t.Fatal(err)
	}
	for name, page := range map[string]string{"record": written(t, r, "record.html"), "plan": plan.String()} {
		if strings.Contains(page, script) || !strings.Contains(page, "&lt;script&gt;</text>") ||
			!strings.Contains(page, "&lt;script&gt;</td>") {
			t.Errorf("the %s does not show %s as text, on the map and in the table", name, script)
		}
	}
	cells := slices.Concat(csvLines(t, r)...)
	if slices.Contains(cells, formula) || !slices.Contains(cells, "'"+formula) {
		t.Errorf("the CSV does not hold %s as text", formula)
	}
	for cell, want := range map[string]string{
		"+1": "'+1", "-1": "'-1", "@A1": "'@A1", " \t=1": " \t'=1", "a;=1": "a;'=1",
		"a\n=1": "a\n'=1", "North-east = 3": "North-east = 3", "1.5": "1.5",
	} {
		if got := escapeFormula(cell); got != want {
			t.Errorf("escapeFormula(%q) = %q, want %q", cell, got, want)
		}
	}
}

func TestCoverAgreesWithExactGeometry(t *testing.T) {
	_, scene := twoFields("South", "North")
	crop := must(geom.UnmarshalWKT("POLYGON((0 0,100 0,100 20,0 20,0 0))"))
	rapid.Check(t, func(t *rapid.T) {
		var swaths [][]field.Point
		var wet geom.Geometry
		for range rapid.IntRange(1, 5).Draw(t, "swaths") {
			x, y := rapid.IntRange(-10, 110).Draw(t, "x"), rapid.IntRange(-5, 25).Draw(t, "y")
			from := field.Point{X: float64(x), Y: float64(y)}
			sin, cos := math.Sincos(float64(rapid.IntRange(0, 359).Draw(t, "heading")) * math.Pi / 180)
			to := from.Add(field.Point{X: sin, Y: cos}.Scale(float64(rapid.IntRange(1, 100).Draw(t, "length"))))
			swaths = append(swaths, []field.Point{from, to})
			line := geom.NewLineStringXY(from.X, from.Y, to.X, to.Y).AsGeometry()
			wet = must(geom.Union(wet, must(geom.Buffer(line, 2.5, geom.BufferEndCapFlat()))))
		}
		got, want := coveredCrop(scene.Site, swaths, 5)[0], must(geom.Intersection(wet, crop)).Area()
		if math.Abs(got-want) > 0.002*crop.Area() {
			t.Fatalf("covered %.1f m2, want %.1f", got, want)
		}
	})
}
