package transport

import (
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

// farEnd is what a link leads to. It keeps the frames that it reads.
type farEnd struct {
	io.ReadWriteCloser
	mu     sync.Mutex
	frames []wire.Frame
}

func listenTo(conn io.ReadWriteCloser, each func(wire.Frame)) *farEnd {
	e := &farEnd{ReadWriteCloser: conn}
	go func() {
		var s wire.Splitter
		for buf := make([]byte, maxDatagram); ; {
			n, err := conn.Read(buf)
			if err != nil {
				return
			}
			for _, f := range s.Push(buf[:n]) {
				e.mu.Lock()
				e.frames = append(e.frames, f)
				e.mu.Unlock()
				if each != nil {
					each(f)
				}
			}
		}
	}()
	return e
}

func (e *farEnd) send(frames ...[]byte) { _, _ = e.Write(bytes.Join(frames, nil)) }

func (e *farEnd) got() [][]byte {
	e.mu.Lock()
	defer e.mu.Unlock()
	return wiretest.Raws(e.frames)
}

// pipedRouter returns a Router and the far ends of its links, the vehicle's first. It needs a synctest bubble.
func pipedRouter(t *testing.T, cfg RouterConfig, stations, baud int) (*Router, []net.Conn) {
	var far []net.Conn
	for i := range stations + 1 {
		ours, theirs := net.Pipe()
		far = append(far, theirs)
		if i == 0 {
			cfg.Vehicle = StreamEndpoint("vehicle", ours)
			cfg.Vehicle.baud = baud
		} else {
			cfg.Stations = append(cfg.Stations, StreamEndpoint("station", ours))
		}
	}
	r := mustRoute(t, cfg)
	synctest.Wait()
	return r, far
}

func mustRoute(t testing.TB, cfg RouterConfig) *Router {
	t.Helper()
	r, err := OpenRouter(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r
}

func waiting(r *Router) (frames []wire.Frame) {
	for len(r.Frames()) > 0 {
		frames = append(frames, <-r.Frames())
	}
	return frames
}

func TestRouterPassesFramesUnchangedAndLogsThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		r, far := pipedRouter(t, RouterConfig{Log: &log}, 2, 0)
		vehicle, first, second := listenTo(far[0], nil), listenTo(far[1], nil), listenTo(far[2], nil)
		r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
		down := append(wiretest.Assortment(1), wiretest.Version1Frame(wiretest.CopterBeat, 9))
		forUs := wire.Encode(&mav.MessageMissionRequest{TargetSystem: 254, TargetComponent: 191}, 10, 1, 1)
		vehicle.send(slices.Concat(down, [][]byte{[]byte("noise"), forUs})...)
		synctest.Wait()
		wipe := wiretest.StationFrame(&mav.MessageMissionClearAll{TargetSystem: 1})
		key := wiretest.StationFrame(&mav.MessageSetupSigning{SecretKey: [32]byte{1}})
		up := append(wiretest.Assortment(255), wipe)
		first.send(append(up, key)...)
		synctest.Wait()

		wiretest.WantFrames(t, "the first station", first.got(), down...)
		wiretest.WantFrames(t, "the second station", second.got(), down...)
		wiretest.WantFrames(t, "the vehicle", vehicle.got(),
			slices.Concat([][]byte{wiretest.OurBeat}, up, [][]byte{key})...)
		wiretest.WantFrames(t, "the client", wiretest.Raws(waiting(r)), append(down, forUs, wipe)...)
		r.Close()
		logged, err := wiretest.ReadAll(log.Bytes())
		wiretest.WantFrames(t, "the log", logged,
			slices.Concat([][]byte{wiretest.OurBeat}, down, [][]byte{forUs}, up)...)
		if err != nil {
			t.Error(err)
		}
	})
}

// Both links lead to one hub, which repeats whatever it gets on both.
func TestRouterEndsLoops(t *testing.T) {
	for first := range 2 {
		synctest.Test(t, func(t *testing.T) {
			r, far := pipedRouter(t, RouterConfig{}, 2, 0)
			repeat := func(raw []byte) {
				time.Sleep(time.Millisecond)
				_, _ = far[first].Write(raw)
				time.Sleep(time.Millisecond)
				_, _ = far[1-first].Write(raw)
			}
			hub := func(f wire.Frame) { repeat(f.Raw) }
			vehicleSide, stationSide, bystander := listenTo(far[0], hub), listenTo(far[1], hub), listenTo(far[2], nil)
			r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
			repeat(wiretest.VehicleBeat)
			repeat(wiretest.StationBeat)
			time.Sleep(time.Minute)
			// A frame may go round once before the loop shows.
			if n := len(vehicleSide.got()) + len(stationSide.got()); n < 3 || n > 6 {
				t.Errorf("3 frames were passed on %d times", n)
			}
			wiretest.WantFrames(t, "a station outside the loop", bystander.got()[:1], wiretest.VehicleBeat)
		})
	}
}

func TestRouterPassesAFrameThatItsSenderRepeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, far := pipedRouter(t, RouterConfig{}, 2, 0) // the second station never reads
		station, flood := listenTo(far[1], nil), slices.Repeat([][]byte{wiretest.VehicleBeat}, 1000)
		start := time.Now()
		for range 20 {
			_, _ = far[0].Write(bytes.Join(flood, nil))
			synctest.Wait()
		}
		if n := len(station.got()); n != 20_000 || time.Since(start) > 0 {
			t.Errorf("%d frames came, after %v", n, time.Since(start))
		}
	})
}

func TestAFloodDoesNotCrowdOutTheAutopilot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, far := pipedRouter(t, RouterConfig{}, 0, 0)
		vehicle := listenTo(far[0], nil)
		for range 50 {
			vehicle.send(wiretest.VehicleBeat)
			vehicle.send(slices.Repeat([][]byte{
				wiretest.UnknownFrame(1, 0), wiretest.UnknownFrame(9, 0), wire.Encode(wiretest.CopterBeat, 0, 1, 100),
			}, 200)...)
		}
		synctest.Wait()
		beats := slices.DeleteFunc(wiretest.Raws(waiting(r)),
			func(raw []byte) bool { return !bytes.Equal(raw, wiretest.VehicleBeat) })
		if len(beats) != 50 {
			t.Errorf("%d of 50 heartbeats got through", len(beats))
		}
	})
}

func TestASerialLinkIsPacedAndUrgentFramesGoFirst(t *testing.T) {
	for bufferFree, bytesASecond := range map[uint8]int{100: 5760, 10: 5760 / 4} {
		synctest.Test(t, func(t *testing.T) {
			r, far := pipedRouter(t, RouterConfig{}, 1, 57600)
			vehicle, station := listenTo(far[0], nil), listenTo(far[1], nil)
			vehicle.send(wire.Encode(&mav.MessageRadioStatus{Txbuf: bufferFree}, 0, 51, 68))
			station.send(slices.Repeat([][]byte{wiretest.StationBeat}, 2000)...)
			time.Sleep(500 * time.Millisecond)
			urgent := wire.Encode(&mav.MessageCommandLong{}, 1, 254, 191)
			r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
			r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
			r.Send(wire.Outgoing{Raw: urgent, Urgent: true})
			synctest.Wait()
			before := len(vehicle.got())
			time.Sleep(time.Minute)

			got := vehicle.got()
			at := slices.IndexFunc(got, func(raw []byte) bool { return bytes.Equal(raw, urgent) })
			if at < 0 || at > before {
				t.Fatalf("the urgent frame was number %d; %d had gone before it was sent", at, before)
			}
			wiretest.WantFrames(t, "after the urgent frame, the vehicle", got[at+1:at+4], wiretest.OurBeat,
				wiretest.StationBeat, wiretest.OurBeat)
			// The flood flows for the one second that a frame may wait.
			if n := len(bytes.Join(got, nil)); n < bytesASecond*9/10 || n > bytesASecond*11/10 {
				t.Errorf("%d bytes were written, want about %d", n, bytesASecond)
			}
		})
	}
}

func TestNothingStaleIsWrittenWhenALinkUnblocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, far := pipedRouter(t, RouterConfig{}, 0, 0)
		for _, urgent := range []bool{false, true, false} {
			r.Send(wire.Outgoing{Raw: wire.Encode(&mav.MessageCommandLong{}, 1, 254, 191), Urgent: urgent})
		}
		time.Sleep(3 * time.Second)
		vehicle := listenTo(far[0], nil)
		r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
		time.Sleep(3 * time.Second)
		wiretest.WantFrames(t, "the vehicle", vehicle.got(), wiretest.OurBeat)
	})
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) {
	time.Sleep(time.Minute)
	return 0, errors.New("no space left on device")
}

func TestAFailingLogHoldsUpNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var notices noticeBoard
		r, far := pipedRouter(t, RouterConfig{Log: fullDisk{}, Notice: notices.post}, 0, 0)
		for range 3 {
			_, _ = far[0].Write(wiretest.VehicleBeat)
			synctest.Wait()
			wiretest.WantFrames(t, "the client", wiretest.Raws(waiting(r)), wiretest.VehicleBeat)
		}
		wiretest.WantError(t, r.Close(), "no space")
		if notices.count("no space") != 1 {
			t.Errorf("notices = %v", notices.texts)
		}
	})
}

type noticeBoard struct {
	mu    sync.Mutex
	texts []string
}

func (b *noticeBoard) post(n LinkNotice) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.texts = append(b.texts, n.Text)
}

func (b *noticeBoard) count(words string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Count(strings.Join(b.texts, "\n"), words)
}
