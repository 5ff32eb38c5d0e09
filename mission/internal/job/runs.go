package job

import (
	"slices"

	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// dropped stands for the new index of a field or a run that is not kept.
const dropped = -1

func loadRuns(layout journal.Layout, frame field.Frame) []planner.Run {
	runs := make([]planner.Run, len(layout.Runs))
	for i, run := range layout.Runs {
		runs[i] = planner.Run{Field: run.Field, Path: journal.LoadPath(frame, run.Path)}
	}
	return runs
}

// keepRuns moves each run to its field's successor, or drops it, and renumbers the runs wherever they are named.
func keepRuns(j *journal.Journal, successor []int) {
	old := j.Layout().Runs
	index := slices.Repeat([]int{dropped}, len(old))
	var kept []journal.Run
	for i, run := range old {
		if successor[run.Field] != dropped {
			index[i] = len(kept)
			kept = append(kept, journal.Run{Field: successor[run.Field], Path: run.Path})
		}
	}
	j.EditLayout(func(layout *journal.Layout) { layout.Runs = kept })
	if len(kept) == len(old) {
		return
	}
	renumber := func(stretches []journal.Stretch) (renumbered []journal.Stretch) {
		for _, s := range stretches {
			s.Run = index[s.Run]
			if s.Run != dropped {
				renumbered = append(renumbered, s)
			}
		}
		return renumbered
	}
	j.EditState(func(s *journal.JobState) {
		s.Order, s.Cut, s.Staged = renumber(s.Order), renumber(s.Cut), nil
		for i := range s.Decisions {
			s.Decisions[i].Stretches = renumber(s.Decisions[i].Stretches)
		}
	})
	// No run that a flight names is ever dropped.
	for _, flight := range j.Flights() {
		for i := range flight.Marks {
			s := &flight.Marks[i].Stretch
			s.Run = index[s.Run]
		}
		if open := flight.Open; open != nil {
			for i := range open.Legs {
				s := &open.Legs[i].Stretch
				s.Run = index[s.Run]
			}
			for i := range open.Tracking.Pours {
				s := &open.Tracking.Pours[i].Stretch
				s.Run = index[s.Run]
			}
		}
		j.PutFlight(flight)
	}
}

func dropAllRuns(j *journal.Journal) {
	j.EditLayout(func(layout *journal.Layout) {
		for i := range layout.Fields {
			layout.Fields[i].HasRuns = false
		}
	})
	keepRuns(j, slices.Repeat([]int{dropped}, len(j.Layout().Fields)))
}
