package main

import (
	"math"
	"testing"

	"sprayd/internal/config"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

func TestSimConfigFollowsTheJob(t *testing.T) {
	job := &config.Job{
		Vehicle: config.Vehicle{TankL: 12, RangeM: 4000},
		Spray:   config.Spray{SwathM: 5, RateLHa: 18},
		Flight:  config.Flight{SpeedMS: 5, SafeHeightM: 8, Fence: true},
		Pump:    config.Pump{Type: "auto"},
		Tank:    config.Tank{Sensor: "estimate"},
	}
	for _, firmware := range []string{"ardupilot", "PX4"} {
		cfg, err := simConfig(job, firmware)
		if err != nil {
			t.Fatal(err)
		}
		fenced := cfg.Params["FENCE_ENABLE"] == 1
		if math.Abs(cfg.CruiseFlowLMin-2.7) > 1e-9 || !cfg.Crew || fenced != (cfg.Firmware == sim.ArduPilot) {
			t.Errorf("%s: got %+v, want 2.7 L/min, a crew, and ArduPilot's fence enabled", firmware, cfg)
		}
	}
	for volts, cells := range map[float64]int{12: 3, 23: 6, 48: 12, 49.8: 12, 57: 14, 72: 18} {
		job.Vehicle.MinLaunchV = volts
		if cfg, _ := simConfig(job, "ardupilot"); cfg.Cells != cells {
			t.Errorf("a launch at %g V gets %d cells, want %d", volts, cfg.Cells, cells)
		}
	}
}

func TestSimTakesItsWorldFromTheSite(t *testing.T) {
	depot, hole := field.LatLon{Lat: 47, Lon: 8}, float32(math.NaN())
	frame := field.NewFrame(depot)
	square := func(x, y, side float64) (corners []field.LatLon) {
		for _, p := range []field.Point{{}, {X: side}, {X: side, Y: side}, {Y: side}} {
			corners = append(corners, frame.ToLatLon(p.Add(field.Point{X: x, Y: y})))
		}
		return corners
	}
	var cfg sim.Config
	for name, wall := range map[string]field.Obstacle{"no-fly": {Kind: field.NoFly}, "too tall": {Height: 45}} {
		wall.Name, wall.Points, wall.Closed = "wall", square(40, 20, 9), true
		site, err := field.NewSite(field.Layout{
			Origin: depot, Fields: []field.Outline{{Outer: square(10, 10, 80)}},
			Relief: &field.Relief{Spacing: 100, Columns: 3, Altitudes: []float32{500, 506, hole, 500, 506, hole}},
			Obstacles: []field.Obstacle{
				{Name: "oak", Height: 14, Points: square(20, 20, 9), Closed: true}, wall,
				{Name: "pond", Kind: field.NoSpray, Points: square(60, 20, 9), Closed: true},
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		cfg = sim.Config{Lat: depot.Lat, Lon: depot.Lon, SafeHeight: 8, Params: map[string]float64{}}
		giveSimTheSite(&cfg, site, planner.Spec{WorkHeight: 3, SafeHeight: 8, Speed: 5, ClimbRate: 1.5}, 40)
		if len(cfg.Hazards) != 2 || cfg.Hazards[0].Height != 14 || cfg.Hazards[1].NoFly != (wall.Height == 0) {
			t.Errorf("%s: the hazards are %+v, want the oak and the wall", name, cfg.Hazards)
		}
		// The oak stands on ground that is nearly 2 m above the depot.
		if cfg.SafeHeight != 2+14+3 || cfg.Params["OA_TYPE"] != 2 {
			t.Errorf("%s: it returns at %g m with %v, want 19 m and a path planner", name, cfg.SafeHeight, cfg.Params)
		}
	}
	for eastM, want := range map[float64]float64{-70: 500, 50: 503, 150: 506, 900: 506} {
		at := frame.ToLatLon(field.Point{X: eastM, Y: 500})
		if got := cfg.Ground(at.Lat, at.Lon); math.Abs(got-want) > 0.01 {
			t.Errorf("the ground %g m east is at %g m, want %g", eastM, got, want)
		}
	}
	if _, err := sim.New(cfg); err != nil {
		t.Error(err)
	}
}
