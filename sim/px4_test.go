package sim_test

import (
	"math"
	"slices"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

var px4 = sim.Config{Firmware: sim.PX4}

func TestPX4PumpRunsOnAndComesBackAtArming(t *testing.T) {
	g := start(t, px4)
	g.midSwath()
	from := g.now
	g.must(mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)
	near(t, "the overrun", g.farthest(5*time.Second).north-from.north, 7.5, 0.8)
	g.until("it was on its way", func() bool { return g.now.north < 30 })
	equal(t, "the pump in Return", g.now.pump, 2000)
	g.untilDisarmed()
	g.wait(time.Second)
	equal(t, "the pump when disarmed", g.now.pump, 900)
	equal(t, "the mode", g.beat.CustomMode, px4Mission)

	g.must(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
	g.wait(time.Second)
	equal(t, "the pump when armed again", g.now.pump, 2000)
	g.must(mav.MAV_CMD_DO_SET_ACTUATOR, 0, nan, nan, nan, nan, nan, 0)
	g.until("it flew to the old item", func() bool { return g.now.north > 30 })
	near(t, "the height on the way", g.now.up, 3, 0.5)
	equal(t, "the pump at zero", g.now.pump, 1500)
}

func TestPX4AcceptsMissionsThatItWillNotFly(t *testing.T) {
	good := px4Swaths(1)
	for name, c := range map[string]struct {
		items []item
		event uint32
	}{
		"home first":      {slices.Insert(slices.Clone(good), 0, good[3]), 33440290},
		"pump first":      {slices.Insert(slices.Clone(good), 0, actuator(-1)), 33440290},
		"condition delay": {slices.Insert(slices.Clone(good), 2, do(mav.MAV_CMD_CONDITION_DELAY, 1, 0)), 25552931},
		"beyond a fence":  {px4Swaths(30), 19608877},
	} {
		t.Run(name, func(t *testing.T) {
			g := start(t, px4)
			g.upload(mav.MAV_MISSION_TYPE_FENCE, polygon(mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, 8, 40, 90))
			g.load(c.items)
			equal(t, "the state", g.current.MissionState, mav.MISSION_STATE_NO_MISSION)
			equal(t, "the event", last[*mav.MessageEvent](g).Id, c.event)
			equal(t, "starting", g.command(mav.MAV_CMD_MISSION_START), mav.MAV_RESULT_DENIED)
		})
	}
	g := start(t, px4)
	good[3].Frame = mav.MAV_FRAME_GLOBAL_TERRAIN_ALT
	equal(t, "a terrain frame", g.upload(missionList, good), mav.MAV_MISSION_UNSUPPORTED_FRAME)
	g.upload(missionList, px4Swaths(1))
	equal(t, "starting straight after the upload", g.command(mav.MAV_CMD_MISSION_START), mav.MAV_RESULT_DENIED)
}

func TestPX4KeepsItsCurrentItemAndMissionID(t *testing.T) {
	g := start(t, px4)
	g.load(px4Swaths(2))
	id := last[*mav.MessageMissionAck](g).OpaqueId
	equal(t, "command 224", g.command(mav.MAV_CMD_DO_SET_MISSION_CURRENT, 9), mav.MAV_RESULT_UNSUPPORTED)
	g.send(&mav.MessageMissionSetCurrent{TargetSystem: 1, Seq: 9})
	g.load(px4Swaths(2))
	equal(t, "rebooting", g.v.Reboot(time.Second), nil)
	g.wait(3 * time.Second)
	equal(t, "a parameter early in the boot", g.param("RTL_TYPE"), nil)
	g.wait(12 * time.Second)
	equal(t, "the item", g.current.Seq, 9)
	equal(t, "the id", g.current.MissionId, id)
	g.inject(sim.Fault{Kind: sim.FaultStationOverwrite})
	g.wait(time.Second)
	equal(t, "the id is the same after another station's upload", g.current.MissionId == id, false)
	g.load(px4Swaths(3))
	equal(t, "the item after a new mission", g.current.Seq, 0)
}

func TestPX4DownloadsOnlyInOrder(t *testing.T) {
	g := start(t, px4)
	g.load(px4Swaths(1))
	g.send(&mav.MessageMissionRequestList{TargetSystem: 1})
	equal(t, "an upload during a download", g.offer(missionList, 3).(*mav.MessageMissionAck).Type,
		mav.MAV_MISSION_ERROR)
	g.heard = nil
	g.send(&mav.MessageMissionRequestInt{TargetSystem: 1, Seq: 2})
	equal(t, "a request out of turn", last[*mav.MessageMissionAck](g).Type, mav.MAV_MISSION_ERROR)
}

func TestPX4JumpRampsButResumingClimbsFirst(t *testing.T) {
	for hold, height := range map[bool]float64{false: 3.8, true: 7.8} {
		g := start(t, px4)
		g.midSwath()
		if hold {
			g.setMode(px4Hold)
			g.wait(5 * time.Second)
		}
		g.send(&mav.MessageMissionSetCurrent{TargetSystem: 1, Seq: uint16(g.tail())})
		g.setMode(px4Mission)
		g.until("it was on its way", func() bool { return g.now.north < 49 })
		near(t, "the height", g.now.up, height, 0.6)
	}
}

func TestPX4FailsafeHoldsThenActsUnlessCancelled(t *testing.T) {
	g := start(t, px4)
	g.midSwath()
	g.inject(sim.Fault{Kind: sim.FaultBatteryFailsafe})
	g.wait(3 * time.Second)
	equal(t, "the first mode", g.beat.CustomMode, px4Hold)
	equal(t, "the status", g.beat.SystemStatus, mav.MAV_STATE_CRITICAL)
	equal(t, "the intended mode", last[*mav.MessageCurrentMode](g).IntendedCustomMode, px4Mission)
	g.wait(4 * time.Second)
	equal(t, "the second mode", g.beat.CustomMode, px4Return)
	g.setMode(px4Mission)
	g.wait(10 * time.Second)
	equal(t, "the mode after a command", g.beat.CustomMode, px4Mission)
	modes := g.events(sim.EventMode)
	equal(t, "who was overridden", modes[len(modes)-1].Before.By, sim.ByFailsafe)
}

func TestPX4AcknowledgesAnyModeTwice(t *testing.T) {
	g := start(t, px4)
	g.heard = nil
	g.must(mav.MAV_CMD_DO_SET_MODE, 1, 77, 3)
	equal(t, "acknowledgements", len(all[*mav.MessageCommandAck](g)), 2)
	equal(t, "the mode", g.v.State().Mode, "Hold")
	g.must(mav.MAV_CMD_REQUEST_MESSAGE, 148)
	equal(t, "the uid", last[*mav.MessageAutopilotVersion](g).Uid,
		last[*mav.MessageAutopilotVersion](readRecording(t, "px4-return.tlog", true).heard).Uid)
}

func TestPX4IntegerParametersAreBytewise(t *testing.T) {
	g := start(t, px4)
	equal(t, "PWM_MAIN_FUNC5", math.Float32bits(g.param("PWM_MAIN_FUNC5").ParamValue), 301)
	g.send(&mav.MessageParamSet{
		TargetSystem: 1, ParamId: "RTL_TYPE", ParamValue: 1, ParamType: mav.MAV_PARAM_TYPE_REAL32,
	})
	equal(t, "after a set of the wrong type", g.param("RTL_TYPE").ParamValue, 0)
	g.send(&mav.MessageParamSet{
		TargetSystem: 1, ParamId: "RTL_TYPE", ParamValue: 1, ParamType: mav.MAV_PARAM_TYPE_INT32,
	})
	equal(t, "after a set of 1.0", math.Float32bits(g.param("RTL_TYPE").ParamValue), 1065353216)
}

func TestPX4HomeAltitudeJumps(t *testing.T) {
	g := start(t, px4)
	g.launch(px4Swaths(8))
	g.untilDisarmed()
	var early, late int
	positions := all[*mav.MessageGlobalPositionInt](g)
	for i, m := range positions[1:] {
		if before := positions[i]; math.Abs(float64(m.Alt-m.RelativeAlt-before.Alt+before.RelativeAlt)) > 1000 {
			if m.TimeBootMs-positions[0].TimeBootMs < 130000 {
				early++
			} else {
				late++
			}
		}
	}
	near(t, "jumps in the first two minutes", float64(early), 45, 30)
	equal(t, "later jumps", late, 0)

	g = start(t, px4)
	g.launch(slices.Insert(px4Swaths(1), 4, do(mav.MAV_CMD_NAV_DELAY, 30, 0)))
	g.until("the delay flew it into the ground", func() bool { return len(g.events(sim.EventLanded)) > 0 })
	equal(t, "the item", g.v.State().Item, 4)
}
