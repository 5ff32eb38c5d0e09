package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner"
)

// sortieOutputs lists each sortie's mission, in both ground stations' formats.
func sortieOutputs(work mission.Job, firmware mavlink.Firmware, plan *planner.Plan) (outputs []planOutput) {
	for i, sortie := range plan.Sorties {
		export := sync.OnceValues(func() (mission.Files, error) { return mission.Export(work, firmware, sortie) })
		waypoints := func() ([]byte, error) {
			files, err := export()
			return files.Waypoints, err
		}
		qgcPlan := func() ([]byte, error) {
			files, err := export()
			return files.Plan, err
		}
		stem := fmt.Sprintf("sortie-%02d", i+1)
		outputs = append(outputs, planOutput{stem + ".waypoints", waypoints}, planOutput{stem + ".plan", qgcPlan})
	}
	return outputs
}

var sortieFile = regexp.MustCompile(`^sortie-\d{2,}\.(waypoints|plan)$`)

// removeOldSorties deletes the missions that a longer, earlier plan left in the folder: flying one would spray ground
// twice.
func removeOldSorties(dir string, written []planOutput) error {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		name := file.Name()
		current := slices.ContainsFunc(written, func(o planOutput) bool { return o.name == name })
		if sortieFile.MatchString(name) && !current {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	return err
}
