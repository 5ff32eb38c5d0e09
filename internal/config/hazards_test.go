package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"sprayd/internal/testenv"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

func wantHazards(t *testing.T, site *field.Site, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, h := range site.Hazards {
		got = append(got, fmt.Sprintf("%s: %s %g", h.Name, cmp.Or(h.Kind, "solid"), h.Height))
	}
	if strings.Join(got, ", ") != want {
		t.Errorf("got the hazards %q, want %q", got, want)
	}
}

const hazardHeader = "name,lat,lon,kind,height\n"

// marked adds a kind and a height to CSV rows.
func marked(rows, cells string) string { return strings.ReplaceAll(rows, "\n", ","+cells+"\n") }

func TestHazardsCountInEitherKindOfFile(t *testing.T) {
	const want = "yard: no-fly 0, line: solid 14, organic: no-spray 0"
	hazards := marked(square("yard", -60, 0, 30), "no-fly") +
		marked(row("line", -50, 70)+row("line", 150, 70), "wire,14") + marked(square("organic", 40, 20, 10), "no-spray")
	fields := hazardHeader + square("a", 0, 0, 100)
	for _, c := range []struct{ job, fields string }{
		{smallJob, fields + hazards},
		{smallJob + "obstacles: fields.csv", fields + hazards},
		{smallJob + "obstacles: hazards.csv", fields},
		{edit("fields.csv", "[fields.csv, hazards.csv]"), fields},
	} {
		site, err := siteOf(t, c.job, "fields.csv", c.fields, "hazards.csv", hazardHeader+hazards)
		wantHazards(t, site, err, want)
		if len(site.Fields) != 1 {
			t.Errorf("got %d fields from\n%s", len(site.Fields), c.job)
		}
	}
	_, err := siteOf(t, smallJob, "fields.csv", hazardHeader+hazards)
	wantFault(t, err, "fields: there is no usable field boundary, only hazards")
	_, err = siteOf(t, smallJob, "fields.csv", fields+"mast,15.1005,48.2005,obstacle,20\n")
	wantFault(t, err, "latitude and longitude are swapped")
}

func TestHazardsOnAWideDetourAreKept(t *testing.T) {
	hazards := hazardHeader + marked(row("mast", 0, -1400), "mast,25") + marked(row("far mast", 0, 2500), "mast,25") +
		marked(square("airfield", 150, -1200, 1150), "no-fly")
	site, err := siteOf(t, smallJob+"obstacles: hazards.csv",
		"fields.csv", header+square("a", 0, 0, 100), "hazards.csv", hazards)
	wantHazards(t, site, err, "mast: solid 25, airfield: no-fly 0")
}

func TestExclusionZoneOfAPlan(t *testing.T) {
	site, err := mustLoad(t, testenv.Shared(t, "cases", "jobs", "exclusion.yaml"), nil).Site()
	wantHazards(t, site, err, "exclusion zone: no-fly 0")
	catalog, err := ReadCatalog([]string{testenv.Shared(t, "cases", "roles", "exclusion-fence.plan")},
		fieldfile.Options{})
	if err != nil || len(catalog.Fields) != 1 || len(catalog.Obstacles) != 1 ||
		catalog.Obstacles[0].Kind != field.NoFly {
		t.Errorf("got %+v, %v; want a field and a no-fly zone", catalog, err)
	}
}

func TestWireWithHeight(t *testing.T) {
	paths := []string{testenv.Shared(t, "cases", "roles", "wire-with-height.csv")}
	for _, options := range []fieldfile.Options{{}, {AsObstacles: true}} {
		catalog, err := ReadCatalog(paths, options)
		if err != nil || len(catalog.Obstacles) != 1 {
			t.Fatalf("got %+v, %v", catalog, err)
		}
		if o := catalog.Obstacles[0]; o.Height != 14 || o.Kind != field.Solid || o.Closed || len(o.Points) != 2 {
			t.Errorf("got %+v, want a wire 14 m high", o)
		}
	}
}

func TestRangeJobsLoadWithTheirHazards(t *testing.T) {
	jobs, _ := filepath.Glob(testenv.Shared(t, "range", "hazards", "*.yaml"))
	if len(jobs) == 0 {
		t.Fatal("there are no jobs")
	}
	for _, path := range jobs {
		site, err := mustLoad(t, path, nil).Site()
		if err != nil {
			t.Fatal(err)
		}
		var kinds []field.ObstacleKind
		for _, h := range site.Hazards {
			if kinds = append(kinds, h.Kind); (h.Height > 0) != (h.Kind == field.Solid) {
				t.Errorf("%s: %s of kind %q is %g m high", path, h.Name, h.Kind, h.Height)
			}
		}
		if !slices.Equal(kinds, []field.ObstacleKind{field.NoFly, "", "", "", "", field.NoSpray}) {
			t.Errorf("%s: got the kinds %q", path, kinds)
		}
	}
}
