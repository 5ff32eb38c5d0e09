package planner_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/testenv"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

var fieldcheck = flag.Bool("fieldcheck", false,
	"plan every real cluster, and have the fieldcheck tool judge each plan (takes minutes)")

func TestRealClustersPlanSafely(t *testing.T) {
	paths, err := filepath.Glob(testenv.Shared(t, "parcels", "*.geojson"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no clusters found: %v", err)
	}
	for i, path := range paths {
		if i%6 != 0 && !*fieldcheck {
			continue
		}
		for _, margin := range []float64{0, 1.5} {
			t.Run(fmt.Sprintf("%s margin %v", filepath.Base(path), margin), func(t *testing.T) {
				job := clusterJob(t, path, margin)
				r := jobRequest(t, job)
				r.Options.Effort = 0.003
				r.Options.Objective = []planner.Objective{planner.ObjectiveTime, planner.ObjectiveDistance}[i%2]
				plan := mustPlan(t, r)
				if *fieldcheck {
					judge(t, job, planfile.Job{Site: r.Site, Spec: r.Spec, Plan: plan})
				}
			})
		}
	}
}

// clusterJob writes a job with the depot on a corner of the first field, and an aircraft to suit the cluster.
func clusterJob(t *testing.T, fields string, margin float64) *config.Job {
	catalog, err := config.ReadCatalog([]string{fields}, fieldfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	depot, area, farthest := catalog.Fields[0].Outer[0], 0.0, 0.0
	for _, f := range catalog.Fields {
		area += f.Area()
		for _, p := range f.Outer {
			farthest = max(farthest, field.NewFrame(depot).ToLocal(p).Len())
		}
	}
	tank, swath := 12, 4
	if area > 10e4 {
		tank, swath = 40, 7
	}
	folder := t.TempDir()
	text := fmt.Sprintf(`fields: %q
depot: {lat: %.8f, lon: %.8f}
vehicle: {tank_l: %d, range_m: %.0f, reserve_pct: 20, accel_m_s2: 2.5, climb_m_s: 1.5}
spray: {swath_m: %d, rate_l_ha: 18, margin_m: %v}
flight: {speed_m_s: 5, work_height_m: 3, safe_height_m: 12, safety_distance_m: 1}
`, fields, depot.Lat, depot.Lon, tank, 2500+2.5*farthest, swath, margin)
	if err := os.WriteFile(filepath.Join(folder, "job.yaml"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	job, err := config.Load(filepath.Join(folder, "job.yaml"), nil)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func judge(t *testing.T, job *config.Job, drawing planfile.Job) {
	path := filepath.Join(t.TempDir(), "plan.geojson")
	data, err := drawing.GeoJSON()
	if err == nil {
		err = os.WriteFile(path, data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	report, err := exec.Command(testenv.Shared(t, "tools", "fieldcheck"), "plan", job.Path, path).CombinedOutput()
	t.Logf("%s", report)
	if err != nil {
		t.Error(err)
	}
}
