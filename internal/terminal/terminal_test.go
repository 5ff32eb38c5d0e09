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

type fakeDaemon struct {
	status   mission.Status
	commands []mission.Word
}

func (d *fakeDaemon) Status() mission.Status { return d.status }
func (d *fakeDaemon) Tell(_ context.Context, command mission.Word) error {
	d.commands = append(d.commands, command)
	return nil
}

func TestLaunchNeedsItsConfirmationInTime(t *testing.T) {
	for _, c := range []struct {
		keys     string
		apart    time.Duration
		state    mission.State
		launches int
	}{
		{"ly", time.Second, mission.Ready, 1}, {"LYy", time.Second, mission.Ready, 1},
		{"ll", time.Second, mission.Ready, 0},
		{"y", time.Second, mission.Ready, 0}, {"lny", time.Second, mission.Ready, 0},
		{"ly", time.Minute, mission.Ready, 0},
		{"ly", time.Second, mission.Servicing, 0},
	} {
		daemon := &fakeDaemon{status: mission.Status{State: c.state, Sortie: 3}}
		controls, now := Controls{Daemon: daemon}, time.Now()
		for _, key := range []byte(c.keys) {
			now = now.Add(c.apart)
			_ = controls.press(context.Background(), now, key) // only the commands matter
		}
		if len(daemon.commands) != c.launches || c.launches > 0 && daemon.commands[0].Sortie != 3 {
			t.Errorf("%+v: told %+v", c, daemon.commands)
		}
	}
}

func TestServiceKeyConfirmsTheLoadAskedFor(t *testing.T) {
	daemon := &fakeDaemon{status: mission.Status{
		State: mission.Servicing, Sortie: 2, Sorties: 3, Link: mission.Link{Up: true}, Message: "Load 9.4 L.",
		Allowed: []mission.Verb{mission.Serviced}, Next: mission.Action{Verb: mission.Serviced, LoadL: 9.4},
	}}
	controls := Controls{Daemon: daemon, Units: units.For("metric")}
	line := controls.line(time.Now())
	if !strings.HasPrefix(line, "SERVICING 2/3") || !strings.Contains(line, "battery ? | [s] serviced Load 9.4 L.") {
		t.Errorf("the line is %q", line)
	}
	err := controls.press(context.Background(), time.Now(), 's')
	if err != nil || *daemon.commands[0].Litres != 9.4 || !daemon.commands[0].KeepBattery {
		t.Errorf("told %+v: %v", daemon.commands, err)
	}
}

func TestPastedTextAndArrowKeysAreNoCommands(t *testing.T) {
	keys := make(chan byte, 10)
	typed := io.MultiReader(strings.NewReader("\x1b[C"), strings.NewReader("surely"), strings.NewReader("rr"),
		iotest.OneByteReader(strings.NewReader("p")))
	readKeys(context.Background(), typed, keys)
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
	for keys, commands := range map[string]int{"a": 0, "as": 0, "ay": 1} {
		daemon := &fakeDaemon{status: mission.Status{Allowed: []mission.Verb{mission.Accept}}}
		controls := Controls{Daemon: daemon}
		for _, key := range []byte(keys) {
			_ = controls.press(context.Background(), time.Now(), key) // only the commands matter
		}
		if len(daemon.commands) != commands || commands > 0 && daemon.commands[0].Verb != mission.Accept {
			t.Errorf("%s: told %+v", keys, daemon.commands)
		}
	}
}

func TestTheLoadIsPrintedOnceInTheJobsUnits(t *testing.T) {
	var out bytes.Buffer
	next := mission.Action{Verb: mission.Serviced, LoadL: 9.5, Text: "Load 9.5 L and swap the battery"}
	daemon := &fakeDaemon{status: mission.Status{Next: next}}
	controls := Controls{Daemon: daemon, Units: units.For("us"), Screen: NewScreen(&out, func() int { return 8 })}
	controls.instruct()
	controls.instruct()
	if strings.Count(out.String(), "Next: Load 2.51 gal and swap the battery.") != 1 {
		t.Errorf("wrote %q", out.String())
	}
}
