package report

import (
	"strings"
	"testing"

	"sprayd/internal/config"
	"sprayd/internal/overflight/farmtest"
	"sprayd/internal/planfile"
	"sprayd/internal/units"
	"sprayd/mission"
)

func wantIn(t *testing.T, file string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(file, text) {
			t.Errorf("%q is missing", text)
		}
	}
}

func TestPlanPageShowsHazardsCrossingsAndProfiles(t *testing.T) {
	planned := planfile.Job{
		Site: farmtest.Site(t, "<i>"), Spec: farmtest.Spec, Plan: farmtest.Plan(), Units: units.For("metric"),
	}
	var page strings.Builder
	if err := PlanPage(&page, &config.Job{}, planned); err != nil {
		t.Fatal(err)
	}
	wantIn(t, page.String(), "Wire&lt;i&gt;, 14 m</text>", "<td>14 m</td><td>2</td><td>18.9 m</td><td>4.9 m</td>",
		`<p class="warning">An obstacle with no height`, "<h3>Sortie 1</h3>", "to 15 m above it",
		"over Wire&lt;i&gt; (14 m) at 18.9 m; beside Oak&lt;i&gt; (12 m) at 17.1 m;")
	if strings.Contains(page.String(), "<i>") || strings.Contains(page.String(), "assumed level") {
		t.Error("a name became markup, or ground from a file is called level")
	}
}

func TestRecordNamesTheHazards(t *testing.T) {
	scene := mission.Scene{Site: farmtest.Site(t, ""), SwathM: 5, Runs: farmtest.Plan().Runs}
	r := NewRecord(&config.Job{Units: "us"}, scene, morning)
	wantIn(t, written(t, r, "record.html"),
		"Wire, 46 ft</text>", "Shed, height unknown</text>", "Yard, no-fly</text>", "<td>46 ft</td>", "assumed below")
	wantIn(t, written(t, r, "record.geojson"),
		`{"height_m":14,"kind":"obstacle","name":"Wire"}`, `{"kind":"no-fly","name":"Yard"}`)
}
