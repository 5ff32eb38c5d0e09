package compat

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

// The states were saved by release 1's own binary: testdata/states/fly.sh says what happened in each.
func TestRelease1JournalsOpenWhole(t *testing.T) {
	for _, name := range []string{"finished", "decided", "killed"} {
		t.Run(name, func(t *testing.T) {
			job, dir := savedJob(t), unpackState(t, name)
			read := func(t *testing.T) {
				scene, err := mission.ReadScene(dir, job.Site)
				must(t, err)
				keepsValues(t, name+"-read.json", withoutSite(scene))
			}
			open := func(t *testing.T) {
				daemon, err := mission.Open(job, mission.Options{StateDir: dir})
				must(t, err)
				defer func() { must(t, daemon.Close()) }()
				status := daemon.Status()
				keepsValues(t, name+"-open.json", map[string]any{
					"Scene": withoutSite(daemon.Scene()), "State": status.State, "Sortie": status.Sortie,
					"SprayedPct": status.SprayedPct, "SprayedM2": status.SprayedM2, "LeftM2": status.LeftM2,
					"UnconfirmedM2": status.UnconfirmedM2, "UnconfirmedAdvice": status.UnconfirmedAdvice,
					"Resume": status.Resume, "TankL": status.TankL,
				})
			}
			t.Run("read", read)
			t.Run("open", open)
			// Opening may bring the journal to a later format, which must hold no less.
			t.Run("read again", read)
			t.Run("open again", open)
		})
	}
}

// withoutSite drops the one part of a scene that the caller gave, and the journal did not.
func withoutSite(scene mission.Scene) mission.Scene {
	scene.Site = nil
	return scene
}

// unpackState returns a state folder that holds the named journal.
func unpackState(t *testing.T, name string) string {
	packed, err := os.Open(filepath.Join("testdata", "states", name+".db.gz"))
	must(t, err)
	defer packed.Close()
	unpacker, err := gzip.NewReader(packed)
	must(t, err)
	journal, err := io.ReadAll(unpacker)
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "journal.db"), journal, 0o644))
	return dir
}

// savedJob is testdata/job/least.yaml, as a program with only the public packages would give it.
func savedJob(t *testing.T) mission.Job {
	drawing, err := fieldfile.Read("testdata/job/fields.geojson", fieldfile.Options{})
	must(t, err)
	fields, _, err := field.Group(drawing.Rings)
	must(t, err)
	site, err := field.NewSite(field.Layout{
		Origin: field.LatLon{Lat: 48.1712, Lon: 15.4386}, Fields: fields, Margin: 1.5, SafetyDistance: 1,
	})
	must(t, err)
	return mission.Job{
		Site: site,
		Spec: planner.Spec{
			TankL: 2.5, RangeM: 4000, ReservePct: 20, Accel: 2.5, ClimbRate: 1.5, SwathM: 5, RateLHa: 18, MinRunM: 2,
			Speed: 5, WorkHeight: 3, SafeHeight: 8, RefillS: 60, BatterySwapS: 60,
		},
		Setup: mavlink.Setup{
			Pump: mavlink.Pump{Kind: mavlink.PumpAuto, Actuator: 1, OffUS: 1000, FullUS: 2000},
			Tank: mavlink.TankEstimate, TankMonitor: 1, TankButton: 1,
		},
		FenceMarginM: 15,
	}
}
