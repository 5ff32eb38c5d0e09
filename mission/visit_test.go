package mission

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

// walledJob has a no-fly yard between the depot and its field, and a 14 m mast in that field.
func walledJob(t *testing.T) Job {
	t.Helper()
	at := func(xys ...float64) (points []field.LatLon) {
		for xy := range slices.Chunk(xys, 2) {
			points = append(points, field.NewFrame(testDepot).ToLatLon(field.Point{X: xy[0], Y: xy[1]}))
		}
		return points
	}
	job := plainJob(t)
	site, err := field.NewSite(field.Layout{
		Origin: testDepot, SafetyDistance: 1, Fields: []field.Outline{{Outer: at(-15, 60, 15, 60, 15, 110, -15, 110)}},
		Obstacles: []field.Obstacle{
			{Name: "Yard", Kind: field.NoFly, Closed: true, Points: at(-10, 20, 10, 20, 10, 40, -10, 40)},
			{Name: "Mast", Points: at(0, 90), Radius: 1, Height: 14},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	job.Site, job.FenceMarginM = site, 15
	return job
}

func visitSimulator(t *testing.T, job Job, cfg sim.Config, during func(context.Context, *Visit)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		cfg.Lat, cfg.Lon, cfg.Alt = testDepot.Lat, testDepot.Lon, 400
		vehicle, err := sim.New(cfg)
		if err != nil {
			t.Fatal(err)
		}
		air, ground := net.Pipe()
		ctx, stop := context.WithTimeout(context.Background(), time.Hour)
		var running sync.WaitGroup
		running.Go(func() { _ = sim.Serve(ctx, vehicle, air, sim.ServeOptions{Speedup: 5}) })
		defer running.Wait()
		defer stop()
		visit, err := Connect(ctx, job, Options{Link: mavlink.StreamEndpoint("simulator", ground)})
		if err != nil {
			t.Fatal(err)
		}
		during(ctx, visit)
		stop()
		if err := errors.Join(visit.Close(), air.Close()); err != nil {
			t.Error(err)
		}
	})
}

func checkNamed(ctx context.Context, t *testing.T, visit *Visit, name string) Check {
	t.Helper()
	checks, err := visit.Checks(ctx)
	i := slices.IndexFunc(checks, func(c Check) bool { return c.Name == name })
	if i < 0 {
		t.Errorf("no check of %q: %v", name, err)
		return Check{}
	}
	return checks[i]
}

func TestAnUploadAddsTheWallsAndNamesABoundaryThatItReplaces(t *testing.T) {
	job := walledJob(t)
	job.Setup.Fence = true
	visitSimulator(t, job, sim.Config{}, func(ctx context.Context, visit *Visit) {
		theirs := mavlink.FenceTransfer([]mavlink.Coordinate{{Lat: 47, Lon: 8}, {Lat: 47, Lon: 9}, {Lat: 48, Lon: 8}})
		if err := visit.upload(ctx, theirs); err != nil {
			t.Error(err)
		}
		if c := checkNamed(ctx, t, visit, "fence on board"); c.Level != Warning ||
			!strings.Contains(c.Cure, "replace") {
			t.Errorf("before the upload: %+v", c)
		}
		_, _, err := visit.Upload(ctx, 1)
		if !slices.ContainsFunc(visit.Faults(), func(c Check) bool { return strings.Contains(c.Detail, "replaced") }) {
			t.Errorf("the upload says nothing of the old boundary: %v", err)
		}
		if c := checkNamed(ctx, t, visit, "fence on board"); c.Level != Info {
			t.Errorf("after the upload: %+v", c)
		}
		type items = []mavlink.Item
		_, err = visit.differs(ctx, mavlink.Transfer{Type: theirs.Type, Merge: func(held items) items {
			if len(held) != 24+4 {
				t.Errorf("the boundary and the yard make %d corners", len(held))
			}
			return held
		}})
		if err != nil {
			t.Error(err)
		}
	})
}

func TestAnAutopilotThatCannotGoRoundIsToldOfTheWalls(t *testing.T) {
	for _, cfg := range []sim.Config{{NoPathPlanner: true}, {Firmware: sim.PX4}} {
		job := walledJob(t)
		job.Setup.Pump.Actuator = 1
		visitSimulator(t, job, cfg, func(ctx context.Context, visit *Visit) {
			c := checkNamed(ctx, t, visit, "failsafe path")
			if c.Level != Warning || !strings.Contains(c.Detail, "Yard") {
				t.Errorf("%+v", c)
			}
			c = checkNamed(ctx, t, visit, "return height")
			if c.Level != Alarm || !strings.Contains(c.Detail, "Mast") {
				t.Errorf("%+v", c)
			}
		})
	}
}
