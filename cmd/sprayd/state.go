package main

import (
	"path/filepath"
	"strings"

	"sprayd/internal/config"
)

// stateDir is where a job keeps its journal and logs: the flag's folder, or else one beside the job file and named
// after it.
func stateDir(job *config.Job, flag string) string {
	if flag != "" {
		return flag
	}
	return strings.TrimSuffix(job.Path, filepath.Ext(job.Path)) + ".sprayd"
}
