package mission

import (
	"bytes"
	"errors"
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"sprayd/sim"
)

var writeFixture = flag.Bool("write-journal-fixture", false, "save the fixture for the present journal format; never rewrite a released one")

const fixtureV1 = "testdata/journal-v1.db"

// saveTo writes a scenario's journal as a file.
func (s *scenario) saveTo(dir string) (path string) {
	s.Helper()
	j, _, err := openJournal(dir)
	s.must(err)
	s.must(errors.Join(j.write(s.disk.entries), j.close()))
	return filepath.Join(dir, journalName)
}

// eventfulJob has one sortie landed, with unconfirmed ground accepted, and a second in the air.
func eventfulJob(t *testing.T) *scenario {
	s := newScenario(t)
	s.flyTo(20)
	s.strike(sim.Fault{Kind: sim.FaultLinkDrop, For: 15 * time.Second})
	s.until("the return", func() bool { return s.status().UnconfirmedM2 > 0 && s.truth().PumpOn })
	s.strike(sim.Fault{Kind: sim.FaultPilotRTL})
	s.untilService()
	s.say(Accept)
	s.flyTo(s.sprayedM() + 100)
	s.wait(3 * time.Second)
	return s
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func stateWith(t *testing.T, journal []byte) (dir string) {
	t.Helper()
	dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, journalName), journal, 0o644); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestJournalOfFormatOneOpensWhole(t *testing.T) {
	if *writeFixture {
		if err := os.WriteFile(fixtureV1, readFile(t, eventfulJob(t).saveTo(t.TempDir())), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	d, err := Open(plainTrial(t).job, Options{StateDir: stateWith(t, readFile(t, fixtureV1))})
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	scene, metres := d.Scene(), map[Ground]float64{}
	for _, patch := range scene.Patches {
		metres[patch.Ground] += patch.Stretch.Length()
	}
	for ground, want := range map[Ground]float64{GroundSprayed: 126, GroundAccepted: 59.6, GroundLeft: 294.2} {
		if math.Abs(metres[ground]-want) > 0.1 {
			t.Errorf("%.1f m is %s, not %.1f", metres[ground], ground, want)
		}
	}
	if f := scene.Flights; len(f) != 2 || !strings.Contains(f[0].Ending, "RTL") || f[0].LoadedL != 8 || !f[1].End.IsZero() {
		t.Errorf("flights: %+v", f)
	}
	if f := d.engine.supervisor.flight; f == nil || f.Phase != phaseFlying || !f.StartSent || len(f.air.Legs) == 0 || f.air.GroundM != 400 {
		t.Errorf("the open flight: %+v", f)
	}
}

func refusedUntouched(t *testing.T, dir string, job Job, phrase string) {
	t.Helper()
	path := filepath.Join(dir, journalName)
	before := readFile(t, path)
	if d, err := Open(job, Options{StateDir: dir}); err == nil {
		d.Close()
		t.Errorf("opened; want an error with %q", phrase)
	} else if !strings.Contains(err.Error(), phrase) {
		t.Errorf("want %q in: %v", phrase, err)
	}
	if !bytes.Equal(before, readFile(t, path)) {
		t.Error("the journal was changed")
	}
}

func TestNewerJournalIsRefusedUntouched(t *testing.T) {
	s, dir := eventfulJob(t), t.TempDir()
	s.must(put(s.disk.entries, formatKey, journalFormat+1))
	s.saveTo(dir)
	refusedUntouched(t, dir, s.job, "has format 2")
}

func TestDamagedJournalIsRefusedUntouched(t *testing.T) {
	whole, job := readFile(t, fixtureV1), plainTrial(t).job
	for name, damaged := range map[string][]byte{
		"a changed digit": bytes.ReplaceAll(whole, []byte(`"swath_m":5`), []byte(`"swath_m":6`)),
		"cut short":       whole[:3*4096],
		"not a journal":   bytes.Repeat([]byte("fields "), 5000),
		"pages wiped":     append(bytes.Clone(whole[:2*4096]), make([]byte, len(whole)-2*4096)...),
	} {
		t.Run(name, func(t *testing.T) { refusedUntouched(t, stateWith(t, damaged), job, "is damaged") })
	}
}

func TestSecondDaemonIsRefused(t *testing.T) {
	job, options := plainTrial(t).job, Options{StateDir: t.TempDir()}
	first, err := Open(job, options)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, err := Open(job, options); !errors.Is(err, ErrLocked) {
		t.Errorf("got %v", err)
	}
}
