package job

import (
	"math"
	"slices"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/operator"
	"sprayd/planner"
	"sprayd/planner/field"
)

func (w *Work) decide(ground coverage.Ground, stretches []planner.Stretch) {
	if len(stretches) == 0 {
		return
	}
	d := journal.Decision{AfterFlights: w.Flights(), Ground: string(ground)}
	d.Stretches = journal.StoreStretches(stretches)
	w.Journal.EditState(func(s *journal.JobState) { s.Decisions = append(s.Decisions, d) })
	w.replay()
}

// GiveUp writes off, as gaps, the stretches that are left and are shorter than this.
func (w *Work) GiveUp(shorterThanM float64) {
	w.decide(coverage.Gap, w.ledger.Where(func(m coverage.Mark) bool {
		return m.Ground == coverage.Left && m.Stretch.Length() < shorterThanM
	}))
}

// Accept takes unconfirmed ground as sprayed: all of it, or what probably was. It reports whether there was any.
func (w *Work) Accept(onlyLikely bool) bool {
	stretches := w.ledger.Where(func(m coverage.Mark) bool {
		return m.Ground == coverage.Unconfirmed && (m.Likely || !onlyLikely)
	})
	w.decide(coverage.Accepted, stretches)
	return len(stretches) > 0
}

// Respray puts all unconfirmed ground back among the work.
func (w *Work) Respray() { w.decide(coverage.Left, w.ledger.All(coverage.Unconfirmed)) }

// SprayAgain puts one stretch back among the work.
func (w *Work) SprayAgain(s planner.Stretch) error {
	const roundingM = 0.01 // a client may round the run's length
	s = coverage.Ordered(s)
	onRun := s.Run >= 0 && s.Run < len(w.runs) && s.From >= 0 && s.To <= w.runs[s.Run].Length()+roundingM
	if !onRun {
		return operator.Reject("that stretch is not on any swath of this job")
	}
	if least := math.Max(coverage.MinResprayM, w.Spec.MinRunM); s.Length() < least {
		return operator.Reject("a pump cannot follow so short a stretch: mark at least %g m", least)
	}
	w.decide(coverage.Left, []planner.Stretch{s})
	return nil
}

// Skip leaves a field out of the job, or puts it back.
func (w *Work) Skip(index int, skip bool) error {
	if index < 0 || index >= len(w.Site.Fields) {
		return operator.Reject("there is no such field: the job has %s", operator.Count(len(w.Site.Fields), "field"))
	}
	w.Journal.EditState(func(s *journal.JobState) {
		s.Skipped = slices.DeleteFunc(s.Skipped, func(i int) bool { return i == index })
		if skip {
			s.Skipped = append(s.Skipped, index)
		}
	})
	w.replay()
	return nil
}

// MoveDepot has the sorties start from another place.
func (w *Work) MoveDepot(to field.Point) {
	w.depot = to
	w.Journal.EditState(func(s *journal.JobState) { s.Depot = journal.StorePoint(w.Site.Frame, to) })
}

// SetResume chooses how the work goes on after a break.
func (w *Work) SetResume(resume planner.Resume) {
	w.Journal.EditState(func(s *journal.JobState) { s.Resume = string(resume) })
}
