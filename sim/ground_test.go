package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim"
	"sprayd/sim/internal/wire"
)

const (
	step                   = 50 * time.Millisecond
	cmdSprayer mav.MAV_CMD = 216
	accepted               = mav.MAV_RESULT_ACCEPTED

	// The tests' depot, and the metres in a degree there.
	homeLat, homeLon, homeAlt = 47.0, 8.0, 400.0
	perLat, perLon            = 111171.0, 76056.0

	auto, guided, loiter, rtl, land, autoRTL = 3, 4, 5, 6, 9, 27
	px4Position, px4Hold, px4Mission         = 3 << 16, 4<<16 | 3<<24, 4<<16 | 4<<24
	px4Return, px4Land                       = 4<<16 | 5<<24, 4<<16 | 6<<24
)

var nan = float32(math.NaN())

type item = mav.MessageMissionItemInt

// link is a Vehicle, a Radio, or a real autopilot.
type link interface {
	Receive(data []byte)
	Step(dt time.Duration)
	Drain() [][]byte
}

// sample is one report of position, with the pump's last reported pulse.
type sample struct {
	t, east, north, up, speed float64
	pump                      uint16
}

// ground is a ground station that knows only what it hears.
type ground struct {
	t      testing.TB
	v      *sim.Vehicle // nil for a real autopilot or a recording
	link   link
	px4    bool
	writer wire.Writer
	reader wire.Reader

	origin  *mav.MessageGlobalPositionInt // the first fix
	heard   []message.Message
	beat    mav.MessageHeartbeat
	current mav.MessageMissionCurrent
	now     sample
	track   []sample
}

func newGround(t testing.TB, l link, px4 bool) *ground {
	return &ground{t: t, link: l, px4: px4, writer: wire.Writer{From: wire.Address{System: 254, Component: 191}}}
}

// start returns a ground station with a new vehicle at the tests' depot, sending a supervisor's usual telemetry.
func start(t testing.TB, cfg sim.Config) *ground {
	t.Helper()
	cfg.Lat, cfg.Lon, cfg.Alt = homeLat, homeLon, homeAlt
	v, err := sim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	g := newGround(t, v, cfg.Firmware == sim.PX4)
	g.v, g.writer.Key, g.reader.Key = v, cfg.SigningKey, cfg.SigningKey
	g.askForTelemetry(200 * time.Millisecond)
	g.wait(time.Second)
	return g
}

func eachFirmware(t *testing.T, test func(*testing.T, sim.Firmware)) {
	for _, firmware := range []sim.Firmware{sim.ArduPilot, sim.PX4} {
		t.Run(string(firmware), func(t *testing.T) { test(t, firmware) })
	}
}

func (g *ground) askForTelemetry(fast time.Duration) {
	for _, id := range []float32{33, 36} {
		g.must(mav.MAV_CMD_SET_MESSAGE_INTERVAL, id, float32(fast.Microseconds()))
	}
	g.must(mav.MAV_CMD_SET_MESSAGE_INTERVAL, 147, 5e5)
	for _, id := range []float32{1, 24, 42, 245} {
		g.must(mav.MAV_CMD_SET_MESSAGE_INTERVAL, id, 1e6)
	}
}

func (g *ground) hear(from wire.Address, m message.Message) {
	if from.System >= 254 {
		return
	}
	g.heard = append(g.heard, m)
	switch m := m.(type) {
	case *mav.MessageHeartbeat:
		g.beat = *m
	case *mav.MessageMissionCurrent:
		g.current = *m
	case *mav.MessageServoOutputRaw:
		g.now.pump = m.Servo9Raw
		if g.px4 {
			g.now.pump = m.Servo5Raw
		}
	case *mav.MessageGlobalPositionInt:
		if m.Lat == 0 {
			return
		}
		if g.origin == nil {
			g.origin = m
		}
		g.now = sample{
			t: float64(m.TimeBootMs) / 1000, pump: g.now.pump, speed: math.Hypot(float64(m.Vx), float64(m.Vy)) / 100,
			east: float64(m.Lon-g.origin.Lon) / 1e7 * perLon, north: float64(m.Lat-g.origin.Lat) / 1e7 * perLat,
			up: float64(m.Alt-g.origin.Alt) / 1000,
		}
		g.track = append(g.track, g.now)
	}
}

func (g *ground) listen() {
	for _, data := range g.link.Drain() {
		g.reader.Push(data, g.hear)
	}
}

func (g *ground) send(m message.Message) {
	g.link.Receive(g.writer.Message(m))
	g.listen()
}

func (g *ground) wait(d time.Duration) {
	for ; d > 0; d -= step {
		g.link.Step(step)
		g.listen()
	}
}

func (g *ground) until(what string, done func() bool) {
	g.t.Helper()
	for waited := time.Duration(0); !done(); waited += step {
		g.wait(step)
		if waited > 10*time.Minute {
			g.t.Fatalf("waited in vain until %s; last seen %+v in mode %d at item %d; it said %q",
				what, g.now, g.beat.CustomMode, g.current.Seq, g.texts())
		}
	}
}

// all returns the messages of one type heard so far.
func all[M message.Message](g *ground) (found []M) {
	for _, m := range g.heard {
		if m, ok := m.(M); ok {
			found = append(found, m)
		}
	}
	return found
}

func last[M message.Message](g *ground) M {
	g.t.Helper()
	found := all[M](g)
	if len(found) == 0 {
		var none M
		g.t.Fatalf("heard no %T", none)
	}
	return found[len(found)-1]
}

// exchange sends a message and returns the first reply that match accepts.
func (g *ground) exchange(m message.Message, match func(message.Message) bool) (reply message.Message) {
	g.t.Helper()
	from := len(g.heard)
	g.send(m)
	g.until("a reply came", func() bool {
		if i := slices.IndexFunc(g.heard[from:], match); i >= 0 {
			reply = g.heard[from+i]
		}
		from = len(g.heard)
		return reply != nil
	})
	return reply
}

func is[M message.Message](m message.Message) bool {
	_, ok := m.(M)
	return ok
}

func (g *ground) texts() string {
	var lines []string
	for _, m := range all[*mav.MessageStatustext](g) {
		lines = append(lines, m.Text)
	}
	return strings.Join(lines, "\n")
}

func (g *ground) armed() bool { return g.beat.BaseMode&mav.MAV_MODE_FLAG_SAFETY_ARMED != 0 }

func (g *ground) pumping() bool { return g.now.pump > 1020 }

func (g *ground) ask(m message.Message) mav.MAV_RESULT {
	g.t.Helper()
	return g.exchange(m, is[*mav.MessageCommandAck]).(*mav.MessageCommandAck).Result
}

func (g *ground) command(id mav.MAV_CMD, params ...float32) mav.MAV_RESULT {
	g.t.Helper()
	var p [7]float32
	copy(p[:], params)
	return g.ask(&mav.MessageCommandLong{
		TargetSystem: 1, TargetComponent: 1, Command: id, Param1: p[0], Param2: p[1], Param3: p[2], Param4: p[3],
		Param5: p[4], Param6: p[5], Param7: p[6],
	})
}

func (g *ground) must(id mav.MAV_CMD, params ...float32) {
	g.t.Helper()
	if result := g.command(id, params...); result != accepted {
		g.t.Fatalf("%v: %v; it said %q", id, result, g.texts())
	}
}

func (g *ground) setMode(mode uint32) {
	g.t.Helper()
	if g.px4 {
		g.must(mav.MAV_CMD_DO_SET_MODE, 1, float32(mode>>16&0xff), float32(mode>>24))
	} else {
		g.must(mav.MAV_CMD_DO_SET_MODE, 1, float32(mode))
	}
}

func requested(m message.Message) bool {
	return is[*mav.MessageMissionRequest](m) || is[*mav.MessageMissionRequestInt](m) || is[*mav.MessageMissionAck](m)
}

func (g *ground) offer(list mav.MAV_MISSION_TYPE, count int) message.Message {
	g.t.Helper()
	m := &mav.MessageMissionCount{TargetSystem: 1, TargetComponent: 1, Count: uint16(count), MissionType: list}
	return g.exchange(m, requested)
}

func (g *ground) give(list mav.MAV_MISSION_TYPE, seq int, it item) message.Message {
	g.t.Helper()
	it.TargetSystem, it.TargetComponent, it.Seq, it.MissionType, it.Autocontinue = 1, 1, uint16(seq), list, 1
	return g.exchange(&it, requested)
}

func (g *ground) upload(list mav.MAV_MISSION_TYPE, items []item) mav.MAV_MISSION_RESULT {
	g.t.Helper()
	reply := g.offer(list, len(items))
	for seq := 0; !is[*mav.MessageMissionAck](reply); seq++ {
		reply = g.give(list, seq, items[seq])
	}
	return reply.(*mav.MessageMissionAck).Type
}

func (g *ground) download() (items []item) {
	g.t.Helper()
	count := g.exchange(&mav.MessageMissionRequestList{TargetSystem: 1},
		is[*mav.MessageMissionCount]).(*mav.MessageMissionCount).Count
	for seq := range count {
		items = append(items, *g.exchange(&mav.MessageMissionRequestInt{TargetSystem: 1, Seq: seq}, is[*item]).(*item))
	}
	g.send(&mav.MessageMissionAck{TargetSystem: 1})
	return items
}

func (g *ground) load(items []item) {
	g.t.Helper()
	if result := g.upload(mav.MAV_MISSION_TYPE_MISSION, items); result != mav.MAV_MISSION_ACCEPTED {
		g.t.Fatalf("upload: %v", result)
	}
	g.wait(500 * time.Millisecond)
}

// launch uploads a mission and starts it.
func (g *ground) launch(items []item) {
	g.t.Helper()
	g.load(items)
	if !g.px4 {
		g.must(mav.MAV_CMD_DO_SET_MISSION_CURRENT, 0)
		g.setMode(guided)
		g.must(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
	}
	g.must(mav.MAV_CMD_MISSION_START)
	g.until("it armed", g.armed)
}

// midSwath launches the usual mission and returns half-way along its first swath.
func (g *ground) midSwath() {
	g.t.Helper()
	g.launch(g.mission(2))
	g.until("it was mid-swath", func() bool { return g.now.north > 50 })
}

func (g *ground) untilDisarmed() {
	g.t.Helper()
	g.until("it disarmed", func() bool { return !g.armed() })
}

// farthest waits, and returns the most northerly sample of that time.
func (g *ground) farthest(d time.Duration) sample {
	from := len(g.track)
	g.wait(d)
	return slices.MaxFunc(g.track[from:], func(a, b sample) int { return int(math.Round(1000 * (a.north - b.north))) })
}

func at(command mav.MAV_CMD, east, north float64, up, hold float32) item {
	return item{
		Command: command, Frame: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, Param1: hold, Z: up,
		X: int32(math.Round((homeLat + north/perLat) * 1e7)), Y: int32(math.Round((homeLon + east/perLon) * 1e7)),
	}
}

func waypoint(east, north float64, up, hold float32) item {
	return at(mav.MAV_CMD_NAV_WAYPOINT, east, north, up, hold)
}

func do(command mav.MAV_CMD, p1, p2 float32) item {
	return item{Command: command, Frame: mav.MAV_FRAME_MISSION, Param1: p1, Param2: p2}
}

// mission sprays swaths from 20 to 80 m north, 5 m apart from 10 m east, in the way that suits the firmware.
func (g *ground) mission(swaths int) []item {
	if g.px4 {
		return px4Swaths(swaths)
	}
	return copterSwaths(swaths, do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0))
}

// swath gives the nth swath's east, and its first and last north.
func swath(n int) (east, from, to float64) {
	if n%2 == 1 {
		return 10 + 5*float64(n), 80, 20
	}
	return 10 + 5*float64(n), 20, 80
}

func copterSwaths(swaths int, on, off item) []item {
	items := []item{
		waypoint(0, 0, 0, 0), at(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 8, 0), do(mav.MAV_CMD_DO_CHANGE_SPEED, 1, 5), off,
		waypoint(10, 20, 8, 1),
	}
	for n := range swaths {
		east, from, to := swath(n)
		items = append(items, waypoint(east, from, 3, 0), on, waypoint(east, to, 3, 0), off)
	}
	items[5].Param1, items[len(items)-2].Param1 = 1, 1
	east, _, to := swath(swaths - 1)
	return append(items, waypoint(east, to, 8, 1), at(mav.MAV_CMD_DO_LAND_START, 0, 0, 8, 0), off,
		do(mav.MAV_CMD_NAV_RETURN_TO_LAUNCH, 0, 0))
}

func actuator(value float32) item {
	return item{
		Command: mav.MAV_CMD_DO_SET_ACTUATOR, Frame: mav.MAV_FRAME_MISSION, Param1: value, Param2: nan, Param3: nan,
		Param4: nan,
	}
}

func px4Swaths(swaths int) []item {
	point := func(command mav.MAV_CMD, east, north float64, up, hold float32) item {
		it := at(command, east, north, homeAlt+up, hold)
		it.Frame, it.Param2 = mav.MAV_FRAME_GLOBAL_INT, 1
		return it
	}
	const wp, gate = mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_CONDITION_GATE
	items := []item{
		point(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 8, 0), actuator(-1), do(mav.MAV_CMD_DO_CHANGE_SPEED, 1, 5),
		point(wp, 10, 10, 8, 1),
	}
	items[0].Current = 1
	for n := range swaths {
		east, from, to := swath(n)
		runIn := (to - from) / 6
		items = append(items, point(wp, east, from-runIn, 3, 0), point(gate, east, from, 3, 0), actuator(1),
			point(gate, east, to, 3, 0), actuator(-1), point(wp, east, to+runIn, 3, 0))
	}
	above := items[len(items)-1]
	above.Z, above.Param1, items[4].Param1 = homeAlt+8, 1, 1
	return append(items, above, point(wp, 0, 0, 8, 1), point(mav.MAV_CMD_NAV_LAND, 0, 0, 0, 0))
}

func north(p sim.Position) float64 { return (p.Lat - homeLat) * perLat }

func east(p sim.Position) float64 { return (p.Lon - homeLon) * perLon }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.2f, want %.2f ± %g", what, got, want, tolerance)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (g *ground) events(kind sim.EventKind) (found []sim.Event) {
	for _, e := range g.v.Events() {
		if e.Kind == kind {
			found = append(found, e)
		}
	}
	return found
}

func (g *ground) inject(f sim.Fault) {
	g.t.Helper()
	if err := g.v.Inject(f); err != nil {
		g.t.Fatal(err)
	}
}
