package protocol

import (
	"fmt"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// These limits were chosen.
const (
	// fastestEvery marks the reports by which the aircraft is followed. They come from every aircraft.
	fastestEvery = 200 * time.Millisecond
	// A rate is known after fewestGaps, and covers about meterSpan of the vehicle's time.
	fewestGaps, meterSpan = 8, 6 * time.Second
)

// arrivalMeter measures how often a message really arrives.
type arrivalMeter struct{ gaps, seconds float64 }

func (m *arrivalMeter) add(gap time.Duration) {
	m.gaps, m.seconds = m.gaps+1, m.seconds+gap.Seconds()
	if keep := max(meterSpan.Seconds()/m.seconds, fewestGaps/m.gaps); keep < 1 {
		m.gaps, m.seconds = max(fewestGaps, m.gaps*keep), m.seconds*keep
	}
}

// slowestHz is the rate of the slowest of the fast reports, or 0 until that is known.
func (r *rateKeeper) slowestHz() (hz float64) {
	for _, k := range r.kept {
		if m := k.arrivals; k.Every <= fastestEvery && m.gaps >= fewestGaps && m.seconds > 0 {
			if hz == 0 || m.gaps/m.seconds < hz {
				hz = m.gaps / m.seconds
			}
		}
	}
	return hz
}

// refusals names the messages that the autopilot will not send, with its answer.
func (r *rateKeeper) refusals() string {
	var list []string
	for _, k := range r.kept {
		if k.refusals >= maxRateRefusals && !k.Optional {
			list = append(list, fmt.Sprintf("%s (%s)", messageName(k.ID), inWords(k.refusal, "MAV_RESULT_")))
		}
	}
	return strings.Join(list, ", ")
}

// messageName turns the id of MessageSysStatus into SYS_STATUS.
func messageName(id uint32) string {
	for _, m := range ardupilotmega.Dialect.Messages {
		if m.GetID() != id {
			continue
		}
		_, words, _ := strings.Cut(fmt.Sprintf("%T", m), ".Message")
		var name strings.Builder
		for i, letter := range words {
			if i > 0 && letter >= 'A' && letter <= 'Z' {
				name.WriteByte('_')
			}
			name.WriteRune(letter)
		}
		return strings.ToUpper(name.String())
	}
	return fmt.Sprint("message ", id)
}
