// Package configs holds the sample files that are built into sprayd.
package configs

import (
	"embed"
	"os"
	"path/filepath"
)

// SampleJob is a job file with every key, each explained.
//
//go:embed job.yaml
var SampleJob string

//go:embed demo-job.yaml demo-fields.geojson
var demo embed.FS

// WriteDemo writes the built-in demo job and its fields into dir, which it makes if need be, and returns the path of
// the job file. The files are named demo-job.yaml and demo-fields.geojson, and replace any of those names.
func WriteDemo(dir string) (jobPath string, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	for _, name := range []string{"demo-fields.geojson", "demo-job.yaml"} {
		data, err := demo.ReadFile(name)
		if err != nil {
			return "", err
		}
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			return "", err
		}
	}
	return filepath.Join(dir, "demo-job.yaml"), nil
}
