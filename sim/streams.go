package sim

import (
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/wire"
)

// The ids of the messages that are streamed or sent on request.
const (
	idHeartbeat      = 0
	idSysStatus      = 1
	idSystemTime     = 2
	idGPS            = 24
	idAttitude       = 30
	idPosition       = 33
	idServos         = 36
	idMissionCurrent = 42
	idHUD            = 74
	idDistance       = 132
	idBattery        = 147
	idVersion        = 148
	idFenceStatus    = 162
	idRangefinder    = 173
	idEKF            = 193
	idHome           = 242
	idLandedState    = 245
	idFuel           = 371
	idRelays         = 376
	idCurrentMode    = 436
)

// stream is a message that the autopilot can send regularly.
type stream struct {
	id    int
	send  func()
	usual time.Duration       // its interval after a boot; 0 is never
	group mav.MAV_DATA_STREAM // which REQUEST_DATA_STREAM sets it; 0 is none
	fixed bool                // its interval cannot be set

	interval, due time.Duration
}

type streamTable struct {
	all        []stream
	next       time.Duration // nothing is due before this
	silence    time.Duration // the uptime at which the link comes up
	paramsFrom time.Duration // the uptime from which parameters are served
	radioFree  uint8         // the share of its buffer that the radio last said was free, in percent
	slowdown   time.Duration // added to every interval while the radio is full
}

// restart forgets the rates that were asked for.
func (t *streamTable) restart(now time.Duration) {
	t.next, t.radioFree, t.slowdown = now, 100, 0
	for i := range t.all {
		t.set(&t.all[i], t.all[i].usual, now)
	}
}

func (t *streamTable) set(s *stream, interval, now time.Duration) {
	s.interval, s.due, t.next = interval, now, now
}

func (t *streamTable) find(id float64) *stream {
	for i := range t.all {
		if t.all[i].id == number(id) {
			return &t.all[i]
		}
	}
	return nil
}

// radioReports slows the streams while the radio's buffer is filling, and lets them recover when it is not.
func (t *streamTable) radioReports(free uint8) {
	switch t.radioFree = free; {
	case free < 20:
		t.slowdown += 60 * time.Millisecond
	case free < 50:
		t.slowdown += 20 * time.Millisecond
	case free > 90:
		t.slowdown -= 40 * time.Millisecond
	}
	t.slowdown = min(max(t.slowdown, 0), 2*time.Second)
}

func (v *Vehicle) sendDue() {
	t := &v.streams
	v.listParams()
	if v.now < t.next || v.uptime() < t.silence {
		return
	}
	t.next = v.now + time.Hour
	for i := range t.all {
		s := &t.all[i]
		if s.interval == 0 {
			continue
		}
		if s.due <= v.now {
			s.send()
			if s.due = max(s.due, v.now-tick+1) + s.interval; s.id != idHeartbeat {
				s.due += t.slowdown
			}
		}
		t.next = min(t.next, s.due)
	}
}

func (v *Vehicle) setInterval(id, microseconds float64) mav.MAV_RESULT {
	s := v.streams.find(id)
	switch {
	case s == nil && v.cfg.Firmware == PX4:
		return mav.MAV_RESULT_FAILED
	case s == nil:
		return mav.MAV_RESULT_DENIED
	case s.fixed:
	case microseconds == 0:
		v.streams.set(s, s.usual, v.now)
	default:
		v.streams.set(s, seconds(microseconds/1e6), v.now)
	}
	return mav.MAV_RESULT_ACCEPTED
}

// setGroupRate obeys REQUEST_DATA_STREAM, which overwrites the intervals set one by one.
func (v *Vehicle) setGroupRate(group mav.MAV_DATA_STREAM, hz float64) {
	for i := range v.streams.all {
		if s := &v.streams.all[i]; s.group != 0 && (group == mav.MAV_DATA_STREAM_ALL || group == s.group) {
			var interval time.Duration
			if hz > 0 {
				interval = seconds(1 / hz)
			}
			v.streams.set(s, interval, v.now)
		}
	}
}

func (v *Vehicle) sendOnce(to wire.Address, request mav.MAV_CMD, id float64) {
	s, refusal := v.streams.find(id), mav.MAV_RESULT_FAILED
	if v.cfg.Firmware == PX4 {
		refusal = mav.MAV_RESULT_DENIED
	}
	if v.acknowledge(to, request, resultOf(s != nil, refusal)); s != nil {
		s.send()
	}
}
