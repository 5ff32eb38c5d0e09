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
	"sprayd/sim"
)

// The whole daemon, goroutines and journal file included, is stopped in flight and run again.
func TestDaemonContinuesAfterBeingStopped(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		tr := plainTrial(t)
		tr.aircraft.Crew = true
		vehicle, err := sim.New(tr.aircraft)
		if err != nil {
			t.Fatal(err)
		}
		fly := func(enough func(Status) bool) (last Status) {
			air, ground := net.Pipe()
			d, err := Open(tr.job, Options{StateDir: dir, Link: mavlink.StreamEndpoint("simulator", ground), AutoLaunch: true})
			if err != nil {
				t.Fatal(err)
			}
			ctx, stop := context.WithTimeout(context.Background(), time.Hour)
			var running sync.WaitGroup
			var simErr, runErr error
			running.Go(func() { simErr = sim.Serve(ctx, vehicle, air, sim.ServeOptions{Speedup: 5}) })
			running.Go(func() { runErr = d.Run(ctx) })
			for ctx.Err() == nil && !enough(d.Status()) {
				if _, refused := errors.AsType[*Refusal](d.Tell(ctx, Word{Verb: Continue})); !refused || d.Scene().Site == nil {
					t.Error("took a word to continue without a pause, or has no scene")
				}
				time.Sleep(300 * time.Millisecond)
			}
			stop()
			running.Wait()
			if err := errors.Join(simErr, runErr, air.Close(), d.Close()); err != nil {
				t.Fatal(err)
			}
			if err := d.Tell(context.Background(), Word{Verb: Return}); !errors.Is(err, ErrStopped) {
				t.Errorf("a word after the end got %v", err)
			}
			return d.Status()
		}

		stopped := fly(func(s Status) bool { return s.SprayedPct > 30 })
		if last := stopped.Notices[len(stopped.Notices)-1]; stopped.State != Flying || last.Level != Alarm {
			t.Errorf("stopped while %s, with the words %q", stopped.State, last.Text)
		}
		if done := fly(func(s Status) bool { return s.State == Done }); done.State != Done || done.SprayedPct < 98 || vehicle.State().Sortie != 1 {
			t.Errorf("ended %s with %v %% after %d take-offs", done.State, done.SprayedPct, vehicle.State().Sortie)
		}
	})
	if logs, _ := filepath.Glob(filepath.Join(dir, "*.tlog")); len(logs) != 2 {
		t.Errorf("logs: %v", logs)
	}
}
