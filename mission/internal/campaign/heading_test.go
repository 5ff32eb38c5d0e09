package campaign

import (
	"strings"
	"testing"
	"time"

	"sprayd/mission"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

func onRelease45(t *trial) { t.aircraft.Release45 = true }

// onEveryYawHabit runs a story on each way in which an autopilot treats the heading.
func onEveryYawHabit(t *testing.T, story func(*scenario), settings ...setting) {
	for name, habit := range map[string]setting{
		"ardupilot": func(*trial) {}, "ardupilot 4.5": onRelease45, "px4": onPX4,
		"ardupilot with its stock yaw": withParam("WP_YAW_BEHAVIOR", 2),
	} {
		t.Run(name, func(t *testing.T) { story(newScenario(t, append([]setting{habit}, settings...)...)) })
	}
}

// finishSquare flies the rest of the job, of which no more may have been put in doubt.
func (s *scenario) finishSquare() {
	s.Helper()
	s.finish()
	s.expect(!s.said("is unconfirmed") && !s.said("askew"), "the boom was askew")
}

func TestHeadingIsRestoredAfterAHandBack(t *testing.T) {
	onEveryYawHabit(t, func(s *scenario) {
		s.flyTo(120)
		s.strike(sim.Fault{Kind: sim.FaultTakeoverYaw})
		s.untilFirstLanding()
		// The pump runs on under the pilot until the takeover is heard of.
		s.expect(s.unconfirmedM() < 6 && !s.said("askew"), "%.1f m is unconfirmed", s.unconfirmedM())
		s.finish()
	})
}

func TestHeadingIsRestoredBeforeItContinues(t *testing.T) {
	onEveryYawHabit(t, func(s *scenario) {
		s.flyTo(120)
		s.say(mission.Pause)
		s.untilState(mission.Paused)
		s.wait(4 * time.Second)
		s.strike(sim.Fault{Kind: sim.FaultYawStick, For: 3 * time.Second})
		s.wait(4 * time.Second)
		s.say(mission.Continue)
		s.finishSquare()
		s.expect(len(s.flights()) == 1, "it took %d sorties", len(s.flights()))
	})
}

func TestNudgeOfTheYawStickIsUndone(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.strike(sim.Fault{Kind: sim.FaultYawStick, For: 1500 * time.Millisecond, Amount: 60})
		s.untilFirstLanding()
		s.expect(s.flights()[0].Ending == "sortie complete", "it ended with %q", s.flights()[0].Ending)
		s.expect(s.unconfirmedM() > 5 && s.unconfirmedM() < 20, "%.1f m is unconfirmed", s.unconfirmedM())
		s.finish()
	})
}

func TestHeadingThatStaysWrongTurnsTheAircraftBack(t *testing.T) {
	onEveryYawHabit(t, func(s *scenario) {
		s.flyTo(100)
		s.strike(sim.Fault{Kind: sim.FaultYawStick})
		s.untilFirstLanding()
		s.expect(strings.Contains(s.flights()[0].Ending, "askew"), "it ended with %q", s.flights()[0].Ending)
		s.expect(s.sprayedM() < 106 && s.unconfirmedM() > 10 && s.unconfirmedM() < 40,
			"%.1f m is sprayed and %.1f m unconfirmed", s.sprayedM(), s.unconfirmedM())
		s.finish()
	})
}

// The aircraft starts facing north, and the first swath runs the other way from close by.
func TestEachFieldIsSprayedSquareWithNobodyWatching(t *testing.T) {
	crossed := func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{
			rectangle("across", 1, -5, 71, 5), rectangle("along", 71, -5, 81, 65),
		}})
		tr.job.Options = planner.Options{Effort: 0.01, Refill: planner.RefillAll}
	}
	onEveryYawHabit(t, func(s *scenario) { s.finishSquare() }, crossed)
}
