package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/firmware"
	"sprayd/mavlink/internal/wire"
)

// These limits were chosen, not measured. TestUploadOverAFoulLink tries them on a slow and lossy link.
const (
	firstTimeout           = time.Second // before any round trip is measured
	minTimeout, maxTimeout = 150 * time.Millisecond, 6 * time.Second
	// A link is called one-way when this many requests, over this long, drew no answer while the aircraft was heard.
	oneWayRequests, oneWayAfter = 8, 8 * time.Second
	// ArduPilot starts in MAVLink 1 and changes over when it hears us.
	version1Grace = 5 * time.Second
	// The round trip is the sample that one in this many lie below.
	roundTripQuantile = 6
	// An answer may take half as long again as the round trip, and this much more for the autopilot's own work.
	answerSlack = 100 * time.Millisecond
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

	version1Since  time.Time // zero while the aircraft speaks MAVLink 2
	signs          bool
	signingFault   wire.SigningFault
	signingFaultAt time.Time
}

func (q *linkQuality) noteRequest(now time.Time) {
	q.unanswered++
	if q.unanswered == 1 {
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
	q.roundTrip = sorted[n/roundTripQuantile]
}

// timeout is how long an answer may take before the request counts as lost.
func (q *linkQuality) timeout(now time.Time) time.Duration {
	wait := firstTimeout
	if q.sampled > 0 {
		wait = max(minTimeout, q.roundTrip*3/2+answerSlack)
	}
	return min(maxTimeout, wait*time.Duration(q.backOff(now)))
}

func (q *linkQuality) hearRadio(now time.Time, m *ardupilotmega.MessageRadioStatus) {
	q.radioUntil = now.Add(wire.RadioReportLife)
	q.radio = RadioHealth{
		RSSI: m.Rssi, RemoteRSSI: m.Remrssi, Noise: m.Noise, RemoteNoise: m.Remnoise, BufferFreePct: m.Txbuf,
	}
}

func (q *linkQuality) hasRadio(now time.Time) bool { return now.Before(q.radioUntil) }

// backOff is the factor by which traffic that can wait should be thinned.
func (q *linkQuality) backOff(now time.Time) int {
	if !q.hasRadio(now) {
		return 1
	}
	return wire.RadioBackOff(q.radio.BufferFreePct)
}

func (q *linkQuality) noteFraming(now time.Time, f wire.Frame) {
	q.signs = wire.IsSigned(f)
	if !wire.IsV1(f) {
		q.version1Since = time.Time{}
	} else if q.version1Since.IsZero() {
		q.version1Since = now
	}
}

// Health reports on the link.
func (c *Client) Health(now time.Time) LinkHealth {
	h := LinkHealth{RoundTrip: c.quality.roundTrip, LossPct: 100 * c.order.loss(), Problem: c.problem(now)}
	h.Version1 = !c.quality.version1Since.IsZero()
	h.TelemetryHz, h.RefusedRates = c.rates.slowestHz(), c.rates.refusals()
	if c.quality.hasRadio(now) {
		h.Radio = new(c.quality.radio)
	}
	return h
}

func (c *Client) problem(now time.Time) string {
	q := &c.quality
	if !c.connected {
		switch {
		case now.Sub(q.signingFaultAt) < lostAfter:
			return string(q.signingFault)
		case c.target == 0 && len(c.seen.systems) > 1:
			return fmt.Sprintf("aircraft %v are all in sight: choose one by its system id", c.seen.systems)
		case c.target != 0 && !c.everHeard && len(c.seen.systems) > 0 && !slices.Contains(c.seen.systems, c.target):
			return fmt.Sprintf("aircraft %d is not heard, only %v: check the system id", c.target, c.seen.systems)
		case q.hasRadio(now) && len(c.seen.systems) == 0:
			return "the radio is heard but no aircraft: " +
				"check that the aircraft is on and that the two radios are paired"
		}
		return ""
	}
	deaf := q.unanswered >= oneWayRequests && c.heardAt.Sub(q.unansweredSince) > oneWayAfter
	switch {
	case !q.version1Since.IsZero() && now.Sub(q.version1Since) > version1Grace:
		return fmt.Sprintf("the aircraft speaks MAVLink 1: set its port to MAVLink 2 (%s)", firmware.Version2Settings())
	case deaf && q.signs && c.signer == nil:
		return "the aircraft signs its messages and ignores unsigned ones: give sprayd the signing key"
	case deaf:
		return "the link is one-way: the aircraft is heard but does not answer. " +
			"Allow write access on Mission Planner's mirror, and use a router in place of QGroundControl's forwarding" +
			firmware.OneWayCure(c.autopilot, c.version)
	}
	return ""
}

// LinkHealth is the quality of the link as a Client measures it.
type LinkHealth struct {
	RoundTrip time.Duration // 0 until measured
	LossPct   float64       // of the autopilot's recent frames
	Version1  bool          // the autopilot's last frame was MAVLink 1
	Problem   string        // a fault of the set-up with its cure; empty when there is none
	Radio     *RadioHealth  // nil unless a radio has reported lately

	// TelemetryHz is the rate of the slowest report that is wanted five times a second; 0 until measured.
	TelemetryHz float64
	// RefusedRates names the wanted messages that the autopilot will not send; empty when there are none.
	RefusedRates string
}

// RadioHealth is a telemetry radio's own report. Signal and noise are in the radio's units, 0 to 254.
type RadioHealth struct {
	RSSI, RemoteRSSI   uint8
	Noise, RemoteNoise uint8
	BufferFreePct      uint8
}
