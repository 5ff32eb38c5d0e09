package sitl

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"sprayd/mavlink"
)

// A frame that would wait longer than this for its turn on the air is lost, as when a radio's buffer overflows.
const radioBacklog = 500 * time.Millisecond

// RadioConfig sets up a Radio. The baud rate is in real time: a supervisor's telemetry fills 57,600 baud at about
// eight times speed, so leave room by running the simulator at three or less.
type RadioConfig struct {
	Baud int     // in each direction; 0: 57,600
	Loss float64 // share of frames lost in each direction
	Seed uint64
}

// Radio is a serial port that leads to a simulator's link through a slow and lossy channel. Linux only.
type Radio struct {
	URL string // as serial:/dev/pts/N:BAUD

	RadioConfig
	cut              atomic.Bool
	carried, dropped atomic.Int64
}

// StartRadio puts a radio in front of the link at url. It outlasts a restart of the simulator.
func StartRadio(t testing.TB, url string, cfg RadioConfig) *Radio {
	t.Helper()
	cfg.Baud = cmp.Or(cfg.Baud, 57600)
	ground, device := OpenTerminal(t)
	endpoint, err := mavlink.ParseEndpoint(url)
	check(t, err)
	air, err := mavlink.OpenLink(endpoint, nil)
	check(t, err)

	r := &Radio{URL: fmt.Sprintf("serial:%s:%d", device, cfg.Baud), RadioConfig: cfg}
	var running sync.WaitGroup
	running.Go(func() { r.carry(air, ground, 0) })
	running.Go(func() { r.carry(ground, air, 1) })
	t.Cleanup(func() {
		air.Close()
		ground.Close()
		running.Wait()
	})
	return r
}

// Cut takes the aircraft out of range, or brings it back.
func (r *Radio) Cut(cut bool) { r.cut.Store(cut) }

// Frames counts both directions so far.
func (r *Radio) Frames() (carried, dropped int64) { return r.carried.Load(), r.dropped.Load() }

// carry runs one direction until its source is closed.
func (r *Radio) carry(from io.Reader, to io.Writer, direction uint64) {
	type transmission struct {
		raw     []byte
		arrives time.Time
	}
	onAir := make(chan transmission, 1024)
	var delivering sync.WaitGroup
	defer delivering.Wait()
	defer close(onAir)
	delivering.Go(func() {
		for frame := range onAir {
			time.Sleep(time.Until(frame.arrives))
			if time.Since(frame.arrives) < radioBacklog { // else the port was not being read
				_, _ = to.Write(frame.raw) // a failed write is one more loss
			}
		}
	})

	chance := rand.New(rand.NewPCG(r.Seed, direction))
	var splitter mavlink.Splitter
	var freeAt time.Time
	buf := make([]byte, 4096)
	for {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		for _, f := range splitter.Push(buf[:n]) {
			backlog := max(0, time.Until(freeAt))
			overflows := backlog > radioBacklog || len(onAir) == cap(onAir)
			if !overflows { // a frame that is lost on the air has still used it
				freeAt = time.Now().Add(backlog + time.Duration(len(f.Raw))*10*time.Second/time.Duration(r.Baud))
			}
			if chance.Float64() < r.Loss || overflows || r.cut.Load() {
				r.dropped.Add(1)
				continue
			}
			r.carried.Add(1)
			onAir <- transmission{f.Raw, freeAt}
		}
	}
}
