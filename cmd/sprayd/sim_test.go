package main

import (
	"math"
	"testing"

	"sprayd/internal/config"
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
