package protocol

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

const worldStep = 50 * time.Millisecond

// air is a radio channel. Each copy of a frame takes delay, give or take jitter, so frames overtake one another.
type air struct {
	loss, copies  float64
	delay, jitter time.Duration
}

var (
	clearAir = air{delay: 10 * time.Millisecond}
	foulAir  = air{loss: 0.3, copies: 0.1, delay: time.Second, jitter: 400 * time.Millisecond}
)

type flyingFrame struct {
	arrives time.Time
	raw     []byte
	up      bool
}

// world is a Client and a test autopilot on virtual time.
type world struct {
	t testing.TB
	*Client
	ap       *autopilot
	up, down air
	speedup  int
	time     time.Time
	random   *rand.Rand
	flying   []flyingFrame // by time of arrival
	splitter wire.Splitter
	events   []Event // all but Heard
	onHeard  func(message.Message)
	onSent   func(wire.Frame)
}

func newWorld(t testing.TB, kind mav.MAV_AUTOPILOT, cfg ClientConfig, seed uint64) *world {
	w := &world{
		t: t, Client: NewClient(cfg), up: clearAir, down: clearAir, speedup: 1, time: wiretest.Epoch,
		random: wiretest.NewRandom(seed),
	}
	w.ap = &autopilot{
		kind: kind, system: 1, capacity: 650, status: mav.MAV_STATE_STANDBY, uptime: 20 * time.Second,
		intervals: map[uint32]time.Duration{}, params: map[string]float64{"A_FIRST": 1},
		send: func(raw []byte) { w.transmit(raw, w.down, false) },
	}
	return w
}

var testRates = []request.Rate{
	{ID: idPosition, Every: 200 * time.Millisecond}, {ID: idServos, Every: 200 * time.Millisecond},
}

// connectedWorld has telemetry flowing over a clear link.
func connectedWorld(t testing.TB, kind mav.MAV_AUTOPILOT) *world {
	w := newWorld(t, kind, ClientConfig{Target: 1}, 1)
	w.WantRates(testRates)
	w.run(3 * time.Second)
	w.events = nil
	return w
}

func forBothFirmwares(t *testing.T, test func(t *testing.T, w *world)) {
	for name, kind := range bothFirmwares {
		t.Run(name, func(t *testing.T) { test(t, connectedWorld(t, kind)) })
	}
}

func (w *world) transmit(raw []byte, a air, up bool) {
	for again := w.random.Float64() >= a.loss; again; again = w.random.Float64() < a.copies {
		arrives := w.time.Add(a.delay + time.Duration((2*w.random.Float64()-1)*float64(a.jitter)))
		at := len(w.flying)
		for at > 0 && w.flying[at-1].arrives.After(arrives) {
			at--
		}
		w.flying = slices.Insert(w.flying, at, flyingFrame{arrives, raw, up})
	}
}

func (w *world) collect() {
	out, events := w.Drain()
	for _, o := range out {
		if w.onSent != nil {
			w.onSent(wiretest.FrameOf(o.Raw))
		}
		w.transmit(o.Raw, w.up, true)
	}
	for _, e := range events {
		if heard, ok := e.(Heard); !ok {
			w.events = append(w.events, e)
		} else if w.onHeard != nil {
			w.onHeard(heard.Message)
		}
	}
}

func (w *world) step() {
	w.collect()
	end := w.time.Add(worldStep)
	for len(w.flying) > 0 && !w.flying[0].arrives.After(end) {
		next := w.flying[0]
		w.flying, w.time = w.flying[1:], next.arrives
		if f := w.splitter.Push(next.raw)[0]; next.up {
			w.ap.hear(f)
		} else {
			w.Receive(w.time, f)
			w.collect()
		}
	}
	w.time = end
	for range w.speedup {
		w.ap.step(worldStep)
	}
	w.Tick(w.time)
	w.collect()
}

func (w *world) run(d time.Duration) {
	for range d / worldStep {
		w.step()
	}
}

func (w *world) outage(d time.Duration) {
	up, down := w.up, w.down
	w.up, w.down = air{loss: 1}, air{loss: 1}
	w.run(d)
	w.up, w.down = up, down
}

// result runs until the operation ends.
func (w *world) result(id Op) Result {
	w.t.Helper()
	for limit := w.time.Add(3 * time.Hour); w.time.Before(limit); w.step() {
		for i, e := range w.events {
			if r, ok := e.(Result); ok && r.Op == id {
				w.events = slices.Delete(w.events, i, i+1)
				return r
			}
		}
	}
	w.t.Fatalf("operation %d never ended", id)
	return Result{}
}

func (w *world) succeeds(id Op) Result {
	w.t.Helper()
	r := w.result(id)
	if r.Err != nil {
		w.t.Fatalf("operation %d: %v", id, r.Err)
	}
	return r
}

func (w *world) inject(system, component uint8, m message.Message) {
	w.Receive(w.time, wiretest.FrameOf(wire.Encode(m, 0, system, component)))
	w.collect()
}

// station sends a message as a ground station does through the Router: both the autopilot and the Client get it.
func (w *world) station(m message.Message) {
	w.inject(255, 190, m)
	w.ap.hear(wiretest.FrameOf(wiretest.StationFrame(m)))
}

func (w *world) wantProblem(words string) {
	w.t.Helper()
	if got := w.Health(w.time).Problem; !strings.Contains(got, words) || words == "" && got != "" {
		w.t.Errorf("problem = %q, want %q", got, words)
	}
}

func countOf[E Event](w *world) (n int) {
	for _, e := range w.events {
		if _, ok := e.(E); ok {
			n++
		}
	}
	return n
}
