package mavlink

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

const (
	firstTimeout           = time.Second // before any round trip is measured
	minTimeout, maxTimeout = 150 * time.Millisecond, 6 * time.Second
	radioReportLife        = 5 * time.Second
	// A link is called one-way when this many requests, over this long, drew no answer while the aircraft was heard.
	oneWayRequests, oneWayAfter = 8, 8 * time.Second
	// ArduPilot starts in MAVLink 1 and changes over when it hears us.
	version1Grace = 5 * time.Second
)

// linkQuality is what a Client has measured of its link.
type linkQuality struct {
	samples   [16]time.Duration
	sampled   int
	roundTrip time.Duration

	unanswered      int
	unansweredSince time.Time
	answeredAt      time.Time

	radio      RadioHealth
	radioUntil time.Time

	version1Since time.Time // zero while the aircraft speaks MAVLink 2
	signs         bool
	distrust      signingFault
	distrustAt    time.Time
}

func (q *linkQuality) noteRequest(now time.Time) {
	if q.unanswered++; q.unanswered == 1 {
		q.unansweredSince = now
	}
}

func (q *linkQuality) noteAnswer(now time.Time) { q.unanswered, q.answeredAt = 0, now }

// measure takes the time from a request's first sending to its answer. Loss and repeats only lengthen such samples, so
// a low quantile is the round trip. Leaving out repeated requests, as TCP does, would leave a slow link no samples.
func (q *linkQuality) measure(sample time.Duration) {
	q.samples[q.sampled%len(q.samples)] = max(sample, time.Microsecond)
	q.sampled++
	sorted, n := q.samples, min(q.sampled, len(q.samples))
	slices.Sort(sorted[:n])
	q.roundTrip = sorted[n/6]
}

// timeout is how long an answer may take before the request counts as lost.
func (q *linkQuality) timeout(now time.Time) time.Duration {
	wait := firstTimeout
	if q.sampled > 0 {
		wait = max(minTimeout, q.roundTrip*3/2+100*time.Millisecond)
	}
	return min(maxTimeout, wait*time.Duration(q.backOff(now)))
}

func (q *linkQuality) hearRadio(now time.Time, m *ardupilotmega.MessageRadioStatus) {
	q.radioUntil = now.Add(radioReportLife)
	q.radio = RadioHealth{RSSI: m.Rssi, RemoteRSSI: m.Remrssi, Noise: m.Noise, RemoteNoise: m.Remnoise, BufferFreePct: m.Txbuf}
}

func (q *linkQuality) hasRadio(now time.Time) bool { return now.Before(q.radioUntil) }

// backOff is the factor by which traffic that can wait should be thinned.
func (q *linkQuality) backOff(now time.Time) int {
	if !q.hasRadio(now) {
		return 1
	}
	return radioBackOff(q.radio.BufferFreePct)
}

func radioBackOff(bufferFreePct uint8) int {
	switch {
	case bufferFreePct < 20:
		return 4
	case bufferFreePct < 50:
		return 2
	}
	return 1
}

func (q *linkQuality) noteFraming(now time.Time, f Frame) {
	q.signs = f.isSigned()
	if !f.isV1() {
		q.version1Since = time.Time{}
	} else if q.version1Since.IsZero() {
		q.version1Since = now
	}
}

// Health reports on the link.
func (c *Client) Health(now time.Time) LinkHealth {
	h := LinkHealth{RoundTrip: c.quality.roundTrip, LossPct: 100 * c.order.loss(), Problem: c.problem(now)}
	if c.quality.hasRadio(now) {
		h.Radio = new(c.quality.radio)
	}
	return h
}

func (c *Client) problem(now time.Time) string {
	q := &c.quality
	if !c.connected {
		switch {
		case now.Sub(q.distrustAt) < lostAfter:
			return string(q.distrust)
		case c.target == 0 && len(c.sky.systems) > 1:
			return fmt.Sprintf("aircraft %v are all in sight: choose one by its system id", c.sky.systems)
		case c.target != 0 && !c.met && len(c.sky.systems) > 0 && !slices.Contains(c.sky.systems, c.target):
			return fmt.Sprintf("aircraft %d is not heard, only %v: check the system id", c.target, c.sky.systems)
		case q.hasRadio(now) && len(c.sky.systems) == 0:
			return "the radio is heard but no aircraft: check that the aircraft is on and that the two radios are paired"
		}
		return ""
	}
	deaf := q.unanswered >= oneWayRequests && c.heardAt.Sub(q.unansweredSince) > oneWayAfter
	switch {
	case !q.version1Since.IsZero() && now.Sub(q.version1Since) > version1Grace:
		return "the aircraft speaks MAVLink 1: set its port to MAVLink 2 (ArduPilot: SERIALn_PROTOCOL 2; PX4: MAV_PROTO_VER 2)"
	case deaf && q.signs && c.signer == nil:
		return "the aircraft signs its messages and ignores unsigned ones: give sprayd the signing key"
	case deaf:
		return "the link is one-way: the aircraft is heard but does not answer. Allow write access on Mission Planner's " +
			"mirror, use a router in place of QGroundControl's forwarding, and check that bit 0 of MAV_OPTIONS is clear"
	}
	return ""
}
