package campaign

import (
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

var alwaysGuard = flag.Bool("guard", false, "give every ArduPilot the pump guard, and kill sprayd in a return")

// A fatalReturn is a plain return in mid-swath, in which sprayd is killed.
type fatalReturn struct {
	after   time.Duration // of the first take-off, at the soonest
	dieIn   int           // writes and sends that sprayd has left once the return begins
	downFor time.Duration
}

// drawGuard gives an ArduPilot board its scripting, and any aircraft a fatal return, by chance. It has a random stream
// of its own, and comes after the land.
func (t *trial) drawGuard(seed uint64) {
	const stream = 0x6775617264
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, stream))
	defer func() { t.random = jobs }()

	scripting := pick(t,
		sim.ScriptingGuard, sim.ScriptingGuard, sim.ScriptingOff, sim.ScriptingOff, sim.ScriptingAbsent)
	if *alwaysGuard {
		scripting = sim.ScriptingGuard
	}
	if t.aircraft.Firmware == sim.ArduPilot {
		t.aircraft.Scripting = scripting
	}
	// Drift, and hills that only a rangefinder shows, need sprayd to be watching.
	needsWatching := t.aircraft.BaroDrift != 0 || t.aircraft.Rangefinder && !t.job.Setup.Terrain
	// So does a mast, if the autopilot's own return flies straight.
	needsWatching = needsWatching || hasMast(t.job.Site) && (t.aircraft.Firmware == sim.PX4 || t.aircraft.NoPathPlanner)
	if (t.chance(0.08) || *alwaysGuard) && !needsWatching {
		t.fatalReturn = &fatalReturn{
			after: t.seconds(10, 90), dieIn: pick(t, 0, 0, 1, 2),
			downFor: pick(t, t.seconds(1, 20), t.seconds(20, 200)),
		}
	}
}

// returnFatally has the fatal return once it is due, and says whether it did.
func (o *operator) returnFatally(truth sim.State) bool {
	w, r := o.w, o.fatalReturn
	if r == nil || w.elapsed-o.liftedAt < r.after || !truth.PumpOn || truth.Command.By != sim.ByMission {
		return false
	}
	w.logf("mishap: kill in a plain return")
	o.fatalReturn, w.dieIn, w.downFor = nil, r.dieIn, r.downFor
	if r.dieIn == 0 {
		w.kill(r.downFor)
	}
	w.vehicle.PilotReturn()
	return true
}

func withGuard(pump mavlink.PumpKind) setting {
	return func(t *trial) {
		t.equip(sim.ArduPilot, pump, mavlink.TankEstimate)
		t.aircraft.Scripting = sim.ScriptingGuard
	}
}

func TestTheGuardLetsSpraydContinueAndStopsThePumpWhenSpraydIsDead(t *testing.T) {
	for _, pump := range []mavlink.PumpKind{mavlink.PumpSprayer, mavlink.PumpServo, mavlink.PumpRelay} {
		t.Run(string(pump), func(t *testing.T) {
			s := newScenario(t, withGuard(pump))
			s.flyTo(100)
			craft := s.details().Aircraft
			s.expect(craft.PumpGuarded(), "sprayd does not count on the guard")
			s.say(mission.Pause)
			s.until("the hover", func() bool { return s.allows(mission.Continue) && s.truth().Speed < 0.1 })
			s.say(mission.Continue)
			s.until("more of the swath", func() bool { return s.sprayedM() >= 130 })
			s.expect(s.truth().PumpOn, "the pump is off after the pause")

			s.kill(2 * time.Minute)
			before := s.truth().TankL
			s.vehicle.PilotReturn()
			s.until("the landing", func() bool { return !s.truth().Armed })
			s.expect(before-s.truth().TankL < 0.01, "%.2f L fell on the way home", before-s.truth().TankL)
			s.finish()
		})
	}
}
