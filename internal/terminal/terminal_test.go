package terminal

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"sprayd/internal/units"
	"sprayd/mission"
)

type listener struct {
	status mission.Status
	words  []mission.Word
}

func (l *listener) Status() mission.Status { return l.status }
func (l *listener) Tell(_ context.Context, word mission.Word) error {
	l.words = append(l.words, word)
	return nil
}

func TestLaunchNeedsItsConfirmationInTime(t *testing.T) {
	for _, c := range []struct {
		keys     string
		apart    time.Duration
		state    mission.State
		launches int
	}{
		{"ly", time.Second, mission.Ready, 1}, {"LYy", time.Second, mission.Ready, 1}, {"ll", time.Second, mission.Ready, 0},
		{"y", time.Second, mission.Ready, 0}, {"lny", time.Second, mission.Ready, 0}, {"ly", time.Minute, mission.Ready, 0},
		{"ly", time.Second, mission.Servicing, 0},
	} {
		daemon := &listener{status: mission.Status{State: c.state, Sortie: 3}}
		desk, now := Desk{Daemon: daemon}, time.Now()
		for _, key := range []byte(c.keys) {
			now = now.Add(c.apart)
			_ = desk.press(context.Background(), now, key) // only the words matter
		}
		if len(daemon.words) != c.launches || c.launches > 0 && daemon.words[0].Sortie != 3 {
			t.Errorf("%+v: told %+v", c, daemon.words)
		}
	}
}

func TestServiceKeyConfirmsTheLoadAskedFor(t *testing.T) {
	daemon := &listener{status: mission.Status{
		State: mission.Servicing, Sortie: 2, Sorties: 3, Link: mission.Link{Up: true}, Message: "Load 9.4 L.",
		Allowed: []mission.Verb{mission.Serviced}, Next: mission.Action{Verb: mission.Serviced, LoadL: 9.4},
	}}
	desk := Desk{Daemon: daemon, Units: units.For("metric")}
	if line := desk.line(time.Now()); !strings.HasPrefix(line, "SERVICING 2/3") || !strings.Contains(line, "battery ? | [s] serviced Load 9.4 L.") {
		t.Errorf("the line is %q", line)
	}
	if err := desk.press(context.Background(), time.Now(), 's'); err != nil || *daemon.words[0].Litres != 9.4 || !daemon.words[0].KeepBattery {
		t.Errorf("told %+v: %v", daemon.words, err)
	}
}

func TestPastedTextAndArrowKeysAreNoCommands(t *testing.T) {
	keys := make(chan byte, 10)
	readKeys(context.Background(), io.MultiReader(strings.NewReader("\x1b[C"), strings.NewReader("surely"), strings.NewReader("rr"), iotest.OneByteReader(strings.NewReader("p"))), keys)
	if got := []byte{<-keys, <-keys}; !slices.Equal(got, []byte("rp")) || len(keys) > 0 {
		t.Errorf("got %q", got)
	}
}

func TestLogScrollsAboveTheStatusLine(t *testing.T) {
	var out bytes.Buffer
	screen := NewScreen(&out, func() int { return 8 })
	screen.Show("FLYING 1/3")
	out.Reset()
	if _, err := io.WriteString(screen, "hello\n"); err != nil || out.String() != "\r       \rhello\r\nFLYING " {
		t.Errorf("wrote %q: %v", out.String(), err)
	}
}

func TestJSONLogHoldsNoControlCharacters(t *testing.T) {
	var out bytes.Buffer
	log := NewLog(&out, true)
	log.Notice(mission.Notice{Level: mission.Alarm, Text: "Autopilot: \x1b[2J"})
	log.Close()
	var line struct{ Level, Msg string }
	if err := json.Unmarshal(out.Bytes(), &line); err != nil || line.Level != "error" || line.Msg != "Autopilot:  [2J" {
		t.Errorf("%s: %v", &out, err)
	}
}

func TestAcceptNeedsItsConfirmation(t *testing.T) {
	for keys, words := range map[string]int{"a": 0, "as": 0, "ay": 1} {
		daemon := &listener{status: mission.Status{Allowed: []mission.Verb{mission.Accept}}}
		desk := Desk{Daemon: daemon}
		for _, key := range []byte(keys) {
			_ = desk.press(context.Background(), time.Now(), key) // only the words matter
		}
		if len(daemon.words) != words || words > 0 && daemon.words[0].Verb != mission.Accept {
			t.Errorf("%s: told %+v", keys, daemon.words)
		}
	}
}

func TestTheLoadIsPrintedOnceInTheJobsUnits(t *testing.T) {
	var out bytes.Buffer
	daemon := &listener{status: mission.Status{Next: mission.Action{Verb: mission.Serviced, LoadL: 9.5, Text: "Load 9.5 L and swap the battery"}}}
	desk := Desk{Daemon: daemon, Units: units.For("us"), Screen: NewScreen(&out, func() int { return 8 })}
	desk.instruct()
	desk.instruct()
	if strings.Count(out.String(), "Next: Load 2.51 gal and swap the battery.") != 1 {
		t.Errorf("wrote %q", out.String())
	}
}
