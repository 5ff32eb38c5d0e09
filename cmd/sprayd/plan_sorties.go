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
		outputs = append(outputs,
			planOutput{fmt.Sprintf("sortie-%02d.waypoints", i+1), func() ([]byte, error) { files, err := export(); return files.Waypoints, err }},
			planOutput{fmt.Sprintf("sortie-%02d.plan", i+1), func() ([]byte, error) { files, err := export(); return files.Plan, err }})
	}
	return outputs
}

var sortieFile = regexp.MustCompile(`^sortie-\d{2,}\.(waypoints|plan)$`)

// removeOldSorties deletes the missions that a longer, earlier plan left in the folder: flying one would spray ground twice.
func removeOldSorties(dir string, written []planOutput) error {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		name := file.Name()
		if sortieFile.MatchString(name) && !slices.ContainsFunc(written, func(o planOutput) bool { return o.name == name }) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	return err
}
