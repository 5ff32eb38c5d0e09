package stream

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// The ids of the messages that are streamed or sent on request.
const (
	Heartbeat      = 0
	SysStatus      = 1
	SystemTime     = 2
	GPS            = 24
	Attitude       = 30
	Position       = 33
	SecondGPS      = 124
	Servos         = 36
	MissionCurrent = 42
	HUD            = 74
	Distance       = 132
	Terrain        = 136
	Battery        = 147
	Version        = 148
	FenceStatus    = 162
	Rangefinder    = 173
	EKF            = 193
	Home           = 242
	LandedState    = 245
	Fuel           = 371
	Relays         = 376
	CurrentMode    = 436
)

// Stream is a message that the autopilot can send regularly.
type Stream struct {
	ID    int
	Send  func()
	Usual time.Duration       // its interval after a boot; 0 is never
	Group mav.MAV_DATA_STREAM // which REQUEST_DATA_STREAM sets it; 0 is none
	Fixed bool                // its interval cannot be set

	interval, due time.Duration
}

// Table holds every message that a firmware can send, and when each is due.
type Table struct {
	All       []Stream
	next      time.Duration // nothing is due before this
	radioFree uint8         // the share of its buffer that the radio last said was free, in percent
	Slowdown  time.Duration // added to every interval while the radio is full
	Stretch   float64       // multiplies every interval that can be set, but the heartbeat's
}

// Unstretched is the Stretch of streams that come as asked.
const Unstretched = 1

// Restart forgets the rates that were asked for.
func (t *Table) Restart(now time.Duration) {
	t.next, t.radioFree, t.Slowdown, t.Stretch = now, 100, 0, Unstretched
	for i := range t.All {
		t.set(&t.All[i], t.All[i].Usual, now)
	}
}

func (t *Table) set(s *Stream, interval, now time.Duration) {
	s.interval, s.due, t.next = interval, now, now
}

// Find returns the stream of a message id from the link, or nil.
func (t *Table) Find(id float64) *Stream {
	for i := range t.All {
		if t.All[i].ID == wire.Index(id) {
			return &t.All[i]
		}
	}
	return nil
}

// The streams slow down and recover by a step at each of the radio's reports, according to the share of its buffer that
// is free. The limit is the 0.5 Hz measured on ArduCopter SITL; the shares and steps were chosen.
const (
	fullPct, fullStep       = 20, 60 * time.Millisecond
	fillingPct, fillingStep = 50, 20 * time.Millisecond
	emptyPct, emptyStep     = 90, 40 * time.Millisecond
	maxSlowdown             = 2 * time.Second
)

// RadioHasRoom says whether the radio can take traffic that could wait.
func (t *Table) RadioHasRoom() bool { return t.radioFree > fillingPct }

// RadioReports slows the streams while the radio's buffer is filling, and lets them recover when it is not.
func (t *Table) RadioReports(free uint8) {
	t.radioFree = free
	switch {
	case free < fullPct:
		t.Slowdown += fullStep
	case free < fillingPct:
		t.Slowdown += fillingStep
	case free > emptyPct:
		t.Slowdown -= emptyStep
	}
	t.Slowdown = min(max(t.Slowdown, 0), maxSlowdown)
}

// SendDue sends each message whose time has come.
func (t *Table) SendDue(now time.Duration) {
	if now < t.next {
		return
	}
	t.next = now + time.Hour
	for i := range t.All {
		s := &t.All[i]
		if s.interval == 0 {
			continue
		}
		if s.due <= now {
			s.Send()
			s.due = max(s.due, now-motion.Tick+1) + s.interval
			if s.ID != Heartbeat {
				s.due += t.Slowdown
			}
			if s.ID != Heartbeat && !s.Fixed {
				s.due += time.Duration((t.Stretch - Unstretched) * float64(s.interval+t.Slowdown))
			}
		}
		t.next = min(t.next, s.due)
	}
}

// SetInterval obeys SET_MESSAGE_INTERVAL, and says whether the message is known.
func (t *Table) SetInterval(id, microseconds float64, now time.Duration) bool {
	s := t.Find(id)
	switch {
	case s == nil:
		return false
	case s.Fixed:
	case microseconds == 0:
		t.set(s, s.Usual, now)
	default:
		t.set(s, wire.Seconds(microseconds/1e6), now)
	}
	return true
}

// SetGroupRate obeys REQUEST_DATA_STREAM, which overwrites the intervals set one by one.
func (t *Table) SetGroupRate(group mav.MAV_DATA_STREAM, hz float64, now time.Duration) {
	for i := range t.All {
		if s := &t.All[i]; s.Group != 0 && (group == mav.MAV_DATA_STREAM_ALL || group == s.Group) {
			var interval time.Duration
			if hz > 0 {
				interval = wire.Seconds(1 / hz)
			}
			t.set(s, interval, now)
		}
	}
}
