package configs_test

import (
	"fmt"
	"log"
	"os"
	"testing"

	"sprayd/configs"
	"sprayd/internal/config"
	"sprayd/planner"
)

func ExampleWriteDemo() {
	dir, err := os.MkdirTemp("", "demo")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path, err := configs.WriteDemo(dir)
	if err != nil {
		log.Fatal(err)
	}
	job, err := config.Load(path, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(job.Name)
	// Output: Demo farm
}

func TestSampleJobsPlanInThreeSorties(t *testing.T) {
	for _, path := range []string{"demo-job.yaml", "job.yaml"} {
		job, err := config.Load(path, nil)
		if err != nil {
			t.Fatal(err)
		}
		site, err := job.Site()
		if err != nil {
			t.Fatal(err)
		}
		request := planner.Request{Site: site, Spec: job.Spec(), Options: planner.Options{Effort: 0.05}}
		plan, err := planner.Make(t.Context(), request)
		if err != nil {
			t.Fatal(err)
		}
		if len(plan.Sorties) != 3 || len(site.Notes) > 0 {
			t.Errorf("%s: %d sorties, notes %q", path, len(plan.Sorties), site.Notes)
		}
	}
}
