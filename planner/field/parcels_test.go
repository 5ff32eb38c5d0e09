package field_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"sprayd/internal/testenv"
	"sprayd/planner/field"
)

// Real clusters have fields that touch, overlap and fill each other's holes.
func TestRealClustersKeepTheirFieldsAndHoles(t *testing.T) {
	paths, err := filepath.Glob(testenv.Shared(t, "parcels", "*.geojson"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no clusters found: %v", err)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var collection struct {
			Features []struct {
				Geometry struct{ Coordinates [][][2]float64 }
			}
		}
		if err := json.Unmarshal(data, &collection); err != nil {
			t.Fatal(err)
		}
		var rings []field.Ring
		for i, feature := range collection.Features {
			for _, line := range feature.Geometry.Coordinates {
				ring := field.Ring{Shape: i + 1}
				for _, p := range line {
					ring.Points = append(ring.Points, field.LatLon{Lat: p[1], Lon: p[0]})
				}
				rings = append(rings, ring)
			}
		}
		outlines, notes, err := field.Group(rings)
		if err != nil || len(outlines) != len(collection.Features) {
			t.Fatalf("%s: %d fields of %d, notes %q, error %v",
				path, len(outlines), len(collection.Features), notes, err)
		}
		site, err := field.NewSite(field.Layout{Origin: outlines[0].Outer[0], Fields: outlines, SafetyDistance: 1})
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		for i, f := range site.Fields {
			if holes := len(collection.Features[i].Geometry.Coordinates) - 1; len(f.Drawn.Holes) != holes {
				t.Errorf("%s: %s has %d holes, want %d", path, f.Name, len(f.Drawn.Holes), holes)
			}
			if want := outlines[i].Area(); math.Abs(f.Drawn.Area()-want) > 1e-5*want {
				t.Errorf("%s: %s has %.2f m2 in the site and %.2f m2 alone", path, f.Name, f.Drawn.Area(), want)
			}
			for _, part := range f.Crop {
				for k, p := range part.Outer {
					if !site.LowLeg(p, part.Outer[(k+1)%len(part.Outer)]) {
						t.Fatalf("%s: the edge of %s at %v is not in the low zone", path, f.Name, p)
					}
				}
			}
		}
	}
}
