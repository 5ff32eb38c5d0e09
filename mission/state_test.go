package mission

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sprayd/mission/internal/journal"
)

// formatOne has one sortie landed, with unconfirmed ground accepted, and a second in the air.
const formatOne = "testdata/journal-v1.db"

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func stateWith(t *testing.T, data []byte) (dir string) {
	t.Helper()
	dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, journal.FileName), data, 0o644); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestJournalOfFormatOneOpensWhole(t *testing.T) {
	d, err := Open(plainJob(t), Options{StateDir: stateWith(t, readFile(t, formatOne))})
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
	f := scene.Flights
	if len(f) != 2 || f[0].Ending != "the mode was changed to RTL" || f[0].LoadedL != 8 || !f[1].End.IsZero() {
		t.Errorf("flights: %+v", f)
	}
	if message := d.Status().Message; !strings.Contains(message, "was flying sortie 2") {
		t.Errorf("it says %q", message)
	}
}

func refusedUntouched(t *testing.T, dir, phrase string) error {
	t.Helper()
	path := filepath.Join(dir, journal.FileName)
	before := readFile(t, path)
	d, err := Open(plainJob(t), Options{StateDir: dir})
	if err == nil {
		d.Close()
		t.Errorf("opened; want an error with %q", phrase)
	} else if !strings.Contains(err.Error(), phrase) {
		t.Errorf("want %q in: %v", phrase, err)
	}
	if !bytes.Equal(before, readFile(t, path)) {
		t.Error("the journal was changed")
	}
	return err
}

func TestNewerJournalIsRefusedUntouched(t *testing.T) {
	dir := stateWith(t, readFile(t, formatOne))
	file, _, err := journal.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	format := fmt.Append(nil, journal.Format+1)
	entry := binary.BigEndian.AppendUint32(format, crc32.ChecksumIEEE(format))
	if err := errors.Join(file.Write(journal.Entries{"format": entry}), file.Close()); err != nil {
		t.Fatal(err)
	}
	err = refusedUntouched(t, dir, fmt.Sprint("journal.db has format ", journal.Format+1))
	if _, badInput := errors.AsType[*JobError](err); !badInput {
		t.Errorf("got a %T", err)
	}
}

func TestDamagedJournalIsRefusedUntouched(t *testing.T) {
	whole := readFile(t, formatOne)
	for name, damaged := range map[string][]byte{
		"a changed digit": bytes.ReplaceAll(whole, []byte(`"swath_m":5`), []byte(`"swath_m":6`)),
		"cut short":       whole[:3*4096],
		"not a journal":   bytes.Repeat([]byte("fields "), 5000),
		"pages wiped":     append(bytes.Clone(whole[:2*4096]), make([]byte, len(whole)-2*4096)...),
	} {
		t.Run(name, func(t *testing.T) { _ = refusedUntouched(t, stateWith(t, damaged), "is damaged") })
	}
}

func TestSecondDaemonIsRefused(t *testing.T) {
	job, options := plainJob(t), Options{StateDir: t.TempDir()}
	first, err := Open(job, options)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, err := Open(job, options); !errors.Is(err, ErrLocked) {
		t.Errorf("got %v", err)
	}
}
