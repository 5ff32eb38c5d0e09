package mission

import (
	"fmt"

	"sprayd/mission/internal/judge"
	"sprayd/planner"
	"sprayd/sim"
)

// A worldJudge puts a world into the judge's own terms, and keeps what the judge finds. It holds no rule.
type worldJudge struct {
	*judge.Judge
	w      *world
	faults []string
	logged int // how many of the aircraft's events are in the world's log
}

func newJudge(w *world, aircraft sim.Config, radio sim.RadioConfig) *worldJudge {
	j := &worldJudge{w: w}
	j.Judge = judge.New(judge.Setup{
		Job: judgedJob(w.job), Truth: w.vehicle, Aircraft: aircraft, Radio: radio, System: ourSystem,
		JournalKnowsOfStart: j.journalKnowsOfStart,
		Report:              func(fault string) { j.fail("%s", fault) },
	})
	return j
}

func judgedJob(job Job) judge.Job {
	spec := job.Spec
	return judge.Job{
		Site: job.Site, SwathM: spec.SwathM, WorkHeightM: spec.WorkHeight, SafeHeightM: spec.SafeHeight,
		RangeM: spec.RangeM, Reserve: spec.ReservePct / 100,
	}
}

func (j *worldJudge) fail(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	j.w.logf("FAULT: %s", text)
	j.faults = append(j.faults, text)
}

func (j *worldJudge) journalKnowsOfStart() bool {
	b, err := decodeBook(j.w.disk.entries)
	return err == nil && b.open() != nil && b.open().Air.Conduct.StartSent
}

func (j *worldJudge) told(word Word) {
	switch word.Verb {
	case Launch:
		j.ToldToLaunch()
	case Return, Continue:
		j.ToldToSteer()
	case SprayAgain:
		j.ToldToSprayAgain(word.Stretch.Length())
	}
}

func (j *worldJudge) watch() {
	events := j.w.vehicle.Events()
	for _, e := range events[j.logged:] {
		j.w.logf("aircraft: %s", e)
	}
	j.logged = len(events)
	j.Edit(judgedJob(j.w.job)) // a scenario may change the job at any time
	j.Watch(j.w.engine != nil)
}

var judgedGround = map[Ground]judge.Ground{
	GroundLeft: judge.Left, GroundSprayed: judge.Sprayed, GroundUnconfirmed: judge.Unconfirmed,
	GroundAccepted: judge.Accepted, GroundGap: judge.Gap, GroundSkipped: judge.Skipped,
}

func judgedStretch(s planner.Stretch) judge.Stretch {
	return judge.Stretch{Run: s.Run, From: s.From, To: s.To}
}

// verdict has the job judged by what its saved journal says.
func (j *worldJudge) verdict() {
	b, l, err := j.w.finalLedger()
	if err != nil {
		j.fail("the journal does not open: %v", err)
		return
	}
	journal := judge.Journal{FlightOpen: b.open() != nil}
	for _, run := range b.runs(j.w.job.Site.Frame) {
		journal.Runs = append(journal.Runs, run.Path)
	}
	for _, p := range l.patches() {
		claim := judge.Claim{Stretch: judgedStretch(p.Stretch), Ground: judgedGround[p.Ground]}
		journal.Claims = append(journal.Claims, claim)
	}
	for _, flight := range b.Flights {
		for _, m := range flight.Marks {
			if m.Ground == GroundUnconfirmed {
				journal.Unconfirmed = append(journal.Unconfirmed, judgedStretch(m.Stretch))
			}
		}
	}
	for _, d := range b.Standing.Decisions {
		for _, s := range d.Stretches {
			if d.Ground == GroundLeft {
				journal.Again = append(journal.Again, judgedStretch(s))
			}
		}
	}
	j.Verdict(journal)
}

// ours is true for sprayd's commands, and for a mission that it uploaded.
func ours(cause sim.Cause) bool {
	return (cause.By == sim.ByCommand || cause.By == sim.ByMission) && cause.System == ourSystem
}
