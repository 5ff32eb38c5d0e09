package transport

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"go.bug.st/serial"
	"go.uber.org/goleak"

	"sprayd/mavlink/internal/protocol"
	"sprayd/mavlink/internal/wire"
	"sprayd/mavlink/internal/wiretest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestParseEndpoint(t *testing.T) {
	const byPath = "/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0"
	for url, want := range map[string]string{
		"serial:/dev/ttyUSB0:115200": "/dev/ttyUSB0 115200", "serial:COM3": "COM3 57600",
		"serial:COM3,9600": "COM3 9600",
		"serial:" + byPath: byPath + " 57600", " TCP://host:5760 ": "host:5760 0", "udpin::14550": ":14550 0",
		"udpout:[::1]:1": "[::1]:1 0",
	} {
		if e := mustParse(t, url); fmt.Sprint(e.address, " ", e.baud) != want {
			t.Errorf("%s gave %+v", url, e)
		}
	}
	for url, cure := range map[string]string{
		"": "write one of", "udp:0.0.0.0:14550": "udpin:0.0.0.0:14550", "COM3": "serial:COM3:57600",
		"/dev/ttyUSB0":     "serial:/dev/ttyUSB0:57600",
		"serial:COM3:fast": "no baud rate", "serial:COM3:57": "no baud rate", "serial:": "name the port",
		"tcp:5760":       "tcp:HOST:PORT",
		"tcp:host:70000": "1 to 65535", "udpout::14550": "name the host",
	} {
		_, err := ParseEndpoint(url)
		wiretest.WantError(t, err, cure)
	}
}

func mustParse(t testing.TB, url string) Endpoint {
	t.Helper()
	e, err := ParseEndpoint(url)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func freeAddress(t testing.TB) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	return l.Addr().String()
}

func openFarEnd(t testing.TB, url string, each func(wire.Frame)) *farEnd {
	t.Helper()
	conn, err := OpenLink(mustParse(t, url), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return listenTo(conn, each)
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatal("waited in vain for " + what)
		}
	}
}

// greet trades heartbeats until both sides have heard one.
func greet(t testing.TB, r *Router, vehicle *farEnd) {
	t.Helper()
	waiting(r)
	eventually(t, "heartbeats both ways", func() bool {
		r.Send(wire.Outgoing{Raw: wiretest.OurBeat})
		vehicle.send(wiretest.VehicleBeat)
		return len(vehicle.got()) > 0 && len(r.Frames()) > 0
	})
}

func TestNetworkLinksConnectAndReconnect(t *testing.T) {
	for ours, theirs := range map[string]string{
		"tcp:": "tcpin:", "tcpin:": "tcp:", "udpin:": "udpout:", "udpout:": "udpin:",
	} {
		t.Run(ours, func(t *testing.T) {
			t.Parallel()
			address := freeAddress(t)
			r := mustRoute(t, RouterConfig{Vehicle: mustParse(t, ours+address)})
			r.Send(wire.Outgoing{Raw: wiretest.UnknownFrame(254, 0)})
			time.Sleep(100 * time.Millisecond)
			for range 2 {
				vehicle := openFarEnd(t, theirs+address, nil)
				greet(t, r, vehicle)
				wiretest.WantFrames(t, "first of all, the vehicle", vehicle.got()[:1], wiretest.OurBeat)
				vehicle.Close()
			}
		})
	}
}

func TestDatagramsOfSeveralFramesOrPartOfOne(t *testing.T) {
	address := freeAddress(t)
	r := mustRoute(t, RouterConfig{Vehicle: mustParse(t, "udpin:"+address)})
	var senders []net.Conn
	for range 2 {
		conn, err := net.Dial("udp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		senders = append(senders, conn)
	}
	// Two senders' pieces are interleaved.
	for _, cut := range [][2]int{{0, 7}, {7, 50}, {50, 1000}} {
		for i, conn := range senders {
			stream := bytes.Join(wiretest.Assortment(uint8(i+1)), nil)
			_, _ = conn.Write(stream[cut[0]:min(cut[1], len(stream))])
		}
	}
	eventually(t, "six frames", func() bool { return len(r.Frames()) == 6 })
	got := waiting(r)
	slices.SortStableFunc(got, func(a, b wire.Frame) int { return int(a.System) - int(b.System) })
	wiretest.WantFrames(t, "the client", wiretest.Raws(got),
		append(wiretest.Assortment(1), wiretest.Assortment(2)...)...)
}

func TestPortClashes(t *testing.T) {
	address := freeAddress(t)
	var notices noticeBoard
	r := mustRoute(t, RouterConfig{
		Vehicle: mustParse(t, "udpin:"+address), Stations: []Endpoint{mustParse(t, "udpout:"+address)},
		Notice: notices.post,
	})
	if len(r.stations) != 0 || notices.count("listens on that port") != 1 {
		t.Errorf("a station link that leads to our own listener: %v", notices.texts)
	}
	_, err := OpenRouter(RouterConfig{
		Vehicle: mustParse(t, "udpin:"+address), Stations: []Endpoint{mustParse(t, "tcpin:"+freeAddress(t))},
	})
	wiretest.WantError(t, err, "close the program that uses this port")
}

// BenchmarkRouting sends 5,000 frames a second over loopback UDP, with the log on. The delay is from the sender's write
// to the station's read, so it includes both of their sockets; "direct" is the same without the Router.
func BenchmarkRouting(b *testing.B) {
	for _, path := range []string{"direct", "routed"} {
		b.Run(path, func(b *testing.B) {
			var mu sync.Mutex
			var delays []time.Duration
			start, stationAt := time.Now(), freeAddress(b)
			openFarEnd(b, "udpin:"+stationAt, func(f wire.Frame) {
				if m, ok := f.Message.(*mav.MessageSystemTime); ok {
					mu.Lock()
					defer mu.Unlock()
					delays = append(delays, time.Since(start)-time.Duration(m.TimeUnixUsec))
				}
			})
			sendTo := stationAt
			if path == "routed" {
				sendTo = freeAddress(b)
				r := mustRoute(b, RouterConfig{
					Vehicle: mustParse(b, "udpin:"+sendTo), Stations: []Endpoint{mustParse(b, "udpout:"+stationAt)},
					Log: scratchFile(b),
				})
				go func() {
					client := protocol.NewClient(protocol.ClientConfig{Target: 1})
					for f := range r.Frames() {
						client.Receive(time.Now(), f)
						client.Drain()
					}
				}()
				eventually(b, "the station's link", func() bool { return r.stations[0].peerCount() > 0 })
			}
			vehicle, err := net.Dial("udp", sendTo)
			if err != nil {
				b.Fatal(err)
			}
			defer vehicle.Close()
			_, _ = vehicle.Write(wiretest.VehicleBeat)

			sent := 0
			for began := time.Now(); b.Loop(); sent++ {
				time.Sleep(time.Until(began.Add(time.Duration(sent) * time.Second / 5000)))
				_, _ = vehicle.Write(wire.Encode(&mav.MessageSystemTime{TimeUnixUsec: uint64(time.Since(start))},
					uint8(sent), 1, 1))
			}
			time.Sleep(200 * time.Millisecond)
			mu.Lock()
			defer mu.Unlock()
			slices.Sort(delays)
			b.ReportMetric(float64(delays[len(delays)/2].Microseconds()), "p50-µs")
			b.ReportMetric(float64(delays[len(delays)*99/100].Microseconds()), "p99-µs")
			b.ReportMetric(float64(sent-len(delays)), "dropped")
		})
	}
}

func scratchFile(t testing.TB) *os.File {
	f, err := os.Create(filepath.Join(t.TempDir(), "scratch"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	return f
}

func TestABusySerialPortIsNamedWithTheOthers(t *testing.T) {
	busy := &serial.PortError{} // the library's first code
	wiretest.WantError(t, explainSerial("COM3", busy, []string{"COM3", "COM7"}), "COM3 is in use")
	wiretest.WantError(t, explainSerial("COM3", busy, []string{"COM3", "COM7"}), "ports here: COM3, COM7")
}
