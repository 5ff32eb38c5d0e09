package sim_test

import (
	"slices"
	"testing"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

// secondSwath flies three 60 m swaths, joined as turn says, and returns the spray of the middle one and the cost of a
// turn.
func secondSwath(
	t *testing.T, cfg sim.Config, spacing float64, join func(g *ground, east, from, to float64) []item,
) (lateOn, lateOff, turnS float64) {
	g := start(t, cfg)
	usual := g.mission(1)
	items := slices.Clone(usual[:4])
	for n := range 3 {
		_, from, to := swath(n)
		items = append(items, join(g, 10+spacing*float64(n), from, to)...)
	}
	g.launch(append(items, usual[len(usual)-1]))
	g.untilDisarmed()
	traces := g.v.Traces()
	if len(traces) < 3 {
		t.Fatalf("it sprayed %d times, want 3", len(traces))
	}
	first, second := traces[0].Points, traces[1].Points
	end := second[len(second)-1]
	return 80 - north(second[0].Position), 20 - north(end.Position),
		(end.Time - first[len(first)-1].Time).Seconds() - 60/5
}

// The wanted values were measured on ArduCopter SITL at 5 m/s. Metres are along the swath; positive is late.
func TestArduPilotSwathEdges(t *testing.T) {
	for _, c := range []struct {
		name                    string
		spacing, runIn          float64
		hold                    float32
		on, off, servoOn, turnS float64
	}{
		{"no hold", 5, 0, 0, 0.95, 0.15, 0.05, 5},
		{"long cross leg", 30, 0, 0, 2.6, -1.1, 1.3, 7},
		{"hold", 5, 0, 1, 1.3, 0.4, 0, 13.5},
		{"10 m run-in", 5, 10, 0, 1.5, 0.4, 0, 12},
		{"20 m run-in", 5, 20, 0, 2.3, 0.3, 0.1, 14},
	} {
		t.Run(c.name, func(t *testing.T) {
			with := func(on, off item) func(*ground, float64, float64, float64) []item {
				return func(_ *ground, east, from, to float64) []item {
					items := []item{waypoint(east, from, 3, c.hold), on, waypoint(east, to, 3, c.hold), off}
					if beyond := c.runIn * (to - from) / 60; beyond != 0 {
						items = slices.Concat([]item{waypoint(east, from-beyond, 3, 0)}, items,
							[]item{waypoint(east, to+beyond, 3, 0)})
					}
					return items
				}
			}
			on, off, turnS := secondSwath(t, sim.Config{}, c.spacing, with(do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0)))
			servoOn, _, _ := secondSwath(t, sim.Config{Pump: sim.PumpServo}, c.spacing,
				with(do(mav.MAV_CMD_DO_SET_SERVO, 9, 2000), do(mav.MAV_CMD_DO_SET_SERVO, 9, 1000)))
			t.Logf("on %.2f off %.2f servo on %.2f turn %.1f s", on, off, servoOn, turnS)
			near(t, "sprayer on", on, c.on, 0.7)
			near(t, "sprayer off", off, c.off, 0.5)
			near(t, "servo on", servoOn, c.servoOn, 0.5)
			near(t, "seconds a turn", turnS, c.turnS, 1)
		})
	}
}

// The wanted values were measured on PX4 SITL at 5 m/s.
func TestPX4SwathEdges(t *testing.T) {
	for _, c := range []struct {
		name         string
		radius, hold float32
		runIn        float64
		on, off      float64
	}{
		{"default radius", 0, 0, 0, -1.2, -1.9},
		{"hold", 0, 1, 0, -0.85, -0.25},
		{"small radius", 0.5, 0, 0, 0, -0.4},
		{"gates", 1, 0, 5, 0.05, 0.1},
	} {
		t.Run(c.name, func(t *testing.T) {
			on, off, _ := secondSwath(t, px4, 4, func(_ *ground, east, from, to float64) []item {
				point := func(command mav.MAV_CMD, north float64) item {
					it := at(command, east, north, homeAlt+3, c.hold)
					it.Frame, it.Param2 = mav.MAV_FRAME_GLOBAL, c.radius
					return it
				}
				const wp, gate = mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_CONDITION_GATE
				if beyond := c.runIn * (to - from) / 60; beyond != 0 {
					return []item{
						point(wp, from-beyond), point(gate, from), actuator(1), point(gate, to), actuator(-1),
						point(wp, to+beyond),
					}
				}
				return []item{point(wp, from), actuator(1), point(wp, to), actuator(-1)}
			})
			t.Logf("on %.2f off %.2f", on, off)
			near(t, "pump on", on, c.on, 0.8)
			near(t, "pump off", off, c.off, 0.5)
		})
	}
}
