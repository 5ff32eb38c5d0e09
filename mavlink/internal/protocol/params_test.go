package protocol

import (
	"errors"
	"fmt"
	"maps"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func paramNames(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

// readHalfUnknown asks for 20 parameters that exist and 20 that do not, and returns how long that took.
func (w *world) readHalfUnknown() time.Duration {
	w.t.Helper()
	want := map[string]float64{}
	for i, name := range paramNames("I", 20) {
		want[name] = float64(i - 3)
	}
	maps.Copy(w.ap.params, want)
	start := w.time
	w.ReadParams(w.time, 1, append(paramNames("GONE", 20), paramNames("I", 20)...))
	if got := w.succeeds(1).Params; !maps.Equal(got, want) {
		w.t.Errorf("parameters = %v, want %v", got, want)
	}
	return w.time.Sub(start)
}

func TestUnknownNamesCostLittleOnAGoodLink(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		if took := w.readHalfUnknown(); took > 500*time.Millisecond {
			t.Errorf("took %v of virtual time", took)
		}
	})
}

func TestLossIsNotTakenForAbsence(t *testing.T) {
	for seed := range uint64(200) {
		w := connectedWorld(t, pixhawk)
		w.random, w.up = wiretest.NewRandom(seed), foulAir
		if seed%2 == 0 { // else the loss does not show in the telemetry
			w.down = foulAir
		}
		w.readHalfUnknown()
	}
}

func TestReadingBesideAStationsDownload(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.up.loss, w.down.loss = 0.1, 0.1
	w.onSent = func(wire.Frame) { w.ap.say(&mav.MessageParamValue{ParamId: "OTHER", ParamIndex: 500}) }
	w.readHalfUnknown()
}

func TestSilenceIsNotTakenForAbsence(t *testing.T) {
	w := connectedWorld(t, pixhawk)
	w.up.loss = 1
	w.ReadParams(w.time, 1, []string{"A_FIRST"})
	if err := w.result(1).Err; !errors.Is(err, ErrTimeout) {
		t.Errorf("error = %v", err)
	}
}

func TestSetParam(t *testing.T) {
	forBothFirmwares(t, func(t *testing.T, w *world) {
		w.up.loss, w.down.loss = 0.2, 0.2
		maps.Copy(w.ap.params, map[string]float64{"INT": 45, "REAL": 30, "LOCKED": 1})
		for _, change := range []struct {
			name    string
			value   float64
			refusal string
		}{
			{"INT", -1, ""}, {"REAL", 0.3, ""}, {"INT", 0.5, "whole number"}, {"LOCKED", 2, "keeps LOCKED at 1"},
			{"GONE", 1, "no parameter GONE"},
		} {
			w.SetParam(w.time, 1, change.name, change.value)
			if change.refusal != "" {
				wiretest.WantError(t, w.result(1).Err, change.refusal)
				continue
			}
			w.succeeds(1)
			if float32(w.ap.params[change.name]) != float32(change.value) {
				t.Errorf("%s = %v", change.name, w.ap.params[change.name])
			}
		}
	})
}
