package journal

import "testing"

func TestOlderMissionsEscapeByTheirTail(t *testing.T) {
	format2 := format1(`{}`)
	if err := put(format2, formatKey, 2); err != nil {
		t.Fatal(err)
	}
	staged := &OpenFlight{Course: Course{Tail: 31}}
	if err := put(format2, stateKey, JobState{LastFlightID: 7, Staged: staged}); err != nil {
		t.Fatal(err)
	}
	for name, entries := range map[string]Entries{"format 1": format1(`{}`), "format 2": format2} {
		j := mustDecode(t, entries)
		if open, _ := j.OpenFlight(); open.Open.Escape != 20 || !j.Dirty() {
			t.Errorf("%s: the open flight escapes by item %d, not 20; dirty: %v", name, open.Open.Escape, j.Dirty())
		}
	}
	if state := mustDecode(t, format2).State(); state.Staged.Escape != 31 || state.LastFlightID != 7 {
		t.Errorf("format 2 became %+v, with a staged escape of %d", state, state.Staged.Escape)
	}
}
