package mission

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

func TestNothingArmsWithoutTheWord(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.refuses(Word{Verb: Serviced}, "not been heard")
		s.untilService()
		s.refuses(Word{Verb: Launch}, "not been serviced")
		s.makeReady()
		s.wait(10 * time.Minute)
		s.expect(s.truth().Sortie == 0 && s.state() == Ready, "it is %s", s.state())
		s.refuses(Word{Verb: Launch, Sortie: 2}, "for sortie 2")
		s.say(Launch)
		s.refuses(Word{Verb: Launch}, "under way")
	})
}

func TestWordDoesNotOutliveASilence(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 20 * time.Second})
		s.say(Launch)
		s.wait(5 * time.Minute)
		s.expect(s.truth().Sortie == 0 && s.said("Not launched") && s.state() == Ready, "it is %s after %d take-offs", s.state(), s.truth().Sortie)
	})
}

func TestReturnCallsALaunchOff(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.say(Launch)
	s.say(Return)
	s.wait(time.Minute)
	s.expect(s.truth().Sortie == 0 && s.state() == Ready, "it is %s", s.state())
}

func TestStationsMissionOfTheSameLengthIsCaught(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultStationOverwrite})
		s.say(Launch)
		s.wait(time.Minute)
		s.expect(s.truth().Sortie == 0 && s.said("Not launched"), "it flew the station's mission")
		s.finish()
	})
}

func TestRefusedArmingOrTakeOffCostsNoSortie(t *testing.T) {
	for _, kind := range []sim.FaultKind{sim.FaultArmingRefused, sim.FaultNoTakeoff} {
		t.Run(string(kind), func(t *testing.T) {
			onBothFirmwares(t, func(s *scenario) {
				s.strike(sim.Fault{Kind: kind})
				s.makeReady()
				s.say(Launch)
				s.wait(2 * time.Minute)
				s.expect(!s.truth().Armed && s.state() == Ready && s.status().Sortie == 1 && s.said("Not launched"), "it is %s for sortie %d", s.state(), s.status().Sortie)
				s.finish()
			})
		})
	}
}

func TestRebootOnTheGroundRestoresTelemetryAndMission(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultReboot})
		s.untilState(Servicing)
		s.untilState(Ready)
		s.finish()
	})
}

func TestLaunchFromTheGroundStationIsSupervised(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	station := mavlink.NewClient(mavlink.ClientConfig{System: 255, Target: 1})
	station.Receive(s.now(), mavlink.Frame{System: 1, Component: 1, Raw: make([]byte, 21), Message: &ardupilotmega.MessageHeartbeat{
		Type: ardupilotmega.MAV_TYPE_QUADROTOR, Autopilot: ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA,
	}})
	craft := s.engine.supervisor.craft
	for i, command := range craft.firmware.Start(&craft.setup) {
		station.Command(s.now(), mavlink.Op(i+1), command)
	}
	frames, _ := station.Drain()
	for _, frame := range frames[1:] { // without its heartbeat, whose loss would be a failsafe
		s.radio.Receive(frame.Raw)
	}
	s.untilSaid("armed without sprayd")
	s.untilState(Done)
	s.finish()
}

func TestUnsafeParameterIsNamedAndNeverChanged(t *testing.T) {
	s := newScenario(t, withParam("RTL_ALT", 400))
	s.untilService()
	s.say(Serviced)
	s.wait(2 * time.Minute)
	s.refuses(Word{Verb: Launch}, "RTL_ALT is 400")
	check := s.check("return height")
	s.expect(check.Param == "RTL_ALT" && check.Value == 800 && s.status().Next.Text == "Set RTL_ALT to 800", "%+v, and asks %q", check, s.status().Next.Text)
}

func TestSmallMissionStoreGetsShorterSorties(t *testing.T) {
	s := newScenario(t, func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("wide", -50, 30, 50, 55)}})
		tr.aircraft.MaxItems = 60
	})
	s.finish()
	s.expect(s.said("no room for") && len(s.flights()) > 1, "flew %d sorties", len(s.flights()))
}

func TestTerrainFollowingAndFence(t *testing.T) {
	s := newScenario(t, func(t *trial) {
		t.job.Setup.Terrain, t.job.Setup.Fence = true, true
		t.aircraft.Rangefinder, t.aircraft.SlopeNorth = true, 0.06
		t.aircraft.Params = map[string]float64{"FENCE_ENABLE": 1, "RTL_ALT_TYPE": 1}
	})
	s.flyTo(110)
	s.expect(math.Abs(s.truth().Height-3) < 0.5 && s.said("upload fence"), "it sprays from %.1f m", s.truth().Height)
	s.say(Return)
	s.finish()
}

func TestPX4RefusesTerrainFollowing(t *testing.T) {
	s := newScenario(t, onPX4, func(t *trial) { t.job.Setup.Terrain, t.job.Setup.Pump.Kind = true, mavlink.PumpAuto })
	s.wait(time.Minute)
	_, isJobs := errors.AsType[*JobError](s.err)
	s.expect(isJobs && strings.Contains(s.err.Error(), "cannot follow terrain"), "got %v", s.err)
}

func TestAutoLaunchIsRefusedOnARealAircraft(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	delete(s.engine.supervisor.learned.params, "SIM_SPEEDUP")
	s.engine.crew = &crew{}
	s.wait(time.Minute)
	s.expect(s.err != nil && strings.Contains(s.err.Error(), "simulator") && s.truth().Sortie == 0, "got %v", s.err)
}

func TestSkipAFieldAndSprayAStretchAgain(t *testing.T) {
	s := newScenario(t, func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{plainField, rectangle("other", 40, 30, 60, 70)}})
	})
	s.untilService()
	s.must(s.tell(Word{Verb: SkipField, Field: 1}))
	s.finish()
	s.expect(math.Abs(s.sprayedM()-480) < 8, "sprayed %.0f m", s.sprayedM())

	_, bad := errors.AsType[*BadWord](s.tell(Word{Verb: SprayAgain, Stretch: planner.Stretch{Run: 0, From: 10, To: 900}}))
	s.expect(bad, "took a stretch beyond its run")
	s.must(s.tell(Word{Verb: SprayAgain, Stretch: planner.Stretch{Run: 0, From: 10, To: 30}}))
	s.must(s.tell(Word{Verb: RestoreField, Field: 1}))
	s.finish()
	s.expect(math.Abs(s.sprayedM()-640) < 12, "sprayed %.0f m", s.sprayedM())
}
