package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"sprayd/planner/field"
)

// square returns CSV rows for a square with its south-west corner so many metres from the depot of smallJob.
func square(name string, east, north, side float64) (rows string) {
	for _, corner := range []field.Point{{}, {X: side}, {X: side, Y: side}, {Y: side}} {
		rows += row(name, east+corner.X, north+corner.Y)
	}
	return rows
}

func row(name string, east, north float64) string {
	at := field.NewFrame(field.LatLon{Lat: 48.2, Lon: 15.1}).ToLatLon(field.Point{X: east, Y: north})
	return fmt.Sprintf("%s,%.8f,%.8f\n", name, at.Lat, at.Lon)
}

const header = "name,lat,lon\n"

// siteOf loads a job beside files, given as pairs of name and content.
func siteOf(t *testing.T, job string, files ...string) (*field.Site, error) {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		writeIn(t, dir, files[i], files[i+1])
	}
	return mustLoad(t, writeIn(t, dir, "job.yaml", job), nil).Site()
}

func TestSelect(t *testing.T) {
	bowTie := row("tangle", 0, 900) + row("tangle", 50, 950) + row("tangle", 50, 900) + row("tangle", 0, 970)
	file := header + square("Long Acre", 0, 0, 50) + square("3", 100, 0, 50) + square("Mill", 200, 0, 50) +
		bowTie + square("far", 90_000, 0, 50)
	for selection, want := range map[string]string{
		"long acre":      "Long Acre",
		"[Mill, 1]":      "Long Acre|Mill",
		"1-3":            "Long Acre|3|Mill",
		`"#3"`:           "Mill",
		"3":              `select: 3 is the name of field number 2, and also the number of "Mill"`,
		"Long Acer":      `did you mean "Long Acre"?`,
		"9":              `none of the 4 fields has the name or number "9"`,
		"tangle":         "crosses itself",
		"[]":             "fields: a self-crossing shape",
		"[Mill, far]":    "the limit on a job's extent is 50 km",
		"far":            "depot: 48.200000, 15.100000 is 89.",
		"[Mill, Mill, ]": "Mill",
	} {
		site, err := siteOf(t, smallJob+"select: "+selection, "fields.csv", file)
		if err != nil {
			wantFault(t, err, want)
			continue
		}
		var names []string
		for _, f := range site.Fields {
			names = append(names, f.Name)
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("select %s: got %s, want %s", selection, got, want)
		}
	}
}

func TestMisplacedDepotIsNamedWithItsSlip(t *testing.T) {
	for depot, want := range map[string]string{
		"lat: 15.1, lon: 48.2":  "swapped",
		"lat: 48.2, lon: -15.1": "west is negative",
		"lat: 52.7, lon: 15.1":  "job.yaml: depot: 52.700000, 15.100000 is 500.",
	} {
		_, err := siteOf(t, edit("lat: 48.2, lon: 15.1", depot), "fields.csv", header+square("a", 0, 0, 50))
		wantFault(t, err, want)
	}
}

func TestRingsOfSeveralFilesAreGrouped(t *testing.T) {
	site, err := siteOf(t, edit("fields.csv", `[fields.csv, Mes Cartes\Étang.CSV]`),
		"fields.csv", header+square("a", 0, 0, 100),
		filepath.Join("mes cartes", "E\u0301tang.csv"), header+square("pond", 40, 40, 20))
	if err != nil || len(site.Fields) != 1 || site.InCrop(field.Point{X: 50, Y: 50}) {
		t.Fatalf("the pond is no hole: %v", err)
	}
}

func TestObstacleFile(t *testing.T) {
	job, fields := smallJob+"obstacles: in the way.csv\nobstacle_radius_m: 5\n", header+square("a", 0, 0, 100)
	obstacles := header + row("oak", 20, 20) + row("wire", -9000, 70) + row("wire", 9000, 70) +
		row("elsewhere", 30_000, 0)
	site, err := siteOf(t, job, "fields.csv", fields, "in the way.csv", obstacles)
	if err != nil {
		t.Fatal(err)
	}
	// The radius and the margin add up to 6.5 m.
	for p, want := range map[field.Point]bool{
		{X: 26, Y: 20}: false, {X: 27, Y: 20}: true, {X: 50, Y: 76}: false, {X: 50, Y: 77}: true,
	} {
		if site.InCrop(p) != want {
			t.Errorf("%v in the crop: want %v", p, want)
		}
	}
	if len(site.Obstacles) != 2 {
		t.Errorf("got %d obstacles, want the two by the field", len(site.Obstacles))
	}

	_, err = siteOf(t, job, "fields.csv", fields, "in the way.csv", "name,lon,lat\n"+row("oak", 20, 20))
	wantFault(t, err, "check the order of latitude and longitude")
	_, err = siteOf(t, job, "fields.csv", fields, "in the way.csv", obstacles+"ash,15.1005,48.2005\n")
	wantFault(t, err, "seems meant for 48.200500, 15.100500: latitude and longitude are swapped")
	_, err = siteOf(t, job, "fields.csv", fields, "in the way.csv", header+row("wire", -50, 1)+row("wire", 50, 1))
	wantFault(t, err, "depot: 48.200000, 15.100000 is in or under an obstacle")
	_, err = siteOf(t, job, "fields.csv", fields)
	wantFault(t, err, "obstacles: there is no file")
}

func TestOneFileMayHoldFieldsAndPoles(t *testing.T) {
	const file = `[{"type":"Polygon","coordinates":[[[15.1,48.2],[15.102,48.2],[15.102,48.201],[15.1,48.201]]]},` +
		`{"type":"Point","coordinates":[15.101,48.2005]}]`
	alone, err := siteOf(t, smallJob, "fields.csv", file)
	if err != nil || len(alone.Obstacles) != 0 || len(alone.Notes) != 1 {
		t.Fatalf("as fields alone: %+v, %v", alone, err)
	}
	both, err := siteOf(t, smallJob+"obstacles: fields.csv", "fields.csv", file)
	if err != nil || len(both.Obstacles) != 1 || len(both.Notes) != 0 {
		t.Fatalf("as both: %+v, %v", both, err)
	}
}

func TestMarginThatLeavesNothing(t *testing.T) {
	_, err := siteOf(t, smallJob, "fields.csv", header+square("a", 0, 0, 2))
	wantFault(t, err, "spray.margin_m")
}

func TestStartSelectsOneFieldOfADistrict(t *testing.T) {
	dir := t.TempDir()
	file := writeIn(t, dir, `district #1.csv`,
		header+square("sliver", 0, 0, 5)+square("b", 20_000, 0, 100)+square("c", 40_000, 0, 100))
	for want, depot := range map[string]*field.LatLon{"b": nil, "sliver": {Lat: 48.2, Lon: 15.1}} {
		text, _, err := Start{Files: []string{file}, Depot: depot}.JobFile(filepath.Join(dir, "job.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		site, err := mustLoad(t, writeIn(t, dir, "job.yaml", text), nil).Site()
		if err != nil || len(site.Fields) != 1 || site.Fields[0].Name != want {
			t.Errorf("got %+v, %v; want field %s", site, err, want)
		}
	}
}

func TestOppositePlacesAreHalfTheEarthApart(t *testing.T) {
	for lat := 0.0; lat < 90; lat += 0.01 {
		got := distanceM(field.LatLon{Lat: lat, Lon: 15}, field.LatLon{Lat: -lat, Lon: -165})
		if !(got > 20_000e3 && got < 20_040e3) {
			t.Fatalf("at latitude %g: %g m", lat, got)
		}
	}
}
