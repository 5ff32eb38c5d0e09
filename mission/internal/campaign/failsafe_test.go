package campaign

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/supervisor"
	"sprayd/sim"
)

// A stationLink is how a ground station reaches the aircraft.
type stationLink string

const (
	noStation     stationLink = ""
	throughSprayd stationLink = "through sprayd"
	ownRadio      stationLink = "on a radio of its own"
)

// stationBeat is a ground station's heartbeat, as system 255.
var stationBeat = func() mavlink.Frame {
	var splitter mavlink.Splitter
	return splitter.Push(frameOf(255, &ardupilotmega.MessageHeartbeat{
		Type: ardupilotmega.MAV_TYPE_GCS, Autopilot: ardupilotmega.MAV_AUTOPILOT_INVALID, MavlinkVersion: 3,
	}))[0]
}()

// beatStation does what sprayd's router, or the autopilot's forwarding, does with a station's heartbeats.
func (w *world) beatStation() {
	if w.station == noStation || w.elapsed%time.Second != 0 {
		return
	}
	if w.station == ownRadio {
		w.vehicle.Receive(stationBeat.Raw)
	}
	w.alive(func(e *engine.Engine) {
		beat := stationBeat
		if beat.Routed = w.station == throughSprayd; beat.Routed {
			w.radio.Receive(beat.Raw)
		}
		if beat.Routed || w.details().Aircraft.Link.Up {
			e.Receive(w.now(), beat)
		}
	})
}

// drawFailsafes gives a trial with land a ground station, and limits that may be too tight for its job. The operator
// sets only what the checks name, so a limit that they miss ends a sortie.
func (t *trial) drawFailsafes(seed uint64) {
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, 0xfa11))
	defer func() { t.random = jobs }()

	set := func(name string, value float64) {
		t.aircraft.Params[name] = value
		t.tell("%s %g", name, value)
	}
	onPX4 := t.aircraft.Firmware == sim.PX4
	if t.chance(0.25) && t.aircraft.Params["SERIAL0_PROTOCOL"] != 1 { // a fence needs MAVLink 2
		radiusM := pick(t, 60., 100, 150)
		if onPX4 {
			set("GF_MAX_HOR_DIST", radiusM)
			set("COM_FLT_TIME_MAX", pick(t, -1., 60, 180))
		} else {
			set("FENCE_RADIUS", radiusM)
			set("FENCE_ACTION", pick(t, 1., 1, 2))
			if t.chance(0.5) {
				set("FENCE_ENABLE", 1)
			} else {
				set("FENCE_AUTOENABLE", 3)
			}
		}
	}
	if t.chance(0.25) {
		t.station = pick(t, throughSprayd, throughSprayd, ownRadio)
		// Where the autopilot returns by itself, nothing guards it against drift or unknown hills.
		if onPX4 && t.alwaysWatched() || onPX4 && len(t.land.story) == 0 {
			set("NAV_DLL_ACT", 2)
			set("COM_DLL_EXCEPT", pick(t, 0., 0, 1))
		} else if !onPX4 {
			set("FS_OPTIONS", pick(t, 16., 16, 18))
		}
		t.tell("a ground station %s", t.station)
	}
}

func withParams(params map[string]float64) setting {
	return func(t *trial) { t.aircraft.Params = params }
}

// outcome is what an aircraft did after it was left alone in the middle of a swath.
type outcome struct {
	failsafe, landed, atDepot bool
	spilt                     bool // the pump ran under a failsafe for over a second
}

func (s *scenario) leaveAlone() (o outcome) {
	from, spiltFor := len(s.vehicle.Events()), time.Duration(0)
	s.runUntil(4*time.Minute, func() bool {
		if truth := s.truth(); truth.FlowLMin > 0 && truth.Command.By == sim.ByFailsafe {
			spiltFor += worldStep
		}
		return !s.truth().Flying
	})
	o.failsafe = slices.ContainsFunc(s.vehicle.Events()[from:], func(e sim.Event) bool {
		return e.Kind == sim.EventMode && e.Cause.By == sim.ByFailsafe
	})
	o.landed, o.spilt = !s.truth().Flying, spiltFor > time.Second
	o.atDepot = s.local(s.truth().Position).Len() < 5
	return o
}

// Each promise is held against what the simulated autopilot then does.
func TestWhatIsSaidOnPartingComesTrue(t *testing.T) {
	type params = map[string]float64
	const finishes, runsOn = "will fly the rest of this sortie", "nothing will stop the pump"
	var (
		finished = outcome{landed: true, atDepot: true}
		ended    = outcome{failsafe: true, landed: true, atDepot: true}
		poured   = outcome{failsafe: true, landed: true, atDepot: true, spilt: true}
	)
	for name, c := range map[string]struct {
		px4     bool
		params  params
		station stationLink
		says    []string
		want    outcome
	}{
		"no station": {says: []string{finishes}, want: finished},
		"ArduPilot takes the ending": {
			station: throughSprayd, want: ended,
			says: []string{"after 5 s (FS_GCS_ENABLE is 6) the aircraft will stop the pump and fly home"},
		},
		"ArduPilot spares the mission": {
			params: params{"FS_OPTIONS": 2}, station: throughSprayd, says: []string{finishes}, want: finished,
		},
		"ArduPilot watches another id": {
			params: params{"SYSID_MYGCS": 250}, station: throughSprayd, says: []string{finishes}, want: finished,
		},
		"ArduPilot watches sprayd": {
			params: params{"SYSID_MYGCS": ourSystem}, says: []string{"takes sprayd for its ground station"},
			want: ended,
		},
		"PX4 as it comes": {px4: true, station: throughSprayd, says: []string{finishes}, want: finished},
		"PX4 returns": {
			px4: true, params: params{"NAV_DLL_ACT": 2, "COM_DL_LOSS_T": 5}, station: throughSprayd, want: poured,
			says: []string{"(NAV_DLL_ACT is 2) the aircraft will hover for 5 s, then fly home", runsOn},
		},
		"PX4 lands": {
			px4: true, params: params{"NAV_DLL_ACT": 3, "COM_DL_LOSS_T": 5}, station: throughSprayd,
			says: []string{"then land where it is", runsOn}, want: outcome{failsafe: true, landed: true, spilt: true},
		},
		"PX4 hovers": {
			px4: true, params: params{"NAV_DLL_ACT": 1, "COM_DL_LOSS_T": 5}, station: throughSprayd,
			says: []string{"will hover where it is", runsOn}, want: outcome{failsafe: true, spilt: true},
		},
		"PX4 spares the mission": {
			px4: true, params: params{"NAV_DLL_ACT": 2, "COM_DLL_EXCEPT": 1}, station: throughSprayd,
			says: []string{finishes}, want: finished,
		},
		"PX4 keeps its station": {
			px4: true, params: params{"NAV_DLL_ACT": 2}, station: ownRadio, says: []string{finishes}, want: finished,
		},
	} {
		for parting, part := range map[string]func(*scenario){
			"exit": func(s *scenario) {
				s.engine.Notify(s.now(), supervisor.Stopping{})
				s.kill(time.Hour)
			},
			"lost link": func(s *scenario) { s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: time.Hour}) },
		} {
			t.Run(name+", "+parting, func(t *testing.T) {
				settings := []setting{withParams(c.params)}
				if c.px4 {
					settings = []setting{onPX4, withParams(c.params)}
				}
				s := newScenario(t, settings...)
				s.station = c.station
				s.flyTo(95)
				part(s)
				got := s.leaveAlone()
				s.expect(got == c.want, "the aircraft did %+v", got)
				for _, phrase := range c.says {
					s.expect(s.said(phrase), "sprayd never said %q", phrase)
				}
				s.expect(s.said(finishes) != got.failsafe, "a finish was promised: %t", s.said(finishes))
				// sprayd cannot tell whether a station's own radio has failed with its own.
				perhaps := s.said("If the ground station has lost its link too")
				s.expect(perhaps == (c.station == ownRadio && parting == "lost link"), "said perhaps: %t", perhaps)
				s.expect(s.said(runsOn) == (got.spilt || perhaps), "a running pump was foretold: %t", s.said(runsOn))
			})
		}
	}
}

func TestPX4ThatMissesItsStationIsNamed(t *testing.T) {
	s := newScenario(t, onPX4, withParam("NAV_DLL_ACT", 2))
	s.untilService()
	s.must(s.service(s.job.Spec.TankL, 1, true))
	s.wait(time.Minute)
	s.refuses(mission.Word{Verb: mission.Launch}, "NAV_DLL_ACT is 2, and no ground station is heard")

	s.station = throughSprayd
	s.untilState(mission.Ready)
	exit := s.check("if sprayd stops")
	s.expect(exit.Level == mission.Warning && strings.Contains(exit.Detail, "connected through sprayd"), "%+v", exit)
}

func TestSettingsThatForbidTheLaunch(t *testing.T) {
	type params = map[string]float64
	for name, c := range map[string]struct {
		settings []setting
		says     string
	}{
		"a small circle": {[]setting{withParams(params{"FENCE_ENABLE": 1, "FENCE_RADIUS": 90})}, "FENCE_RADIUS is 90"},
		"one that comes on at arming": {
			[]setting{withParams(params{"FENCE_AUTOENABLE": 3, "FENCE_RADIUS": 90})}, "FENCE_RADIUS is 90",
		},
		"a short flight time": {[]setting{onPX4, withParam("COM_FLT_TIME_MAX", 60)}, "COM_FLT_TIME_MAX is 60"},
		"a fall when sprayd stops": {
			[]setting{onPX4, withParam("NAV_DLL_ACT", 5)}, "the aircraft will stop its motors and fall",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, c.settings...)
			s.station = throughSprayd
			s.untilService()
			s.must(s.service(s.job.Spec.TankL, 1, true))
			s.wait(time.Minute)
			s.refuses(mission.Word{Verb: mission.Launch}, c.says)
		})
	}
}

func TestARangefinderThatHasFallenSilentForbidsTerrainFollowing(t *testing.T) {
	s := newScenario(t, func(t *trial) { t.job.Setup.Terrain, t.aircraft.Rangefinder = true, true })
	s.makeReady()
	s.unheard = func(f mavlink.Frame) bool { return f.ID == (&ardupilotmega.MessageDistanceSensor{}).GetID() }
	s.wait(10 * time.Second)
	s.refuses(mission.Word{Verb: mission.Launch}, "no downward rangefinder reports")
}

// Whichever of its offers the operator agrees to, --fix never leaves a fence on that cuts the job.
func TestTheFenceIsNotOfferedWithACircleThatCutsTheJob(t *testing.T) {
	s := newScenario(t, withParam("FENCE_RADIUS", 90), func(t *trial) { t.job.Setup.Fence = true })
	kind, on := s.check("fence kind"), s.check("fence")
	s.expect(kind.Param == "FENCE_TYPE" && on.Param == "", "offered %s", cmp.Or(on.Param, "no FENCE_TYPE"))

	s.operator.setParam(kind.Param, kind.Value)
	s.until("the offer", func() bool { return s.check("fence").Param == "FENCE_ENABLE" })
}
