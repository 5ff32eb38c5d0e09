package campaign

import (
	"fmt"

	"sprayd/mission"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/judge"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

// A worldJudge puts a world into the judge's own terms, and keeps what the judge finds. It holds no rule.
type worldJudge struct {
	*judge.Judge
	w      *world
	faults []string
	logged int // how many of the aircraft's events are in the world's log

	lastRun mission.Word // of the pump on the ground
}

func newJudge(w *world, aircraft sim.Config, radio sim.RadioConfig) *worldJudge {
	j := &worldJudge{w: w}
	j.Judge = judge.New(judge.Setup{
		Job: judgedJob(w.job), Truth: w.vehicle, Aircraft: aircraft, Radio: radio, System: ourSystem,
		JournalKnowsOfStart: j.journalKnowsOfStart,
		Alarm:               j.alarm,
		Report:              func(fault string) { j.fail("%s", fault) },
	})
	return j
}

func judgedJob(job mission.Job) judge.Job {
	spec := job.Spec
	return judge.Job{
		Site: job.Site, SwathM: spec.SwathM, WorkHeightM: spec.WorkHeight, SafeHeightM: spec.SafeHeight,
		RangeM: spec.RangeM, Reserve: spec.ReservePct / 100, FollowsGround: job.Setup.Terrain,
	}
}

func (j *worldJudge) fail(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	j.w.logf("FAULT: %s", text)
	j.faults = append(j.faults, text)
}

func (j *worldJudge) journalKnowsOfStart() bool {
	saved, err := journal.Decode(j.w.disk.entries)
	if err != nil {
		return false
	}
	flight, isOpen := saved.OpenFlight()
	return isOpen && flight.Open.Control.StartSent
}

func (j *worldJudge) alarm() (field.LatLon, bool) {
	if j.w.engine != nil {
		if alarm := j.w.engine.Supervisor.Status().Alarm; alarm != nil {
			return field.LatLon{Lat: alarm.Lat, Lon: alarm.Lon}, true
		}
	}
	return field.LatLon{}, false
}

func (j *worldJudge) warnings() (texts []string) {
	for _, c := range j.w.engine.Supervisor.Status().Checks {
		if c.Level == mission.Warning {
			texts = append(texts, c.Detail)
		}
	}
	return texts
}

func (j *worldJudge) told(word mission.Word) {
	j.toldOfPump(word)
	switch word.Verb {
	case mission.Launch:
		j.ToldToLaunch()
		j.Warned(j.warnings())
	case mission.Return, mission.Continue:
		j.ToldToSteer()
	case mission.SprayAgain:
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

var judgedGround = map[mission.Ground]judge.Ground{
	mission.GroundLeft: judge.Left, mission.GroundSprayed: judge.Sprayed, mission.GroundUnconfirmed: judge.Unconfirmed,
	mission.GroundAccepted: judge.Accepted, mission.GroundGap: judge.Gap, mission.GroundSkipped: judge.Skipped,
}

func judgedStretch(s planner.Stretch) judge.Stretch {
	return judge.Stretch{Run: s.Run, From: s.From, To: s.To}
}

// verdict has the job judged by what its saved journal says.
func (j *worldJudge) verdict() {
	work, err := j.w.savedWork()
	if err != nil {
		j.fail("the journal does not open: %v", err)
		return
	}
	_, isOpen := work.Journal.OpenFlight()
	said := judge.Journal{FlightOpen: isOpen}
	for _, run := range work.Runs() {
		said.Runs = append(said.Runs, run.Path)
	}
	for _, p := range work.Ledger().Patches() {
		claim := judge.Claim{Stretch: judgedStretch(p.Stretch), Ground: judgedGround[p.Ground]}
		said.Claims = append(said.Claims, claim)
	}
	for _, flight := range work.Journal.Flights() {
		for _, m := range flight.Marks {
			if mission.Ground(m.Ground) == mission.GroundUnconfirmed {
				said.Unconfirmed = append(said.Unconfirmed, judgedStretch(m.Stretch.Load()))
			}
		}
	}
	for _, d := range work.Journal.State().Decisions {
		for _, s := range d.Stretches {
			if mission.Ground(d.Ground) == mission.GroundLeft {
				said.Again = append(said.Again, judgedStretch(s.Load()))
			}
		}
	}
	j.Verdict(said)
}

// ours is true for sprayd's commands, and for a mission that it uploaded.
func ours(cause sim.Cause) bool {
	return (cause.By == sim.ByCommand || cause.By == sim.ByMission) && cause.System == ourSystem
}
