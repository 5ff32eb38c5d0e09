package mission

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"sprayd/mission/internal/job"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// ReadScene reads a job's progress from its state folder, and changes nothing.
// It fails with [ErrLocked] while a daemon runs the job.
func ReadScene(stateDir string, site *field.Site) (Scene, error) {
	saved, err := journal.Read(stateDir)
	if errors.Is(err, fs.ErrNotExist) {
		return Scene{}, &JobError{Err: fmt.Errorf(
			"%s holds no journal: fly the job first, or name its folder with --state", stateDir)}
	} else if err != nil {
		return Scene{}, journalError(err)
	}
	work, _, err := job.Open(Job{Site: site, Spec: planner.Spec{SwathM: saved.Layout().SwathM}}, saved)
	if err != nil {
		return Scene{}, err
	}
	return work.Scene(), nil
}

// journalError counts a journal from a later sprayd as bad input.
func journalError(err error) error {
	if _, newer := errors.AsType[*journal.NewerFormatError](err); newer {
		return &JobError{Err: err}
	}
	return err
}

// createLog starts a telemetry log whose name sorts by time.
func createLog(stateDir string, now time.Time) (*os.File, error) {
	name := now.UTC().Format("20060102-150405.000") + ".tlog"
	file, err := os.OpenFile(filepath.Join(stateDir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return nil, fmt.Errorf("cannot start the telemetry log: %w; "+
			"free some disk space, or choose another folder with --state", err)
	}
	return file, nil
}
