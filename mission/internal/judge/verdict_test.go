package judge

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/planner/field"
	"sprayd/sim"
)

// done is a journal that credits each run whole, and then makes these claims.
func done(run []field.Point, claims ...Claim) Journal {
	whole := Claim{Stretch{To: math.MaxInt16}, Sprayed}
	return Journal{Runs: [][]field.Point{run}, Claims: append([]Claim{whole}, claims...)}
}

var (
	straight = path(10, 50, 10, 150)
	bent     = path(10, 50, 10, 100, 60, 100)
	lap      = path(10, 60, 50, 60, 50, 100, 10, 100, 10, 60)
)

// interrupted earns the allowance of so many interruptions, far from the runs.
func (t *trial) interrupted(times int) {
	t.moveTo(95, 145, 3)
	for range times {
		t.takenBy(ourCommand, "GUIDED")
		t.takenBy(ourMission, "AUTO")
	}
}

func TestSingleStretches(t *testing.T) {
	for name, c := range map[string]struct {
		run     []field.Point
		sprayed [][]field.Point
		claims  []Claim
		want    []string
	}{
		"a straight run": {run: straight, sprayed: [][]field.Point{straight}},
		"a short hole":   {run: straight, sprayed: [][]field.Point{path(10, 50, 10, 90), path(10, 91.9, 10, 150)}},
		"a long hole": {
			run: straight, sprayed: [][]field.Point{path(10, 50, 10, 90), path(10, 93, 10, 150)},
			want: []string{"missed: 3.0 m of run 0, from 40.0 m", "dry, but credited: 3.0 m"},
		},
		"an overlap": {
			run: straight, sprayed: [][]field.Point{path(10, 50, 10, 93), path(10, 150, 10, 90)},
			want: []string{"sprayed twice: 3.0 m"},
		},
		"a gap that was sprayed": {
			run: straight, sprayed: [][]field.Point{straight}, claims: []Claim{{Stretch{From: 13, To: 10}, Gap}},
			want: []string{"sprayed, but not credited: 3.0 m"},
		},
		"an end lost in the turn": {
			run: straight, sprayed: [][]field.Point{path(10, 53.5, 10, 150)}, claims: []Claim{{Stretch{To: 3.5}, Gap}},
		},
		"an end longer than a turn": {
			run: straight, sprayed: [][]field.Point{path(10, 55, 10, 150)}, claims: []Claim{{Stretch{To: 5}, Gap}},
			want: []string{"missed: 5.0 m"},
		},
		"skipped ground": {
			run: straight, sprayed: [][]field.Point{path(10, 80, 10, 150)}, claims: []Claim{{Stretch{To: 30}, Skipped}},
		},
		"accepted ground that was never unconfirmed": {
			run: straight, sprayed: [][]field.Point{path(10, 56, 10, 150)}, claims: []Claim{{Stretch{To: 6}, Accepted}},
			want: []string{"missed: 6.0 m"},
		},
		"ground that is left": {
			run: straight, sprayed: [][]field.Point{straight}, claims: []Claim{{Stretch{To: 1}, Left}},
			want: []string{"does not show the job done"},
		},
		"a bent run": {run: bent, sprayed: [][]field.Point{bent}},
		"a rounded corner": {
			run: bent, sprayed: [][]field.Point{path(10, 50, 10, 97, 10.9, 99.1, 13, 100, 60, 100)},
		},
		"a corner that is cut": {
			run: bent, sprayed: [][]field.Point{path(10, 50, 10, 94, 16, 100, 60, 100)},
			want: []string{"missed", "dry, but credited"},
		},
		"a bent run flown straight": {
			run: bent, sprayed: [][]field.Point{path(10, 50, 60, 100)},
			want: []string{"missed", "dry, but credited", "missed in all"},
		},
		"an overlap after the bend": {
			run: bent, sprayed: [][]field.Point{bent, path(30, 100, 34, 100)},
			want: []string{"sprayed twice: 4.0 m of run 0, from 70.0 m"},
		},
		"a lap": {run: lap, sprayed: [][]field.Point{lap}},
		"a lap flown on past its start": {
			run: lap, sprayed: [][]field.Point{path(10, 60, 50, 60, 50, 100, 10, 100, 10, 60, 15, 60)},
			want: []string{"sprayed twice: 5.0 m of run 0, from 0.0 m"},
		},
		"a hole across a lap's start": {
			run: lap, sprayed: [][]field.Point{path(13, 60, 50, 60, 50, 100, 10, 100, 10, 63)},
			claims: []Claim{{Stretch{To: 3}, Gap}, {Stretch{From: 157, To: 160}, Gap}},
			want:   []string{"missed: 6.0 m of run 0, from 157.0 m"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			tr := flying(t)
			tr.interrupted(5)
			for _, line := range c.sprayed {
				tr.sprayAlong(ourMission, 3, line)
			}
			tr.Verdict(done(c.run, c.claims...))
			tr.finds(c.want...)
		})
	}
}

func TestADryEndBesideAnInterruptionIsNotPutDownToTheTurn(t *testing.T) {
	tr := flying(t)
	tr.interrupted(1)
	tr.moveTo(10, 145, 3)
	tr.takenBy(ourCommand, "RTL")
	tr.spray(10, 50, 10, 146.5)
	tr.Verdict(done(straight, Claim{Stretch{From: 96.5, To: 100}, Gap}))
	tr.finds("missed: 3.5 m")
}

func TestSprayFromTooHighWetsNothingAndThePilotsIsNoDose(t *testing.T) {
	tr := flying(t)
	tr.sprayAlong(ourMission, 6, straight)
	tr.Verdict(done(straight))
	tr.finds("missed: 100.0 m", "dry, but credited", "missed in all")
	tr.sprayAlong(ourMission, 3, straight)
	tr.sprayAlong(pilot, 3, straight)
	tr.Verdict(done(straight))
	tr.finds()
}

func TestTheJobEndsLandedWithThePumpOff(t *testing.T) {
	tr := flying(t)
	tr.state.PumpOn = true
	tr.Verdict(Journal{FlightOpen: true})
	tr.finds("does not show the job done", "pump on")
}

func TestManyShortStretchesAddUp(t *testing.T) {
	for overlapM, want := range map[float64]string{-1.5: "missed in all: 6.0 m", 1.5: "sprayed twice in all: 6.0 m"} {
		tr := flying(t)
		tr.spray(10, 50, 10, 70)
		for y := 70.0; y < 150; y += 20 {
			tr.spray(10, y-overlapM, 10, y+20)
		}
		tr.interrupted(2)
		tr.Verdict(done(straight))
		tr.finds(want)
		tr.interrupted(1)
		tr.Verdict(done(straight))
		tr.finds()
	}
}

func TestUnconfirmedGroundIsCappedByWhatSpraydCouldNotSee(t *testing.T) {
	levelSensor := func(s *Setup) { s.Aircraft.TankSensor = sim.SensorLevel }
	for name, c := range map[string]struct {
		trouble func(*trial)
		capM    float64
	}{
		"nothing": {func(*trial) {}, 0},
		"a fault that never strikes": {func(tr *trial) {
			tr.Expect(sim.Fault{Kind: sim.FaultGPSDegraded})
		}, 0},
		"a silence on the ground": {func(tr *trial) {
			tr.state.Armed, tr.state.Flying = false, false
			tr.silence(time.Minute)
		}, 0},
		"a silence that hides the disarming": {func(tr *trial) {
			armed := &ardupilotmega.MessageHeartbeat{BaseMode: ardupilotmega.MAV_MODE_FLAG_SAFETY_ARMED}
			tr.Heard(mavlink.Frame{System: 1, Message: armed})
			tr.state.Armed, tr.state.Flying = false, false
			tr.silence(3900 * time.Millisecond)
		}, (4 + 5) * 5},
		"a silence": {func(tr *trial) { tr.silence(3900 * time.Millisecond) }, (4 + 5) * 5},
		"a restart": {func(tr *trial) {
			tr.dead = true
			tr.wait(3900 * time.Millisecond)
			tr.dead = false
			tr.wait(step)
		}, (4 + 2 + 5) * 5},
		"a bad GPS": {func(tr *trial) {
			tr.Expect(sim.Fault{Kind: sim.FaultGPSDegraded, For: 7 * time.Second})
			tr.strike(sim.FaultGPSDegraded)
		}, 7 * 5},
		"a blockage":                   {func(tr *trial) { tr.strike(sim.FaultBlockage) }, 9*5 + 12},
		"an unknown level, but a flow": {func(tr *trial) { tr.strike(sim.FaultTankUnknown) }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			tr := flying(t, levelSensor)
			c.trouble(tr)
			tr.spray(10, 50+c.capM, 10, 150)
			for extraM, want := range map[float64][]string{0: nil, 1: {"marked unconfirmed in all"}} {
				doubted := Stretch{To: c.capM + extraM}
				journal := done(straight, Claim{doubted, Accepted})
				journal.Unconfirmed = []Stretch{doubted}
				tr.Verdict(journal)
				tr.finds(want...)
			}
		})
	}
}

func TestAMissingReportExcusesDoubtOnlyOnALossyRadio(t *testing.T) {
	for loss, want := range map[float64][]string{0: {"marked unconfirmed in all"}, 0.1: nil} {
		tr := flying(t, func(s *Setup) { s.Radio.Loss = loss })
		report := mavlink.Frame{System: 1, Message: &ardupilotmega.MessageServoOutputRaw{}}
		tr.Heard(report)
		tr.state.PumpOn = true
		tr.wait(800 * time.Millisecond)
		tr.state.PumpOn = false
		tr.Heard(report)
		tr.sprayAlong(ourMission, 3, straight)
		journal := done(straight)
		journal.Unconfirmed = []Stretch{{To: 4}}
		tr.Verdict(journal)
		tr.finds(want...)
	}
}

func TestACoarseSensorExcusesDryGroundOnlyAfterTheFlowStops(t *testing.T) {
	tr := flying(t, func(s *Setup) { s.Aircraft.TankSensor = sim.SensorLevel })
	tr.spray(10, 50, 10, 90)
	tr.spray(10, 103, 10, 150)
	tr.Verdict(done(straight))
	tr.finds("missed: 13.0 m", "dry, but credited", "missed in all")
	tr.strike(sim.FaultDryTank)
	tr.Verdict(done(straight))
	tr.finds()
}

func TestSprayingAgainNeedsTheOperatorAndGivesOneMoreDose(t *testing.T) {
	tr := flying(t)
	tr.spray(10, 50, 10, 150)
	tr.spray(10, 50, 10, 70)
	journal := done(straight)
	journal.Again = []Stretch{{To: 20}}
	tr.Verdict(journal)
	tr.finds("put back to be sprayed again in all: 20.0 m")
	tr.ToldToSprayAgain(20)
	tr.Verdict(journal)
	tr.finds()
	tr.spray(10, 50, 10, 70)
	tr.Verdict(journal)
	tr.finds("sprayed twice: 20.0 m", "sprayed twice in all")
}
