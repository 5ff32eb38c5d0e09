package mavlink

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"

	"sprayd/internal/testenv"
)

func readAll(log []byte) (frames [][]byte, last error) {
	for entry, err := range ReadLog(bytes.NewReader(log)) {
		if last = err; err == nil {
			frames = append(frames, entry.Frame.Raw)
		}
	}
	return frames, last
}

func TestReadLogSurvivesDamage(t *testing.T) {
	record := func(raw []byte) []byte { return append(make([]byte, logStampLen), raw...) }
	got, err := readAll(slices.Concat(record(ourBeat), record(stationBeat)[:15], record(vehicleBeat), record(ourBeat)[:20]))
	if wantFrames(t, "the reader", got, ourBeat, vehicleBeat); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("error = %v", err)
	}
}

func TestRealRecordingsAreReadWholeAndShowTheirReboots(t *testing.T) {
	for name, reboots := range map[string]int{"sortie-complete": 0, "battery-failsafe-takeover": 0, "return-reboot-resume": 1, "px4-sortie": 0, "px4-return": 1} {
		log, err := os.ReadFile(testenv.Shared(t, "autopilots", "recordings", name+".tlog"))
		if err != nil {
			t.Fatal(err)
		}
		w, size := newWorld(t, ardupilot, ClientConfig{}, 1), 0
		for entry, err := range ReadLog(bytes.NewReader(log)) {
			if err != nil {
				t.Fatal(err)
			}
			size += logStampLen + len(entry.Frame.Raw)
			w.Receive(entry.Time, entry.Frame)
			w.collect()
		}
		if size != len(log) || countOf[Connected](w) != 1 || countOf[Rebooted](w) != reboots {
			t.Errorf("%s: read %d of %d bytes; events %#v", name, size, len(log), w.events)
		}
	}
}
