package aircraft

import (
	"time"

	"sprayd/mavlink"
)

// Link is what has been heard from the aircraft, and when.
type Link struct {
	Up, Ever bool
	Systems  []uint8 // the aircraft to choose from, while several are in sight
	Health   mavlink.LinkHealth
	Reports  Reports
	// Pace is the vehicle's seconds in one of ours, which is more than one in a fast simulator.
	Pace float64

	HeardAt, PositionAt time.Time

	heard  mavlink.Update // since the link last came up, or the autopilot restarted
	pump   pumpReports
	modeAt time.Time
	modeS  float64 // the vehicle's clock at the last heartbeat

	paceFrom  time.Time
	paceFromS float64
}

// Reports counts each kind of report, so that one can tell which have been renewed since some moment.
type Reports struct{ Mode, Item, Pump, Tank, GPS int }

// Heard is true once all of these parts of the telemetry have come, since the link came up or the autopilot restarted.
func (l *Link) Heard(parts mavlink.Update) bool { return l.heard&parts == parts }

// VehicleTime is how long so many of the vehicle's seconds last for us.
func (l *Link) VehicleTime(seconds float64) time.Duration {
	return time.Duration(seconds / l.Pace * float64(time.Second))
}

// LatencyS is how much of the vehicle's time passes between what we see and the effect of what we then send.
func (l *Link) LatencyS() float64 {
	const tickS = 0.1 // the longest that the daemon takes to look again
	return tickS + l.Health.RoundTrip.Seconds()*l.Pace
}

// PositionAgeS is the vehicle's time since its last position.
func (l *Link) PositionAgeS(now time.Time) float64 { return now.Sub(l.PositionAt).Seconds() * l.Pace }

// measurePace compares the two clocks over spans of 2 to 5 s: long enough to even out a radio's jitter, and too short
// to hold a silence.
func (l *Link) measurePace(now time.Time, clockS float64, advanced bool) {
	const shortestSpan, longestSpan = 2 * time.Second, 5 * time.Second
	span := now.Sub(l.paceFrom)
	if !advanced || span > longestSpan {
		l.paceFrom, l.paceFromS = now, clockS
	} else if span > shortestSpan {
		l.Pace = max(1, (clockS-l.paceFromS)/span.Seconds())
		l.paceFrom, l.paceFromS = now, clockS
	}
}
