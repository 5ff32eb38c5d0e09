package sim_test

import (
	"math"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

const missionList = mav.MAV_MISSION_TYPE_MISSION

func (g *ground) tail() float32 { return float32(len(g.mission(2)) - 2) }

func (g *ground) said(text string) {
	g.t.Helper()
	if !strings.Contains(g.texts(), text) {
		g.t.Errorf("it never said %q, only %q", text, g.texts())
	}
}

func (g *ground) param(name string) (value *mav.MessageParamValue) {
	before := len(all[*mav.MessageParamValue](g))
	g.send(&mav.MessageParamRequestRead{TargetSystem: 1, ParamId: name, ParamIndex: -1})
	if len(all[*mav.MessageParamValue](g)) == before {
		return nil
	}
	return last[*mav.MessageParamValue](g)
}

func (g *ground) battery(id uint8) *mav.MessageBatteryStatus {
	g.t.Helper()
	g.wait(2 * time.Second)
	for found := all[*mav.MessageBatteryStatus](g); len(found) > 0; found = found[:len(found)-1] {
		if m := found[len(found)-1]; m.Id == id {
			return m
		}
	}
	g.t.Fatalf("heard nothing of battery %d", id)
	return nil
}

func TestSprayerRunsOnInRTLButNotAfterAJumpToTheTail(t *testing.T) {
	g := start(t, sim.Config{})
	g.midSwath()
	from := g.now
	g.must(mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)
	near(t, "the overrun", g.farthest(5*time.Second).north-from.north, 6.6, 0.7)
	g.until("it was on its way", func() bool { return g.now.north < 30 })
	near(t, "the height", g.now.up, 8, 0.2)
	equal(t, "pumping on the way home", g.pumping(), true)
	traces := g.v.Traces()
	equal(t, "who sprayed off target", traces[len(traces)-1].Command, sim.Cause{By: sim.ByCommand, System: 254})

	g = start(t, sim.Config{})
	g.midSwath()
	breakpoint := north(g.v.State().Position)
	g.must(mav.MAV_CMD_DO_SET_MISSION_CURRENT, g.tail())
	equal(t, "the current item", float32(g.current.Seq), g.tail()+1)
	g.untilDisarmed()
	equal(t, "the mode", g.beat.CustomMode, auto)
	equal(t, "traces", len(g.v.Traces()), 1)
	points := g.v.Traces()[0].Points
	near(t, "the end of the spray", north(points[len(points)-1].Position), breakpoint, 0.01)
	g.wait(time.Second)
	equal(t, "the mission's state", g.current.MissionState, mav.MISSION_STATE_COMPLETE)
}

func TestPumpsDeliverTheRate(t *testing.T) {
	const litresPerMetre = 0.009
	for name, c := range map[string]struct {
		cfg     sim.Config
		on, off item
	}{
		"sprayer":            {sim.Config{}, do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0)},
		"calibrated sprayer": {sim.Config{FullFlowLMin: 8}, do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0)},
		"servo": {
			sim.Config{Pump: sim.PumpServo}, do(mav.MAV_CMD_DO_SET_SERVO, 9, 2000),
			do(mav.MAV_CMD_DO_SET_SERVO, 9, 1000),
		},
		"relay": {
			sim.Config{Pump: sim.PumpRelay, PumpRelay: 2}, do(mav.MAV_CMD_DO_SET_RELAY, 2, 1),
			do(mav.MAV_CMD_DO_SET_RELAY, 2, 0),
		},
		"actuator": {cfg: sim.Config{Firmware: sim.PX4}},
	} {
		t.Run(name, func(t *testing.T) {
			c.cfg.CruiseFlowLMin = litresPerMetre * 5 * 60
			g := start(t, c.cfg)
			if g.px4 {
				g.launch(px4Swaths(1))
			} else {
				g.launch(copterSwaths(1, c.on, c.off))
			}
			g.untilDisarmed()
			equal(t, "traces", len(g.v.Traces()), 1)
			trace := g.v.Traces()[0]
			a, b, end := trace.Points[len(trace.Points)/2], trace.Points[len(trace.Points)*3/4],
				trace.Points[len(trace.Points)-1]
			near(t, "the rate, against the job's",
				(b.Litres-a.Litres)/(north(b.Position)-north(a.Position))/litresPerMetre, 1, 0.04)
			near(t, "the start", north(trace.Points[0].Position), 20.7, 0.9)
			near(t, "the end", north(end.Position), 80.2, 0.4)
			near(t, "the height", a.Height, 3, 0.1)
			near(t, "litres gone from the tank", 10-g.v.State().TankL, trace.Litres, 1e-9)
			equal(t, "the commander", trace.Command, sim.Cause{By: sim.ByMission, System: 254})
		})
	}
}

func TestRelayStaysOnUntilAReboot(t *testing.T) {
	g := start(t, sim.Config{Pump: sim.PumpRelay, PumpRelay: 1})
	equal(t, "switching a relay that is not set up", g.command(mav.MAV_CMD_DO_SET_RELAY, 0, 1), mav.MAV_RESULT_FAILED)
	g.launch(copterSwaths(2, do(mav.MAV_CMD_DO_SET_RELAY, 1, 1), do(mav.MAV_CMD_DO_SET_RELAY, 1, 0)))
	g.until("it pumped", func() bool { return g.v.State().PumpOn })
	g.setMode(rtl)
	g.untilDisarmed()
	g.must(mav.MAV_CMD_REQUEST_MESSAGE, 376)
	equal(t, "the relays", last[*mav.MessageRelayStatus](g).On, 2)
	equal(t, "rebooting", g.v.Reboot(time.Second), nil)
	g.wait(5 * time.Second)
	equal(t, "the pump", g.v.State().PumpOn, false)
}

func TestUploadIsNotAtomic(t *testing.T) {
	g := start(t, sim.Config{MaxItems: 20})
	old := g.mission(2)
	g.load(old)
	equal(t, "too many items", g.offer(missionList, 21).(*mav.MessageMissionAck).Type, mav.MAV_MISSION_NO_SPACE)

	g.offer(missionList, len(old))
	g.give(missionList, 0, old[0])
	equal(t, "a duplicate", g.give(missionList, 0, old[0]).(*mav.MessageMissionAck).Type,
		mav.MAV_MISSION_INVALID_SEQUENCE)
	equal(t, "the next request",
		g.give(missionList, 1, at(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 15, 0)).(*mav.MessageMissionRequest).Seq, 2)
	g.writer.From.System = 255
	equal(t, "another sender", g.offer(missionList, 3).(*mav.MessageMissionAck).Type, mav.MAV_MISSION_DENIED)
	g.wait(9 * time.Second)
	equal(t, "after a silence", last[*mav.MessageMissionAck](g).Type, mav.MAV_MISSION_OPERATION_CANCELLED)
	mixed := g.download()
	equal(t, "the length", len(mixed), len(old))
	equal(t, "the new take-off", mixed[1].Z, 15)
	equal(t, "an old waypoint", mixed[4].X, old[4].X)

	g.load(old)
	equal(t, "the last item again", g.give(missionList, len(old)-1, old[len(old)-1]).(*mav.MessageMissionAck).Type,
		mav.MAV_MISSION_ERROR)
}

func TestReadBackIsWhatArduPilotStores(t *testing.T) {
	g := start(t, sim.Config{})
	sent := waypoint(10, 20, 3.456, 0.5)
	sent.Frame, sent.Param2, sent.Param4 = mav.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT, 1, nan
	g.load([]item{waypoint(5, 5, 5, 0), sent, at(mav.MAV_CMD_NAV_LAND, 0, 0, 0, 0)})
	got := g.download()
	equal(t, "item 0", got[0].X, homeLat*1e7)
	equal(t, "the frame", got[1].Frame, mav.MAV_FRAME_GLOBAL_TERRAIN_ALT)
	equal(t, "the parameters", [3]float32{got[1].Param1, got[1].Param2, got[1].Param4}, [3]float32{})
	near(t, "the height", float64(got[1].Z), 3.45, 1e-5)
	equal(t, "LAND's fourth parameter", got[2].Param4, 1)
	sent.Param2 = nan
	equal(t, "NaN", g.upload(missionList, []item{sent}), mav.MAV_MISSION_INVALID_PARAM2)
}

func TestStaleIndexSurvivesAnUpload(t *testing.T) {
	g := start(t, sim.Config{})
	g.load(g.mission(2))
	g.must(mav.MAV_CMD_DO_SET_MISSION_CURRENT, 7)
	g.load(g.mission(3))
	g.setMode(guided)
	g.must(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
	equal(t, "starting", g.command(mav.MAV_CMD_MISSION_START), mav.MAV_RESULT_FAILED)
	g.said("Auto: Missing Takeoff Cmd")
	g.wait(11 * time.Second)
	equal(t, "armed after idling", g.armed(), false)
}

func TestMissionEndingInLand(t *testing.T) {
	g := start(t, sim.Config{})
	items := g.mission(1)
	g.launch(append(g.mission(1)[:len(items)-1], waypoint(0, 0, 8, 1), at(mav.MAV_CMD_NAV_LAND, 0, 0, 0, 0)))
	g.untilDisarmed()
	g.wait(time.Second)
	near(t, "the distance from the depot", math.Hypot(g.now.east, g.now.north), 0, 0.2)
	equal(t, "the current item", g.current.Seq, 1)
	equal(t, "the mission's state", g.current.MissionState, mav.MISSION_STATE_ACTIVE)
	equal(t, "arming in AUTO", g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1), mav.MAV_RESULT_FAILED)
	g.launch(items)
	g.untilDisarmed()
	equal(t, "sorties", g.v.State().Sortie, 2)
}

func TestDoItemsBehindAnUnfinishedConditionAreDropped(t *testing.T) {
	for delay, traces := range map[float32]int{2: 1, 60: 0} {
		g := start(t, sim.Config{})
		items := g.mission(1)
		g.launch(append(append(items[:6:6], do(mav.MAV_CMD_CONDITION_DELAY, delay, 0)), items[6:]...))
		g.untilDisarmed()
		equal(t, "traces", len(g.v.Traces()), traces)
	}
}

func TestConditionYawHoldsTheHeading(t *testing.T) {
	g := start(t, sim.Config{})
	items := g.mission(2)
	items[3] = do(mav.MAV_CMD_CONDITION_YAW, 250, 0)
	g.launch(items)
	g.until("it was on the second swath", func() bool { return g.now.east > 14.9 })
	near(t, "the heading", float64(last[*mav.MessageGlobalPositionInt](g).Hdg)/100, 250, 2)
}

func TestCommandedLoiterSinksToTheGround(t *testing.T) {
	g := start(t, sim.Config{})
	g.midSwath()
	g.setMode(loiter)
	g.wait(6 * time.Second)
	equal(t, "flying", g.v.State().Flying, false)
}

func TestTerrainFollowing(t *testing.T) {
	fly := func(rangefinder bool) *ground {
		g := start(t, sim.Config{Rangefinder: rangefinder, SlopeNorth: 0.1})
		items := g.mission(2)
		for i := range items {
			if items[i].Command == mav.MAV_CMD_NAV_WAYPOINT {
				items[i].Frame = mav.MAV_FRAME_GLOBAL_TERRAIN_ALT
			}
		}
		g.load(items)
		g.setMode(guided)
		g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
		return g
	}
	equal(t, "armed with no terrain source", fly(false).v.State().Armed, false)
	g := fly(true)
	g.must(mav.MAV_CMD_MISSION_START)
	g.until("it was mid-swath", func() bool { return g.now.north > 60 })
	near(t, "the height above ground", g.v.State().Height, 3, 0.3)
	near(t, "the height above home", g.now.up-g.v.State().Height, 6, 0.2)
	g.inject(sim.Fault{Kind: sim.FaultTerrainFailsafe})
	g.wait(time.Second)
	equal(t, "the mode", g.beat.CustomMode, rtl)
}

func polygon(command mav.MAV_CMD, corners int, north, radius float64) (items []item) {
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		items = append(items, at(command, radius*sin, north+radius*cos, 0, float32(corners)))
	}
	return items
}

func TestFenceActsOnlyOnceEnabledAndCrossed(t *testing.T) {
	const fence, keepIn = mav.MAV_MISSION_TYPE_FENCE, mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
	g := start(t, sim.Config{})
	equal(t, "71 points", g.upload(fence, polygon(keepIn, 71, 0, 60)), mav.MAV_MISSION_NO_SPACE)
	equal(t, "69 points", g.upload(fence, polygon(keepIn, 69, 0, 60)), mav.MAV_MISSION_ACCEPTED)
	equal(t, "70 points", g.upload(fence, polygon(keepIn, 70, 0, 10)), mav.MAV_MISSION_ERROR)
	equal(t, "FENCE_TOTAL", g.param("FENCE_TOTAL").ParamValue, 69)
	g.launch(g.mission(2))
	g.untilDisarmed()
	equal(t, "failsafes while disabled", len(g.events(sim.EventFailsafe)), 0)
	g.must(mav.MAV_CMD_DO_FENCE_ENABLE, 1)
	g.midSwath()
	g.until("it returned", func() bool { return g.beat.CustomMode == rtl })
	near(t, "the breach", north(g.events(sim.EventFailsafe)[0].Position), 59.5, 0.5)
}

func TestReturnHazards(t *testing.T) {
	g := start(t, sim.Config{Params: map[string]float64{"RTL_ALT": 3000, "RTL_CONE_SLOPE": 0.5, "RTL_ALT_FINAL": 200}})
	rally := []item{at(mav.MAV_CMD_NAV_RALLY_POINT, 10, 76, 10, 0)}
	equal(t, "the rally upload", g.upload(mav.MAV_MISSION_TYPE_RALLY, rally), mav.MAV_MISSION_ACCEPTED)
	g.midSwath()
	g.setMode(rtl)
	g.until("it was half-way", func() bool { return g.now.north > 68 })
	near(t, "the height under the cone", g.now.up, 9.5, 0.6)
	g.wait(time.Minute)
	near(t, "where it ends", g.now.north, 76, 0.1)
	near(t, "the height it hovers at", g.now.up, 2, 0.1)
}

func TestBatteryFailsafeTakesTheTailAndLatches(t *testing.T) {
	g := start(t, sim.Config{Params: map[string]float64{"BATT_CAPACITY": 700, "BATT_LOW_MAH": 400, "BATT_CRT_MAH": 0}})
	g.midSwath()
	g.until("the failsafe fired", func() bool { return g.beat.CustomMode == autoRTL })
	equal(t, "the status", g.beat.SystemStatus, mav.MAV_STATE_CRITICAL)
	equal(t, "the charge state", g.battery(0).ChargeState, mav.MAV_BATTERY_CHARGE_STATE_LOW)
	equal(t, "pumping", g.pumping(), false)
	equal(t, "the commander", g.v.State().Command.By, sim.ByFailsafe)
	g.untilDisarmed()
	g.setMode(guided)
	equal(t, "arming", g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1), mav.MAV_RESULT_FAILED)
	g.must(42651, 1, 100)
	g.must(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
}

func TestStationFailsafeWatchesOnlySystem255(t *testing.T) {
	for system, mode := range map[uint8]uint32{254: auto, 255: autoRTL} {
		g := start(t, sim.Config{})
		g.midSwath()
		g.writer.From.System = system
		g.send(&mav.MessageHeartbeat{Type: mav.MAV_TYPE_GCS})
		g.wait(6 * time.Second)
		equal(t, "the mode", g.beat.CustomMode, mode)
	}
}

func TestRebootLosesRatesAndCounts(t *testing.T) {
	g := start(t, sim.Config{TankSensor: sim.SensorFlow})
	g.launch(g.mission(2))
	g.untilDisarmed()
	near(t, "millilitres metered", float64(g.battery(1).CurrentConsumed), 1000*(10-g.v.State().TankL), 1)
	equal(t, "rebooting", g.v.Reboot(time.Second), nil)
	g.heard = nil
	g.wait(5 * time.Second)
	equal(t, "positions unasked", len(all[*mav.MessageGlobalPositionInt](g)), 0)
	equal(t, "the mode", last[*mav.MessageHeartbeat](g).CustomMode, 0)
	g.askForTelemetry(200 * time.Millisecond)
	equal(t, "the tank, unfilled", g.battery(1).BatteryRemaining, 100)
	equal(t, "the battery, unchanged", g.battery(0).BatteryRemaining, 100)
	equal(t, "the first latitude", last[*mav.MessageGlobalPositionInt](g).Lat, 0)
	equal(t, "the boot count", g.param("STAT_BOOTCNT").ParamValue, 2)
	equal(t, "the mission", len(g.download()), len(g.mission(2)))

	ready := func() bool {
		return last[*mav.MessageSysStatus](g).OnboardControlSensorsHealth&mav.MAV_SYS_STATUS_PREARM_CHECK != 0
	}
	g.until("it was ready", ready)
	near(t, "ready in STABILIZE after", g.now.t, 23.5, 0.8)
	g.setMode(guided)
	g.wait(time.Second)
	g.until("it was ready", ready)
	near(t, "ready in GUIDED after", g.now.t, 41.5, 0.8)
}

func TestDataStreamRequestOverwritesIntervals(t *testing.T) {
	g := start(t, sim.Config{})
	rate := func() float64 {
		g.track = nil
		g.wait(10 * time.Second)
		return float64(len(g.track)) / 10
	}
	near(t, "the rate asked for", rate(), 5, 0.15)
	g.send(&mav.MessageRequestDataStream{
		TargetSystem: 1, ReqStreamId: mav.MAV_DATA_STREAM_POSITION, ReqMessageRate: 3, StartStop: 1,
	})
	near(t, "the station's rate", rate(), 3, 0.15)
}

func TestParameterNames(t *testing.T) {
	older, newer := start(t, sim.Config{SafeHeight: 12}), start(t, sim.Config{SafeHeight: 12, Names47: true})
	equal(t, "RTL_ALT", older.param("RTL_ALT").ParamValue, 1200)
	equal(t, "RTL_ALT_M in 4.6", older.param("RTL_ALT_M"), nil)
	equal(t, "RTL_ALT_M", newer.param("RTL_ALT_M").ParamValue, 12)
	equal(t, "RTL_ALT in 4.7", newer.param("RTL_ALT"), nil)
	newer.send(&mav.MessageParamSet{TargetSystem: 1, ParamId: "RTL_ALT_M", ParamValue: 15})
	newer.midSwath()
	newer.setMode(rtl)
	newer.until("it was on its way", func() bool { return newer.now.north < 30 })
	near(t, "the return height", newer.now.up, 15, 0.1)

	older.heard = nil
	older.send(&mav.MessageParamRequestList{TargetSystem: 1})
	older.wait(10 * time.Second)
	listed := all[*mav.MessageParamValue](older)
	equal(t, "parameters listed", len(listed), int(listed[0].ParamCount))
}
