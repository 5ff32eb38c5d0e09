package protocol

import (
	"errors"
	"reflect"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func (w *world) wantEvents(want ...Event) {
	w.t.Helper()
	if !reflect.DeepEqual(w.events, want) {
		w.t.Errorf("events = %#v, want %#v", w.events, want)
	}
	w.events = nil
}

func TestHeartbeatDoesNotPassForAGroundStation(t *testing.T) {
	w, beats := newWorld(t, pixhawk, ClientConfig{}, 1), 0
	w.onSent = func(f wire.Frame) {
		if beat := f.Message.(*mav.MessageHeartbeat); f.System != 254 || f.Component != 191 ||
			beat.Type == mav.MAV_TYPE_GCS {
			t.Errorf("sent %+v as %d/%d", beat, f.System, f.Component)
		}
		beats++
	}
	w.run(10 * time.Second)
	if beats != 10 {
		t.Errorf("%d heartbeats in 10 s", beats)
	}
}

func TestOnlyTheAutopilotIsHeard(t *testing.T) {
	w, fuel := newWorld(t, ardupilot, ClientConfig{}, 1), 0
	w.onHeard = func(m message.Message) {
		if _, ok := m.(*mav.MessageFuelStatus); ok {
			fuel++
		} else if beat, ok := m.(*mav.MessageHeartbeat); !ok || beat.Type != mav.MAV_TYPE_QUADROTOR {
			t.Errorf("heard %#v", m)
		}
	}
	for range 5 {
		w.inject(1, 154, &mav.MessageHeartbeat{Type: mav.MAV_TYPE_GIMBAL, Autopilot: ardupilot})
		w.inject(2, 1, &mav.MessageHeartbeat{Type: mav.MAV_TYPE_ANTENNA_TRACKER, Autopilot: ardupilot})
		w.inject(255, 1, &mav.MessageHeartbeat{Type: mav.MAV_TYPE_GCS})
		w.inject(51, 68, &mav.MessageRadioStatus{Txbuf: 100, Rssi: 180})
		w.run(time.Second)
	}
	w.inject(3, 1, wiretest.CopterBeat)
	w.inject(3, 1, &mav.MessageGlobalPositionInt{})
	w.inject(3, 191, &mav.MessageFuelStatus{})
	w.inject(1, 191, &mav.MessageFuelStatus{})
	w.wantEvents(Connected{1, ardupilot})
	if radio := w.Health(w.time).Radio; fuel != 1 || radio == nil || radio.RSSI != 180 {
		t.Errorf("fuel reports = %d, radio = %+v", fuel, radio)
	}
}

func TestTwoAircraftNeedAChoice(t *testing.T) {
	w := newWorld(t, ardupilot, ClientConfig{}, 1)
	w.WantRates(testRates)
	w.Command(w.time, 1, request.Command{ID: mav.MAV_CMD_DO_SPRAYER})
	for range 5 {
		w.inject(7, 1, wiretest.CopterBeat)
		w.run(time.Second)
	}
	w.Cancel(1)
	w.wantEvents(Ambiguous{[]uint8{1, 7}})
	w.wantProblem("choose one")
	if len(w.ap.commands)+len(w.ap.intervals) > 0 {
		t.Error("an aircraft was commanded before one was chosen")
	}
	w.Choose(9)
	w.wantProblem("aircraft 9 is not heard")
	w.Choose(1)
	w.run(2 * time.Second)
	w.wantEvents(Connected{1, ardupilot})
	w.wantProblem("")
}

func TestOutagesAndReboots(t *testing.T) {
	back := Connected{1, ardupilot}
	for name, test := range map[string]struct {
		uptime time.Duration
		happen func(w *world)
		want   []Event
	}{
		"short outage": {0, func(w *world) { w.outage(2 * time.Second) }, nil},
		"long outage":  {0, func(w *world) { w.outage(time.Minute) }, []Event{Lost{}, back}},
		"quick reboot": {0, func(w *world) { w.ap.reboot() }, []Event{Rebooted{}}},
		"battery swap": {
			time.Hour, func(w *world) { w.outage(time.Minute); w.ap.reboot() }, []Event{Lost{}, back, Rebooted{}},
		},
		"reboot early in an outage, so that the clock is higher than before": {
			0, func(w *world) { w.ap.reboot(); w.outage(2 * time.Minute) }, []Event{Lost{}, back, Rebooted{}},
		},
		"paused simulator": {
			time.Hour, func(w *world) { w.speedup = 0; w.run(time.Minute); w.speedup = 1 }, []Event{Lost{}, back},
		},
		"one wild clock": {time.Hour, func(w *world) {
			w.ap.say(&mav.MessageGlobalPositionInt{TimeBootMs: 5})
			w.run(time.Second)
			w.ap.say(&mav.MessageGlobalPositionInt{TimeBootMs: 4e9})
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			w := connectedWorld(t, ardupilot)
			w.ap.uptime += test.uptime
			w.run(5 * time.Second)
			test.happen(w)
			w.run(6 * time.Second)
			w.wantEvents(test.want...)
			if len(w.ap.intervals) != len(testRates) {
				t.Errorf("rates = %v", w.ap.intervals)
			}
		})
	}
}

func TestRebootFailsWhatIsPending(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.Upload(w.time, 1, waypoints(600, 3))
	w.ap.uptime = 0
	if err := w.result(1).Err; !errors.Is(err, ErrRebooted) {
		t.Errorf("error = %v", err)
	}
}

func TestPositionsOnlyGoForwardOnAFoulLink(t *testing.T) {
	for _, speedup := range []int{1, 10} {
		w, last, heard := connectedWorld(t, ardupilot), uint32(0), 0
		w.up, w.down, w.speedup = foulAir, foulAir, speedup
		w.onHeard = func(m message.Message) {
			if p, ok := m.(*mav.MessageGlobalPositionInt); ok {
				if p.TimeBootMs <= last {
					t.Fatalf("at %d times speed, position %d came after %d", speedup, p.TimeBootMs, last)
				}
				last = p.TimeBootMs
				heard++
			}
		}
		w.run(10 * time.Minute)
		h := w.Health(w.time)
		if countOf[Rebooted](w) > 0 || heard < 1500 || h.LossPct < 20 || h.LossPct > 45 || h.Problem != "" ||
			h.RoundTrip < 1200*time.Millisecond || h.RoundTrip > 2600*time.Millisecond {
			t.Errorf("at %d times speed: %d positions, %+v, events %v", speedup, heard, h, w.events)
		}
	}
}

func TestRatesAreRestoredAfterAStationSlowsThem(t *testing.T) {
	for seen, within := range map[bool]time.Duration{true: 500 * time.Millisecond, false: 3 * time.Second} {
		w := connectedWorld(t, ardupilot)
		w.ap.intervals[idPosition], w.ap.intervals[idServos] = 500*time.Millisecond, 500*time.Millisecond
		if seen {
			w.station(&mav.MessageRequestDataStream{TargetSystem: 1, ReqMessageRate: 2})
		}
		w.run(within)
		for _, r := range testRates {
			if got := w.ap.intervals[r.ID]; got != r.Every {
				t.Errorf("request seen: %v: message %d comes every %v", seen, r.ID, got)
			}
		}
	}
}

func TestAMessageThatNeverComesIsSeldomAskedFor(t *testing.T) {
	w, requests := connectedWorld(t, pixhawk), 0
	w.WantRates(append([]request.Rate{{ID: 371, Every: time.Second}}, testRates...))
	w.onSent = func(f wire.Frame) {
		if m, ok := f.Message.(*mav.MessageCommandLong); ok && m.Param1 == 371 {
			requests++
		}
	}
	w.run(5 * time.Minute)
	if requests < 2 || requests > 40 {
		t.Errorf("%d requests in 5 minutes", requests)
	}
}

func TestOneWayLinkIsNamed(t *testing.T) {
	w := connectedWorld(t, ardupilot)
	w.up.loss = 1
	w.run(25 * time.Second)
	w.wantProblem("one-way")
	w.up.loss = 0
	w.run(5 * time.Second)
	w.wantProblem("")
	w.outage(time.Minute)
	w.run(time.Second)
	w.wantProblem("")
}

func TestMAVLink1IsNamed(t *testing.T) {
	w := newWorld(t, ardupilot, ClientConfig{}, 1)
	w.ap.send = func(raw []byte) {
		w.transmit(wiretest.Version1Frame(wiretest.FrameOf(raw).Message, w.ap.seq), w.down, false)
	}
	w.run(10 * time.Second)
	w.wantProblem("MAVLink 1")
}

func TestAFullRadioThinsOurTraffic(t *testing.T) {
	sentWith := func(bufferFree uint8) (frames int) {
		w := connectedWorld(t, ardupilot)
		w.up.loss, w.onSent = 1, func(wire.Frame) { frames++ }
		w.inject(51, 68, &mav.MessageRadioStatus{Txbuf: bufferFree})
		w.ReadParams(w.time, 1, paramNames("P", 30))
		w.run(4 * time.Second)
		return frames
	}
	if free, full := sentWith(100), sentWith(10); full*4 > free {
		t.Errorf("sent %d frames with the buffer free, and %d with it full", free, full)
	}
}

func BenchmarkTelemetryIntake(b *testing.B) {
	var stream [][]byte
	size := 0
	for i := range 256 {
		stream = append(stream, wire.Encode(&mav.MessageGlobalPositionInt{TimeBootMs: 9000, Lat: 47e7, Lon: 8e7,
			Hdg: 9000}, uint8(i), 1, 1))
		size += len(stream[i])
	}
	c, now := NewClient(ClientConfig{Target: 1}), wiretest.Epoch
	c.Receive(now, wiretest.FrameOf(wire.Encode(wiretest.CopterBeat, 255, 1, 1)))
	var s wire.Splitter
	b.SetBytes(int64(size / len(stream)))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		c.Receive(now, s.Push(stream[i%256])[0])
		c.Drain()
	}
}
