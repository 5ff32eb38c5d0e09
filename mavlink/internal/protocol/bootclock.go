package protocol

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

type clockVerdict uint8

const (
	clockRuns     clockVerdict = iota
	clockDoubtful              // a stray old frame or a restart: the next reading tells which
	clockRestarted
)

// These margins were chosen, not measured.
const (
	clockSlack  = time.Second      // messages are stamped when sampled, so different kinds disagree a little
	clockLeap   = 30 * time.Second // a greater step is believed only when the next reading bears it out
	delaySlack  = 3 * time.Second  // by this much the link's delay may differ between two readings
	paceMeasure = 2 * time.Second

	// A real autopilot's clock is taken to keep between these paces.
	slowestPace, fastestPace = 0.95, 1.05
	// Above simulatorPace it is a simulator, whose pace varies between these shares with the machine's load.
	simulatorPace              = 2
	slowestShare, fastestShare = 0.5, 1.5
)

// bootClock follows the time since the autopilot booted.
type bootClock struct {
	last    time.Duration
	readAt  time.Time // zero before the first reading
	odd     time.Duration
	haveOdd bool // odd is a reading that did not fit, and the latest

	// elapsed is vehicle time that never goes back. Heartbeats keep it going while no message carries the clock.
	elapsed       time.Duration
	readSinceBeat bool

	pace     float64 // vehicle seconds to one of ours; 0 until measured
	paceFrom time.Duration
	paceAt   time.Time
}

func (b *bootClock) read(now time.Time, msg message.Message) clockVerdict {
	var ms uint32
	switch m := msg.(type) {
	case *ardupilotmega.MessageGlobalPositionInt:
		ms = m.TimeBootMs
	case *ardupilotmega.MessageAttitude:
		ms = m.TimeBootMs
	case *ardupilotmega.MessageSystemTime:
		ms = m.TimeBootMs
	case *ardupilotmega.MessageHeartbeat:
		if !b.readSinceBeat {
			b.elapsed += heartbeatPeriod
		}
		b.readSinceBeat = false
		return clockRuns
	default:
		return clockRuns
	}
	b.readSinceBeat = true
	return b.judge(now, time.Duration(ms)*time.Millisecond)
}

func (b *bootClock) judge(now time.Time, t time.Duration) clockVerdict {
	gap := now.Sub(b.readAt)
	confirmed := b.haveOdd && t > b.odd && t-b.odd < clockLeap
	verdict := clockRuns
	switch {
	case b.readAt.IsZero():
	case gap > lostAfter:
		if t < b.last-clockSlack || b.bootedDuring(gap, t) {
			verdict = clockRestarted
		}
	case t < b.last-clockSlack:
		if !confirmed {
			b.odd, b.haveOdd = t, true
			return clockDoubtful
		}
		verdict = clockRestarted
	case t > b.last+clockLeap:
		if !confirmed {
			b.odd, b.haveOdd = t, true
			return clockRuns
		}
	default:
		b.elapsed += max(0, t-b.last)
		b.last, b.readAt, b.haveOdd = max(b.last, t), now, false
		if span := now.Sub(b.paceAt); span >= paceMeasure {
			b.pace = float64(b.last-b.paceFrom) / float64(span)
			b.paceFrom, b.paceAt = b.last, now
		}
		return clockRuns
	}
	b.last, b.readAt, b.haveOdd = t, now, false
	b.paceFrom, b.paceAt = t, now
	return verdict
}

// bootedDuring tells whether the reading t, after a gap, is too low for a clock that ran on and also low enough for
// one that started within the gap. The second test keeps a paused simulator from counting as restarted.
func (b *bootClock) bootedDuring(gap, t time.Duration) bool {
	slowest, fastest := slowestPace, fastestPace
	if b.pace > simulatorPace {
		slowest, fastest = b.pace*slowestShare, b.pace*fastestShare
	}
	return t < b.last+time.Duration(float64(gap)*slowest)-delaySlack &&
		t < time.Duration(float64(gap)*fastest)+delaySlack
}
