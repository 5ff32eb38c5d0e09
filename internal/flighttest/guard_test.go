package flighttest

import (
	"maps"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
)

// guardedPump is one way to wire a pump, with the pilot's switch for it on channel 7.
type guardedPump struct {
	job    map[string]string
	params map[string]float64
	on     mavlink.Command
	output int // 0 for a relay
}

func command(id mav.MAV_CMD, params ...float32) mavlink.Command {
	c := mavlink.Command{ID: id}
	copy(c.Params[:], params)
	return c
}

var guardedPumps = map[string]guardedPump{
	"sprayer": {
		params: map[string]float64{"RC7_OPTION": 15}, on: command(mav.MAV_CMD_DO_SPRAYER, 1), output: 9,
	},
	"servo": {
		job:    map[string]string{"SPRAYD_PUMP_OUTPUT": "25"},
		params: map[string]float64{"SPRAY_ENABLE": 0, "SERVO_32_ENABLE": 1, "SERVO25_FUNCTION": 57},
		on:     command(mav.MAV_CMD_DO_SET_SERVO, 25, 1800), output: 25,
	},
	"relay": {
		params: map[string]float64{"SPRAY_ENABLE": 0, "RELAY1_FUNCTION": 1, "RELAY1_PIN": 13, "RC7_OPTION": 28},
		on:     command(mav.MAV_CMD_DO_SET_RELAY, 0, 1),
	},
}

// sprayd only installs the guard here. It is not running when the aircraft flies.
func TestArduCopterGuardsEachPump(t *testing.T) {
	for kind, pump := range guardedPumps {
		t.Run(kind, func(t *testing.T) {
			t.Setenv("SPRAYD_PUMP_TYPE", kind)
			for name, value := range pump.job {
				t.Setenv(name, value)
			}
			s := newSite(t)
			// The least heap that a board comes with.
			params := map[string]float64{"FS_GCS_ENABLE": 0, "RC_OVERRIDE_TIME": -1, "SCR_HEAP_SIZE": 43 << 10}
			maps.Copy(params, pump.params)
			copter := s.copter(6, params)
			check := func(phrase string, flags ...string) {
				p := start(t, append([]string{"check", s.path, "--link", copter.URL, "--state", s.state}, flags...)...)
				<-p.exited // other checks may fail so soon after a boot
				p.said(phrase)
			}
			check("Restart the autopilot now: the pump guard", "--fix", "--yes")
			copter.Restart()
			check("the guard runs")

			b := newBench(t, copter.SecondURL, pump.output)
			b.testOnTheGround()
			b.fly(pump.on)
			b.do(command(mav.MAV_CMD_SCRIPTING, float32(mav.SCRIPTING_CMD_STOP)))
			check("no guard reports")
		})
	}
}

func (b *bench) keepsPumping(what string) {
	b.t.Helper()
	b.until("the pump "+what, func() bool { return b.pumping })
	end := b.clock + 3*time.Second
	b.until("time to pass", func() bool { return b.clock >= end || !b.pumping })
	if !b.pumping {
		b.t.Fatalf("the pump was stopped %s", what)
	}
}

// stopsAfter measures from the last report before the command's answer to the first that shows the pump off.
func (b *bench) stopsAfter(what string, c mavlink.Command) {
	b.t.Helper()
	b.do(c)
	from := b.clock
	b.until("the pump to stop", func() bool { return !b.pumping || b.clock > from+5*time.Second })
	b.t.Logf("the pump stops %v after %s", (b.clock - from).Round(time.Millisecond), what)
	if b.wait(time.Second); b.pumping {
		b.t.Fatalf("the pump runs on after %s", what)
	}
}

func flightMode(mode mav.COPTER_MODE) mavlink.Command {
	return command(mav.MAV_CMD_DO_SET_MODE, 1, float32(mode))
}

const switchOff, switchOn = 1000, 2000

func (b *bench) testOnTheGround() {
	b.transmit(stickLow, switchOff)
	b.transmit(stickLow, switchOn)
	for _, mode := range []mav.COPTER_MODE{mav.COPTER_MODE_AUTO, mav.COPTER_MODE_RTL, mav.COPTER_MODE_GUIDED} {
		b.do(flightMode(mode))
		b.keepsPumping("in a ground test")
	}
	b.transmit(stickLow, switchOff)
}

func (b *bench) fly(pumpOn mavlink.Command) {
	const above, forced = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, 21196
	// So the sprayer's output shows its switch at any speed.
	b.set("SPRAY_ENABLE", 1)
	b.set("SPRAY_SPEED_MIN", 0)
	b.set("SPRAY_PUMP_MIN", 20)
	b.client.Upload(time.Now(), 1, mavlink.Transfer{
		Same: func(int, mavlink.Item, mavlink.Item) bool { return true },
		Items: []mavlink.Item{
			{Command: mav.MAV_CMD_NAV_WAYPOINT}, {Command: mav.MAV_CMD_NAV_TAKEOFF, Frame: above, Z: 10},
			{Command: pumpOn.ID, Frame: above, Params: [4]float32(pumpOn.Params[:])},
			{Command: mav.MAV_CMD_NAV_LOITER_UNLIM, Frame: above},
		},
	})
	must(b.t, b.outcome())
	b.do(command(mav.MAV_CMD_DO_SET_MISSION_CURRENT, 0))
	for b.try(command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)) != nil && b.clock < 5*time.Minute {
		b.wait(3 * time.Second)
	}
	b.do(mavlink.StartCommand())
	b.keepsPumping("in the mission")

	b.stopsAfter("a pause", flightMode(mav.COPTER_MODE_GUIDED))
	b.do(flightMode(mav.COPTER_MODE_AUTO))
	b.do(pumpOn)
	b.keepsPumping("after a continue")

	b.transmit(stickCentre, switchOff)
	b.stopsAfter("a takeover", flightMode(mav.COPTER_MODE_LOITER))
	b.transmit(stickCentre, switchOn)
	b.keepsPumping("under the pilot's switch")
	b.transmit(stickCentre, switchOff)

	b.do(pumpOn)
	b.keepsPumping("when a station switched it on")
	b.stopsAfter("a return", flightMode(mav.COPTER_MODE_RTL))
	b.do(pumpOn)
	b.keepsPumping("when switched on again in the return")
	b.stopsAfter("disarming", command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 0, forced))
}
