package compat

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"sprayd/internal/config"
	"sprayd/planner/field"
)

const (
	leastJob = "testdata/job/least.yaml"
	mostJob  = "testdata/job/most.yaml"
)

// One job leaves every key at its default, and the other none. Both must mean what they meant to release 1.
func TestRelease1JobKeysKeepTheirMeaning(t *testing.T) {
	for name, path := range map[string]string{"job-least.json": leastJob, "job-most.json": mostJob} {
		job, err := config.Load(path, nil)
		must(t, err)
		work, err := job.Mission()
		must(t, err)
		site := work.Site
		work.Site = nil
		keepsValues(t, name, map[string]any{
			"Mission": work, "Depot": site.Frame.Origin(), "AreasM2": areas(site), "Name": job.Name, "Units": job.Units,
			"Record": job.Record, "SystemID": job.Vehicle.SystemID, "SafetyDistanceM": job.Flight.SafetyDistanceM,
		})
	}
}

// areas shows the keys that shape the ground. Whole square metres leave the corners of a margin free to change.
func areas(site *field.Site) (list []string) {
	for _, f := range site.Fields {
		list = append(list, fmt.Sprintf("%s %.0f", f.Name, f.CropArea()))
	}
	for _, obstacle := range site.Obstacles {
		list = append(list, fmt.Sprintf("obstacle %.0f", obstacle.Area()))
	}
	return list
}

// Each line of the list is a key, and then the words that it takes, if it is a choice.
func TestRelease1JobKeysTakeTheirWords(t *testing.T) {
	var list string
	if *freeze {
		list = keysInRelease1Source(t)
	}
	jobs := readText(t, leastJob) + readText(t, mostJob)
	for _, line := range entries(pinned(t, "job-keys.txt", list)) {
		words := strings.Fields(line)
		key := words[0]
		variable := "SPRAYD_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		t.Run(key, func(t *testing.T) {
			if !strings.Contains(jobs, key[strings.LastIndex(key, ".")+1:]+": ") {
				t.Errorf("neither %s nor %s tries this key", leastJob, mostJob)
			}
			for _, word := range words[1:] {
				t.Setenv(variable, word)
				if _, err := config.Load(leastJob, nil); err != nil {
					t.Errorf("release 1 took %s: %v", word, err)
				}
			}
			if len(words) > 1 {
				t.Setenv(variable, "nonsense")
				if _, err := config.Load(leastJob, nil); err == nil {
					t.Error("its variable is no longer read")
				}
			}
		})
	}
}

// keysInRelease1Source reads release 1's table of keys, which no command prints.
func keysInRelease1Source(t *testing.T) string {
	source := readText(t, filepath.Join(moduleRoot, "internal", "config", "keys.go"))
	var list strings.Builder
	for _, row := range regexp.MustCompile(`\{name: "(.+?)".*`).FindAllStringSubmatch(source, -1) {
		choices := regexp.MustCompile(`choice\(&[\w.]+, (".*")\)`).FindStringSubmatch(row[0])
		if name, ok := strings.CutPrefix(row[1], "plan."); ok {
			choices = regexp.MustCompile(`"` + name + `": +\{(.*)\}`).FindStringSubmatch(source)
		}
		list.WriteString(row[1])
		if choices != nil {
			list.WriteString(" " + strings.NewReplacer(`"`, "", ",", "").Replace(choices[1]))
		}
		list.WriteString("\n")
	}
	return list.String()
}
