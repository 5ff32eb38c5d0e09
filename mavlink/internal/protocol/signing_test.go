package protocol

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/firmware"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func signedWorld(t *testing.T, ours, theirs string) *world {
	w := newWorld(t, ardupilot, ClientConfig{SigningKey: wire.SigningKey(ours)}, 1)
	if theirs != "" {
		w.ap.signer = wire.NewSigner(wire.SigningKey(theirs))
	}
	w.WantRates(testRates)
	return w
}

func TestSigningKeyForms(t *testing.T) {
	const digestOfABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
	if hex.EncodeToString(wire.SigningKey("abc")) != digestOfABC ||
		!bytes.Equal(wire.SigningKey(digestOfABC), wire.SigningKey("abc")) || wire.SigningKey("") != nil {
		t.Error("a passphrase, its digest in hexadecimal, or no text gave the wrong key")
	}
}

func TestGomavlibAcceptsOurSignature(t *testing.T) {
	w := signedWorld(t, "barley", "barley")
	w.Tick(w.time)
	out, _ := w.Drain()
	reader := frame.Reader{
		BufByteReader: bufio.NewReader(bytes.NewReader(out[0].Raw)), InKey: frame.NewV2Key(wire.SigningKey("barley")),
	}
	if err := reader.Initialize(); err != nil {
		t.Fatal(err)
	}
	if _, err := reader.Read(); err != nil {
		t.Error(err)
	}
}

func TestSigningMismatchesAreNamed(t *testing.T) {
	for _, test := range [][3]string{
		{"barley", "barley", ""}, {"barley", "oats", "another key"}, {"barley", "", "does not sign"},
		{"", "oats", "give sprayd the signing key"},
	} {
		w := signedWorld(t, test[0], test[1])
		w.run(20 * time.Second)
		w.wantProblem(test[2])
		if flowing := len(w.ap.intervals) > 0; flowing != (test[2] == "") {
			t.Errorf("%q: telemetry flows: %v", test, flowing)
		}
	}
}

func TestReplayedFramesAreIgnored(t *testing.T) {
	w := signedWorld(t, "barley", "barley")
	var recorded [][]byte
	down := w.ap.send
	w.ap.send = func(raw []byte) { recorded = append(recorded, raw); down(raw) }
	w.run(10 * time.Second)
	w.ap.send = func([]byte) {}
	w.run(2 * time.Minute)

	w.onHeard = func(m message.Message) { t.Errorf("heard %T again", m) }
	for _, client := range []*Client{
		w.Client, NewClient(ClientConfig{Target: 1, SigningKey: wire.SigningKey("barley")}),
	} {
		w.Client = client
		for _, raw := range recorded {
			w.Receive(w.time, wiretest.FrameOf(raw))
		}
		w.collect()
		w.wantProblem("out of date")
	}
}

func TestAnUrgentFrameDoesNotOutdateThoseItOvertakes(t *testing.T) {
	w := signedWorld(t, "barley", "barley")
	w.run(5 * time.Second)
	w.Command(w.time, 1, firmware.DisarmCommand())
	w.Command(w.time, 2, sprayerOff)
	out, _ := w.Drain()
	w.ap.hear(wiretest.FrameOf(out[1].Raw))
	w.ap.hear(wiretest.FrameOf(out[0].Raw))
	if len(w.ap.commands) != 2 {
		t.Errorf("the autopilot accepted %v", w.ap.commands)
	}
}
