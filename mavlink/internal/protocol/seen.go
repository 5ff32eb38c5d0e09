package protocol

import (
	"errors"
	"slices"
	"time"

	"sprayd/mavlink/internal/firmware"
)

// With no aircraft named, the Client listens this long, or for this many heartbeats of a simulator that runs fast,
// before it believes that the first one is alone.
const (
	listenFor        = 2500 * time.Millisecond
	listenHeartbeats = 3
)

var errOtherAircraft = errors.New("another aircraft was chosen")

// seenAircraft lists the aircraft that have been heard.
type seenAircraft struct {
	systems    []uint8 // sorted
	since      time.Time
	heartbeats int
	announced  int // how many systems the last Ambiguous listed
}

func (s *seenAircraft) note(now time.Time, system uint8) {
	s.heartbeats++
	if s.heartbeats == 1 {
		s.since = now
	}
	if at, known := slices.BinarySearch(s.systems, system); !known {
		s.systems = slices.Insert(s.systems, at, system)
	}
}

// pickTarget takes the only aircraft in sight, or asks. A question stands even if one aircraft then falls silent:
// that may be the wanted one, having its battery changed.
func (c *Client) pickTarget() {
	s := &c.seen
	switch {
	case c.target != 0:
	case len(s.systems) == 1 && (s.heartbeats >= listenHeartbeats || c.now.Sub(s.since) >= listenFor):
		c.target = s.systems[0]
	case len(s.systems) > max(1, s.announced):
		s.announced = len(s.systems)
		c.emit(Ambiguous{Systems: slices.Clone(s.systems)})
	}
}

// Choose names the aircraft to talk to. Connected follows with its next heartbeat. Operations that were under way with
// another aircraft fail.
func (c *Client) Choose(system uint8) {
	if system == c.target {
		return
	}
	if c.everHeard {
		c.failAll(errOtherAircraft)
	}
	if c.connected {
		c.emit(Lost{})
	}
	c.target, c.everHeard, c.connected = system, false, false
	c.version = firmware.Version{}
	c.order, c.clock, c.quality = frameOrder{}, bootClock{}, linkQuality{}
}
