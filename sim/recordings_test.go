package sim_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/sim"
	"sprayd/sim/internal/wire"
)

// recording is what a real autopilot sent, and what it was sent.
type recording struct {
	heard  *ground
	orders []order
}

// order is a message from the ground, with the aircraft's progress when it was sent.
type order struct {
	wait     time.Duration // since the order before
	message  message.Message
	airborne bool
	item     uint16
	north    float64
}

// readRecording reads a tlog up to the first disarming.
func readRecording(t *testing.T, name string, px4 bool) recording {
	log, err := os.ReadFile("../internal/testenv/recordings/" + name)
	if err != nil {
		t.Fatal(err)
	}
	g := newGround(t, nil, px4)
	r, previous, flown := recording{heard: g}, binary.BigEndian.Uint64(log), false
	for len(log) > 0 && (!flown || g.armed()) {
		stamp, size := binary.BigEndian.Uint64(log), 8+12+int(log[9])
		g.reader.Push(log[8:size], func(from wire.Address, m message.Message) {
			g.hear(from, m)
			if from.System == 254 && !is[*mav.MessageHeartbeat](m) {
				r.orders = append(r.orders, order{
					time.Duration(stamp-previous) * time.Microsecond, m, g.now.up > 1, g.current.Seq, g.now.north,
				})
				previous = stamp
			}
		})
		if !flown && g.armed() {
			flown, g.track = true, nil
		}
		log = log[size:]
	}
	return r
}

// replay sends the simulator the same orders: at the same intervals on the ground, and at the same place in the air.
func (r recording) replay(t *testing.T, firmware sim.Firmware) *ground {
	o := r.heard.origin
	cfg := sim.Config{
		Firmware: firmware, Lat: float64(o.Lat) / 1e7, Lon: float64(o.Lon) / 1e7, Alt: float64(o.Alt) / 1000,
	}
	if firmware == sim.PX4 {
		cfg.Params = map[string]float64{"RTL_RETURN_ALT": 8}
	}
	v, err := sim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	g := newGround(t, v, firmware == sim.PX4)
	g.v = v
	for _, o := range r.orders {
		if o.airborne && o.wait > time.Second {
			break
		}
		g.wait(o.wait.Round(step))
		g.send(o.message)
	}
	g.until("it armed", g.armed)
	g.track = nil
	if g.px4 {
		g.askForTelemetry(100 * time.Millisecond)
	}
	if i := slices.IndexFunc(r.orders, func(o order) bool { return o.airborne }); i >= 0 {
		g.until("it got there", func() bool {
			return g.current.Seq == r.orders[i].item && (v.State().Lat-float64(o.Lat)/1e7)*perLat <= r.orders[i].north
		})
		for _, o := range r.orders[i:] {
			g.send(o.message)
		}
	}
	g.untilDisarmed()
	return g
}

// flightFigures measures a track that sprays north and south. slack widens the tolerances.
func flightFigures(track []sample, slack float64) (figures []figure) {
	add := func(value, tolerance float64, name string, args ...any) {
		figures = append(figures, figure{fmt.Sprintf(name, args...), value, tolerance * slack})
	}
	var edges []int
	for i := 1; i < len(track); i++ {
		if (track[i].pump > 1020) != (track[i-1].pump > 1020) {
			edges = append(edges, i)
		}
	}
	add(track[edges[0]].t-track[0].t, 1.5, "seconds until it sprays")
	for n := 1; 2*n <= len(edges); n++ {
		on, off, next := edges[2*n-2], edges[2*n-1], len(track)-1
		add(track[on].north, 1, "swath %d: pump on, metres north", n)
		add(track[off].north, 0.8, "swath %d: pump off, metres north", n)
		add(track[off].t-track[on].t, 0.8, "swath %d: seconds", n)
		if 2*n < len(edges) {
			next = edges[2*n]
			add(track[next].t-track[off].t, 0.8*slack*slack, "swath %d: seconds to the next", n)
		}
		sign, beyond, cut := math.Copysign(1, track[off].north-track[on].north), 0.0, 0.0
		for _, s := range track[off:next] {
			if s.t < track[off].t+8 && (s.up < 6 || s.speed < 1.5) {
				beyond = max(beyond, sign*(s.north-track[off].north))
			}
		}
		for _, s := range track[on:off] {
			cut = max(cut, math.Abs(s.east-track[(on+off)/2].east))
		}
		add(track[off].north+sign*beyond, 0.6, "swath %d: turned back, metres north", n)
		add(cut, 0.4, "swath %d: metres off the line while spraying", n)
	}
	add(track[len(track)-1].t-track[0].t, 2.5*slack*slack+1, "seconds until disarmed")
	return figures
}

func TestFliesAsRecorded(t *testing.T) {
	for _, c := range []struct {
		name     string
		firmware sim.Firmware
		slack    float64 // PX4's own flights wander, and differ from each other by seconds
	}{
		{"sortie-complete.tlog", sim.ArduPilot, 1},
		{"return-reboot-resume.tlog", sim.ArduPilot, 1},
		{"px4-sortie.tlog", sim.PX4, 2},
		{"px4-return.tlog", sim.PX4, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := readRecording(t, c.name, c.firmware == sim.PX4)
			g := r.replay(t, c.firmware)
			compare(t, flightFigures(g.track, c.slack), flightFigures(r.heard.track, c.slack))

			answers := func(g *ground) (lines []string) {
				for _, m := range g.heard {
					switch m := m.(type) {
					case *mav.MessageCommandAck:
						if m.Command != mav.MAV_CMD_SET_MESSAGE_INTERVAL {
							lines = append(lines, fmt.Sprint(m.Command, m.Result))
						}
					case *mav.MessageMissionAck:
						lines = append(lines, m.Type.String())
					case *item:
						if m.Seq > 0 { // ArduPilot's item 0 is its home
							m.TargetComponent = 0
							lines = append(lines, fmt.Sprint(*m))
						}
					}
				}
				return lines
			}
			got, want := answers(g), answers(r.heard)
			for i := range min(len(got), len(want)) {
				equal(t, "an answer", got[i], want[i])
			}
			equal(t, "the number of answers", len(got), len(want))
			equal(t, "the mode at the end", g.beat.CustomMode, r.heard.beat.CustomMode)
		})
	}
}
