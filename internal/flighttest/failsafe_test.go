package flighttest

import (
	"context"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/streamwriter"

	"sprayd/internal/console"
	"sprayd/internal/sitl"
	"sprayd/mavlink"
	"sprayd/mission"
)

// px4ThatNeedsAStation returns home when its ground station is lost.
func (s *site) px4ThatNeedsAStation() (stationURL string) {
	const returnHome = 2
	return sitl.StartPX4(s.t, sitl.PX4Config{
		Lat: s.job.Depot.Lat, Lon: s.job.Depot.Lon, AltM: 400, Speedup: 1,
		Params: map[string]float64{
			"PWM_MAIN_FUNC5": 301, "RTL_RETURN_ALT": 11, "RTL_CONE_ANG": 0, "SIM_BAT_DRAIN": 3000,
			"NAV_DLL_ACT": returnHome,
			// No rangefinder: this airframe's height wanders, and that could end the sortie before the failsafe.
			"SIH_DISTSNSR_OVR": 10000,
		},
	})
}

func TestPX4ChecksNameTheStationFailsafe(t *testing.T) {
	s := newStrip(t)
	check := start(t, "check", s.path, "--link", s.px4ThatNeedsAStation())
	check.exit(1)
	check.said("NAV_DLL_ACT is 2: if no ground station is heard for 10 s, the aircraft will hover for 5 s, "+
		"then fly home; the pump runs on unless sprayd stops it",
		"NAV_DLL_ACT is 2, and no ground station is heard: the autopilot does not arm without one")
}

func TestPX4CompanionStopsThePumpInAFailsafe(t *testing.T) {
	s := newStrip(t)
	stationURL := s.px4ThatNeedsAStation()
	station := startStation(t, stationURL)
	daemon := run(t, s.path, sitl.PX4Onboard(t, stationURL), s.state)
	daemon.launchNext()
	daemon.midSwath(1)
	station.silent.Store(true)
	daemon.await("the pump's stop", func(s console.Status) bool {
		if s.State == mission.Returning {
			t.Fatal("it turned back before the failsafe")
		}
		return s.State == mission.Manual && !s.Aircraft.Pumping && station.pumpOffMs.Load() != 0
	})
	daemon.said("a failsafe selected Hold")

	after := time.Duration(station.pumpOffMs.Load()-station.lostMs.Load()) * time.Millisecond
	t.Logf("the pump was seen off %v of the vehicle's time after the failsafe began", after)
	if !station.sprayedOn.Load() {
		t.Error("the pump was not running when the failsafe began")
	}
	if after > 2*time.Second {
		t.Error("that is over 2 s")
	}
}

func TestArduCopterIsRefusedInsideASmallCircle(t *testing.T) {
	s := newStrip(t)
	copter := s.copter(5, map[string]float64{"FENCE_ENABLE": 1, "FENCE_RADIUS": 150})
	daemon := run(t, s.path, copter.URL, s.state)
	daemon.awaitState(mission.Servicing)
	daemon.tell(mission.Serviced)
	status := daemon.await("the fence to be all that is left in the way", func(s console.Status) bool {
		alarms := slices.DeleteFunc(s.Checks, func(c mission.Check) bool { return c.Level != mission.Alarm })
		return s.State == mission.Ready || len(alarms) == 1 && strings.Contains(s.Message, "FENCE_RADIUS is 150")
	})
	_, err := daemon.api.Tell(context.Background(), mission.Launch, console.Arguments{})
	t.Logf("%s A launch is answered with: %v", status.Message, err)
	if err == nil || !strings.Contains(err.Error(), "FENCE_RADIUS") {
		t.Error("the launch was not refused for the fence")
	}
}

// A station sends a ground station's heartbeats on a link of its own. Once it is silent it still listens, as a witness
// to what PX4 then does. Its times are on the vehicle's clock.
type station struct {
	silent            atomic.Bool
	lostMs, pumpOffMs atomic.Int64
	sprayedOn         atomic.Bool // the pump ran after PX4 had given the station up
}

func startStation(t testing.TB, url string) *station {
	endpoint, err := mavlink.ParseEndpoint(url)
	must(t, err)
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{Vehicle: endpoint})
	must(t, err)
	beat := &ardupilotmega.MessageHeartbeat{
		Type: ardupilotmega.MAV_TYPE_GCS, Autopilot: ardupilotmega.MAV_AUTOPILOT_INVALID, MavlinkVersion: 3,
	}
	codec := &dialect.ReadWriter{Dialect: &dialect.Dialect{Messages: []message.Message{beat}}}
	frames := &frame.Writer{ByteWriter: routerWriter{router}, DialectRW: codec}
	stream := &streamwriter.Writer{FrameWriter: frames, Version: streamwriter.V2, SystemID: 255}
	for _, initialize := range []func() error{codec.Initialize, frames.Initialize, stream.Initialize} {
		must(t, initialize())
	}
	s := &station{}
	var running sync.WaitGroup
	running.Go(func() {
		for ticks := time.Tick(time.Second); t.Context().Err() == nil; {
			select {
			case f := <-router.Frames():
				s.hear(f.Message)
			case <-ticks:
				if !s.silent.Load() {
					_ = stream.Write(beat) // its writer never fails
				}
			}
		}
	})
	t.Cleanup(func() {
		running.Wait()
		must(t, router.Close())
	})
	return s
}

func (s *station) hear(m message.Message) {
	const offUS = 1000
	switch m := m.(type) {
	case *ardupilotmega.MessageEvent:
		if m.Id == px4EventID("commander_gcs_lost") && s.silent.Load() {
			s.lostMs.CompareAndSwap(0, int64(m.EventTimeBootMs))
		}
	case *ardupilotmega.MessageServoOutputRaw:
		switch atMs := int64(m.TimeUsec / 1000); {
		case s.lostMs.Load() == 0 || m.Port != 0 || atMs < s.lostMs.Load():
		case m.Servo5Raw > offUS:
			s.sprayedOn.Store(true)
		default:
			s.pumpOffMs.CompareAndSwap(0, atMs)
		}
	}
}

// px4EventID is the autopilot's component id, over 24 bits of the name's hash.
func px4EventID(name string) uint32 {
	hash := fnv.New32a()
	fmt.Fprint(hash, name)
	return 1<<24 | hash.Sum32()&0xffffff
}

type routerWriter struct{ *mavlink.Router }

func (w routerWriter) Write(raw []byte) (int, error) {
	w.Send(mavlink.Outgoing{Raw: slices.Clone(raw)})
	return len(raw), nil
}
