package campaign

import (
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/mission/internal/schedule"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

func trueRange(metres float64) setting { return func(t *trial) { t.aircraft.RangeM = metres } }

func (s *scenario) firstEnding(phrase string) {
	s.Helper()
	ending := s.flights()[0].Ending
	s.expect(strings.Contains(ending, phrase), "the first sortie ended with %q", ending)
}

func TestMeasuredDrainTurnsItBackAndShortensThePlan(t *testing.T) {
	for _, resume := range schedule.ResumePolicies {
		s := newScenario(t, trueRange(800), func(t *trial) { t.job.Options.Resume = resume })
		s.flyTo(10)
		s.expect(s.status().Sorties == 1, "the job's range needs %d sorties", s.status().Sorties)
		s.untilService()
		s.firstEnding("battery")
		s.expect(
			s.chargeAtLanding() > 0.2 && s.chargeAtLanding() < 0.45 && !s.said("failsafe"),
			"it landed with %.2f",
			s.chargeAtLanding(),
		)
		s.expect(
			s.details().PlanSpec.RangeM < 1000 && len(s.status().Resumes) == 2,
			"plans with a range of %.0f m",
			s.details().PlanSpec.RangeM,
		)
		s.finish()
	}
}

func TestItTurnsBackBeforeAFailsafeSetAboveTheReserve(t *testing.T) {
	s := newScenario(t, trueRange(1200))
	s.makeReady()
	capacity := s.details().Aircraft.Autopilot.Params["BATT_CAPACITY"]
	s = newScenario(t, trueRange(1200), withParam("BATT_LOW_MAH", 0.45*capacity))
	s.flyTo(10)
	s.untilService()
	s.expect(s.chargeAtLanding() > 0.45 && !s.said("failsafe"), "it landed with %.2f", s.chargeAtLanding())
}

func TestHeadwindHomeIsAllowedFor(t *testing.T) {
	s := newScenario(t, trueRange(1100), func(t *trial) { t.aircraft.EmptyRangeM = 1100 })
	s.flyTo(5)
	s.strike(sim.Fault{Kind: sim.FaultHeadwind})
	s.untilService()
	s.firstEnding("battery")
	s.expect(s.chargeAtLanding() > 0.2, "it landed with %.2f", s.chargeAtLanding())
}

func TestHalfEmptyBatteryThatCountsAsFull(t *testing.T) {
	s := newScenario(t, trueRange(1500), func(t *trial) { t.job.Spec.RangeM = 1200 })
	s.untilService()
	s.must(s.service(8, 0.5, true))
	s.untilState(mission.Ready)
	s.expect(
		*s.status().BatteryPct < 56 && s.status().Sorties > 1,
		"takes it for %v %%, and plans %d sorties",
		*s.status().BatteryPct,
		s.status().Sorties,
	)
	s.finish()
}

func TestHalfFilledTankGetsAShorterSortie(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.untilService()
		s.must(s.service(2.5, 1, true))
		s.untilState(mission.Ready)
		s.expect(s.scene().Plan[0].Litres <= 2.5, "the sortie needs %.1f L", s.scene().Plan[0].Litres)
		s.finish()
	})
}

func TestOnDemandLeavesTheBatteryIn(t *testing.T) {
	s := newScenario(t, func(t *trial) {
		t.job.Spec.TankL, t.job.Options.Refill = 3, planner.RefillOnDemand
		t.equip(sim.ArduPilot, mavlink.PumpSprayer, mavlink.TankEstimate)
	})
	s.flyTo(10)
	s.untilService()
	next := s.status().Next
	s.expect(
		next.Refill && !next.SwapBattery && next.LoadL < 2.3 && strings.Contains(next.Text, "battery can stay in"),
		"asks for %+v",
		next,
	)
	s.finish()
	s.expect(s.truth().TankL < 0.25, "%.2f L of mix is left over", s.truth().TankL)
}

func TestTankRunsDryEarly(t *testing.T) {
	for _, sensor := range []mavlink.TankSensor{mavlink.TankFlow, mavlink.TankLevel, mavlink.TankSwitch} {
		t.Run(string(sensor), func(t *testing.T) {
			s := newScenario(t, withTank(sensor))
			s.flyTo(110)
			s.strike(sim.Fault{Kind: sim.FaultDryTank})
			s.untilState(mission.Servicing)
			s.firstEnding("tank")
			s.expect(s.sprayedM() < 114, "%.0f m is credited", s.sprayedM())
			s.finish()
		})
	}
}

func TestBlockageEarnsNoCredit(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankFlow))
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultBlockage})
	s.untilState(mission.Servicing)
	s.firstEnding("blockage")
	s.expect(
		s.sprayedM() < 113 && s.status().UnconfirmedAdvice == mission.Respray,
		"%.0f m is credited, with advice %q",
		s.sprayedM(),
		s.status().UnconfirmedAdvice,
	)
	s.say(mission.Respray)
	s.finish()
}

func TestBadReadingsDoNotEndASortie(t *testing.T) {
	for _, kind := range []sim.FaultKind{
		sim.FaultBatteryUnknown, sim.FaultBatteryFrozen, sim.FaultBatteryWild, sim.FaultVoltageSag,
		sim.FaultTankUnknown, sim.FaultTankWild, sim.FaultPositionWild, sim.FaultStationRates,
	} {
		t.Run(string(kind), func(t *testing.T) {
			s := newScenario(t, withTank(mavlink.TankLevel))
			s.flyTo(110)
			s.strike(sim.Fault{Kind: kind})
			s.untilState(mission.Done)
			s.firstEnding("complete")
			s.finish()
		})
	}
}

func TestFrozenBatteryReadingStillTurnsItBack(t *testing.T) {
	s := newScenario(t, trueRange(800))
	s.flyTo(60)
	s.strike(sim.Fault{Kind: sim.FaultBatteryFrozen, For: 10 * time.Minute})
	s.untilState(mission.Servicing)
	s.firstEnding("battery")
	s.expect(s.chargeAtLanding() > 0.2, "it landed with %.2f", s.chargeAtLanding())
}

func TestVoltageNearItsFailsafeTurnsItBack(t *testing.T) {
	s := newScenario(t, withParam("BATT_LOW_VOLT", 12*3.7))
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultVoltageSag, Amount: 0.3})
	s.untilState(mission.Servicing)
	s.firstEnding("voltage")
}

func TestPoorGPSTurnsItBack(t *testing.T) {
	onBothFirmwares(t, func(s *scenario) {
		s.flyTo(100)
		s.strike(sim.Fault{Kind: sim.FaultGPSDegraded})
		s.untilState(mission.Servicing)
		s.firstEnding("GPS")
		s.expect(s.status().UnconfirmedM2 > 0, "ground sprayed on a poor fix is taken as certain")
		s.finish()
	})
}

func TestFirstSortieOfManyTurnsIsSafeAlone(t *testing.T) {
	s := newScenario(t, trueRange(1000), func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("short swaths", -80, 20, 80, 32)}})
		tr.job.Spec.RangeM, tr.aircraft.EmptyRangeM = 1000, 1000
	})
	s.flyTo(5)
	s.kill(time.Hour)
	s.until("the landing", func() bool { return !s.truth().Flying })
	s.expect(
		s.chargeAtLanding() > 0.05 && s.local(s.truth().Position).Len() < 2,
		"it came down at %v with %.2f",
		s.local(s.truth().Position),
		s.chargeAtLanding(),
	)
}

func TestGroundBeyondTheTrueRangeIsNamedAfterTwoTries(t *testing.T) {
	s := newScenario(t, trueRange(900), func(tr *trial) {
		tr.job.Site = siteOf(t, field.Layout{Fields: []field.Outline{rectangle("far", -10, 400, 10, 440)}})
	})
	s.until("the refusal", func() bool {
		s.operator.act()
		return s.said("There is no plan")
	})
	s.expect(
		len(s.flights()) == 2 && s.said(`field "far"`) && s.said("move the depot nearer"),
		"it flew %d sorties",
		len(s.flights()),
	)
}

// The range of half this battery reaches the field, but the turn-back's own margins would use it all.
func TestBatteryThatWouldTurnItBackAtOnceIsNotLaunched(t *testing.T) {
	s := newScenario(t, trueRange(900), func(t *trial) { t.job.Spec.RangeM, t.job.Spec.ReservePct = 900, 25 })
	s.untilService()
	s.must(s.service(8, 0.5, true))
	s.untilSaid("too little on board")
	s.untilService()
	s.expect(s.status().Next.SwapBattery && !s.said("Launching"), "it asks %q", s.status().Next.Text)
	s.finish()
}
