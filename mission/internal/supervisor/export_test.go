package supervisor

import "testing"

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
