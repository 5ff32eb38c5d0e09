package flighttest

import (
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"sprayd/mavlink"
)

// record logs an aircraft on a link of its own, as a witness to all that the daemon missed.
func record(t testing.TB, url, path string) (stop func()) {
	endpoint, err := mavlink.ParseEndpoint(url)
	must(t, err)
	log, err := os.Create(path)
	must(t, err)
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{Vehicle: endpoint, Log: log})
	must(t, err)
	client := mavlink.NewClient(mavlink.ClientConfig{System: 200})
	client.WantRates((&mavlink.Setup{}).Rates())
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for ticks := time.Tick(50 * time.Millisecond); ctx.Err() == nil; {
			select {
			case frame := <-router.Frames():
				client.Receive(time.Now(), frame)
			case now := <-ticks:
				client.Tick(now)
			}
			frames, _ := client.Drain()
			for _, frame := range frames {
				router.Send(frame)
			}
		}
	})
	stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		must(t, router.Close())
		must(t, log.Close())
	})
	t.Cleanup(stop)
	return stop
}

// pilot holds the simulated transmitter. Its mode switch has LOITER at one end and AUTO at the other.
type pilot struct{ throttle, yaw, mode atomic.Uint32 }

const stickLow, stickCentre, switchLoiter, switchAuto = 1000, 1500, 1000, 1800

func newPilot(t testing.TB, port int) *pilot {
	conn, err := net.Dial("udp", fmt.Sprintf("127.0.0.1:%d", port))
	must(t, err)
	p := &pilot{}
	p.throttle.Store(stickLow)
	p.yaw.Store(stickCentre)
	p.mode.Store(switchAuto)
	go func() {
		defer conn.Close()
		for ; t.Context().Err() == nil; time.Sleep(10 * time.Millisecond) {
			channels := [8]uint16{
				stickCentre, stickCentre, uint16(p.throttle.Load()), uint16(p.yaw.Load()),
				uint16(p.mode.Load()), stickLow, stickLow, stickLow,
			}
			_ = binary.Write(conn, binary.LittleEndian, channels) // refused while the autopilot restarts
		}
	}()
	return p
}

func (p *pilot) takeOver() { p.throttle.Store(stickCentre); p.mode.Store(switchLoiter) }
func (p *pilot) handBack() { p.mode.Store(switchAuto) }

// rest lowers the throttle, which arming needs.
func (p *pilot) rest() { p.throttle.Store(stickLow) }
