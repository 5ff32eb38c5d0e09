package campaign

import (
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner/field"
	"sprayd/sim"
)

func TestPilotFliesAboutAndHandsBack(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(120)
		takenAt := s.elapsed
		s.strike(sim.Fault{Kind: sim.FaultTakeover, For: 15 * time.Second})
		s.untilState(mission.Manual)
		s.wait(3 * time.Second)
		s.expect(!s.truth().PumpOn, "the pump still runs")
		s.refuses(mission.Word{Verb: mission.Pause}, "pilot")
		s.untilState(mission.Flying)
		s.untilService()
		s.expect(s.steersSince(takenAt) == 0, "sprayd steered")
		s.expect(s.status().LeftM2 > 25*5, "the rest of the broken swath is not left: %v m²", s.status().LeftM2)
		s.finish()
	})
}

func TestPilotLandsAwayFromTheDepot(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(120)
		s.strike(sim.Fault{Kind: sim.FaultLandAway})
		s.untilService()
		s.must(s.service(8, 1, false))
		s.expect(s.check("depot").Level == mission.Alarm, "the depot check passes")
		s.wait(time.Minute)
		s.refuses(mission.Word{Verb: mission.Launch}, "from the depot")

		s.say(mission.MoveDepot)
		s.untilState(mission.Ready)
		moved := s.local(s.truth().Position)
		s.expect(s.scene().Plan[0].Legs[0].Path[0].Dist(moved) < 0.5, "the plan does not start at the new depot")
		s.finish()
		s.expect(s.local(s.truth().Position).Dist(moved) < 2, "it did not come back to the new depot")
	})
}

func TestFirstBreakpointStandsThroughReturnLoiterReturn(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(120)
		s.strike(sim.Fault{Kind: sim.FaultRTLLoiterRTL})
		s.wait(5 * time.Second)
		first := *s.status().Breakpoint
		s.untilService()
		s.expect(
			s.status().Breakpoint.Dist(first) < 0.01,
			"the breakpoint moved from %v to %v",
			first,
			*s.status().Breakpoint,
		)
		s.finish()
	})
}

func TestFailsafesAreNotFought(t *testing.T) {
	for _, kind := range []sim.FaultKind{
		sim.FaultBatteryFailsafe, sim.FaultRadioFailsafe, sim.FaultFenceFailsafe, sim.FaultNavFailsafe,
	} {
		t.Run(string(kind), func(t *testing.T) {
			onBothFirmwares(t, func(s *scenario) {
				s.flyTo(120)
				firedAt := s.elapsed
				s.strike(sim.Fault{Kind: kind})
				s.untilState(mission.Manual)
				s.wait(3 * time.Second)
				s.expect(!s.truth().PumpOn, "the pump still runs")
				s.untilService()
				s.expect(s.steersSince(firedAt) == 0, "sprayd steered")
				s.finish()
			})
		})
	}
}

func TestSprayOffTargetIsRecorded(t *testing.T) {
	s := newScenario(t, onPX4)
	s.flyTo(120)
	s.engine.Send = func(mavlink.Outgoing) {} // the pump-off goes unheard
	s.vehicle.PilotReturn()
	s.wait(15 * time.Second)
	s.judge.faults = nil
	s.kill(0)
	s.untilService()
	litres := 0.0
	for _, spill := range s.flights()[0].OffTarget {
		litres += spill.Litres
	}
	s.expect(litres > 0.3 && litres < 0.8, "%.2f L is recorded off target; some ten seconds at 3 L/min fell", litres)
}

func TestSwathsThatTheStationSkipsEarnNoCredit(t *testing.T) {
	for _, kind := range []sim.FaultKind{sim.FaultStationSkip, sim.FaultStationLand} {
		t.Run(string(kind), func(t *testing.T) {
			onBothFirmwares(t, func(s *scenario) {
				s.flyTo(120)
				s.strike(sim.Fault{Kind: kind, Amount: 4})
				s.untilService()
				s.expect(s.status().LeftM2 > 100*5, "only %v m² is left", s.status().LeftM2)
				s.finish()
			})
		})
	}
}

func TestPauseAndContinueLeaveNoGap(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(110)
		s.say(mission.Pause)
		s.wait(10 * time.Second)
		s.expect(
			s.state() == mission.Paused && !s.truth().PumpOn && s.truth().Speed < 0.2,
			"not hovering with the pump off: %+v",
			s.truth(),
		)
		s.say(mission.Continue)
		s.until("the next swath", func() bool { return s.sprayedM() > 200 })
		s.expect(s.truth().Speed > 4.3 && s.truth().Speed < 5.3, "it flies at %.1f m/s", s.truth().Speed)
		s.finish()
		s.expect(len(s.flights()) == 1, "the pause cost another sortie")
	})
}

func TestReturnJustBeforeASwathsEndStaysInTheLowZone(t *testing.T) {
	for metres := 146.0; metres < 166; metres += 2 {
		onBothFirmwares(t, func(s *scenario) {
			s.flyTo(metres)
			s.say(mission.Return)
			s.wait(time.Second)
			s.expect(!s.truth().PumpOn || metres > 156, "the pump waits for the braking")
			s.finish() // the judge watches the low zone
		})
	}
}

func TestMissionReplacedInFlightEndsTheSortie(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(120)
		s.strike(sim.Fault{Kind: sim.FaultStationOverwrite, Amount: 12})
		s.untilService()
		s.firstEnding("no longer the planned one")
		s.finish()
	})
}

func TestBreakpointIsWhereTheSprayStopped(t *testing.T) {
	for heading := 7.0; heading < 180; heading += 31 {
		s := newScenario(t, func(tr *trial) { tr.job.Options.HeadingDeg = heading })
		s.flyTo(70)
		s.say(mission.Return)
		s.untilService()
		traces := s.vehicle.Traces()
		last := traces[len(traces)-1].Points
		at, want := *s.status().Breakpoint, s.local(last[len(last)-1].Position)
		s.expect(at.Dist(want) < 2, "at %g degrees the breakpoint is %v, not %v", heading, at, want)
	}
}

func TestReturnIsRefusedWhileAFailsafeLands(t *testing.T) {
	s := newScenario(t)
	s.flyTo(120)
	s.strike(sim.Fault{Kind: sim.FaultNavFailsafe})
	s.untilState(mission.Manual)
	s.refuses(mission.Word{Verb: mission.Return}, "landing it where it is")
}

func TestHandBackAcrossAnObstacleTurnsItBack(t *testing.T) {
	s := newScenario(t, func(tr *trial) {
		copse := rectangle("", -4, 60, 4, 80).Outer
		tr.job.Site = siteOf(
			t,
			field.Layout{Fields: []field.Outline{{Outer: plainField.Outer, Holes: [][]field.LatLon{copse}}}},
		)
	})
	s.flyTo(20)
	target, copse := s.scene().Plan[0].Legs[1].Path[1].Point, field.Point{Y: 70} // the end of the first swath
	at := s.job.Site.Frame.ToLatLon(copse.Add(copse.Sub(target).Unit().Scale(25)))
	s.vehicle.PilotFlyTo(sim.Position{Lat: at.Lat, Lon: at.Lon, Height: 3})
	s.wait(20 * time.Second)
	s.vehicle.HandBack()
	s.untilService()
	s.firstEnding("leaves the low zone") // and the judge watches that it did not
}

// On PX4 a jump to the landing leaves the field on a shallow ramp, so the aircraft is low where it may not wait.
func TestPauseNeverHoldsItLowOutsideTheLowZone(t *testing.T) {
	far := func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("far", -15, 150, 15, 230)}})
	}
	jumped := func(untilNorthM float64) *scenario {
		s := newScenario(t, onPX4, far)
		s.flyTo(20)
		s.strike(sim.Fault{Kind: sim.FaultStationLand})
		s.until("the field's edge", func() bool {
			return s.said("moved to item") && s.local(s.truth().Position).Y < untilNorthM
		})
		return s
	}
	jumped(140).refuses(mission.Word{Verb: mission.Pause}, "may not wait")

	s := jumped(152)
	s.say(mission.Pause)
	s.untilSaid("Returning: it has stopped below the safe height")
	s.finish()
}
