package campaign

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

func (s *scenario) count(phrase string) int { return strings.Count(strings.Join(s.log, "\n"), phrase) }

// countCommands counts from now on how often sprayd sends a command.
func (s *scenario) countCommands(id common.MAV_CMD) (sent *int) {
	sent = new(0)
	var splitter mavlink.Splitter
	s.tap = func(raw []byte) {
		for _, frame := range splitter.Push(raw) {
			if m, is := frame.Message.(*common.MessageCommandLong); is && m.Command == id {
				*sent++
			}
		}
	}
	return sent
}

// expectOneCleanSortie finishes a job that nothing should have interrupted or put in doubt.
func (s *scenario) expectOneCleanSortie() {
	s.Helper()
	s.until("the landing", func() bool { return !s.truth().Armed && s.state() != mission.Returning })
	s.expect(s.status().UnconfirmedM2 == 0, "%.0f m² is unconfirmed", s.status().UnconfirmedM2)
	s.finish()
	s.expect(len(s.flights()) == 1 && !s.said("Returning:"), "it took %d flights", len(s.flights()))
}

func TestARefusalEndsUntilTheOperatorHasItTriedAgain(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.strike(sim.Fault{Kind: sim.FaultCommandRefused, For: 5 * time.Minute})
		s.untilService()
		s.must(s.service(s.job.Spec.TankL, 1, true))
		s.wait(2 * time.Minute)
		sent := s.countCommands(common.MAV_CMD_DO_SET_MODE)
		s.wait(4 * time.Minute)
		status := s.status()
		s.expect(*sent == 0 && status.Next.Verb == mission.Retry &&
			strings.Contains(status.Message, "refused DO_SET_MODE: failed (Refused by a simulated fault)"),
			"after %d more commands: %s %+v", *sent, status.Message, status.Next)
		s.say(mission.Retry)
		s.untilState(mission.Ready)
	})
}

func TestARefusedRateIsGivenUpAndNamed(t *testing.T) {
	s := newScenario(t)
	s.strike(sim.Fault{
		Kind: sim.FaultCommandRefused, For: time.Hour, Amount: float64(common.MAV_CMD_SET_MESSAGE_INTERVAL),
	})
	s.wait(3 * time.Minute)
	detail := s.check("telemetry").Detail
	s.expect(strings.Contains(detail, "GLOBAL_POSITION_INT (failed)") && !strings.Contains(detail, "GPS2"),
		"%s", detail)
	sent := s.countCommands(common.MAV_CMD_SET_MESSAGE_INTERVAL)
	s.wait(5 * time.Minute)
	s.expect(*sent <= 30, "%d requests are more than the one in ten seconds that tests the link", *sent)
}

func TestAnAutopilotThatHeedsOnlyItsStationIsNamed(t *testing.T) {
	s := newScenario(t, withParam("SYSID_ENFORCE", 1))
	s.untilSaid("set SYSID_ENFORCE to 0")
}

func TestPX4sThinnedStreamsAreMeasuredAndFlownWith(t *testing.T) {
	s := newScenario(t, onPX4, withParam("MAV_0_RATE", 1200))
	s.makeReady()
	c := s.check("telemetry rate")
	s.expect(c.Level == mission.Warning && c.Param == "MAV_0_RATE" && c.Value == 0 &&
		strings.Contains(c.Detail, "reported 2."), "%+v", c)
	s.say(mission.Launch)
	s.until("the take-off", func() bool { return s.truth().Flying })
	s.expectOneCleanSortie()
}

func TestOurOwnUploadIsNotTakenForSlowTelemetry(t *testing.T) {
	s := newScenario(t, func(t *trial) { t.radio.Delay = 300 * time.Millisecond })
	s.untilService()
	s.must(s.service(s.job.Spec.TankL, 1, true))
	s.until("ready", func() bool {
		if craft := s.details().Aircraft; craft.Link.SlowTelemetry() {
			t.Fatalf("%.1f reports a second", craft.Link.Health.TelemetryHz)
		}
		return s.state() == mission.Ready
	})
}

func TestAStationsDownloadInFlightCostsNothing(t *testing.T) {
	for _, sensor := range []mavlink.TankSensor{mavlink.TankEstimate, mavlink.TankFlow, mavlink.TankLevel} {
		s := newScenario(t, withTank(sensor))
		s.flyTo(40)
		s.strike(sim.Fault{Kind: sim.FaultStationDownload, For: 70 * time.Second})
		s.expectOneCleanSortie()
		s.expect(s.count("telemetry arrives slowly") == 1, "it should be remarked once")
	}
}

func TestChangeAltIsNoNewMission(t *testing.T) {
	s := newScenario(t)
	s.flyTo(120)
	s.strike(sim.Fault{Kind: sim.FaultStationChangeAlt})
	s.expectOneCleanSortie()
}

func TestAFallFromRTKIsRemarkedAndFlownOn(t *testing.T) {
	s := newScenario(t)
	s.flyTo(120)
	s.strike(sim.Fault{Kind: sim.FaultRTKLost, For: time.Hour})
	s.expectOneCleanSortie()
	s.expect(s.count("fallen from RTK") == 1, "it should be remarked once")
}

func TestAFallFromRTKIsSaidBeforeTheLaunch(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.strike(sim.Fault{Kind: sim.FaultRTKLost})
	s.expect(s.check("RTK").Level == mission.Warning && s.state() == mission.Ready, "it is %s", s.state())
}

func TestASecondGPSCarriesTheFlightIfTheAutopilotUsesIt(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(120)
		s.strike(sim.Fault{Kind: sim.FaultFirstGPSLost, For: time.Hour})
		s.expectOneCleanSortie()
		s.expect(s.said("depends on the second"), "the loss was not remarked")
	})
	s := newScenario(t, withParam("GPS_AUTO_SWITCH", 0))
	s.flyTo(120)
	s.strike(sim.Fault{Kind: sim.FaultFirstGPSLost})
	s.untilSaid("Returning: the GPS fix is poor")
}

func TestAWanderingAltitudeIsRenewedOnlyByTheLaunch(t *testing.T) {
	s := newScenario(t, onPX4)
	s.makeReady()
	// It ends at the top of a swing.
	s.strike(sim.Fault{Kind: sim.FaultAltitudeWander, Amount: 0.8, For: 315 * time.Second})
	left := s.runUntil(6*time.Minute, func() bool { return s.state() != mission.Ready })
	s.expect(!left, "it did not stay ready")
	s.say(mission.Launch)
	s.until("the swath", func() bool { return s.sprayedM() > 40 })
	s.expect(s.count("is on board and read back") == 2 && math.Abs(s.truth().Height-s.job.Spec.WorkHeight) < 0.2,
		"it sprays from %.1f m", s.truth().Height)
}

func TestAMissionThatHasDriftedFarDoesNotStayOnBoard(t *testing.T) {
	s := newScenario(t, onPX4)
	s.makeReady()
	s.strike(sim.Fault{Kind: sim.FaultAltitudeWander, Amount: 1.5, For: 15 * time.Second})
	s.untilSaid("has drifted by 1.0 m")
	s.untilState(mission.Ready)
}

func TestPumpOffGetsPastAFrameThatWasCutShort(t *testing.T) {
	s := newScenario(t)
	s.flyTo(100)
	s.vehicle.Receive([]byte{0xFD, 255, 0, 0, 0, 1, 1, 0, 0, 0}) // the start of the longest frame
	s.vehicle.PilotReturn()
	s.wait(time.Second)
	s.expect(!s.truth().PumpOn, "the pump is still on")
}
