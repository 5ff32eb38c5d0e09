package mission

import (
	"context"
	"errors"
	"net"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

var testDepot = field.LatLon{Lat: 47.1, Lon: 8.2}

// plainJob is six swaths of 80 m, running north, with the depot 30 m to the south. The stored journals are of this job.
func plainJob(t *testing.T) Job {
	t.Helper()
	outline := field.Outline{Name: "plain"}
	for _, corner := range []field.Point{{X: -15, Y: 30}, {X: 15, Y: 30}, {X: 15, Y: 110}, {X: -15, Y: 110}} {
		outline.Outer = append(outline.Outer, field.NewFrame(testDepot).ToLatLon(corner))
	}
	site, err := field.NewSite(field.Layout{Origin: testDepot, Fields: []field.Outline{outline}, SafetyDistance: 1})
	if err != nil {
		t.Fatal(err)
	}
	return Job{
		Site: site,
		Spec: planner.Spec{
			TankL: 8, RangeM: 3000, ReservePct: 20, Accel: 2.5, ClimbRate: 1.5, SwathM: 5, RateLHa: 20, MinRunM: 2,
			Speed: 5, WorkHeight: 3, SafeHeight: 8,
		},
		Options: planner.Options{Method: planner.MethodPaper, Heading: planner.HeadingFixed, Refill: planner.RefillAll},
		Setup:   mavlink.Setup{Pump: mavlink.Pump{OffUS: 1000, FullUS: 2000}, Tank: mavlink.TankEstimate},
	}
}

// The whole daemon, goroutines and journal file included, is stopped in flight and run again.
func TestDaemonContinuesAfterBeingStopped(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		job := plainJob(t)
		spec := job.Spec
		vehicle, err := sim.New(sim.Config{
			Lat: testDepot.Lat, Lon: testDepot.Lon, Alt: 400, TankL: spec.TankL, RangeM: 1.5 * spec.RangeM, Crew: true,
			Speed: spec.Speed, Accel: spec.Accel, ClimbRate: spec.ClimbRate, SafeHeight: spec.SafeHeight,
			CruiseFlowLMin: spec.LitresPerMetre() * spec.Speed * 60,
		})
		if err != nil {
			t.Fatal(err)
		}
		fly := func(enough func(Status) bool) (last Status) {
			air, ground := net.Pipe()
			d, err := Open(
				job,
				Options{StateDir: dir, Link: mavlink.StreamEndpoint("simulator", ground), AutoLaunch: true},
			)
			if err != nil {
				t.Fatal(err)
			}
			ctx, stop := context.WithTimeout(context.Background(), time.Hour)
			var running sync.WaitGroup
			var simErr, runErr error
			running.Go(func() { simErr = sim.Serve(ctx, vehicle, air, sim.ServeOptions{Speedup: 5}) })
			running.Go(func() { runErr = d.Run(ctx) })
			for ctx.Err() == nil && !enough(d.Status()) {
				if _, refused := errors.AsType[*Refusal](d.Tell(ctx, Word{Verb: Continue})); !refused ||
					d.Scene().Site == nil {
					t.Error("took a command to continue without a pause, or has no scene")
				}
				time.Sleep(300 * time.Millisecond)
			}
			stop()
			running.Wait()
			if err := errors.Join(simErr, runErr, air.Close(), d.Close()); err != nil {
				t.Fatal(err)
			}
			if err := d.Tell(context.Background(), Word{Verb: Return}); !errors.Is(err, ErrStopped) {
				t.Errorf("a command after the end got %v", err)
			}
			return d.Status()
		}

		stopped := fly(func(s Status) bool { return s.SprayedPct > 30 })
		if last := stopped.Notices[len(stopped.Notices)-1]; stopped.State != Flying || last.Level != Alarm {
			t.Errorf("stopped while %s, with the words %q", stopped.State, last.Text)
		}
		if done := fly(func(s Status) bool { return s.State == Done }); done.State != Done || done.SprayedPct < 98 ||
			vehicle.State().Sortie != 1 {
			t.Errorf("ended %s with %v %% after %d take-offs", done.State, done.SprayedPct, vehicle.State().Sortie)
		}
	})
	if logs, _ := filepath.Glob(filepath.Join(dir, "*.tlog")); len(logs) != 2 {
		t.Errorf("logs: %v", logs)
	}
}
