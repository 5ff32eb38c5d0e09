package wire_test

import (
	"errors"
	"io"
	"slices"
	"testing"

	"sprayd/mavlink/internal/wiretest"
)

func TestReadLogSurvivesDamage(t *testing.T) {
	record := func(raw []byte) []byte { return append(make([]byte, wiretest.RecordStampLen), raw...) }
	got, err := wiretest.ReadAll(slices.Concat(record(wiretest.OurBeat), record(wiretest.StationBeat)[:15],
		record(wiretest.VehicleBeat), record(wiretest.OurBeat)[:20]))
	wiretest.WantFrames(t, "the reader", got, wiretest.OurBeat, wiretest.VehicleBeat)
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("error = %v", err)
	}
}
