package campaign

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"sprayd/mission"
)

var (
	campaignJobs  = flag.Int("jobs", 60, "how many seeded jobs the fault campaign flies")
	campaignFirst = flag.Uint64("seed", 1, "the campaign's first seed; with -jobs 1, that job's whole log is printed")
	levelGround   = flag.Bool("level", false, "fly the campaign's jobs on level, open ground, and with no accident")
	printTrack    = flag.Bool("track", false, "add the true track and the journal's marks to a job's log")
	printDigests  = flag.Bool("digests", false, "print a digest of the frames sent in each job, to compare two commits")
)

// fly runs a trial to its end or its first broken rule, and returns the world with the judge's findings.
func (t *trial) fly() (*world, error) {
	w, err := newWorld(t.job, t.aircraft, t.radio)
	if err != nil {
		return nil, err
	}
	w.hotSwaps = t.hotSwaps
	w.logf(
		"%s, %s pump, tank %s, %+v, radio %+v, faults %v, mishaps %v",
		t.aircraft.Firmware,
		t.aircraft.Pump,
		t.job.Setup.Tank,
		t.job.Spec,
		t.radio,
		t.faults,
		t.mishaps,
	)
	w.station = t.station
	if t.land != nil {
		w.logf("land: %s", strings.Join(t.land.story, "; "))
	}
	for _, fault := range t.faults {
		if err := w.vehicle.Inject(fault); err != nil {
			return nil, err
		}
		w.judge.Expect(fault)
	}
	o := &operator{trial: t, w: w, cures: map[string]float64{}}
	ended := false
	w.runUntil(4*time.Hour, func() bool {
		if w.elapsed%(500*time.Millisecond) != 0 {
			return false
		}
		if *printTrack {
			w.logTrack()
		}
		o.act()
		ended = w.engine != nil && (w.state() == mission.Done || o.gaveUp) && w.settled()
		return ended || len(w.judge.faults) > 0 || w.elapsed-o.sprayedAt > time.Hour
	})
	switch {
	case w.err != nil:
		w.judge.fail("sprayd gave up: %v", w.err)
	case len(w.judge.faults) > 0:
	case !ended && w.engine != nil:
		w.judge.fail("the job did not end: %s", w.engine.Supervisor.Status().Message)
	default:
		w.judge.verdict()
	}
	if *printTrack {
		w.logGround()
	}
	return w, nil
}

func flySeed(seed uint64, level bool) (*world, error) {
	t, err := newTrial(seed)
	if err == nil && !level {
		err = t.drawLand(seed)
		t.drawPump(seed)
		t.drawGuard(seed)
		t.drawFailsafes(seed)
		t.drawLink(seed)
		t.drawPacks(seed, *otherPacks)
	}
	if err != nil {
		return nil, err
	}
	t.drawPumpRuns(seed)
	return t.fly()
}

// TestCampaign flies random jobs through random faults, and holds each to the invariants of the judge.
func TestCampaign(t *testing.T) {
	var seeds []uint64
	for i := range uint64(*campaignJobs) {
		seeds = append(seeds, *campaignFirst+i)
	}
	flySeeds(t, *levelGround, seeds)
}

// TestRareTrials flies the seeds that have shown coincidences that come up about once in a thousand jobs. A change of
// the planner can move a coincidence, so a fault that is worth keeping also gets a scenario.
func TestRareTrials(t *testing.T) {
	flySeeds(t, true, []uint64{
		997, 2268, 2626, // a jump, a takeover or a return in a silence, which the tank's sensor cannot show
		1488,       // a skip in the last metres of a swath
		1939, 3041, // the flow stops as a silence ends
		2964,       // PX4 ends a swath at a shallow corner of the low zone
		3112,       // a field beyond the true range
		3377,       // a pilot pours the tank out in a silence
		3530, 9617, // PX4 overruns a swath's end where the next leg grazes the low zone's edge
		3753, 6640, // a pause falls due while it does; in the first, sprayd also dies as it continues
		4202, 7960, // PX4 overshoots the top of a descent
		5150,       // each battery sprays less than the one before
		8256,       // a jump to the landing in the last metres of a swath
		8421, 8521, // the pilot hands back far from the course
		6200675,                        // a long silence starts before a brief one has been accounted for
		8399,                           // the tank runs dry in a brief silence
		700070, 700957, 701834, 702397, // totals and edges that come close to the judge's limits
		702683, // the pilot hands back in a silence
		702781, // the tank's switch closes in a silence
	})
}

func TestRareTrialsWithLand(t *testing.T) {
	flySeeds(t, false, []uint64{
		128,        // the parameters are being read as it lands
		137,        // it turns back over followed terrain, with slow telemetry
		1659, 1807, // a damaged frame puts the autopilot out of step with the repeats of pump-off
		2020, 2992, // sprayd stops the pump between two late reports of it
		2847,       // the autopilot restarts just after a crash
		5107, 7321, // the pump is primed just after a restart that sprayd has yet to notice
		7495,       // the tank runs low while telemetry is slow
		5631,       // another link replaces the mission, and only the autopilot's text says so
		13106983,   // unknown hills lift a wire while the rangefinder reports slowly
		1685, 1836, // the autopilot's own return heads for a mast
	})
}

func flySeeds(t *testing.T, level bool, seeds []uint64) {
	for _, seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w, err := flySeed(seed, level)
			if err != nil {
				t.Fatal(err)
			}
			if *printDigests {
				fmt.Printf("frames %d %x\n", seed, w.sent.Sum(nil))
			}
			if len(seeds) == 1 {
				t.Log("\n" + strings.Join(w.log, "\n"))
			}
			if faults := w.judge.faults; len(faults) > 0 {
				t.Errorf(
					"%s; replay with -run Campaign -seed %d -jobs 1 -level=%t",
					strings.Join(faults[:min(3, len(faults))], "; "),
					seed, level,
				)
			}
		})
	}
}

func TestTrialReplaysFromItsSeed(t *testing.T) {
	for seed := range uint64(3) {
		first, err := flySeed(seed, false)
		if err != nil {
			t.Fatal(err)
		}
		again, err := flySeed(seed, false)
		if err != nil {
			t.Fatal(err)
		}
		if a, b := strings.Join(first.log, "\n"), strings.Join(again.log, "\n"); a != b {
			t.Errorf("seed %d flew differently the second time:\n%s\n\n%s", seed, a, b)
		}
	}
}
