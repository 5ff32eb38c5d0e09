package supervisor

import (
	"testing"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// Row is a row of the transition table.
type Row struct {
	From []Phase
	To   Phase
	When string
}

// Table returns the transition table.
func Table() (rows []Row) {
	for _, t := range transitions {
		rows = append(rows, Row{t.from, t.to, t.when})
	}
	return rows
}

// EmptyTable forbids every change of phase until the test ends, so that each is reported in a notice. That shows even
// the phases that begin and end within one event.
func EmptyTable(t *testing.T) {
	table := transitions
	transitions = nil
	t.Cleanup(func() { transitions = table })
}

// SendHomeVia gives the way home a turn, for as long as the aircraft is north of it.
func SendHomeVia(s *Supervisor, turn field.Point) {
	straight := s.findWayHome
	s.findWayHome = func(from field.Point, height float64) flightpath.WayHome {
		way := straight(from, height)
		if from.Y > turn.Y+1 {
			way.Turns = []flightpath.Waypoint{{Point: turn, Height: way.Top.Height, Layer: flightpath.Transit}}
		}
		return way
	}
}
