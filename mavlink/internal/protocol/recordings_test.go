package protocol

import (
	"bytes"
	"os"
	"testing"

	"sprayd/internal/testenv"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func TestRealRecordingsAreReadWholeAndShowTheirReboots(t *testing.T) {
	for name, reboots := range map[string]int{
		"sortie-complete": 0, "battery-failsafe-takeover": 0, "return-reboot-resume": 1, "px4-sortie": 0,
		"px4-return": 1,
	} {
		log, err := os.ReadFile(testenv.Shared(t, "autopilots", "recordings", name+".tlog"))
		if err != nil {
			t.Fatal(err)
		}
		w, size := newWorld(t, ardupilot, ClientConfig{}, 1), 0
		for entry, err := range wire.ReadLog(bytes.NewReader(log)) {
			if err != nil {
				t.Fatal(err)
			}
			size += wiretest.RecordStampLen + len(entry.Frame.Raw)
			w.Receive(entry.Time, entry.Frame)
			w.collect()
		}
		if size != len(log) || countOf[Connected](w) != 1 || countOf[Rebooted](w) != reboots {
			t.Errorf("%s: read %d of %d bytes; events %#v", name, size, len(log), w.events)
		}
	}
}
