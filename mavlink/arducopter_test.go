package mavlink_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/internal/sitl"
	"sprayd/mavlink"
	"sprayd/mavlink/internal/wiretest"
)

// session joins a Client and a Router in real time.
type session struct {
	t *testing.T
	*mavlink.Client
	router *mavlink.Router
	tick   *time.Ticker
	events []mavlink.Event
}

func openSession(t *testing.T, cfg mavlink.ClientConfig, vehicle string, stations ...string) *session {
	t.Helper()
	var endpoints []mavlink.Endpoint
	for _, url := range append([]string{vehicle}, stations...) {
		e, err := mavlink.ParseEndpoint(url)
		if err != nil {
			t.Fatal(err)
		}
		endpoints = append(endpoints, e)
	}
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{Vehicle: endpoints[0], Stations: endpoints[1:]})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { router.Close() })
	return &session{t: t, Client: mavlink.NewClient(cfg), router: router, tick: time.NewTicker(50 * time.Millisecond)}
}

func (s *session) runUntil(what string, done func() bool) {
	s.t.Helper()
	for limit := time.Now().Add(3 * time.Minute); ; {
		out, events := s.Drain()
		for _, o := range out {
			s.router.Send(o)
		}
		s.events = append(s.events, events...)
		if done() {
			return
		}
		if time.Now().After(limit) {
			s.t.Fatalf("waited in vain for %s; link: %+v", what, s.Health(time.Now()))
		}
		select {
		case f := <-s.router.Frames():
			s.Receive(time.Now(), f)
		case <-s.tick.C:
			s.Tick(time.Now())
		}
	}
}

// await consumes events up to the first of type E that fits.
func await[E mavlink.Event](s *session, fits func(E) bool) (found E) {
	s.t.Helper()
	s.runUntil("an event", func() bool {
		for len(s.events) > 0 {
			e, ok := s.events[0].(E)
			s.events = s.events[1:]
			if ok && (fits == nil || fits(e)) {
				found = e
				return true
			}
		}
		return false
	})
	return found
}

func (s *session) succeeds(what string) mavlink.Result {
	s.t.Helper()
	start := time.Now()
	r := await[mavlink.Result](s, nil)
	if r.Err != nil {
		s.t.Fatalf("%s: %v", what, r.Err)
	}
	s.t.Logf("%s: %v", what, time.Since(start).Round(time.Millisecond))
	return r
}

func (s *session) awaitPositionEvery(ms uint32) {
	s.t.Helper()
	var last uint32
	await(s, func(h mavlink.Heard) bool {
		m, ok := h.Message.(*ardupilotmega.MessageGlobalPositionInt)
		if !ok {
			return false
		}
		step := m.TimeBootMs - last
		last = m.TimeBootMs
		return step > ms*9/10 && step < ms*11/10
	})
}

// awaitBoot waits until the clock is far enough on for a restart to show.
func (s *session) awaitBoot() {
	s.t.Helper()
	await(s, func(h mavlink.Heard) bool {
		m, ok := h.Message.(*ardupilotmega.MessageGlobalPositionInt)
		return ok && m.TimeBootMs > 10_000
	})
}

var positions = []mavlink.Rate{
	{ID: 33, Every: 200 * time.Millisecond}, {ID: 36, Every: 200 * time.Millisecond}, {ID: 1, Every: time.Second},
}

func zigzag(n int) mavlink.Transfer {
	t := mavlink.Transfer{Same: func(seq int, sent, got mavlink.Item) bool { return seq == 0 || sent == got }}
	for i := range int32(n) {
		t.Items = append(t.Items, mavlink.Item{
			Command: ardupilotmega.MAV_CMD_NAV_WAYPOINT, Frame: ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT,
			X: 470000000 + 400*i, Y: 80000000 + 9000*(i%2), Z: 3,
		})
	}
	return t
}

func TestArduCopterProtocols(t *testing.T) {
	copter := sitl.StartCopter(t, sitl.CopterConfig{
		Lat: 47, Lon: 8, AltM: 400, Speedup: 10, Params: map[string]float64{"RTL_ALT": 900},
	})
	s := openSession(t, mavlink.ClientConfig{}, copter.URL)
	s.WantRates(positions)
	s.awaitBoot()

	mission := zigzag(150)
	s.Upload(time.Now(), 1, mission)
	s.succeeds("uploading 150 items")
	s.Upload(time.Now(), 2, mavlink.FenceTransfer([]mavlink.Coordinate{
		{Lat: 46.99, Lon: 7.99}, {Lat: 47.01, Lon: 7.99}, {Lat: 47.01, Lon: 8.01}, {Lat: 46.99, Lon: 8.01},
	}))
	s.succeeds("uploading a fence")
	s.Upload(time.Now(), 3, zigzag(2000))
	if err := await[mavlink.Result](s, nil).Err; !errors.Is(err, mavlink.ErrNoSpace) {
		t.Errorf("uploading 2000 items: %v", err)
	}
	other := zigzag(150)
	other.Items[77].Z = 4
	s.Verify(time.Now(), 4, other)
	if m, ok := errors.AsType[*mavlink.MismatchError](await[mavlink.Result](s, nil).Err); !ok || m.Seq != 77 {
		t.Errorf("verifying another mission: %v", m)
	}

	s.SetParam(time.Now(), 5, "WPNAV_SPEED", 450)
	s.succeeds("setting a parameter")
	s.ReadParams(time.Now(), 6, []string{
		"RTL_ALT_M", "RTL_ALT", "WP_SPD", "WPNAV_SPEED", "SERVO9_FUNCTION", "NO_SUCH_NAME",
	})
	if p := s.succeeds("reading parameters").Params; len(p) != 3 || p["RTL_ALT"] != 900 || p["WPNAV_SPEED"] != 450 ||
		p["SERVO9_FUNCTION"] != 22 {
		t.Errorf("parameters = %v", p)
	}
	s.Command(time.Now(), 7, mavlink.Command{ID: ardupilotmega.MAV_CMD_DO_WINCH})
	if _, ok := errors.AsType[*mavlink.RefusedError](await[mavlink.Result](s, nil).Err); !ok {
		t.Error("a winch command was not refused")
	}

	// Slowed as if by a station behind a router, which we would not see.
	s.router.Send(mavlink.Outgoing{Raw: wiretest.StationFrame(&ardupilotmega.MessageRequestDataStream{
		TargetSystem: 1, TargetComponent: 1, ReqMessageRate: 2, StartStop: 1,
	})})
	s.awaitPositionEvery(500)
	s.awaitPositionEvery(200)

	copter.Restart()
	await[mavlink.Rebooted](s, nil)
	s.awaitBoot()
	s.awaitPositionEvery(200)
	s.Verify(time.Now(), 8, mission)
	s.succeeds("verifying after a restart")
}

func TestArduCopterBesideAStation(t *testing.T) {
	copter := sitl.StartCopter(t, sitl.CopterConfig{Lat: 47, Lon: 8, AltM: 400, Speedup: 4})
	s := openSession(t, mavlink.ClientConfig{}, copter.SecondURL)
	usb := openSession(t, mavlink.ClientConfig{System: 200}, copter.URL) // SITL does not start without it
	defer usb.router.Close()
	station := func(m message.Message) { s.router.Send(mavlink.Outgoing{Raw: wiretest.StationFrame(m)}) }
	s.WantRates(positions)
	s.awaitBoot()
	mission := zigzag(10)
	s.Upload(time.Now(), 1, mission)
	s.succeeds("an upload")

	const changeAlt = 3
	station(&ardupilotmega.MessageMissionItemInt{
		TargetSystem: 1, TargetComponent: 1, Current: changeAlt, Z: 10,
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT,
	})
	if !await[mavlink.MissionTouched](s, nil).Unsure {
		t.Error("Change Alt was taken for a new mission")
	}
	s.Verify(time.Now(), 2, mission)
	s.succeeds("verifying after Change Alt")

	s.runUntil("the full rate", func() bool { return s.Health(time.Now()).TelemetryHz > 4.5 })
	var askedAt time.Time
	s.runUntil("a quarter of the rate", func() bool {
		if time.Since(askedAt) > 40*time.Millisecond { // over TCP, a download ends in a moment unless it is restarted
			station(&ardupilotmega.MessageParamRequestList{TargetSystem: 1, TargetComponent: 1})
			askedAt = time.Now()
		}
		return s.Health(time.Now()).TelemetryHz < 1.6
	})
	s.runUntil("the full rate again", func() bool { return s.Health(time.Now()).TelemetryHz > 4.5 })

	s.SetParam(time.Now(), 3, "MAV_OPTIONS", 1)
	s.runUntil("a one-way link", func() bool { return strings.Contains(s.Health(time.Now()).Problem, "MAV_OPTIONS") })
}

func TestArduCopterSigning(t *testing.T) {
	copter := sitl.StartCopter(t, sitl.CopterConfig{Lat: 47, Lon: 8, AltM: 400, Speedup: 10})
	key := mavlink.SigningKey("barley")
	usb := openSession(t, mavlink.ClientConfig{System: 200}, copter.URL)
	usb.WantRates(positions)
	usb.awaitBoot()
	usb.router.Send(mavlink.Outgoing{Raw: wiretest.StationFrame(&ardupilotmega.MessageSetupSigning{
		TargetSystem: 1, TargetComponent: 1, SecretKey: [32]byte(key), InitialTimestamp: 1,
	})})

	s := openSession(t, mavlink.ClientConfig{SigningKey: key}, copter.SecondURL)
	s.WantRates(positions)
	s.awaitBoot()
	usb.router.Close()
	s.Upload(time.Now(), 1, zigzag(20))
	s.succeeds("a signed upload")
	copter.Restart()
	await[mavlink.Rebooted](s, nil)
	s.Command(time.Now(), 2, mavlink.Command{ID: ardupilotmega.MAV_CMD_DO_SPRAYER, Urgent: true})
	s.succeeds("a signed command after a restart")
	s.router.Close()

	for passphrase, problem := range map[string]string{"oats": "another key", "": "give sprayd the signing key"} {
		s := openSession(t, mavlink.ClientConfig{SigningKey: mavlink.SigningKey(passphrase)}, copter.ThirdURL)
		s.WantRates(positions)
		s.runUntil(problem, func() bool { return strings.Contains(s.Health(time.Now()).Problem, problem) })
		s.router.Close()
	}
}

func TestArduCopterSharesAPoorRadioWithPymavlink(t *testing.T) {
	copter := sitl.StartCopter(t, sitl.CopterConfig{Lat: 47, Lon: 8, AltM: 400, Speedup: 2})
	radio := sitl.StartRadio(t, copter.SecondURL, sitl.RadioConfig{Loss: 0.1, Seed: 1})
	station := sitl.StartStation(t, 4*time.Minute)
	s := openSession(t, mavlink.ClientConfig{}, radio.URL, station.URL)
	s.WantRates(positions)
	s.awaitBoot()
	s.Upload(time.Now(), 1, zigzag(60))
	s.succeeds("uploading 60 items")
	s.ReadParams(time.Now(), 2, []string{"RTL_ALT_M", "RTL_ALT", "WP_SPD", "WPNAV_SPEED"})
	if p := s.succeeds("reading parameters").Params; len(p) != 2 {
		t.Errorf("parameters = %v", p)
	}
	t.Logf("link: %+v", s.Health(time.Now()))

	if d := station.Wait(); d.Params < 1000 || d.Params != d.ParamsStated || d.Items != d.ItemsStated {
		t.Errorf("download = %+v", d)
	} else {
		t.Logf("download: %+v", d)
	}
	if carried, dropped := radio.Frames(); dropped*12 < carried+dropped {
		t.Errorf("the radio lost only %d of %d frames", dropped, carried+dropped)
	}
}
