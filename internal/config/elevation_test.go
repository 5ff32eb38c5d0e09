package config

import (
	"math"
	"slices"
	"strings"
	"testing"

	"sprayd/planner/field"
)

func TestElevationBecomesTheSitesRelief(t *testing.T) {
	// The middle post is at the depot of smallJob.
	const grid = "ncols 3\nnrows 3\nxllcenter 15.095\nyllcenter 48.195\ncellsize 0.005\n" +
		"200 210 220\n200 210 220\n200 210 220\n"
	job, fields := smallJob+"elevation: ground.asc\n", header+square("Mill", 20, 0, 50)
	site, err := siteOf(t, job, "fields.csv", fields, "ground.asc", grid)
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := site.Relief.At(field.Point{X: 37.2}); math.Abs(got-211) > 0.01 {
		t.Errorf("the ground a tenth of a cell east of the depot is at %.2f m, want 211", got)
	}
	if caution := site.Relief.Caution; !strings.Contains(caution, "too coarse") ||
		!slices.Contains(site.Notes, caution) {
		t.Errorf("the caution is %q, and the notes are %q", caution, site.Notes)
	}
	_, err = siteOf(t, job, "fields.csv", fields, "ground.asc", strings.ReplaceAll(grid, "220", "-9999"))
	if err == nil || !strings.Contains(err.Error(), "job.yaml: elevation: ground.asc has a hole") {
		t.Errorf("with a hole, the error is %v", err)
	}
}
