package planfile

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"sprayd/internal/overflight/farmtest"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

func farmJob(t *testing.T, suffix string) Job {
	return Job{Site: farmtest.Site(t, suffix), Spec: farmtest.Spec, Plan: farmtest.Plan(), Units: units.For("metric")}
}

func wantIn(t *testing.T, render func() ([]byte, error), texts ...string) {
	t.Helper()
	data, err := render()
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range texts {
		if !strings.Contains(string(data), text) {
			t.Errorf("%q is missing from\n%s", text, data)
		}
	}
}

func TestEveryFileNamesTheHazards(t *testing.T) {
	job := farmJob(t, "")
	wantIn(t, job.GeoJSON, `{"kind":"obstacle","name":"Wire","height_m":14}`, `{"kind":"obstacle","name":"Shed"}`,
		`{"kind":"no-fly","name":"Yard"}`, `{"kind":"no-spray","name":"Stream"}`)
	wantIn(t, job.SVG, "Wire, 14 m", "Yard, no-fly", ">18.9 m<", "assumed low enough", `class="block"`)
	wantIn(t, job.KML, "Wire, 14 m", "Shed, height unknown", "Yard, no-fly", "Crossing at 18.9 m", "assumed low enough")
}

func TestAHazardsNameStaysText(t *testing.T) {
	job := farmJob(t, "<b>&\x01")
	for _, render := range []func() ([]byte, error){job.SVG, job.KML} {
		data, _ := render()
		if err := xml.Unmarshal(data, new(struct{})); err != nil || strings.Contains(string(data), "<b>") {
			t.Errorf("%v in\n%s", err, data)
		}
	}
}

func TestKMLHeightsAreAboveTheGroundBelow(t *testing.T) {
	job := farmJob(t, "")
	data, _ := job.KML()
	type shape struct {
		Mode string `xml:"altitudeMode"`
		Line string `xml:"coordinates"`
		Ring string `xml:"outerBoundaryIs>LinearRing>coordinates"`
	}
	var document struct {
		Placemarks []struct {
			Name   string  `xml:"name"`
			Lines  []shape `xml:"MultiGeometry>LineString"`
			Blocks []shape `xml:"MultiGeometry>Polygon"`
		} `xml:"Document>Folder>Placemark"`
	}
	if err := xml.Unmarshal(data, &document); err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, placemark := range document.Placemarks {
		for _, s := range append(placemark.Lines, placemark.Blocks...) {
			got[placemark.Name] += s.Mode
			for _, text := range strings.Fields(s.Line + s.Ring) {
				var at field.LatLon
				var height float64
				_, _ = fmt.Sscanf(text, "%f,%f,%f", &at.Lon, &at.Lat, &height) // a height of 0 is left out
				got[placemark.Name] += fmt.Sprintf(" %.0f:%g", math.Abs(job.Site.Frame.ToLocal(at).X), height)
			}
			got[placemark.Name] += ";"
		}
	}
	for name, want := range map[string]string{
		"Spraying": "relativeToGround 100:3 150:3 200:3;",
		// The way home is level, so it needs a point on the crest.
		"Transfers": "relativeToGround 0:0 0:24 100:14 100:3;relativeToGround 200:3 200:16 150:11 0:26 0:0;",
	} {
		if got[name] != want {
			t.Errorf("%s: got %s\nwant %s", name, got[name], want)
		}
	}
	if wire := got["Wire, 14 m"]; !strings.HasPrefix(wire, "relativeToGround") || strings.Count(wire, ":14") != 5 {
		t.Errorf("the wire is %s", wire)
	}
}

func TestTableTellsOfHazardsAndGround(t *testing.T) {
	wantIn(t, func() ([]byte, error) {
		var out strings.Builder
		farmJob(t, "").WriteTables(&out)
		return []byte(out.String()), nil
	}, `
      kind   height  crossings  lowest  above its top  hazard
  obstacle  unknown          2    21 m        unknown  Shed
  obstacle     14 m          2  18.9 m          4.9 m  Wire
  obstacle     12 m          2  17.1 m          5.1 m  Oak
  no-spray        -          2  15.7 m              -  Stream
    no-fly        -          0       -              -  Yard
`, "to 15 m above it")
}
