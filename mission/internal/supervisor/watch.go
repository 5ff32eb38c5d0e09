package supervisor

import (
	"cmp"
	"math"

	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/terrain"
	"sprayd/planner"
	"sprayd/planner/field"
)

// The waits of this file were chosen to outlast one bad report, and tried in simulation only.

// stillMS is the speed below which an aircraft counts as holding its place. It was chosen above a hover's wander.
const stillMS = 0.3

// spell is the time for which something has held without a break.
type spell struct {
	sinceS float64 // 0 while it does not hold
}

func (s *spell) update(holds bool, nowS float64) {
	if holds {
		s.sinceS = cmp.Or(s.sinceS, nowS)
	} else {
		s.sinceS = 0
	}
}

func (s *spell) lasted(seconds, nowS float64) bool { return s.sinceS > 0 && nowS-s.sinceS > seconds }

// fixWatch tells a lasting loss of the GPS fix from a moment's.
type fixWatch struct {
	bad       bool
	lastGoodS float64
	// The counts of the GPS's reports, now and when it was last good.
	reports, goodReports int
}

func (w *fixWatch) update(craft *aircraft.Aircraft) {
	w.bad = craft.Link.Heard(mavlink.UpdatedGPS) && !craft.GoodFix()
	w.reports = craft.Link.Reports.GPS
	if !w.bad {
		w.lastGoodS, w.goodReports = craft.ClockS(), w.reports
	}
}

func (w *fixWatch) lost(nowS float64) bool {
	const waitS, badReports = 2.5, 2 // in slow telemetry, a single report stands for longer than that wait
	return w.bad && nowS-w.lastGoodS > waitS && w.reports-w.goodReports >= badReports
}

// voltageWatch tells a voltage that will reach the autopilot's failsafe from a sag under load.
type voltageWatch struct {
	sagging   spell
	failsafeV float64 // the level that it is near
}

// update looks ahead by the time that it takes to get home.
func (w *voltageWatch) update(craft *aircraft.Aircraft, charge, aheadS float64) {
	// A pack's voltage falls steeply at first and then levels off, so above this charge only a share of its trend is
	// believed. Both were chosen on the simulator's lithium-polymer curve.
	const steepAbove, steepShare = 0.45, 0.4
	if charge > steepAbove {
		aheadS *= steepShare
	}
	w.failsafeV = craft.Battery.NearFailsafeVolts(aheadS)
	w.sagging.update(w.failsafeV > 0, craft.ClockS())
}

func (w *voltageWatch) low(nowS float64) bool {
	const waitS = 3
	return w.sagging.lasted(waitS, nowS)
}

// heightWatch is what the rangefinder has shown in a flight.
type heightWatch struct {
	terrain.Lookout
	tooHigh, unread spell // while spraying
	// climbToM is the level above the depot that clears the ground where the aircraft was too low, if it was.
	climbToM *float64
}

// So long may the aircraft spray from too high, as over a ditch, or without a reading.
const tooHighS, unreadS = 1.5, 3

// headingWatch tells a heading that is wrong from a turn that is under way.
type headingWatch struct {
	deg, sinceS float64 // the nose has pointed about this way since then
	off         spell   // the heading is not the course's
	askew       spell   // and the swaths suffer, or would
}

func (w *headingWatch) update(craft *aircraft.Aircraft) {
	const wanderDeg = 5
	if deg := craft.Telemetry.Position.HeadingDeg; math.Abs(math.Remainder(deg-w.deg, 360)) > wanderDeg {
		w.deg, w.sinceS = deg, craft.ClockS()
	}
}

func (w *headingWatch) turning(nowS float64) bool {
	const waitS = 0.7
	return nowS-w.sinceS < waitS
}

// motionWatch tells an aircraft that is caught from one that holds at a waypoint.
type motionWatch struct {
	at            field.Point // where it last made progress
	altitudeM     float64
	item          int // a mission may have several at one place, each with its own wait
	stillS, lastS float64

	speed  float64 // at the last position
	jolted bool    // it has stopped more sharply than any aircraft can brake, and has not moved on
}

// perItemS of stillness is excused for each new item, as its hold. An aircraft that is caught may still reach a
// waypoint beside it, or be sent home, and its alarm must not wait for a whole new count.
const perItemS = 1

// update counts only the time that was heard, since in a silence the aircraft may have been away and come back.
// While somebody holds it still the count waits, unless a jolt has shown that something else holds it.
func (w *motionWatch) update(craft *aircraft.Aircraft, shouldMove, held bool) {
	const (
		progressM = 1.5 // more than a position wanders, and less than the slowest landing makes
		// An aircraft leans back to brake, and so loses less than this much speed at once, and this much a second.
		suddenMS, hardestBraking = 0.5, 6
	)
	nowS, altitudeM, speed := craft.ClockS(), craft.Telemetry.Position.AltitudeM, craft.Velocity().Len()
	if shouldMove || held && w.jolted {
		w.stillS += min(max(0, nowS-w.lastS), 2*coverage.SilenceS)
	}
	if movedM := craft.At.Dist(w.at); !shouldMove && !held || math.Hypot(movedM, altitudeM-w.altitudeM) > progressM {
		w.jolted = w.jolted && movedM <= progressM && (shouldMove || held) // it may have dropped since
		w.at, w.altitudeM, w.stillS = craft.At, altitudeM, 0
	}
	if shouldMove && nowS > w.lastS && w.speed-speed > suddenMS+hardestBraking*(nowS-w.lastS) {
		w.jolted, w.at = true, craft.At
	}
	w.lastS, w.speed = nowS, speed
	if item := craft.Telemetry.Item; item != w.item {
		w.item, w.stillS = item, max(0, w.stillS-perItemS)
	}
}

func (w *motionWatch) stuck() bool {
	const waitS = 10
	return w.stillS > waitS
}

// homeCost is what the way home takes from one place. Finding it is slow, and the guard needs it after every report.
type homeCost struct {
	from    planner.Waypoint
	level   float64
	timing  flightpath.Timing
	seconds float64     // to disarming at the depot
	way     field.Point // from there to the depot
}
