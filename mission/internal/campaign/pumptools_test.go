package campaign

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

// withFlow gives the litres a minute that the pump truly has, and that the job file says. The job needs 3.
func withFlow(truly, written float64) setting {
	return func(t *trial) { t.aircraft.FullFlowLMin, t.job.Setup.Pump.FullFlowLMin = truly, written }
}

var trimmed = withParam("SERVO9_TRIM", 1000)

func withEachPump(t *testing.T, story func(*scenario)) {
	for name, settings := range map[string][]setting{
		"sprayer": {trimmed}, "servo": {withPump(mavlink.PumpServo), trimmed}, "relay": {withPump(mavlink.PumpRelay)},
		"actuator": {onPX4},
	} {
		t.Run(name, func(t *testing.T) { story(newScenario(t, settings...)) })
	}
}

func (s *scenario) runWord(verb mission.Verb, seconds float64) mission.Word {
	s.Helper()
	s.until("the pump tools", func() bool { return s.engine != nil && s.allows(verb) })
	return mission.Word{Verb: verb, Seconds: seconds, Run: s.status().Pump.NextRun}
}

func (s *scenario) untilPump(on bool) time.Duration {
	s.Helper()
	from := s.elapsed
	s.until("the pump's switching", func() bool { return s.truth().PumpOn == on })
	return s.elapsed - from
}

func (s *scenario) untilRunEnds() {
	s.Helper()
	s.until("the run's end", func() bool { return s.engine != nil && s.status().Pump.Run == nil })
}

// catch runs the pump for a calibration, and returns the litres that came out.
func (s *scenario) catch(seconds float64) float64 {
	s.Helper()
	word := s.runWord(mission.Calibrate, seconds)
	before := s.truth().TankL
	s.must(s.tell(word))
	s.untilRunEnds()
	return before - s.truth().TankL
}

func (s *scenario) near(what string, got, want, share float64) {
	s.Helper()
	s.expect(math.Abs(got/want-1) <= share, "%s is %.3f, not within %g %% of %.3f", what, got, 100*share, want)
}

func litresWord(verb mission.Verb, litres float64) mission.Word {
	return mission.Word{Verb: verb, Litres: &litres}
}

func TestPrimingRunsOnceForItsTimeAndLeavesTheTank(t *testing.T) {
	withEachPump(t, func(s *scenario) {
		s.makeReady()
		word := s.runWord(mission.Prime, 8)
		s.must(s.tell(word))
		s.untilPump(true)
		s.refuses(mission.Word{Verb: mission.Launch}, "the pump is being run")
		s.near("the run", s.untilPump(false).Seconds(), 8, 0.05)
		s.untilState(mission.Ready)
		s.near("what the count has lost", 8-s.status().TankL, 8-s.truth().TankL, 0.05)
		s.refuses(word, "was for run 1")
		s.kill(time.Second)
		s.runWord(mission.Prime, 1)
		s.refuses(word, "was for run 1")
		s.finish()
	})
}

func TestPumpStopsWithoutSprayd(t *testing.T) {
	withEachPump(t, func(s *scenario) {
		s.must(s.tell(s.runWord(mission.Prime, 20)))
		s.untilPump(true)
		s.wait(5 * time.Second)
		s.kill(time.Minute)
		limit := 3200 * time.Millisecond
		if s.trial.aircraft.Pump == sim.PumpRelay {
			limit = 15200 * time.Millisecond
		}
		ranOn := s.untilPump(false)
		s.expect(ranOn <= limit, "it ran on for %v", ranOn)
		leftL := s.truth().TankL
		s.untilSaid("The run was ended because sprayd stopped")
		s.wait(time.Minute)
		s.expect(s.truth().TankL == leftL, "the pump ran again")
	})
}

func TestRunIsCutShort(t *testing.T) {
	for name, cut := range map[string]func(*scenario){
		"the operator asked for it": func(s *scenario) { s.say(mission.StopPump) },
		"because sprayd stopped":    func(s *scenario) { s.kill(100 * time.Millisecond) },
		"armed": func(s *scenario) {
			s.operator.sendByCable(&common.MessageCommandLong{
				TargetSystem: 1, TargetComponent: 1, Command: common.MAV_CMD_COMPONENT_ARM_DISARM, Param1: 1,
			})
			s.expect(s.truth().Armed, "it did not arm")
		},
	} {
		t.Run(name, func(t *testing.T) {
			withEachPump(t, func(s *scenario) {
				s.makeReady()
				s.must(s.tell(s.runWord(mission.Calibrate, 30)))
				s.untilPump(true)
				s.wait(2 * time.Second)
				cut(s)
				ranOn := s.untilPump(false)
				limit := 1500 * time.Millisecond // a heartbeat shows the arming
				if strings.Contains(name, "sprayd") {
					limit = 3 * time.Second // it must first find the aircraft
				}
				s.expect(ranOn < limit, "it ran on for %v", ranOn)
				leftL := s.truth().TankL
				s.wait(90 * time.Second)
				s.expect(s.truth().TankL == leftL && strings.Contains(s.status().Pump.Outcome, name),
					"the pump ran again, or this is not why it stopped: %s", s.status().Pump.Outcome)
				s.refuses(litresWord(mission.Caught, 0.2), "no run has been timed")
			})
		})
	}
}

// ArduPilot's timer would leave the pump at half flow.
func TestStockTrimNeedsConsentOrAChange(t *testing.T) {
	s := newScenario(t)
	word := s.runWord(mission.Prime, 3)
	s.refuses(word, "cannot stop the pump by itself")
	word.WithoutTimer = true
	s.must(s.tell(word))
	s.untilPump(true)
	s.near("the run", s.untilPump(false).Seconds(), 3, 0.15)
	s.untilRunEnds()

	s.refuses(mission.Word{Verb: mission.SetParam, Param: "SERVO9_TRIM", Value: 1200}, "no check asks")
	s.must(s.tell(mission.Word{Verb: mission.SetParam, Param: "SERVO9_TRIM", Value: 1000}))
	s.untilSaid("SERVO9_TRIM is now 1000")
	s.wait(10 * time.Second)
	word = s.runWord(mission.Prime, 3)
	s.operator.setParam("SERVO9_TRIM", 1500) // over a cable, unseen
	leftL := s.truth().TankL
	s.must(s.tell(word))
	s.untilRunEnds()
	s.expect(s.truth().TankL == leftL && s.said("not seen to run: SERVO9_TRIM is 1500"), "it trusted the old trim")
}

func TestFramesThatComeTwiceLeaveNoRelayOn(t *testing.T) {
	s := newScenario(t, withPump(mavlink.PumpRelay), func(t *trial) { t.radio.Duplicate = 1 })
	s.must(s.tell(s.runWord(mission.Prime, 10)))
	s.wait(time.Minute)
	s.expect(s.truth().TankL > 7.99 && s.said("did not come on"), "%.2f L is left", s.truth().TankL)
}

func TestRelayIsNotRunJustAfterABoot(t *testing.T) {
	s := newScenario(t, withPump(mavlink.PumpRelay))
	s.makeReady()
	s.refuses(s.runWord(mission.Prime, 60), "would run the pump late")
	s.wait(30 * time.Second)
	_, rejected := errors.AsType[*mission.BadWord](s.tell(s.runWord(mission.Prime, 70)))
	s.expect(rejected, "a run that the autopilot cannot time was not rejected")
	s.near("the litres of a minute", s.catch(60), 3, 0.01)
}

func TestCalibrationGivesTheJobsRate(t *testing.T) {
	for name, settings := range map[string][]setting{
		"sprayer": {trimmed}, "servo": {withPump(mavlink.PumpServo), trimmed}, "actuator": {onPX4},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, append(settings, withFlow(5, 4), func(t *trial) {
				t.radio.Loss = 0.1
				if t.aircraft.Pump == sim.PumpSprayer {
					t.aircraft.Params["SPRAY_PUMP_RATE"] = 15
				}
			})...)
			s.makeReady()
			s.must(s.tell(litresWord(mission.Caught, s.catch(30))))
			s.near("the calibration", s.status().Pump.FullFlowLMin, 5, 0.02)
			s.near("the tank's count", s.status().TankL, s.truth().TankL, 0.01)
			if name == "sprayer" {
				rate := s.check("pump rate")
				s.near(rate.Param, rate.Value, 12, 0.02)
				s.must(s.tell(mission.Word{Verb: mission.SetParam, Param: rate.Param, Value: rate.Value}))
			}
			s.untilState(mission.Ready)
			s.kill(time.Second)
			s.wait(2 * time.Second)
			s.flyTo(110)
			s.near("the flow in mid-swath", s.truth().FlowLMin, 3, 0.04)
			s.expect(strings.Contains(s.status().Pump.Origin, "was caught in"), "%+v", s.status().Pump)
			s.finish()

			s.job.Setup.Pump.FullFlowLMin = 4.5
			s.kill(time.Second)
			s.untilSaid("the calibration that was measured is dropped")
			s.expect(s.status().Pump.FullFlowLMin == 4.5, "%+v", s.status().Pump)
		})
	}
}

func TestDoubtfulCatchLosesNothing(t *testing.T) {
	s := newScenario(t, onPX4, withFlow(2.5, 4))
	s.makeReady()
	litres := s.catch(20)
	for _, impossible := range []float64{0, -1, 1000 * litres, math.NaN()} {
		_, rejected := errors.AsType[*mission.BadWord](s.tell(litresWord(mission.Caught, impossible)))
		s.expect(rejected, "%g L was not rejected", impossible)
	}
	s.refuses(litresWord(mission.Caught, 8*litres), "say that you are sure")

	s.must(s.tell(litresWord(mission.Caught, litres)))
	unfit := s.check("pump flow")
	s.expect(unfit.Level == mission.Alarm && strings.Contains(unfit.Detail, "speed_m_s to 4.1"), "%+v", unfit)
	s.wait(time.Minute)
	s.refuses(mission.Word{Verb: mission.Launch}, "cannot give the job's rate")
	s.say(mission.UndoCalibration)
	s.untilState(mission.Ready)
	s.expect(s.status().Pump.FullFlowLMin == 4, "%+v", s.status().Pump)

	s.must(s.tell(litresWord(mission.Caught, litres)))
	s.job.Spec.Speed = 4
	s.kill(time.Second)
	s.wait(2 * time.Second)
	s.near("the calibration, once the job suits it", s.status().Pump.FullFlowLMin, 2.5, 0.02)
}

func (s *scenario) untilOffer() mission.Correction {
	s.Helper()
	s.until("the landing", func() bool { return s.engine != nil && s.status().Pump.Correction != nil })
	return *s.status().Pump.Correction
}

func TestWhatIsLeftCorrectsTheCalibration(t *testing.T) {
	s := newScenario(t, withPump(mavlink.PumpServo), withFlow(3.6, 4))
	s.flyTo(10)
	s.untilOffer()
	s.refuses(mission.Word{Verb: mission.Correct}, "say first what was left")
	s.refuses(litresWord(mission.Left, 0), "may have run dry")
	s.refuses(litresWord(mission.Left, 7), "too far apart")
	s.must(s.tell(litresWord(mission.Left, s.truth().TankL)))
	offer := s.untilOffer()
	s.near("the new figure", *offer.NewLMin, 3.6, 0.01)
	s.expect(offer.OldLMin == 4 && s.status().Pump.FullFlowLMin == 4, "it was taken unasked: %+v", s.status().Pump)
	s.say(mission.Correct)
	s.expect(s.status().Pump.FullFlowLMin == *offer.NewLMin, "%+v", s.status().Pump)
	s.near("the tank's count", s.status().TankL, s.truth().TankL, 0.01)
}

func TestPoorSortieCorrectsNothing(t *testing.T) {
	for why, spoil := range map[string]func(*scenario){
		"less than a third": func(s *scenario) { s.say(mission.Return) },
		"was not seen":      func(s *scenario) { s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 40 * time.Second}) },
		"part of it":        func(s *scenario) { s.kill(time.Second) },
	} {
		t.Run(why, func(t *testing.T) {
			s := newScenario(t)
			s.flyTo(120)
			spoil(s)
			s.untilOffer()
			s.refuses(litresWord(mission.Left, 3), why)
			s.expect(!slices.Contains(s.status().Allowed, mission.Left), "it is still offered")
		})
	}
}
