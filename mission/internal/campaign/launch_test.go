package campaign

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/engine"
	"sprayd/mission/internal/job"
	"sprayd/mission/internal/supervisor"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

func TestNothingArmsWithoutTheCommand(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.refuses(mission.Word{Verb: mission.Serviced}, "not been heard")
		s.untilService()
		s.refuses(mission.Word{Verb: mission.Launch}, "not been serviced")
		s.makeReady()
		s.wait(10 * time.Minute)
		s.expect(s.truth().Sortie == 0 && s.state() == mission.Ready, "it is %s", s.state())
		s.refuses(mission.Word{Verb: mission.Launch, Sortie: 2}, "for sortie 2")
		s.say(mission.Launch)
		s.refuses(mission.Word{Verb: mission.Launch}, "under way")
	})
}

func TestLaunchCommandDoesNotOutliveASilence(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 20 * time.Second})
		s.say(mission.Launch)
		s.wait(5 * time.Minute)
		s.expect(
			s.truth().Sortie == 0 && s.said("Not launched") && s.state() == mission.Ready,
			"it is %s after %d take-offs",
			s.state(),
			s.truth().Sortie,
		)
	})
}

func TestReturnCallsALaunchOff(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.say(mission.Launch)
	s.say(mission.Return)
	s.wait(time.Minute)
	s.expect(s.truth().Sortie == 0 && s.state() == mission.Ready, "it is %s", s.state())
}

func TestStationsMissionOfTheSameLengthIsCaught(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultStationOverwrite})
		s.say(mission.Launch)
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
				s.say(mission.Launch)
				s.wait(2 * time.Minute)
				s.expect(
					!s.truth().Armed && s.state() == mission.Ready && s.status().Sortie == 1 && s.said("Not launched"),
					"it is %s for sortie %d",
					s.state(),
					s.status().Sortie,
				)
				s.finish()
			})
		})
	}
}

func TestRebootOnTheGroundRestoresTelemetryAndMission(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.strike(sim.Fault{Kind: sim.FaultReboot})
		s.untilState(mission.Servicing)
		s.untilState(mission.Ready)
		s.finish()
	})
}

func TestLaunchFromTheGroundStationIsSupervised(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.launchFromTheStation()
	s.untilSaid("armed without sprayd")
	s.untilState(mission.Done)
	s.finish()
}

func TestUnsafeParameterIsNamedAndNeverChanged(t *testing.T) {
	s := newScenario(t, withParam("RTL_ALT", 400))
	s.untilService()
	s.say(mission.Serviced)
	s.wait(2 * time.Minute)
	s.refuses(mission.Word{Verb: mission.Launch}, "RTL_ALT is 400")
	check := s.check("return height")
	s.expect(
		check.Param == "RTL_ALT" && check.Value == 800 && s.status().Next.Text == "Set RTL_ALT to 800",
		"%+v, and asks %q",
		check,
		s.status().Next.Text,
	)
}

func TestSmallMissionStoreGetsShorterSorties(t *testing.T) {
	s := newScenario(t, func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("wide", -50, 30, 50, 55)}})
		tr.aircraft.MaxItems = 60
	})
	s.finish()
	s.expect(s.said("no room for") && len(s.flights()) > 1, "flew %d sorties", len(s.flights()))
}

func overTerrain(t *trial) {
	t.job.Setup.Terrain, t.job.Setup.Fence = true, true
	t.aircraft.Rangefinder, t.aircraft.SlopeNorth = true, 0.06
	t.aircraft.Params = map[string]float64{"FENCE_ENABLE": 1, "RTL_ALT_TYPE": 1}
}

func TestTerrainFollowingAndFence(t *testing.T) {
	s := newScenario(t, overTerrain)
	s.flyTo(110)
	s.expect(math.Abs(s.truth().Height-3) < 0.5 && s.said("upload fence"), "it sprays from %.1f m", s.truth().Height)
	s.say(mission.Return)
	s.finish()
}

func TestPX4RefusesTerrainFollowing(t *testing.T) {
	s := newScenario(t, onPX4, func(t *trial) { t.job.Setup.Terrain, t.job.Setup.Pump.Kind = true, mavlink.PumpAuto })
	s.wait(time.Minute)
	_, isJobs := errors.AsType[*mission.JobError](s.err)
	s.expect(isJobs && strings.Contains(s.err.Error(), "cannot follow terrain"), "got %v", s.err)
}

func showsASimulator(frame mavlink.Frame) bool {
	param, isParam := frame.Message.(*ardupilotmega.MessageParamValue)
	return isParam && param.ParamId == "SIM_SPEEDUP"
}

func TestAutoLaunchIsRefusedOnARealAircraft(t *testing.T) {
	s := newScenario(t)
	s.unheard, s.engine.Crew = showsASimulator, &engine.Crew{}
	s.wait(time.Minute)
	s.expect(s.err != nil && strings.Contains(s.err.Error(), "simulator") && s.truth().Sortie == 0, "got %v", s.err)
}

func TestSkipAFieldAndSprayAStretchAgain(t *testing.T) {
	s := newScenario(t, func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{plainField, rectangle("other", 40, 30, 60, 70)}})
	})
	s.untilService()
	s.must(s.tell(mission.Word{Verb: mission.SkipField, Field: 1}))
	s.finish()
	s.expect(math.Abs(s.sprayedM()-480) < 8, "sprayed %.0f m", s.sprayedM())

	_, bad := errors.AsType[*mission.BadWord](
		s.tell(mission.Word{Verb: mission.SprayAgain, Stretch: planner.Stretch{Run: 0, From: 10, To: 900}}),
	)
	s.expect(bad, "took a stretch beyond its run")
	s.must(s.tell(mission.Word{Verb: mission.SprayAgain, Stretch: planner.Stretch{Run: 0, From: 10, To: 30}}))
	s.must(s.tell(mission.Word{Verb: mission.RestoreField, Field: 1}))
	s.finish()
	s.expect(math.Abs(s.sprayedM()-640) < 12, "sprayed %.0f m", s.sprayedM())
}

// command has another station send one command.
func (s *scenario) command(c mavlink.Command) {
	station := mavlink.NewClient(mavlink.ClientConfig{System: 250, Target: 1})
	station.Receive(
		s.now(),
		mavlink.Frame{System: 1, Component: 1, Raw: make([]byte, 21), Message: &ardupilotmega.MessageHeartbeat{
			Type: ardupilotmega.MAV_TYPE_QUADROTOR, Autopilot: s.profile().Firmware.Autopilot(),
		}},
	)
	station.Drain()
	station.Command(s.now(), 1, c)
	frames, _ := station.Drain()
	for _, frame := range frames {
		s.vehicle.Receive(frame.Raw)
	}
}

// profile needs no daemon, which may be dead.
func (s *scenario) profile() aircraft.Profile {
	firmware, err := s.job.Firmware(string(s.trial.aircraft.Firmware))
	s.must(err)
	profile, err := job.Profile(s.job, firmware)
	s.must(err)
	return profile
}

func (s *scenario) launchFromTheStation() {
	profile := s.profile()
	for _, command := range append(profile.Firmware.Arm(&profile.Setup), mavlink.StartCommand()) {
		s.command(command)
	}
}

func TestModeChangeDuringTheLaunchCallsItOff(t *testing.T) {
	const loiter = 5
	s := newScenario(t, func(t *trial) { t.radio.Delay = 300 * time.Millisecond })
	s.makeReady()
	s.say(mission.Launch)
	s.untilSaid("Launching")
	s.wait(1700 * time.Millisecond)
	s.command(mavlink.Command{ID: ardupilotmega.MAV_CMD_DO_SET_MODE, Params: [7]float32{1, loiter}})
	s.wait(time.Minute)
	s.expect(s.truth().Sortie == 0 && s.said("the mode was changed to LOITER"), "it took off")
}

func TestLaunchCommandDoesNotOutliveTheComputersSleep(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.say(mission.Launch)
		s.untilSaid("Launching")
		s.elapsed += 10 * time.Second
		s.wait(time.Minute)
		s.expect(s.truth().Sortie == 0 && s.said("stood still"), "it took off")
	})
}

func TestHomeSetElsewhereCallsTheLaunchOff(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.say(mission.Launch)
	s.until("the arming", func() bool { return s.details().Phase == supervisor.CheckingHome })
	home := &ardupilotmega.MessageHomePosition{Latitude: 471010000, Longitude: 82000000, Altitude: 400000}
	s.engine.Notify(s.now(), supervisor.FromClient{Event: mavlink.Heard{Message: home}})
	s.wait(time.Minute)
	s.expect(s.truth().Sortie == 0 && s.said("home is 111 m from the depot"), "it took off")
}

func TestRehearsalIsNotTakenForSpraying(t *testing.T) {
	s := newScenario(t)
	s.flyTo(50)
	s.say(mission.Return)
	s.untilService()
	s.unheard = showsASimulator
	s.kill(0)
	s.wait(time.Minute)
	s.expect(s.err != nil && strings.Contains(s.err.Error(), "rehearsal"), "got %v", s.err)
}

func TestLongPX4MissionLaunchesOverASlowRadio(t *testing.T) {
	s := newScenario(t, onPX4, func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("wide", -90, 30, 90, 40)}})
		tr.job.Spec.TankL, tr.aircraft.TankL = 20, 20
		tr.radio = sim.RadioConfig{Baud: 57600, Delay: 100 * time.Millisecond, Loss: 0.1}
	})
	s.makeReady()
	s.strike(sim.Fault{Kind: sim.FaultStationOverwrite})
	s.say(mission.Launch)
	s.untilSaid("Not launched")
	s.untilState(mission.Ready)
	s.say(mission.Launch)
	s.wait(time.Minute)
	s.expect(s.truth().Sortie == 1, "it never took off")
}

func TestMissionStartedInMidUploadIsBroughtBack(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.engine.Notify(s.now(), supervisor.FromClient{Event: mavlink.MissionTouched{}})
	s.wait(2300 * time.Millisecond) // the new upload starts after two seconds
	s.launchFromTheStation()
	s.wait(20 * time.Second)
	s.expect(s.said("Returning: the upload was cut short") && s.sprayedM() == 0, "it flew on")
}

func TestContinueOverTerrainOnlyFromAPause(t *testing.T) {
	s := newScenario(t, overTerrain)
	s.flyTo(110)
	s.say(mission.Pause)
	s.wait(10 * time.Second)
	s.say(mission.Continue)
	s.until("the next swath", func() bool { return s.sprayedM() > 200 })
	s.vehicle.TakeOver()
	s.untilState(mission.Manual)
	s.refuses(mission.Word{Verb: mission.Continue}, "over terrain")
}

func TestEmptySwitchAndMissingFailsafeLevelForbidALaunch(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankSwitch), func(t *trial) {
		t.aircraft.Params = map[string]float64{
			"BATT_LOW_MAH":     0,
			"BATT_CRT_MAH":     0,
			"BATT_LOW_VOLT":    10.5,
			"BATT_CRT_VOLT":    0,
			"MOT_BAT_VOLT_MAX": 0,
		}
	})
	s.untilService()
	s.strike(sim.Fault{Kind: sim.FaultDryTank})
	s.wait(5 * time.Second)
	for _, name := range []string{"tank", "failsafe level", "pack"} {
		s.expect(s.check(name).Level == mission.Alarm, "%s is only a warning", name)
	}
}

// Real ArduCopter refuses these levels, in a text that takes two messages.
func TestLongPreArmTextIsRelayedWhole(t *testing.T) {
	s := newScenario(t, withParam("BATT_CRT_MAH", 1e6))
	s.untilSaid("Autopilot: PreArm: Battery 1 capacity failsafe critical >= low")
	s.expect(!s.said("Autopilot: w"), "the second chunk was relayed alone")
}

func TestReturnOverTerrainCanBePaused(t *testing.T) {
	s := newScenario(t, overTerrain)
	s.flyTo(110)
	s.say(mission.Pause)
	s.wait(10 * time.Second)
	s.say(mission.Return)
	s.until("the way home", func() bool { return s.local(s.truth().Position).Y < 25 })
	s.say(mission.Pause)
	s.wait(10 * time.Second)
	s.expect(s.state() == mission.Paused, "it is %s", s.state())
}
