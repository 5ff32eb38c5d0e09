package sim_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim"
	"sprayd/sim/internal/wire"
)

func TestCoarseStepsFlyTheSameAsFine(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		run := func(dt time.Duration) []byte {
			g := start(t, sim.Config{Firmware: firmware, Crew: true, Seed: 7})
			g.inject(sim.Fault{Kind: sim.FaultTakeover, Sortie: 1, SprayedM: 40})
			g.launch(g.mission(2))
			for range 210 * time.Second / dt {
				g.v.Step(dt)
			}
			equal(t, "landings", len(g.events(sim.EventLanded)), 1)
			return bytes.Join(g.v.Drain(), nil)
		}
		fine := run(7 * time.Millisecond)
		equal(t, "the same bytes at 100 ms", bytes.Equal(run(100*time.Millisecond), fine), true)
		equal(t, "the same bytes at 3 s", bytes.Equal(run(3*time.Second), fine), true)
	})
}

func TestBadConfigNamesTheCure(t *testing.T) {
	for cure, cfg := range map[string]sim.Config{
		"use ardupilot or px4":  {Firmware: "inav"},
		"use actuator":          {Firmware: sim.PX4, Pump: sim.PumpSprayer},
		"use sprayer, servo":    {Pump: sim.PumpActuator},
		"use fuel":              {Firmware: sim.PX4, TankSensor: sim.SensorFlow},
		"use 5 to 16":           {PumpOutput: 3},
		"Speed is NaN":          {Speed: math.NaN()},
		"TankL is -1":           {TankL: -1},
		"no parameter RTL_ALT:": {Names47: true, Params: map[string]float64{"RTL_ALT": 800}},
		"must have 32":          {SigningKey: []byte("short")},
	} {
		if _, err := sim.New(cfg); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("got %v, want %q in it", err, cure)
		}
	}
}

func TestHearsOnlyWhatIsMeantForIt(t *testing.T) {
	key := bytes.Repeat([]byte{7}, 32)
	g := start(t, sim.Config{SigningKey: key})
	answers := func(frames ...[]byte) int {
		g.heard = nil
		for _, b := range bytes.Join(frames, []byte{0xFD, 3, 0, 0xFE}) {
			g.v.Receive([]byte{b})
		}
		g.v.Receive(make([]byte, 300))
		g.listen()
		return len(g.heard)
	}
	ask := &mav.MessageParamRequestRead{TargetSystem: 1, ParamId: "RTL_ALT", ParamIndex: -1}
	signed := g.writer.Message(ask)
	equal(t, "answers to two frames, byte by byte among noise", answers(signed, g.writer.Message(ask)), 2)
	equal(t, "answers to a replay", answers(signed), 0)
	equal(t, "answers to an unsigned frame", answers((&wire.Writer{}).Message(ask)), 0)
	equal(t, "answers to another key", answers((&wire.Writer{Key: make([]byte, 32)}).Message(ask)), 0)
	ask.TargetSystem = 2
	equal(t, "answers for another aircraft", answers(g.writer.Message(ask)), 0)
}

// Whatever the settings, a mission is flown to its end, through each of its waypoints.
func TestRandomMissionsAreFlownThroughTheirWaypoints(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		for seed := range uint64(60) {
			r := rand.New(rand.NewPCG(seed, 0))
			g := start(t, sim.Config{
				Firmware: firmware, RangeM: 1e6, Speed: 2 + 10*r.Float64(), Accel: 1 + 3*r.Float64(),
				ClimbRate: 0.5 + 3*r.Float64(), Seed: seed,
			})
			usual := g.mission(1)
			items := usual[:2:2]
			var route []sample
			for at := (sample{up: 8}); len(route) < 8; route = append(route, at) {
				reach := []float64{0, 0.5, 5, 80}[r.IntN(4)]
				at.east, at.north = at.east+reach*(r.Float64()-0.5), at.north+reach*(r.Float64()-0.5)
				if r.IntN(3) == 0 {
					at.up = 11 - at.up
				}
				it := waypoint(at.east, at.north, float32(homeAlt+at.up), float32(r.IntN(2)))
				it.Frame, it.Param2 = mav.MAV_FRAME_GLOBAL, 0.5
				items = append(items, it)
			}
			g.launch(append(items, usual[len(usual)-1]))
			g.untilDisarmed()
			equal(t, "landings", len(g.events(sim.EventLanded)), 1)
			for _, p := range route {
				closest := math.Inf(1)
				for _, s := range g.track {
					closest = min(closest, math.Hypot(math.Hypot(s.east-p.east, s.north-p.north), s.up-p.up))
				}
				if closest > 2.5 {
					t.Errorf("seed %d: it passed %.1f m from %+v", seed, closest, p)
				}
			}
		}
	})
}

// Whatever goes wrong and whenever, short of being brought down, the aircraft comes down in one piece and the liquid
// adds up.
func TestRandomFaultsEndInALanding(t *testing.T) {
	kinds := slices.DeleteFunc(sim.FaultKinds(), func(k sim.FaultInfo) bool {
		return k.Kind == sim.FaultStuck || k.Kind == sim.FaultDowned || k.Kind == sim.FaultCrash
	})
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		for seed := range uint64(150) {
			r := rand.New(rand.NewPCG(seed, 1))
			g := start(t, sim.Config{Firmware: firmware, RangeM: 20000, Seed: seed})
			g.launch(g.mission(3))
			var faults []sim.Fault
			for len(faults) < 3 {
				if k := kinds[r.IntN(len(kinds))]; !k.Preparation && k.Kind != sim.FaultDryTank {
					faults = append(faults, sim.Fault{
						Kind: k.Kind, Sortie: 1, At: time.Duration(r.IntN(130000)) * time.Millisecond,
					})
					g.inject(faults[len(faults)-1])
				}
			}
			g.v.Step(10 * time.Minute)
			if s := g.v.State(); s.Armed || s.Flying || len(g.events(sim.EventCrashed)) > 0 ||
				math.Abs(10-s.TankL-g.litres()) > 1e-6 {
				t.Errorf("seed %d, %v: it ended as %+v after %v", seed, faults, s, g.v.Events())
			}
		}
	})
}

// nonsense is a well-framed message with odd contents.
func nonsense(r *rand.Rand, mission []item) message.Message {
	odd := func() float32 {
		return []float32{0, 0, 1, 1, 2, 3, 4, 9, -1, 0.5, 33, 1e30, -1e30, nan, float32(math.Inf(1))}[r.IntN(15)]
	}
	list, seq := mav.MAV_MISSION_TYPE(r.IntN(8)/5*r.IntN(4)), uint16(r.IntN(4))
	commands := []mav.MAV_CMD{
		16, 17, 19, 20, 21, 22, 93, 112, 114, 115, 176, 178, 179, 181, 183, 187, 189, 192, 193, 207, 216, 224, 246, 300,
		400, 511, 512, 4501, 5001, 5003, 5100, 42651,
	}
	command := commands[r.IntN(len(commands))]
	switch it := mission[r.IntN(len(mission))]; r.IntN(12) {
	case 0:
		return &mav.MessageMissionCount{Count: seq, MissionType: list}
	case 1, 2:
		it.Seq, it.MissionType = seq, list
		return &it
	case 3:
		return &item{
			Seq: seq, MissionType: list, Command: command, Frame: it.Frame, Param1: odd(), Param2: odd(), Param4: odd(),
			Z: odd(), X: it.X, Y: it.Y,
		}
	case 4:
		return []message.Message{
			&mav.MessageMissionRequestList{MissionType: list}, &mav.MessageMissionRequest{Seq: seq, MissionType: list},
			&mav.MessageMissionAck{MissionType: list},
			&mav.MessageMissionClearAll{MissionType: list}, &mav.MessageMissionSetCurrent{Seq: uint16(r.IntN(30))},
			&mav.MessageSetMode{BaseMode: 1, CustomMode: uint32(r.IntN(30))},
		}[r.IntN(6)]
	case 5:
		names := []string{
			"WPNAV_SPEED", "WPNAV_ACCEL", "WPNAV_JERK", "RTL_SPEED", "RTL_ALT", "BATT_MONITOR", "BATT_CAPACITY",
			"MPC_ACC_HOR", "MPC_XY_CRUISE", "RTL_RETURN_ALT",
		}
		return &mav.MessageParamSet{
			ParamId: names[r.IntN(len(names))], ParamValue: odd(), ParamType: mav.MAV_PARAM_TYPE_REAL32,
		}
	}
	return &mav.MessageCommandLong{
		Command: command, Param1: odd(), Param2: odd(), Param3: odd(), Param4: odd(), Param5: odd(), Param6: odd(),
		Param7: odd(),
	}
}

func TestNonsenseFromTheGroundLeavesTheWorldFinite(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		for seed := range uint64(100) {
			r := rand.New(rand.NewPCG(seed, 2))
			g := start(t, sim.Config{Firmware: firmware, Seed: seed})
			mission := g.mission(2)
			g.launch(mission)
			g.v.Step(time.Duration(r.IntN(60)) * time.Second)
			for range 400 {
				g.v.Receive(g.writer.Message(nonsense(r, mission)))
				g.v.Step(time.Duration(r.IntN(300)) * time.Millisecond)
			}
			if s := g.v.State(); !(math.Abs(s.Lat+s.Lon+s.Height+s.Speed+s.TankL+s.Charge) < 1e5) {
				t.Errorf("seed %d: it ended as %+v", seed, s)
			}
		}
	})
}

// BenchmarkTenMinutes flies with a supervisor's usual telemetry, from a new vehicle and its upload on.
func BenchmarkTenMinutes(b *testing.B) {
	for _, firmware := range []sim.Firmware{sim.ArduPilot, sim.PX4} {
		b.Run(string(firmware), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				g := start(b, sim.Config{Firmware: firmware, TankL: 30, RangeM: 8000})
				g.launch(g.mission(36))
				radio, _ := sim.NewRadio(g.v, sim.RadioConfig{Baud: 57600, Loss: 0.05, Status: true})
				for range 6000 {
					radio.Step(100 * time.Millisecond)
					radio.Drain()
				}
				equal(b, "still flying", g.v.State().Flying, true)
			}
		})
	}
}

func TestOnlyMessagesForTheAutopilotAreAnswered(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware sim.Firmware) {
		g := start(t, sim.Config{Firmware: firmware})
		for to, answers := range map[wire.Address]int{
			{}: 1, {System: 1}: 1, {System: 1, Component: 1}: 1,
			{System: 1, Component: 100}: 0, {System: 2, Component: 1}: 0,
		} {
			before := len(all[*mav.MessageParamValue](g))
			g.send(&mav.MessageParamRequestRead{TargetSystem: to.System, TargetComponent: to.Component})
			if got := len(all[*mav.MessageParamValue](g)) - before; got != answers {
				t.Errorf("a request to %v drew %d answers, want %d", to, got, answers)
			}
		}
	})
}
