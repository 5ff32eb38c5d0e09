package planfile

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"sprayd/internal/units"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

const markup = `<script>&"`

func plannedJob(t *testing.T) Job {
	t.Helper()
	origin := field.LatLon{Lat: -33.5, Lon: -70.25}
	frame := field.NewFrame(origin)
	square := func(from, to float64) (ring []field.LatLon) {
		for _, p := range []field.Point{{X: from, Y: from}, {X: to, Y: from}, {X: to, Y: to}, {X: from, Y: to}} {
			ring = append(ring, frame.ToLatLon(p))
		}
		return ring
	}
	site, err := field.NewSite(field.Layout{
		Origin: origin, Margin: 1, SafetyDistance: 1,
		Fields: []field.Outline{{Name: markup, Outer: square(10, 110), Holes: [][]field.LatLon{square(30, 40)}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	spec := planner.Spec{
		TankL: 10, RangeM: 4000, Accel: 2.5, ClimbRate: 1.5, SwathM: 5, RateLHa: 18,
		Speed: 5, WorkHeight: 3, SafeHeight: 8,
	}
	options := planner.Options{Method: planner.MethodPaper, Heading: planner.HeadingFixed}
	plan, err := planner.Make(t.Context(), planner.Request{Site: site, Spec: spec, Options: options})
	if err != nil {
		t.Fatal(err)
	}
	return Job{Name: markup, Site: site, Spec: spec, Plan: plan, Units: units.For("metric")}
}

func TestGeoJSONLegsRunUnbrokenFromTheGroundAndBack(t *testing.T) {
	job := plannedJob(t)
	data, err := job.GeoJSON()
	if err != nil {
		t.Fatal(err)
	}
	var document struct {
		Features []struct {
			Properties properties
			Geometry   geometry[json.RawMessage]
		}
	}
	if err := json.Unmarshal(data, &document); err != nil {
		t.Fatal(err)
	}
	ground := [3]float64{-70.25, -33.5, 0}
	at, sortie, sprayM := ground, 0, 0.0
	for _, feature := range document.Features {
		if feature.Properties.Sortie == 0 {
			continue
		}
		var path [][3]float64
		if err := json.Unmarshal(feature.Geometry.Coordinates, &path); err != nil {
			t.Fatal(err)
		}
		if at == ground {
			sortie++
		}
		if path[0] != at || feature.Properties.Sortie != sortie {
			t.Fatalf("sortie %d jumps from %v to %v of sortie %d", sortie, at, path[0], feature.Properties.Sortie)
		}
		local := func(p [3]float64) field.Point { return job.Site.Frame.ToLocal(field.LatLon{Lat: p[1], Lon: p[0]}) }
		at = path[len(path)-1]
		if feature.Properties.Kind == "spray" {
			sprayM += local(path[0]).Dist(local(at))
		}
	}
	if at != ground || sortie != 2 || math.Abs(sprayM-job.Plan.SprayM()) > 0.01 {
		t.Errorf("it ends at %v after %d sorties and %.2f m of %.2f m", at, sortie, sprayM, job.Plan.SprayM())
	}
}

func TestPicturesAreXMLAndKeepNamesAsText(t *testing.T) {
	job := plannedJob(t)
	for want, render := range map[string]func() ([]byte, error){"#d55e00": job.SVG, "Sortie 2": job.KML} {
		data, err := render()
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			if chars, ok := token.(xml.CharData); ok {
				text.Write(chars)
			}
		}
		if strings.Count(text.String(), markup) < 2 || !bytes.Contains(data, []byte(want)) {
			t.Errorf("the names or %q are missing from\n%s", want, data)
		}
	}
}

func TestKMLReadsBackWithItsField(t *testing.T) {
	data, err := plannedJob(t).KML()
	if err != nil {
		t.Fatal(err)
	}
	drawing, err := fieldfile.Parse(data, fieldfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	fields, _, err := field.Group(drawing.Rings[:2])
	if err != nil || len(fields) != 1 || math.Abs(fields[0].Area()-9900) > 1 {
		t.Errorf("got %+v, %v", fields, err)
	}
}

func TestTableTellsTheCrewWhatToDo(t *testing.T) {
	job := plannedJob(t)
	job.Name, job.Site.Fields[0].Name = "Monday", "Mill"
	spray := []planner.Leg{{Kind: planner.Spray}}
	job.Plan = &planner.Plan{Runs: job.Plan.Runs, Sorties: []planner.Sortie{
		{Legs: spray, AreaM2: 5000, Litres: 9, LoadL: 10, DistanceM: 1200, FlightS: 360, Refill: true},
		{Legs: spray, AreaM2: 4000, Litres: 7.21, LoadL: 7.21, DistanceM: 1000, FlightS: 300, Refill: true},
	}}
	var got strings.Builder
	job.WriteTables(&got)
	const want = `
  sortie  area ha  load L  distance m  minutes  tank   battery  fields
       1     0.50    10.0        1200      6.0  fill     fresh  Mill
       2     0.40     7.3        1000      5.0  fill  stays in  Mill
   total     0.90    16.3        2200     11.0
`
	if !strings.Contains(got.String(), want) {
		t.Errorf("got\n%s\nwant%s", &got, want)
	}
}
