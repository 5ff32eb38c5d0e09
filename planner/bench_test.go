package planner_test

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"sprayd/internal/config"
	"sprayd/internal/flightpath/farmtest"
	"sprayd/internal/testenv"
	"sprayd/planner"
	"sprayd/planner/field"
)

// eachJob runs a benchmark on each of the public jobs.
func eachJob(b *testing.B, run func(*testing.B, *config.Job)) { eachJobIn(b, "bench", run) }

func eachJobIn(b *testing.B, folder string, run func(*testing.B, *config.Job)) {
	paths, err := filepath.Glob(testenv.Shared(b, folder, "*.yaml"))
	if err != nil || len(paths) == 0 {
		b.Fatalf("no jobs found: %v", err)
	}
	for _, path := range paths {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".yaml"), func(b *testing.B) {
			job, err := config.Load(path, nil)
			if err != nil {
				b.Fatal(err)
			}
			run(b, job)
		})
	}
}

func jobRequest(t testing.TB, job *config.Job) planner.Request {
	site, err := job.Site()
	if err != nil {
		t.Fatal(err)
	}
	return planner.Request{Site: site, Spec: job.Spec(), Options: job.Options()}
}

func makePlan(b *testing.B, r planner.Request) *planner.Plan {
	plan, err := planner.Make(context.Background(), r)
	if err != nil {
		b.Fatal(err)
	}
	return plan
}

// BenchmarkPlan goes from the boundary file to the plan. Its peak-MB is all the
// memory that the process has taken from the system so far.
func BenchmarkPlan(b *testing.B) {
	eachJob(b, func(b *testing.B, job *config.Job) {
		for b.Loop() {
			makePlan(b, jobRequest(b, job))
		}
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
	})
}

// BenchmarkReplan reorders all that is left after the first sortie.
func BenchmarkReplan(b *testing.B) {
	eachJob(b, func(b *testing.B, job *config.Job) {
		r := jobRequest(b, job)
		quick := r
		quick.Options.Effort = 0.1
		plan := makePlan(b, quick)
		r.Runs, r.Left, r.Options.Resume = plan.Runs, stretches(plan.Sorties[1:]...), planner.ResumeReorder
		for b.Loop() {
			makePlan(b, r)
		}
	})
}

// BenchmarkLowEffort plans a few dozen swaths as fast as simulations need.
func BenchmarkLowEffort(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	r := planner.Request{Spec: sprayer(), Options: planner.Options{Effort: 0.01, Resume: planner.ResumeReorder},
		Site: newSite(b, outline(blob(random, 60, 0, 45), blob(random, 60, 0, 8)), outline(blob(random, 0, 90, 40)))}
	r.Spec.TankL = 6
	b.Run("plan", func(b *testing.B) {
		for b.Loop() {
			makePlan(b, r)
		}
	})
	plan := makePlan(b, r)
	r.Runs, r.Left = plan.Runs, stretches(plan.Sorties...)
	b.Run("replan", func(b *testing.B) {
		for b.Loop() {
			makePlan(b, r)
		}
	})
}

// BenchmarkHazards plans each job with its hazards and without them, by both methods.
func BenchmarkHazards(b *testing.B) {
	eachJobIn(b, filepath.Join("range", "hazards"), func(b *testing.B, job *config.Job) {
		bare := *job
		bare.Obstacles = nil
		for _, method := range []planner.Method{planner.MethodOptimized, planner.MethodPaper} {
			for i, job := range []*config.Job{&bare, job} {
				b.Run(string(method)+[]string{"/without", "/with"}[i], func(b *testing.B) {
					for b.Loop() {
						r := jobRequest(b, job)
						r.Options.Method = method
						makePlan(b, r)
					}
				})
			}
		}
	})
}

// BenchmarkHills plans a job over its elevation file, and over level ground.
func BenchmarkHills(b *testing.B) {
	for _, name := range []string{"heavy", "hills"} {
		b.Run(name, func(b *testing.B) {
			job, err := config.Load(testenv.Shared(b, "range", name+".yaml"), nil)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				makePlan(b, jobRequest(b, job))
			}
		})
	}
}

// BenchmarkManyTrees plans a field with 100 trees of many heights in it.
func BenchmarkManyTrees(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	layout := field.Layout{Origin: frame.Origin(), Fields: []field.Outline{outline(box(20, 20, 400, 300))}}
	for range 100 {
		layout.Obstacles = append(layout.Obstacles, field.Obstacle{
			Points: ring(20+400*random.Float64(), 20+300*random.Float64()), Radius: 2, Height: 5 + 25*random.Float64(),
		})
	}
	for b.Loop() {
		site, err := field.NewSite(layout)
		if err != nil {
			b.Fatal(err)
		}
		makePlan(b, planner.Request{Site: site, Spec: sprayer(), Options: planner.Options{Effort: 0.1}})
	}
}

// BenchmarkCrowded plans a field among many hazards, at a tenth of the usual effort.
func BenchmarkCrowded(b *testing.B) {
	for _, farm := range farmtest.Crowded() {
		b.Run(farm.Name, func(b *testing.B) {
			r := onLayout(b, farm.Layout)
			r.Spec.SwathM, r.Options.Effort = 5, 0.1
			for b.Loop() {
				if _, err := planner.Make(context.Background(), r); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
