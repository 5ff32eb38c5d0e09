package sim_test

import (
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

func (g *ground) flowAfter(d time.Duration) float64 {
	g.wait(d)
	return g.v.State().FlowLMin
}

func TestRepeatedServoEndsAtItsTrim(t *testing.T) {
	g := start(t, sim.Config{FullFlowLMin: 6})
	g.must(mav.MAV_CMD_DO_REPEAT_SERVO, 9, 2000, 1, 6)
	near(t, "the flow", g.flowAfter(2*time.Second), 6, 1e-6)
	g.must(mav.MAV_CMD_DO_REPEAT_SERVO, 9, 2000, 1, 6)
	near(t, "the flow once renewed", g.flowAfter(2*time.Second), 6, 1e-6)
	near(t, "the flow at the stock trim", g.flowAfter(10*time.Second), 3, 1e-6)
	g.must(cmdSprayer, 0)
	near(t, "the flow after DO_SPRAYER 0", g.flowAfter(time.Second), 3, 1e-6)

	g.must(mav.MAV_CMD_DO_REPEAT_SERVO, 9, 2000, 1, 6)
	g.must(mav.MAV_CMD_DO_SET_SERVO, 9, 1000)
	near(t, "the flow once cancelled", g.flowAfter(10*time.Second), 0, 0)
	g.must(cmdSprayer, 1)
	g.must(mav.MAV_CMD_DO_REPEAT_SERVO, 9, 2000, 1, 6)
	near(t, "the flow while the sprayer is on", g.flowAfter(time.Second), 0, 0)
}

func TestRepeatedRelayToggles(t *testing.T) {
	g := start(t, sim.Config{Pump: sim.PumpRelay, FullFlowLMin: 6})
	g.must(mav.MAV_CMD_DO_REPEAT_RELAY, 0, 1, 10)
	near(t, "the flow", g.flowAfter(4*time.Second), 6, 1e-6)
	near(t, "the flow after its time", g.flowAfter(2*time.Second), 0, 0)
	g.must(mav.MAV_CMD_DO_REPEAT_RELAY, 0, 1, 10)
	g.must(mav.MAV_CMD_DO_REPEAT_RELAY, 0, 1, 10)
	near(t, "the flow after two commands", g.flowAfter(time.Second), 0, 0)
	near(t, "the flow long after them", g.flowAfter(20*time.Second), 6, 1e-6)

	equal(t, "rebooting", g.v.Reboot(time.Second), nil)
	g.wait(10 * time.Second)
	g.must(mav.MAV_CMD_DO_REPEAT_RELAY, 0, 1, 60)
	near(t, "the flow before the uptime is half a cycle", g.flowAfter(15*time.Second), 0, 0)
	near(t, "the flow after that", g.flowAfter(10*time.Second), 6, 1e-6)

	g.wait(time.Minute)
	g.must(mav.MAV_CMD_DO_REPEAT_RELAY, 0, 1, 140)
	near(t, "the flow early in a run of 70 s", g.flowAfter(4*time.Second), 6, 1e-6)
	near(t, "the flow once that time has wrapped round", g.flowAfter(time.Second), 0, 0)
}

func TestOnlyAnActuatorTestRunsADisarmedPX4sPump(t *testing.T) {
	g := start(t, sim.Config{Firmware: sim.PX4, FullFlowLMin: 6})
	g.must(mav.MAV_CMD_DO_SET_ACTUATOR, 1)
	near(t, "the flow by DO_SET_ACTUATOR", g.flowAfter(time.Second), 0, 0)
	g.must(mav.MAV_CMD_ACTUATOR_TEST, 1, 60, 0, 0, 1301)
	near(t, "the flow in a test", g.flowAfter(2500*time.Millisecond), 6, 1e-6)
	near(t, "the flow after 3 s", g.flowAfter(time.Second), 0, 0)

	g = start(t, sim.Config{Firmware: sim.PX4, Params: map[string]float64{"COM_MOT_TEST_EN": 0}})
	equal(t, "a forbidden test", g.command(mav.MAV_CMD_ACTUATOR_TEST, 1, 3, 0, 0, 1301), mav.MAV_RESULT_DENIED)
}
