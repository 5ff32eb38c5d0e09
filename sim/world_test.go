package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

func latLon(east, north float64) sim.LatLon {
	return sim.LatLon{Lat: homeLat + north/perLat, Lon: homeLon + east/perLon}
}

func box(west, south, east, north float64) [][]sim.LatLon {
	return [][]sim.LatLon{{latLon(west, south), latLon(east, south), latLon(east, north), latLon(west, north)}}
}

// hillside is level to 30 m north of the depot, and then rises by a tenth.
func hillside(lat, _ float64) float64 { return 700 + 0.1*max(0, (lat-homeLat)*perLat-30) }

// route is a mission through places given as east, north and height. It ends by landing at the depot.
func (g *ground) route(places ...[3]float64) []item {
	items := []item{at(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 8, 0)}
	if !g.px4 {
		items = append([]item{waypoint(0, 0, 0, 0)}, items...)
	}
	for _, p := range places {
		items = append(items, waypoint(p[0], p[1], float32(p[2]), 0))
	}
	return append(items, waypoint(0, 0, 8, 1), at(mav.MAV_CMD_NAV_LAND, 0, 0, 0, 0))
}

func (g *ground) details(kind sim.EventKind) string {
	var details []string
	for _, e := range g.events(kind) {
		details = append(details, e.Detail)
	}
	return strings.Join(details, ", ")
}

func (g *ground) landsAtTheDepot() {
	g.t.Helper()
	g.untilDisarmed()
	equal(g.t, "what it touched", g.details(sim.EventContact), "")
	equal(g.t, "the landings", len(g.events(sim.EventLanded)), 1)
	near(g.t, "the distance from the depot", math.Hypot(g.now.east, g.now.north), 0, 0.3)
}

func TestLevelFlightMeetsAHillside(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware, Ground: hillside})
		g.midSwath()
		g.wait(time.Minute)
		equal(t, "what it touched", g.details(sim.EventContact), "ground")
		state := g.v.State()
		near(t, "where it lies", north(state.Position), 60, 1)
		equal(t, "stuck and armed", state.Stuck && g.armed(), true)
	})
}

func TestSolidsAreMetOnlyBelowTheirTop(t *testing.T) {
	wire := sim.Hazard{Name: "wire", Rings: [][]sim.LatLon{{latLon(-50, 40), latLon(50, 40)}}, Height: 14}
	yard := sim.Hazard{Name: "yard", Rings: box(-5, 60, 5, 65), NoFly: true}
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware, Hazards: []sim.Hazard{wire, yard}})
		g.launch(g.route([3]float64{0, 20, 17}, [3]float64{0, 80, 17}, [3]float64{0, 20, 17}))
		g.landsAtTheDepot()
		equal(t, "the no-fly ground entered", g.details(sim.EventNoFly), "yard, yard")

		g = start(t, sim.Config{Firmware: firmware, Hazards: []sim.Hazard{wire}})
		g.launch(g.route([3]float64{0, 80, 8}))
		g.untilDisarmed()
		equal(t, "what it touched", g.details(sim.EventContact), "wire")
		equal(t, "the crashes", len(g.events(sim.EventCrashed)), 1)
	})
}

func TestStuckAndDown(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		for kind, want := range map[sim.FaultKind]struct {
			heightM float64
			armed   bool
		}{sim.FaultStuck: {3, true}, sim.FaultDowned: {0, true}, sim.FaultCrash: {0, false}} {
			g := start(t, sim.Config{Firmware: firmware})
			g.midSwath()
			g.inject(sim.Fault{Kind: kind})
			g.wait(time.Minute)
			near(t, string(kind)+": the height reported", g.now.up, want.heightM, 0.2)
			near(t, string(kind)+": the place reported", g.now.north, 51, 1.5)
			equal(t, string(kind)+": armed", g.armed(), want.armed)
			g.v.PilotDisarm()
			g.wait(5 * time.Second)
			equal(t, string(kind)+": in use after the pilot's stop", g.armed() || g.v.State().Flying, false)
		}
	})
}

func (g *ground) rangeM() float64 {
	readings := all[*mav.MessageDistanceSensor](g)
	var metres []float64
	for _, m := range readings[len(readings)-3:] {
		equal(g.t, "the facing", m.Orientation, mav.MAV_SENSOR_ROTATION_PITCH_270)
		metres = append(metres, float64(m.CurrentDistance)/100)
	}
	slices.Sort(metres)
	return metres[1]
}

func TestRangefinderSeesDriftRoofsAndItsLimit(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		barn := sim.Hazard{Name: "barn", Rings: box(-9, 40, 9, 60), Height: 5}
		g := start(t, sim.Config{Firmware: firmware, Rangefinder: true, BaroDrift: 1, Hazards: []sim.Hazard{barn}})
		g.must(mav.MAV_CMD_SET_MESSAGE_INTERVAL, 132, 1e5)
		g.launch(g.route([3]float64{0, 80, 8}, [3]float64{0, 200, 50}))
		g.until("it was over open ground", func() bool { return g.now.north > 30 })
		near(t, "the height that it believes", g.now.up, 8, 0.4)
		near(t, "the range", g.rangeM(), g.now.up-g.v.State().Time.Minutes(), 0.1)
		g.until("it was over the barn", func() bool { return g.now.north > 50 })
		near(t, "the range to the roof", g.rangeM(), g.v.State().Height-5, 0.1)
		g.until("it was high", func() bool { return g.v.State().Height > 44 })
		equal(t, "out of range", g.rangeM()*100 > float64(last[*mav.MessageDistanceSensor](g).MaxDistance), true)
	})
}

func TestTerrainStoreAnswersOnlyWhenFilled(t *testing.T) {
	for store, spacing := range map[sim.TerrainStore]uint16{sim.StoreOff: 0, sim.StoreEmpty: 0, sim.StoreFull: 100} {
		g := start(t, sim.Config{Ground: hillside, TerrainStore: store})
		place := waypoint(0, 330, 0, 0)
		check := &mav.MessageTerrainCheck{Lat: place.X, Lon: place.Y}
		report := g.exchange(check, is[*mav.MessageTerrainReport]).(*mav.MessageTerrainReport)
		equal(t, string(store)+": the spacing", report.Spacing, spacing)
		if spacing > 0 {
			near(t, "the ground's altitude", float64(report.TerrainHeight), homeAlt+30, 0.5)
		}
	}
}

func TestGuidedTargetsAndReturnsFollowTheGround(t *testing.T) {
	g := start(t, sim.Config{Ground: hillside, Rangefinder: true})
	g.launch(g.route([3]float64{0, 25, 8}))
	g.until("it was under way", func() bool { return g.now.north > 10 })
	to := waypoint(0, 230, 0, 0)
	equal(t, "the answer", g.ask(&mav.MessageCommandInt{
		TargetSystem: 1, Command: mav.MAV_CMD_DO_REPOSITION, Frame: mav.MAV_FRAME_GLOBAL_TERRAIN_ALT,
		Param1: -1, Param2: 1, Param4: nan, X: to.X, Y: to.Y, Z: 8,
	}), accepted)
	g.wait(time.Minute)
	near(t, "the height above the depot", g.now.up, 28, 0.2)
	g.setMode(rtl)
	g.until("it was half-way", func() bool { return g.now.north < 130 })
	near(t, "the return's height above the ground", g.v.State().Height, 8, 0.4)
	g.landsAtTheDepot()
}

func TestSteepLegsSlowDownToTheClimbRate(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware, ClimbRate: 1})
		g.launch(g.route([3]float64{0, 20, 8}, [3]float64{0, 80, 38}))
		g.until("it was half-way up", func() bool { return g.now.north > 50 })
		near(t, "the speed", g.now.speed, 2, 0.2)
		near(t, "the height", g.now.up, 23, 1)
		g.landsAtTheDepot()
	})
}

func TestDefaultFenceHasACircle(t *testing.T) {
	g := start(t, sim.Config{Params: map[string]float64{"FENCE_ENABLE": 1}})
	g.launch(g.route([3]float64{0, 400, 8}))
	g.landsAtTheDepot()
	near(t, "the breach", north(g.events(sim.EventFailsafe)[0].Position), 300, 1)
	equal(t, "it said so", strings.Contains(g.texts(), "Circle fence breached"), true)
}

// fenced has an exclusion that is a diamond round 50 m north, with its corners 10 m out.
func fenced(t *testing.T, params map[string]float64) *ground {
	params["FENCE_ENABLE"] = 1
	g := start(t, sim.Config{Params: params})
	zone := polygon(mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, 4, 50, 10)
	equal(t, "the fence's upload", g.upload(mav.MAV_MISSION_TYPE_FENCE, zone), mav.MAV_MISSION_ACCEPTED)
	return g
}

func (g *ground) widest() (metres float64) {
	for _, s := range g.track {
		metres = max(metres, math.Abs(s.east))
	}
	g.track = nil
	return metres
}

func TestExclusionIsBreachedWithoutAPathPlanner(t *testing.T) {
	g := fenced(t, map[string]float64{})
	g.launch(g.route([3]float64{0, 100, 8}))
	g.landsAtTheDepot()
	near(t, "the breach", north(g.events(sim.EventFailsafe)[0].Position), 40, 1)
}

func TestPathPlannerGoesRoundAnExclusion(t *testing.T) {
	for _, options := range []float64{1, 5} {
		g := fenced(t, map[string]float64{"OA_TYPE": 2, "OA_MARGIN_MAX": 7, "OA_OPTIONS": options})
		g.launch(g.route([3]float64{0, 100, 8}, [3]float64{0, 200, 8}))
		g.until("it was beyond", func() bool { return g.now.north > 120 })
		near(t, "the mission's berth", g.widest(), 17, 1.5)
		g.setMode(rtl)
		g.landsAtTheDepot()
		near(t, "the return's berth", g.widest(), 17, 1.5)
		equal(t, "the failsafes", g.details(sim.EventFailsafe), "")
	}
}

func TestPathPlannerStopsAtEveryWaypointUnlessToldNotTo(t *testing.T) {
	for options, speed := range map[float64]float64{1: 0, 5: 5} {
		g := fenced(t, map[string]float64{"OA_TYPE": 2, "OA_OPTIONS": options})
		g.launch(g.route([3]float64{0, -50, 8}, [3]float64{0, -100, 8}, [3]float64{0, -150, 8}))
		g.until("it was at a waypoint", func() bool { return g.now.north < -99.9 })
		near(t, "the speed there", g.now.speed, speed, 1)
	}
}

func TestPathPlannerFindsNoWayIntoAnExclusion(t *testing.T) {
	g := fenced(t, map[string]float64{"OA_TYPE": 2})
	g.launch(g.route([3]float64{0, 50, 8}))
	g.wait(time.Minute)
	near(t, "where it waits", g.now.north, 0, 0.5)
	equal(t, "it said so", strings.Contains(g.texts(), "Dijkstra: could not find path"), true)
}

func TestPathPlannerFindsNoWayRoundAnExclusionThinnerThanItsMargin(t *testing.T) {
	g := fenced(t, map[string]float64{"OA_TYPE": 2, "OA_MARGIN_MAX": 21})
	g.launch(g.route([3]float64{0, 100, 8}))
	g.wait(time.Minute)
	near(t, "where it waits", g.now.north, 0, 0.5)
}

func TestPathPlannerNeedsAReboot(t *testing.T) {
	g := start(t, sim.Config{})
	g.send(&mav.MessageParamSet{TargetSystem: 1, ParamId: "OA_TYPE", ParamValue: 2})
	equal(t, "the margin", g.param("OA_MARGIN_MAX").ParamValue, 5)
	g.setMode(guided)
	equal(t, "arming", g.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1), mav.MAV_RESULT_FAILED)
	equal(t, "it said why", strings.Contains(g.texts(), "Dijkstra OA requires reboot"), true)
	g.must(mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1)
	g.wait(time.Minute)
	g.must(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
}
