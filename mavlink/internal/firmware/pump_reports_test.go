package firmware

import (
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func TestOnlyThePumpsOwnPortIsBelieved(t *testing.T) {
	type report struct{ port, pulse int }
	dshot, on := report{0, 0}, report{1, 2000}
	for name, c := range map[string]struct {
		firmware Firmware
		pump     Pump
		reports  []report
		want     float64 // NaN for a pump that is never seen
	}{
		"output 1 beside 17":   {arduPilot{}, Pump{Output: 1}, []report{{0, 1500}, on}, 0.5},
		"output 17 beside 1":   {arduPilot{}, Pump{Output: 17}, []report{on, {0, 1500}}, 1},
		"output 17 of 16":      {arduPilot{}, Pump{Output: 17}, []report{{0, 1500}}, math.NaN()},
		"an undriven output":   {arduPilot{}, Pump{Output: 1}, []report{{0, 0}}, 0},
		"MAIN, with AUX first": {px4{}, Pump{Output: 1}, []report{on, on}, math.NaN()},
		"MAIN, with AUX oftener": {
			px4{}, Pump{Output: 1}, append([]report{{0, 1000}}, slices.Repeat([]report{on}, 9)...), 0,
		},
		"MAIN behind DShot":        {px4{}, Pump{Output: 1}, slices.Repeat([]report{on, dshot}, 9), 1},
		"MAIN behind a silent one": {px4{}, Pump{Output: 1}, slices.Repeat([]report{on}, 9), 1},
		"only DShot":               {px4{}, Pump{Output: 1}, []report{dshot}, math.NaN()},
		"AUX":                      {px4{}, Pump{Output: 1, Aux: true}, []report{on, {0, 1500}}, 1},
		"AUX behind DShot":         {px4{}, Pump{Output: 1, Aux: true}, []report{{0, 1500}, {1, 0}}, math.NaN()},
	} {
		var tm Telemetry
		c.pump.OffUS, c.pump.FullUS = 1000, 2000
		got := math.NaN()
		for _, r := range c.reports {
			m := &ardupilotmega.MessageServoOutputRaw{Port: uint8(r.port), Servo1Raw: uint16(r.pulse)}
			if tm.Absorb(m, c.firmware, &Setup{Pump: c.pump}) == UpdatedPump {
				got = tm.PumpLevel
			}
		}
		if !nearly(float32(got), float32(c.want), 0) {
			t.Errorf("%s: the pump is at %v, not %v", name, got, c.want)
		}
	}
}
