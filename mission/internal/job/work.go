package job

import (
	"errors"
	"slices"

	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Work is a job under way. The journal is its memory, and the ledger is a replay of that.
type Work struct {
	Job
	Journal *journal.Journal
	// Calibration is where the flow in Setup comes from.
	Calibration Calibration

	depot    field.Point
	runs     []planner.Run
	ledger   coverage.Ledger
	revision int
}

// Open takes up a journal for a job that may have been edited since, and returns notes on what differed.
func Open(j Job, saved *journal.Journal) (w *Work, notes []string, err error) {
	notes, err = reconcile(saved, j.Site, j.Spec.SwathM)
	if err != nil {
		return nil, nil, &JobError{err}
	}
	if j.Options.Resume != "" { // the job's own choice overrules an earlier one from the console
		saved.EditState(func(s *journal.JobState) { s.Resume = "" })
	}
	j.Options.Progress = nil
	w = &Work{Job: j, Journal: saved, depot: saved.State().Depot.Load(j.Site.Frame)}
	w.replay()
	return w, notes, nil
}

// Depot is where the aircraft takes off now, which the operator may have moved from the job's.
func (w *Work) Depot() field.Point { return w.depot }

// Runs are the lines to spray.
func (w *Work) Runs() []planner.Run { return w.runs }

// Ledger is what has become of the runs. While a flight is open, its tracker marks this very ledger.
func (w *Work) Ledger() coverage.Ledger { return w.ledger }

// Revision rises whenever the ledger is made anew.
func (w *Work) Revision() int { return w.revision }

// Flights counts the sorties flown, an open one included.
func (w *Work) Flights() int { return len(w.Journal.Flights()) }

// Sortie is the number of the sortie in the air, or else of the next.
func (w *Work) Sortie() int {
	if open, isOpen := w.Journal.OpenFlight(); isOpen {
		return w.Journal.Sortie(open.ID)
	}
	return w.Flights() + 1
}

// Remaining lists the ground that is left, in the order of the latest plan.
func (w *Work) Remaining() []planner.Stretch {
	return w.ledger.Remaining(journal.LoadStretches(w.Journal.State().Order))
}

// Resume is how the work goes on after a break.
func (w *Work) Resume() planner.Resume {
	switch chosen := w.Journal.State().Resume; {
	case chosen != "":
		return planner.Resume(chosen)
	case w.Options.Resume != "":
		return w.Options.Resume
	}
	return planner.ResumeBreakpoint
}

// Breakpoint is where the last flight stopped spraying, if it was cut short.
func (w *Work) Breakpoint() *field.Point {
	if flights := w.Journal.Flights(); len(flights) > 0 && flights[len(flights)-1].Breakpoint != nil {
		return new(flights[len(flights)-1].Breakpoint.Load(w.Site.Frame))
	}
	return nil
}

// replay makes the ledger from the flights, and from the decisions between them, in their order.
func (w *Work) replay() {
	state, flights := w.Journal.State(), w.Journal.Flights()
	w.runs = loadRuns(w.Journal.Layout(), w.Site.Frame)
	w.ledger = coverage.NewLedger(w.runs)
	for n := 0; n <= len(flights); n++ {
		if n > 0 {
			w.ledger.Enter(n, flights[n-1].Marks)
		}
		for _, d := range state.Decisions {
			if d.AfterFlights == n {
				w.ledger.Decide(coverage.Ground(d.Ground), journal.LoadStretches(d.Stretches))
			}
		}
	}
	w.ledger.Decide(coverage.Skipped, journal.LoadStretches(state.Cut))
	for i, run := range w.runs {
		if slices.Contains(state.Skipped, run.Field) {
			w.ledger.Decide(coverage.Skipped, []planner.Stretch{{Run: i, To: run.Length()}})
		}
	}
	w.revision++
}

// FieldsWithoutRuns lists the fields that have yet to be laid out, apart from those that are skipped.
func (w *Work) FieldsWithoutRuns() (fields []int) {
	for i, f := range w.Journal.Layout().Fields {
		if !f.HasRuns && !slices.Contains(w.Journal.State().Skipped, i) {
			fields = append(fields, i)
		}
	}
	return fields
}

// AddRuns fixes the runs of some fields, or of all if fields is nil, as they were laid out for a firmware.
func (w *Work) AddRuns(runs []planner.Run, fields []int, firmware string) {
	w.Journal.EditLayout(func(layout *journal.Layout) {
		for _, run := range runs {
			path := journal.StorePath(w.Site.Frame, run.Path)
			layout.Runs = append(layout.Runs, journal.Run{Field: run.Field, Path: path})
		}
		for i := range layout.Fields {
			if fields == nil || slices.Contains(fields, i) {
				layout.Fields[i].HasRuns = true
			}
		}
		layout.Firmware = firmware
	})
	w.replay()
}

// UseFirmware notes that another firmware flies the job. Until the first flight, the runs are laid out afresh for it.
func (w *Work) UseFirmware(name string) {
	w.Journal.EditLayout(func(layout *journal.Layout) { layout.Firmware = name })
	if w.Flights() == 0 {
		dropAllRuns(w.Journal)
		w.replay()
	}
}

// SetOrder keeps the order in which a plan sprays, for a later plan to resume.
func (w *Work) SetOrder(order []planner.Stretch) {
	w.Journal.EditState(func(s *journal.JobState) { s.Order = journal.StoreStretches(order) })
}

// Land enters a flight that has ended.
func (w *Work) Land(flight journal.Flight) {
	flight.Open = nil
	w.Journal.PutFlight(flight)
	w.replay()
}

// KeepRehearsalApart never lets ground that a simulator flew pass for sprayed, nor the reverse.
func (w *Work) KeepRehearsalApart(simulated bool) error {
	switch {
	case w.Journal.State().Rehearsal == simulated:
		return nil
	case w.Flights() == 0 && len(w.Journal.State().Pump.Calibrations) == 0:
		w.Journal.EditState(func(s *journal.JobState) { s.Rehearsal = simulated })
		return nil
	case simulated:
		return &JobError{errors.New("the saved progress is of real flights, and this aircraft is a simulator: " +
			"name another folder with --state")}
	}
	return &JobError{errors.New("the saved progress is a rehearsal in a simulator, and this aircraft is real: " +
		"name a new folder with --state")}
}
