package campaign

import (
	"flag"
	"math/rand/v2"
	"slices"
	"time"

	"sprayd/mission"
)

var forcePumpRuns = flag.Bool("pump-runs", false, "run the pump on the ground in every job of the campaign")

// pumpRuns are the operator's runs of the pump on the ground. They come from a random stream of their own.
type pumpRuns struct {
	random *rand.Rand
	left   int
	last   mission.Word
	// The present run meets this at that time.
	trouble   string
	troubleAt time.Duration
}

var runTroubles = []string{"", "", "stop", "repeat", "kill", "kill"}

func (t *trial) drawPumpRuns(seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0x72756e73))
	if random.Float64() < 0.25 || *forcePumpRuns {
		t.pumpRuns = pumpRuns{random: random, left: 1 + random.IntN(3)}
	}
}

// runPump primes now and then, before a service or a launch, and says whether the operator is busy with that.
func (o *operator) runPump(status mission.Status) bool {
	w, p := o.w, &o.pumpRuns
	if status.Pump.Run != nil {
		o.troubleRun()
		return status.Link.Up
	}
	due := status.Next.Verb == mission.Serviced || status.State == mission.Ready
	if p.left == 0 || !due || !slices.Contains(status.Allowed, mission.Prime) || p.random.IntN(2) == 0 {
		return false
	}
	timer := status.Pump.Timer
	if timer.Param != "" && p.random.IntN(3) > 0 {
		_ = w.tell(mission.Word{Verb: mission.SetParam, Param: timer.Param, Value: timer.Value})
		return true
	}
	p.left--
	p.last = mission.Word{
		Verb: mission.Prime, Seconds: float64(1 + p.random.IntN(8)), Run: status.Pump.NextRun,
		WithoutTimer: timer.Level == mission.Warning,
	}
	p.trouble = runTroubles[p.random.IntN(len(runTroubles))]
	p.troubleAt = w.elapsed + time.Duration(p.random.Float64()*p.last.Seconds*float64(time.Second))
	w.judge.lastRun = mission.Word{} // sprayd may have died before it took the number
	_ = w.tell(p.last)
	return true
}

func (o *operator) troubleRun() {
	w, p := o.w, &o.pumpRuns
	if w.elapsed < p.troubleAt {
		return
	}
	switch p.trouble {
	case "stop":
		_ = w.tell(mission.Word{Verb: mission.StopPump})
	case "repeat":
		_ = w.tell(p.last)
	case "kill":
		w.kill(time.Duration(1+p.random.IntN(20)) * time.Second)
	}
	p.trouble = ""
}

// toldOfPump passes on a command for the pump tools. One that is repeated asks for nothing more.
func (j *worldJudge) toldOfPump(word mission.Word) {
	switch word.Verb {
	case mission.Prime, mission.Calibrate:
		if word != j.lastRun {
			j.ToldToRunPump(word.Seconds, word.WithoutTimer)
		}
		j.lastRun = word
	case mission.SetParam:
		j.ToldToSet(word.Param)
	}
}
