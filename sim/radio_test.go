package sim_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/tlog"

	"sprayd/sim"
)

func overRadio(t *testing.T, vehicle sim.Config, cfg sim.RadioConfig) *ground {
	g := start(t, vehicle)
	radio, err := sim.NewRadio(g.v, cfg)
	if err != nil {
		t.Fatal(err)
	}
	g.link, g.heard, g.track = radio, nil, nil
	return g
}

func TestRadioLosesRepeatsAndReorders(t *testing.T) {
	for name, c := range map[string]struct {
		cfg            sim.RadioConfig
		heard, swapped float64
	}{
		"perfect":    {sim.RadioConfig{}, 1, 0},
		"loss":       {sim.RadioConfig{Loss: 0.3}, 0.7, 0},
		"duplicates": {sim.RadioConfig{Duplicate: 0.2}, 1.2, 0},
		"reordering": {sim.RadioConfig{Reorder: 0.3}, 1, 0.09},
		"corruption": {sim.RadioConfig{Corrupt: 0.1}, 0.87, 0}, // a damaged length takes other frames along
	} {
		t.Run(name, func(t *testing.T) {
			g := overRadio(t, sim.Config{}, c.cfg)
			g.wait(400 * time.Second)
			swapped := 0.0
			for i, s := range g.track[1:] {
				if s.t < g.track[i].t {
					swapped++
				}
			}
			near(t, "the share heard", float64(len(g.track))/2000, c.heard, 0.03)
			near(t, "the share out of order", swapped/2000, c.swapped, 0.03)
		})
	}
}

func TestRadioDelays(t *testing.T) {
	g := overRadio(t, sim.Config{}, sim.RadioConfig{Delay: time.Second})
	sent := g.v.State().Time
	g.must(cmdSprayer, 0)
	equal(t, "the round trip", g.v.State().Time-sent, 2*time.Second)
}

func TestSlowRadioThrottlesTheStreams(t *testing.T) {
	g := overRadio(t, sim.Config{}, sim.RadioConfig{Baud: 2400, Status: true})
	g.wait(2 * time.Minute)
	g.track = nil
	g.wait(time.Minute)
	near(t, "positions a second", float64(len(g.track))/60, 1.3, 0.7)
	equal(t, "the ground radio's free buffer", last[*mav.MessageRadioStatus](g).Txbuf, 100)
}

func TestLinkFaults(t *testing.T) {
	tapped := 0
	g := overRadio(t, sim.Config{Crew: true}, sim.RadioConfig{Tap: func(time.Duration, []byte) { tapped++ }})
	g.inject(sim.Fault{Kind: sim.FaultGarbage, For: 10 * time.Second})
	g.wait(11 * time.Second)
	near(t, "positions heard through noise", float64(len(g.track)), 52, 3) // a false start swallows a few

	g.midSwath()
	g.inject(sim.Fault{Kind: sim.FaultLinkDrop, For: 2 * time.Second})
	g.heard, tapped = nil, 0
	g.send(&mav.MessageCommandLong{Command: cmdSprayer})
	g.wait(1900 * time.Millisecond)
	equal(t, "messages heard", len(g.heard), 0)
	equal(t, "the pump", g.v.State().PumpOn, true)
	near(t, "frames tapped", float64(tapped), 30, 5)
	g.wait(time.Second)
	equal(t, "heard again", len(g.heard) > 0, true)

	g.inject(sim.Fault{Kind: sim.FaultLinkDropLong})
	g.heard = nil
	g.until("it was heard again", func() bool { return len(g.heard) > 0 })
	near(t, "seconds since the reboot", (g.v.State().Time - g.events(sim.EventRebooted)[0].Time).Seconds(), 5.5, 0.6)
}

func TestServeRunsAtItsSpeedAndLogs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := start(t, sim.Config{})
		g.launch(g.mission(1))
		began := g.v.State().Time
		aircraft, station := net.Pipe()
		defer aircraft.Close()
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		go func() { // it asks once and never reads, which must not hold the simulator up
			_, _ = station.Write(g.writer.Message(&mav.MessageParamRequestRead{ParamId: "SIM_SPEEDUP", ParamIndex: -1}))
		}()
		var log bytes.Buffer
		var events []string
		equal(t, "the error", sim.Serve(ctx, g.v, aircraft, sim.ServeOptions{
			Speedup: 20, Log: &log, Faults: []sim.Fault{{Kind: sim.FaultPilotRTL, Sortie: 1, At: 30 * time.Second}},
			OnEvent: func(e sim.Event) { events = append(events, string(e.Kind)) },
		}), nil)
		near(t, "simulated seconds", (g.v.State().Time - began).Seconds(), 200, 0.2)
		equal(t, "the events", strings.Join(events, ", "), "took off, fault, mode, landed, disarmed")

		codec := &dialect.ReadWriter{
			Dialect: &dialect.Dialect{Messages: []message.Message{&mav.MessageHeartbeat{}, &mav.MessageParamValue{}}},
		}
		equal(t, "the dialect's error", codec.Initialize(), nil)
		reader := tlog.Reader{ByteReader: &log, DialectRW: codec}
		equal(t, "the reader's error", reader.Initialize(), nil)
		g.heard = nil
		for entry, err := reader.Read(); err == nil; entry, err = reader.Read() {
			g.heard = append(g.heard, entry.Frame.GetMessage())
		}
		near(t, "heartbeats logged", float64(len(all[*mav.MessageHeartbeat](g))), 201, 1)
		equal(t, "SIM_SPEEDUP", last[*mav.MessageParamValue](g).ParamValue, 20)
	})
}

var errDiskFull = errors.New("disk full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errDiskFull }

func TestServeEndsWithItsLinkOrItsLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		aircraft, station := net.Pipe()
		v := start(t, sim.Config{}).v
		equal(t, "a full disk is reported",
			errors.Is(sim.Serve(t.Context(), v, aircraft, sim.ServeOptions{Log: fullDisk{}}), errDiskFull), true)
		station.Close()
		equal(t, "the error after a hang-up", sim.Serve(t.Context(), v, aircraft, sim.ServeOptions{}), nil)
	})
}
