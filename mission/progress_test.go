package mission

import (
	"context"
	"errors"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"sprayd/mavlink"
	"sprayd/sim"
)

func TestAVisitOverASlowRadioIsNeverSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		vehicle, err := sim.New(sim.Config{Lat: testDepot.Lat, Lon: testDepot.Lon, Alt: 400})
		if err != nil {
			t.Fatal(err)
		}
		air, ground := net.Pipe()
		ctx, stop := context.WithTimeout(context.Background(), time.Hour)
		var running sync.WaitGroup
		radio := sim.RadioConfig{Baud: 19200, Loss: 0.1, Delay: 200 * time.Millisecond}
		running.Go(func() { _ = sim.Serve(ctx, vehicle, air, sim.ServeOptions{Radio: radio}) })
		defer running.Wait()
		defer stop()

		var steps []string
		farthest, toldAt := map[string]float64{}, time.Now()
		note := func(p mavlink.Progress) {
			if gap := time.Since(toldAt); gap > time.Second || p.Step == "" || p.Done > p.Total {
				t.Errorf("%+v came after %v", p, gap)
			}
			toldAt, steps = time.Now(), slices.Compact(append(steps, p.Step))
			farthest[p.Step] = max(farthest[p.Step], float64(p.Done)/float64(max(1, p.Total)))
		}
		visit, err := Connect(ctx, plainJob(t), Options{Link: mavlink.StreamEndpoint("radio", ground), Progress: note})
		if err != nil {
			t.Fatal(err)
		}
		_, _, err = visit.Upload(ctx, 1)
		stop()
		if err := errors.Join(err, visit.Close(), air.Close()); err != nil {
			t.Error(err)
		}
		for _, step := range []string{"reading parameters", "uploading the mission", "reading back the mission"} {
			if steps[0] != "connecting" || farthest[step] < 0.7 {
				t.Errorf("%q was counted up to %.0f %%, among %q", step, 100*farthest[step], steps)
			}
		}
	})
}
