package campaign

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

func withMonitors(monitors ...sim.Monitor) setting {
	return func(t *trial) { t.aircraft.Monitors = monitors }
}

// withSmallTank makes two sorties of the plain field.
func withSmallTank(t *trial) { t.job.Spec.TankL, t.aircraft.TankL = 3, 3 }

func (s *scenario) expectCharge(wantPct float64) {
	s.Helper()
	got := *s.status().BatteryPct
	s.expect(math.Abs(got-wantPct) <= 5, "a battery of %v %% is taken for %v %%", wantPct, got)
}

func (s *scenario) serviceWith(charge float64) {
	s.Helper()
	s.untilService()
	s.must(s.service(s.job.Spec.TankL, charge, true))
}

// countResets returns a count of the BATTERY_RESET commands that sprayd sends from now on.
func (s *scenario) countResets() *int {
	count, command := 0, binary.LittleEndian.AppendUint16(nil, 42651)
	const commandAt = 10 + 28 // after the header and seven parameters
	s.tap = func(raw []byte) {
		if len(raw) > commandAt && bytes.HasPrefix(raw[commandAt:], command) {
			count++
		}
	}
	return &count
}

var (
	twoPacks   = []sim.Monitor{{Kind: sim.MonitorAnalog, AlwaysFull: true}, {ID: 1, Kind: sim.MonitorAnalog}}
	summedPair = []sim.Monitor{
		{Kind: sim.MonitorSum}, {ID: 1, Kind: sim.MonitorAnalog, AlwaysFull: true}, {ID: 2, Kind: sim.MonitorAnalog},
	}
)

func TestTheWeakestPackIsFoundOnAnyMonitor(t *testing.T) {
	tankFirst := func(t *trial) {
		withTank(mavlink.TankFlow)(t)
		t.job.Setup.TankMonitor, t.aircraft.Monitors = 0, []sim.Monitor{{ID: 3, Kind: sim.MonitorAnalog}}
	}
	chemistry := func(c sim.Chemistry) setting { return func(t *trial) { t.aircraft.Chemistry = c } }
	for name, settings := range map[string][]setting{
		"smart":            {withMonitors(sim.Monitor{Kind: sim.MonitorSMBus})},
		"CAN":              {withMonitors(sim.Monitor{Kind: sim.MonitorCAN})},
		"behind the tank":  {tankFirst},
		"two":              {withMonitors(twoPacks...)},
		"summed":           {withMonitors(summedPair...)},
		"Li-ion":           {chemistry(sim.LiIon)},
		"high voltage":     {chemistry(sim.HV)},
		"CAN on PX4":       {onPX4, withMonitors(sim.Monitor{ID: 124, Kind: sim.MonitorCAN})},
		"two on PX4":       {onPX4, withMonitors(twoPacks...)},
		"sixteen HV cells": {chemistry(sim.HV), func(t *trial) { t.aircraft.Cells = 16 }},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, settings...)
			s.serviceWith(0.7)
			s.untilState(mission.Ready)
			s.expectCharge(70)
		})
	}
}

func TestTheWeakerPackTurnsItBack(t *testing.T) {
	s := newScenario(t, trueRange(1100), withMonitors(twoPacks...))
	s.serviceWith(0.7)
	s.untilState(mission.Ready)
	s.say(mission.Launch)
	s.untilState(mission.Returning)
	s.untilService()
	s.firstEnding("battery")
	s.expect(s.chargeAtLanding() > 0.2 && !s.said("Failsafe"), "it landed with %.2f", s.chargeAtLanding())
}

func TestHotSwapGivesAFullBattery(t *testing.T) {
	for name, c := range map[string]struct {
		monitors []sim.Monitor
		resets   int
	}{
		"summed": {summedPair, 1},
		"smart":  {[]sim.Monitor{{Kind: sim.MonitorSMBus}}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, withSmallTank, withMonitors(c.monitors...))
			s.hotSwaps = true
			s.flyTo(10)
			s.untilService()
			resets := s.countResets()
			s.makeReady()
			s.expectCharge(100)
			s.expect(*resets == c.resets, "%d resets were sent", *resets)
		})
	}
}

func TestCountThatOutlivesAHotSwapIsNamed(t *testing.T) {
	for name, settings := range map[string][]setting{
		"CAN": {withMonitors(sim.Monitor{Kind: sim.MonitorCAN})},
		"PX4": {onPX4, withParam("BAT1_CAPACITY", 1500)},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, append(settings, withSmallTank, trueRange(900))...)
			s.hotSwaps = true
			s.flyTo(10)
			s.untilService()
			resets := s.countResets()
			s.serviceWith(1)
			s.expect(strings.Contains(s.check("battery count").Cure, "restart the autopilot"), "no cure is named")
			s.wait(time.Minute)
			s.expect(*resets <= 1 && *s.status().BatteryPct < 60, "%d resets, and it trusts %v %%", *resets,
				*s.status().BatteryPct)
			s.finish()
		})
	}
}

func TestLatchThatNoResetClearsForbidsTheLaunch(t *testing.T) {
	s := newScenario(t, withMonitors(sim.Monitor{Kind: sim.MonitorSMBus}), withParam("ARMING_CHECK", 0))
	s.hotSwaps = true
	s.flyTo(50)
	s.strike(sim.Fault{Kind: sim.FaultBatteryFailsafe})
	s.serviceWith(1)
	s.wait(time.Minute)
	latch := s.check("battery latch")
	s.expect(s.state() == mission.Servicing && strings.Contains(latch.Cure, "restart"), "%s: %+v", s.state(), latch)
	s.finish()
}

func TestTanksOwnFailsafeIsNamedAndCleared(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankLevel),
		withParams(map[string]float64{"BATT2_LOW_MAH": 5000, "BATT2_FS_LOW_ACT": 6}))
	s.hotSwaps = true
	s.expect(s.check("tank level").Level == mission.Warning, "the level draws no warning")
	s.flyTo(10)
	s.untilSaid("Battery 2 is low")
	s.makeReady()
}

// The firmware ranks the action that stops the pump below doing nothing.
func TestLevelWithoutAnActionSilencesTheBatterysReturn(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankFlow), withParam("BATT2_LOW_MAH", 500))
	check := s.check("tank failsafe")
	s.expect(check.Level == mission.Alarm && check.Cure == "set BATT2_FS_LOW_ACT to 6", "%+v", check)
}

func TestSwitchIsUnknownUntilItIsHeard(t *testing.T) {
	for _, options := range []float64{0, 2} {
		t.Run(fmt.Sprint("BTN_OPTIONS1 ", options), func(t *testing.T) {
			s := newScenario(t, withTank(mavlink.TankSwitch), withParam("BTN_OPTIONS1", options))
			s.makeReady()
			silent := s.check("tank")
			s.expect(silent.Level == mission.Warning && strings.Contains(silent.Detail, "unknown"), "%+v", silent)
			s.must(s.vehicle.Fill(0))
			s.wait(time.Minute)
			s.expect(s.check("tank").Level == mission.Alarm && s.state() != mission.Ready, "an empty tank passes")
			s.must(s.vehicle.Fill(s.job.Spec.TankL))
			s.untilState(mission.Ready)
			s.finish()
			s.firstEnding("complete")
		})
	}
}

func TestSloshingSwitchDoesNotEndASortie(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankSwitch))
	s.flyTo(110)
	s.strike(sim.Fault{Kind: sim.FaultTankWild})
	s.untilState(mission.Done)
	s.firstEnding("complete")
	s.finish()
}

const stockButtonReportS = 10

func TestSwitchThatIsReportedBrieflyForbidsTheLaunch(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankSwitch), withParam("BTN_REPORT_SEND", stockButtonReportS))
	s.refusedFor("tank switch reports", "set BTN_REPORT_SEND to 1200")
}

func TestFailedMonitorIsRemarked(t *testing.T) {
	s := newScenario(t, withTank(mavlink.TankLevel))
	s.flyTo(50)
	s.strike(sim.Fault{Kind: sim.FaultTankUnknown, For: 10 * time.Second})
	s.untilSaid("may no longer return by itself")
}
