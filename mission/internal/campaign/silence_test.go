package campaign

import (
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/supervisor"
	"sprayd/sim"
)

func TestBriefSilenceIsCredited(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 2 * time.Second})
		s.untilState(mission.Done)
		s.finish()
	})
}

func TestLongSilenceWithoutASensorIsUnconfirmed(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: time.Minute})
		s.wait(10 * time.Second)
		s.expect(
			strings.Contains(s.status().Message, "pump cannot be stopped from here"),
			"it says %q",
			s.status().Message,
		)
		s.untilState(mission.Servicing)
		s.wait(time.Second)
		status := s.status()
		s.expect(
			status.UnconfirmedM2 > 150*5 && status.UnconfirmedAdvice == mission.Accept,
			"%v m² unconfirmed, with advice %q",
			status.UnconfirmedM2,
			status.UnconfirmedAdvice,
		)
		s.say(mission.Accept)
		s.finish()
		s.expect(len(s.flights()) == 1, "accepted ground was flown again")
	})
}

func TestFlowMeterAdvisesOnALongSilence(t *testing.T) {
	blockage := sim.Fault{Kind: sim.FaultBlockage, Sortie: 1, SprayedM: 200}
	for advice, faults := range map[mission.Verb][]sim.Fault{mission.Accept: nil, mission.Respray: {blockage}} {
		s := newScenario(t, withTank(mavlink.TankFlow))
		s.flyTo(110)
		for _, fault := range append(faults, sim.Fault{Kind: sim.FaultLinkDrop, For: time.Minute}) {
			s.strike(fault)
		}
		s.untilState(mission.Servicing)
		status := s.status()
		s.expect(
			status.UnconfirmedM2 > 150*5 && status.UnconfirmedAdvice == advice,
			"%v m² unconfirmed, with advice %q",
			status.UnconfirmedM2,
			status.UnconfirmedAdvice,
		)
		s.finish()
	}
}

// The detour uses the litres of the swath that it misses, so the meter cannot vouch for that swath.
func TestTakeoverInASilenceEarnsNoCredit(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankFlow))
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: time.Minute})
	s.strike(sim.Fault{Kind: sim.FaultTakeover, Sortie: 1, SprayedM: 200, For: 8 * time.Second, Amount: 8})
	s.untilState(mission.Servicing)
	s.expect(s.status().UnconfirmedM2 > 150*5, "only %.0f m² is unconfirmed", s.status().UnconfirmedM2)
	s.finish()
}

func TestSilenceUntilAfterLandingAndReboot(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.strike(sim.Fault{Kind: sim.FaultLinkDropLong})
		s.strike(sim.Fault{Kind: sim.FaultStationLand, Sortie: 1, SprayedM: 200})
		s.strike(sim.Fault{Kind: sim.FaultReboot})
		s.untilState(mission.Servicing)
		s.expect(
			s.sprayedM() < 115 && s.status().UnconfirmedM2 > 360*5,
			"credited %.0f m, and doubts %.0f m²",
			s.sprayedM(),
			s.status().UnconfirmedM2,
		)
		s.say(mission.Respray)
		s.finish()
	})
}

func TestReturnAskedForInASilenceIsSentWhenItEnds(t *testing.T) {
	s := newScenario(t)
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 20 * time.Second})
	s.wait(10 * time.Second)
	s.refuses(mission.Word{Verb: mission.Pause}, "link is down")
	s.say(mission.Return)
	s.untilState(mission.Servicing)
	s.expect(s.status().LeftM2 > 200*5, "it did not come back early")
	s.finish()
}

func TestRestartInFlightDisturbsNothing(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		killedAt := s.elapsed
		s.kill(5 * time.Second)
		s.untilSaid("Taking up its supervision")
		s.untilState(mission.Flying)
		s.untilState(mission.Servicing)
		s.expect(s.steersSince(killedAt) == 0, "sprayd steered")
		s.expect(s.status().LeftM2 < 10, "%.0f m² went unsprayed", s.status().LeftM2)
		s.finish()
	})
}

// Every write and every frame from the service to the take-off is tried as the instant of death.
func TestKilledAtEveryInstantOfALaunch(t *testing.T) {
	stride := 3
	if testing.Short() {
		stride = 17
	}
	for instant := 1; instant < 260; instant += stride {
		s := newScenario(t)
		s.untilService()
		s.dieIn, s.downFor = instant, 4*time.Second
		s.until("the kill or the take-off", func() bool {
			s.operator.act()
			return s.engine == nil || s.truth().Flying
		})
		s.dieIn = 0
		if !s.truth().Armed {
			s.wait(2 * time.Minute)
			s.expect(s.truth().Sortie == 0 || s.said("Launching"), "it launched by itself")
		}
		s.finish()
	}
}

func TestPartingWordsSayWhatTheAircraftWillDo(t *testing.T) {
	s := newScenario(t)
	expect := func(phrase string) {
		t.Helper()
		before := len(s.log)
		s.engine.Notify(s.now(), supervisor.Stopping{})
		got := strings.Join(s.log[before:], "\n")
		s.expect(strings.Contains(got, phrase) && (phrase != "" || got == ""), "want %q in %q", phrase, got)
	}
	s.untilService()
	expect("")
	s.flyTo(110)
	expect("fly the rest of this sortie")
	s.say(mission.Pause)
	s.wait(5 * time.Second)
	expect("hover")
	s.say(mission.Return)
	s.wait(5 * time.Second)
	expect("on its way home")
}

func TestGarbageStarvesNothing(t *testing.T) {
	s := newScenario(t)
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultGarbage, For: time.Minute, Amount: 20000})
	s.wait(time.Second)
	s.say(mission.Return)
	s.wait(2 * time.Second)
	s.expect(!s.truth().PumpOn, "the pump still runs")
	s.finish()
}

func TestFullDiskStopsLaunchesButNotFlights(t *testing.T) {
	s := newScenario(t)
	s.flyTo(110)
	s.disk.full = true
	s.say(mission.Return)
	s.untilService()
	s.must(s.service(8, 1, true))
	s.wait(2 * time.Minute)
	s.refuses(mission.Word{Verb: mission.Launch}, "no space left")
	s.disk.full = false
	s.untilSaid("nothing was lost")
	s.finish()
}

func TestKilledAsTheStartIsSent(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.say(mission.Launch)
		s.until("the start", s.judge.journalKnowsOfStart)
		s.kill(6 * time.Minute)
		s.untilSaid("has landed")
		s.expect(s.status().UnconfirmedM2 > 470*5, "only %.0f m² is unconfirmed", s.status().UnconfirmedM2)
		s.finish()
	})
}

func TestPilotResumesAPausedMissionInASilence(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.say(mission.Pause)
		s.wait(10 * time.Second)
		s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 4 * time.Minute})
		s.wait(10 * time.Second)
		s.expect(strings.Contains(s.status().Message, "hover"), "it says %q", s.status().Message)
		s.vehicle.HandBack()
		s.untilState(mission.Servicing)
		s.expect(s.status().UnconfirmedM2 > 320*5, "only %.0f m² is unconfirmed", s.status().UnconfirmedM2)
		s.finish()
	})
}

func TestComputersClockIsSetDuringARestart(t *testing.T) {
	t.Run("forward, with the aircraft still flying", func(t *testing.T) {
		s := newScenario(t)
		s.flyTo(110)
		s.kill(2 * time.Second)
		s.clockError = time.Hour
		s.wait(10 * time.Second)
		s.expect(s.state() == mission.Flying, "it is %s", s.state())
		s.finish()
	})
	t.Run("back, with the aircraft landed and restarted", func(t *testing.T) {
		s := newScenario(t)
		s.flyTo(110)
		s.strike(sim.Fault{Kind: sim.FaultReboot})
		s.kill(10 * time.Minute)
		s.clockError = -11 * time.Minute
		s.untilSaid("has landed")
		s.expect(s.status().UnconfirmedM2 > 350*5, "only %.0f m² is unconfirmed", s.status().UnconfirmedM2)
		s.finish()
	})
}

func TestSortieFlownWhileSpraydWasAwayIsUnconfirmed(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.makeReady()
		s.kill(time.Minute)
		s.makeReady()
		s.expect(s.status().UnconfirmedM2 == 0, "a restart alone left ground unconfirmed")

		s.kill(10 * time.Minute)
		s.launchFromTheStation()
		s.untilSaid("flown unseen")
		s.expect(s.status().UnconfirmedM2 > 2300, "only %.0f m² is unconfirmed", s.status().UnconfirmedM2)
		s.say(mission.Accept)
		s.finish()
	})
}

// The pilot leaves the aircraft over the next swath, but the mission will start that swath from its beginning.
func TestHandBackInASilenceStartsFromTheMissionsItem(t *testing.T) {
	s := newScenario(t)
	s.flyTo(60)
	next := s.scene().Plan[0].Legs[3].Path
	over := s.job.Site.Frame.ToLatLon(next[0].Add(next[1].Sub(next[0].Point).Unit().Scale(10)))
	s.vehicle.PilotFlyTo(sim.Position{Lat: over.Lat, Lon: over.Lon, Height: 3})
	s.wait(20 * time.Second)
	s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 40 * time.Second})
	s.wait(2 * time.Second)
	s.vehicle.HandBack()
	s.finish() // the judge finds any of that swath that is sprayed twice
}
