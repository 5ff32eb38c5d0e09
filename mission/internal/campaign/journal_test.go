package campaign

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sprayd/mission"
	"sprayd/mission/internal/journal"
)

// saveTo writes a scenario's journal as a file.
func (s *scenario) saveTo(dir string) {
	s.Helper()
	file, _, err := journal.Open(dir)
	s.must(err)
	s.must(errors.Join(file.Write(s.disk.entries), file.Close()))
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func refusedUntouched(t *testing.T, dir string, job mission.Job, phrase string) {
	t.Helper()
	path := filepath.Join(dir, journal.FileName)
	before := readFile(t, path)
	if d, err := mission.Open(job, mission.Options{StateDir: dir}); err == nil {
		d.Close()
		t.Errorf("opened; want an error with %q", phrase)
	} else if !strings.Contains(err.Error(), phrase) {
		t.Errorf("want %q in: %v", phrase, err)
	}
	if !bytes.Equal(before, readFile(t, path)) {
		t.Error("the journal was changed")
	}
}

// A flight that release 1 left in the air is taken up, flown to its end and followed by the rest of the job.
func TestJobGoesOnFromAJournalOfFormatOne(t *testing.T) {
	dir := t.TempDir()
	s := newScenario(t)
	s.must(os.WriteFile(filepath.Join(dir, journal.FileName), readFile(t, "../../testdata/journal-v1.db"), 0o644))
	saved, err := journal.Read(dir)
	s.must(err)
	s.disk.entries, err = saved.Changes()
	s.must(err)
	s.kill(0)
	s.untilSaid("Sortie 2 has landed (its end went unheard)")
	s.say(mission.Respray)
	s.until("the end", func() bool {
		s.operator.act()
		return s.state() == mission.Done
	})
	flights := s.flights()
	s.expect(len(flights) == 3 && strings.Contains(flights[0].Ending, "RTL"), "flights: %+v", flights)
	s.expect(math.Abs(s.sprayedM()-480) < 8, "%.0f m of 480 are sprayed", s.sprayedM())
}
