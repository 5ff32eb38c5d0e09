package flighttest

import (
	"math"
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
)

// A bench is a ground station and a transmitter, which watches the pump on the aircraft's clock.
type bench struct {
	t      *testing.T
	router *mavlink.Router
	client *mavlink.Client
	ticks  <-chan time.Time
	output int // the fifth or the ninth of a port; 0 for the first relay

	result  *mavlink.Result
	clock   time.Duration // of the last report of the pump
	pumping bool
}

func newBench(t *testing.T, url string, output int) *bench {
	const servoOutputs, relayStatus = 36, 376
	pumpMessage := uint32(servoOutputs)
	if output == 0 {
		pumpMessage = relayStatus
	}
	endpoint, err := mavlink.ParseEndpoint(url)
	must(t, err)
	router, err := mavlink.OpenRouter(mavlink.RouterConfig{Vehicle: endpoint})
	must(t, err)
	t.Cleanup(func() { router.Close() })
	b := &bench{
		t: t, router: router, client: mavlink.NewClient(mavlink.ClientConfig{System: 255, Target: 1}),
		ticks: time.Tick(50 * time.Millisecond), output: output,
	}
	b.client.WantRates([]mavlink.Rate{{ID: pumpMessage, Every: 20 * time.Millisecond}})
	b.until("a report of the pump", func() bool { return b.clock > 0 })
	return b
}

func (b *bench) until(what string, done func() bool) {
	b.t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !done(); {
		select {
		case frame := <-b.router.Frames():
			b.client.Receive(time.Now(), frame)
		case now := <-b.ticks:
			b.client.Tick(now)
			if now.After(limit) {
				b.t.Fatalf("gave up waiting for %s", what)
			}
		}
		frames, events := b.client.Drain()
		for _, frame := range frames {
			b.router.Send(frame)
		}
		for _, event := range events {
			b.note(event)
		}
	}
}

func (b *bench) note(event mavlink.Event) {
	switch e := event.(type) {
	case mavlink.Result:
		b.result = &e
	case mavlink.Heard:
		switch m := e.Message.(type) {
		case *mav.MessageServoOutputRaw:
			if pulses := map[int]uint16{5: m.Servo5Raw, 9: m.Servo9Raw}; b.output > 0 && int(m.Port) == b.output/16 {
				b.clock, b.pumping = time.Duration(m.TimeUsec)*time.Microsecond, pulses[b.output%16] > 1020
			}
		case *mav.MessageRelayStatus:
			b.clock, b.pumping = time.Duration(m.TimeBootMs)*time.Millisecond, m.On&1 == 1
		case *mav.MessageStatustext:
			if m.Severity <= mav.MAV_SEVERITY_WARNING {
				b.t.Log(m.Text)
			}
		}
	}
}

func (b *bench) outcome() error {
	b.t.Helper()
	b.result = nil
	b.until("an answer", func() bool { return b.result != nil })
	return b.result.Err
}

func (b *bench) try(c mavlink.Command) error {
	b.client.Command(time.Now(), 1, c)
	return b.outcome()
}

func (b *bench) do(c mavlink.Command) { b.t.Helper(); must(b.t, b.try(c)) }

func (b *bench) set(name string, value float64) {
	b.t.Helper()
	b.client.SetParam(time.Now(), 1, name, value)
	must(b.t, b.outcome())
}

func (b *bench) wait(d time.Duration) {
	end := b.clock + d
	b.until("time to pass", func() bool { return b.clock >= end })
}

func (b *bench) transmit(throttle, pumpSwitch uint16) {
	const unchanged = math.MaxUint16
	b.client.Tell(time.Now(), &mav.MessageRcChannelsOverride{
		TargetSystem: 1, Chan3Raw: throttle, Chan7Raw: pumpSwitch, Chan1Raw: unchanged, Chan2Raw: unchanged,
	})
	b.wait(time.Second)
}
