package campaign

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

func withPump(kind mavlink.PumpKind) setting {
	return func(t *trial) { t.equip(sim.ArduPilot, kind, t.job.Setup.Tank) }
}

func onOutput(n int) setting {
	return func(t *trial) { t.job.Setup.Pump.Output, t.aircraft.PumpOutput = n, n }
}

func onAux(t *trial)                      { t.job.Setup.Pump.Aux, t.aircraft.PumpAux = true, true }
func withDShot(t *trial)                  { t.aircraft.DShot = true }
func withOnePort(t *trial)                { t.aircraft.NoSecondPort = true }
func overMAVLink1(t *trial)               { withParam("SERIAL0_PROTOCOL", 1)(t) }
func (s *scenario) unconfirmedM() float64 { return s.status().UnconfirmedM2 / s.job.Spec.SwathM }

func (s *scenario) untilFirstLanding() { s.Helper(); s.untilSaid("Sortie 1 has landed") }

// refusedFor checks that a service does not make the aircraft ready, and what the named check says.
func (s *scenario) refusedFor(name string, phrases ...string) {
	s.Helper()
	s.untilService()
	s.must(s.service(s.job.Spec.TankL, 1, true))
	s.wait(2 * time.Minute)
	s.expect(s.state() == mission.Servicing, "it is %s", s.state())
	check := s.check(name)
	for _, phrase := range phrases {
		s.expect(check.Level == mission.Alarm && strings.Contains(check.Detail+"; "+check.Cure, phrase),
			"no alarm with %q: %+v", phrase, check)
	}
}

func TestPumpThatCanBeSeenFliesTheJob(t *testing.T) {
	for name, settings := range map[string][]setting{
		"output 17":               {onOutput(17)},
		"a servo on output 32":    {withPump(mavlink.PumpServo), onOutput(32)},
		"a servo on a switch":     {withPump(mavlink.PumpServo), withParam("SERVO9_FUNCTION", 57)},
		"output 8 over MAVLink 1": {onOutput(8), overMAVLink1},
		"AUX 1":                   {onPX4, onAux, onOutput(1)},
		"MAIN beside DShot":       {onPX4, withDShot},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, settings...)
			s.finish()
			s.expect(len(s.flights()) == 1, "it took %d sorties", len(s.flights()))
		})
	}
}

func TestPumpThatCannotBeSeenForbidsTheLaunch(t *testing.T) {
	for name, c := range map[string]struct {
		settings []setting
		cure     string
	}{
		"output 9 over MAVLink 1":  {[]setting{overMAVLink1}, "SERIALn_PROTOCOL 2"},
		"output 25 over MAVLink 1": {[]setting{onOutput(25), overMAVLink1}, "SERIALn_PROTOCOL 2"},
		"a relay over MAVLink 1":   {[]setting{withPump(mavlink.PumpRelay), overMAVLink1}, "SERIALn_PROTOCOL 2"},
		"an absent relay": {
			[]setting{withPump(mavlink.PumpRelay), withParam("RELAY1_FUNCTION", 0)}, "pump.relay",
		},
		"AUX that is not sent":  {[]setting{onPX4, onAux, withOnePort}, "SERVO_OUTPUT_RAW_1"},
		"MAIN that is not sent": {[]setting{onPX4, withDShot, withOnePort}, "SERVO_OUTPUT_RAW_1"},
		"AUX beside DShot":      {[]setting{onPX4, onAux, withDShot}, "DShot"},
	} {
		t.Run(name, func(t *testing.T) { newScenario(t, c.settings...).refusedFor("pump", c.cure) })
	}
}

func TestPumpWhoseReportsEndOnTheGroundForbidsTheLaunch(t *testing.T) {
	s := newScenario(t)
	s.makeReady()
	s.strike(sim.Fault{Kind: sim.FaultPumpUnreported, For: 20 * time.Second})
	s.wait(10 * time.Second)
	s.refuses(mission.Word{Verb: mission.Launch}, "pump")
	s.untilState(mission.Ready)
}

func TestSwathWithoutThePumpSeenOnTurnsTheAircraftBack(t *testing.T) {
	for kind, why := range map[sim.FaultKind]string{
		sim.FaultPumpReadsOff: "without the pump seen on", sim.FaultPumpUnreported: "no longer reports the pump",
	} {
		for _, sprayedM := range []float64{0.01, 75, 120} {
			t.Run(fmt.Sprint(kind, " after ", sprayedM, " m"), func(t *testing.T) {
				onBothFirmwares(t, func(s *scenario) {
					s.strike(sim.Fault{Kind: kind, Sortie: 1, SprayedM: sprayedM})
					s.flyTo(0)
					s.untilFirstLanding()
					s.expect(strings.Contains(s.flights()[0].Ending, why), "it ended with %q", s.flights()[0].Ending)
					s.expect(s.unconfirmedM() > 2 && s.unconfirmedM() < 30, "%.1f m is unconfirmed", s.unconfirmedM())
					s.say(mission.Accept)
					s.finish()
				})
			})
		}
	}
}

func TestDryPumpMayPrimeAndEarnsNoCreditMeanwhile(t *testing.T) {
	for priming, sorties := range map[time.Duration]int{
		1500 * time.Millisecond: 1, 4 * time.Second: 1, 9 * time.Second: 2,
	} {
		t.Run(priming.String(), func(t *testing.T) {
			s := newScenario(t, withTank(mavlink.TankFlow))
			s.strike(sim.Fault{Kind: sim.FaultDryLines, For: priming})
			s.flyTo(0)
			s.untilFirstLanding()
			ending := s.flights()[0].Ending
			s.expect(strings.Contains(ending, "no flow") == (sorties > 1), "it ended with %q", ending)
			s.expect(s.unconfirmedM() > 0, "the dry ground is not unconfirmed")
			s.say(mission.Respray)
			s.finish()
		})
	}
}

func TestWrongOutputIsRefusedWithTheRightOne(t *testing.T) {
	named := func(output int, aux bool) setting {
		return func(t *trial) { t.job.Setup.Pump.Output, t.job.Setup.Pump.Aux = output, aux }
	}
	hexacopter := withParam("PWM_MAIN_FUNC5", 105)
	for name, c := range map[string]struct {
		settings []setting
		phrases  []string
	}{
		"a motor, with the pump on AUX": {
			[]setting{onPX4, onAux, onOutput(2), hexacopter, named(0, false)},
			[]string{"MAIN 5 drives motor 5", "pump.output in the job to 2, and pump.bank to aux"},
		},
		"a motor, with the pump far along MAIN": {
			[]setting{onPX4, onOutput(12), hexacopter, named(0, false)},
			[]string{"MAIN 12 has the function of actuator 1"},
		},
		"a motor, with no pump": {[]setting{onPX4, hexacopter}, []string{"motor 5", "none has its function"}},
		"AUX on a board without": {
			[]setting{onPX4, named(1, true)}, []string{"AUX 1 does not exist", "to 5, and pump.bank to main"},
		},
		"a free output of ArduPilot": {
			[]setting{onOutput(20), named(0, false)}, []string{"pump.output in the job to 20"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScenario(t, c.settings...)
			s.refusedFor("pump output", c.phrases...)
			s.expect(s.check("pump output").Param == "", "it offers to change %s", s.check("pump output").Param)
		})
	}
}

func TestFenceOverMAVLink1IsRefusedWithTheCure(t *testing.T) {
	fenced := withParams(map[string]float64{"SERIAL0_PROTOCOL": 1, "FENCE_ENABLE": 1})
	newScenario(t, onOutput(8), fenced).refusedFor("fence link", "MAVLink 2")
}

func TestTankSwitchOverMAVLink1ForbidsTheLaunch(t *testing.T) {
	newScenario(t, withTank(mavlink.TankSwitch), onOutput(8), overMAVLink1).refusedFor("tank sensor", "MAVLink 2")
}
