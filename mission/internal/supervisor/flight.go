package supervisor

import (
	"time"

	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
)

// flight is an open flight: from the arming until the account of its ground is closed.
type flight struct {
	*shared
	// start is the flight's record as it was opened or taken up. Only its fixed facts are still current.
	start   journal.Flight
	path    *course.Path
	tracker *coverage.Tracker

	milestone milestone // changed only by reach
	trust     trust

	// What the autopilot was last seen to do.
	modeName string
	failsafe bool
	item     int
	// asked is the one mode change that would be ours; ModeOther for none.
	asked mavlink.Mode

	// returningFor is why the aircraft is, or was before a pause, on its way home.
	returningFor reason.Reason
	// cutShortBy is the first thing that interrupted the spraying. It is cleared when the mission goes on.
	cutShortBy reason.Reason
	// sprayOn lets the pump run while a stop waits for room to brake.
	sprayOn bool
	// unmeasured marks a flight that says nothing of the aircraft's range.
	unmeasured bool
	// takenUp marks a flight from the journal, until its aircraft's position has been heard.
	takenUp bool

	openedAt, phaseAt time.Time
	seenAt            time.Time // of the last position
	seenDown          bool      // it was on the ground then, or caught
	disarmedAt        time.Time // zero while armed
	savedAt           time.Time
	savedS            float64

	steering steering // of the present phase
	guard    guardState
}

// milestone is how far a flight has come. It never goes back.
type milestone int

const (
	opened    milestone = iota
	startSent           // from here on, the mission may be running
	begun               // seen armed and in the mission, or in the air
	lifted              // seen clear of the ground
)

// ending is whether a flight is over, and how that is known.
type ending int

const (
	notEnded ending = iota
	endHeard
	endUnheard // all that the aircraft could have sprayed since it was last heard is unconfirmed
)

// trust is what is known of the mission on board. Only a verified one is safe to jump within, or to go on with.
type trust int

const (
	verified   trust = iota
	unverified       // never read back
	foreign          // changed by somebody else
)

// steering is the progress of the present phase's one command.
type steering struct {
	sentAt     time.Time
	acceptedAt time.Time // zero until it is acknowledged; a mode change has then still to be seen
	jump       jumpState
	// outsideSinceS is since when the aircraft has been outside the low zone while a stop waits; 0 while it is inside.
	outsideSinceS float64
	rejoin        rejoinPoint
	// via is the point of the way home that the aircraft has been sent to, if it has.
	via *flightpath.Waypoint
	// recall is set when a pause must stop a flight to some place.
	recall bool
}

func (s *steering) accepted() bool { return !s.acceptedAt.IsZero() }

// jumpState is how a return by a jump to the mission's tail has fared.
type jumpState int

const (
	noJump jumpState = iota
	jumpSent
	jumpRefused
)

// rejoinPoint is where a flight takes up its course again.
type rejoinPoint struct {
	planner.Waypoint
	altitudeM float64
	pumpLevel float64 // at which the pump is to start there; 0 if it is not to
	setOutS   float64 // when the aircraft was sent there
	turning   spell   // there, to the course's heading
}

// guardState is what the rules for turning back remember.
type guardState struct {
	fix     fixWatch
	voltage voltageWatch
	height  heightWatch
	motion  motionWatch
	heading headingWatch
	remarks remarks
	home    homeCost

	strays     int           // how often the pump was stopped off the swaths
	suspect    bool          // the mission on board may not be ours, and is to be read back
	offCourse  bool          // the pilot has handed back, and the mission has yet to regain its course
	batteryLow bool          // the battery has been a reason to return
	homeMoved  bool          // and the operator has been told
	warnedOf   reason.Reason // the last reason given to a pilot
}

var storedModes = map[mavlink.Mode]string{
	mavlink.ModeMission: "mission", mavlink.ModeHold: "hold", mavlink.ModeReturn: "return",
}

// loadFlight makes a flight of the journal's open record, whether that is new or from an earlier run.
func loadFlight(s *shared, record journal.Flight) *flight {
	open, control := record.Open, record.Open.Control
	path := course.LoadPath(&s.craft.Profile, open.Course, s.work.Runs())
	f := &flight{
		shared: s, start: record, path: path,
		tracker:  coverage.LoadTracker(&s.craft.Profile, path, s.work.Ledger(), s.work.Sortie(), record),
		modeName: control.Mode, failsafe: control.Failsafe, item: control.Item,
		returningFor: control.Reason.Load(), cutShortBy: record.Ending.Load(),
		sprayOn: control.SprayOn, unmeasured: control.Unmeasured,
		openedAt: s.now, phaseAt: s.now, seenAt: open.Seen,
	}
	f.tracker.FullFlow = s.craft.FullFlowLS()
	for mode, name := range storedModes {
		if name == control.Asked {
			f.asked = mode
		}
	}
	switch {
	case control.Lifted:
		f.reach(lifted)
	case control.Begun:
		f.reach(begun)
	case control.StartSent:
		f.reach(startSent)
	}
	if control.Foreign {
		f.trust = foreign
	} else if control.Unverified {
		f.trust = unverified
	}
	return f
}

// storedLaunching stands in the journal for each phase of a launch. None of them goes on after a restart.
const storedLaunching = "launching"

func (f *flight) control() journal.Control {
	phase := string(f.phase)
	if f.phase.in(launching) {
		phase = storedLaunching
	}
	return journal.Control{
		Phase: phase, Mode: f.modeName, Asked: storedModes[f.asked], Item: f.item,
		Reason:    journal.StoreReason(f.returningFor),
		StartSent: f.milestone >= startSent, Begun: f.milestone >= begun, Lifted: f.milestone >= lifted,
		Failsafe: f.failsafe, Foreign: f.trust == foreign, Unverified: f.trust == unverified,
		SprayOn: f.sprayOn, Unmeasured: f.unmeasured, FlowStopped: f.tracker.FlowStopped(),
	}
}

// record is the flight as the journal should have it now.
func (f *flight) record() journal.Flight {
	record := f.tracker.Store(f.start)
	record.Ending = journal.StoreReason(f.cutShortBy)
	record.Open.Control, record.Open.Seen, record.Open.Pace = f.control(), f.seenAt, f.craft.Link.Pace
	return record
}

// checkpoint gives the flight to the journal whenever its control differs from the journal's, so that no change of it
// needs to be marked by hand. The account of the ground changes all the time, and goes at intervals.
func (f *flight) checkpoint() {
	const everyS, atMostEvery = 1, time.Second // chosen: a crash loses little, and a fast simulator spares the disk
	stored, _ := f.work.Journal.OpenFlight()
	if f.control() != stored.Open.Control || f.craft.ClockS()-f.savedS > everyS && f.now.Sub(f.savedAt) > atMostEvery {
		f.save()
	}
}

func (f *flight) save() {
	f.work.Journal.PutFlight(f.record())
	f.savedAt, f.savedS = f.now, f.craft.ClockS()
}

func (f *flight) reach(m milestone) {
	f.milestone = max(f.milestone, m)
	f.tracker.StartSent, f.tracker.Begun = f.milestone >= startSent, f.milestone >= begun
}

// inTail is true once the mission has reached its way home.
func (f *flight) inTail() bool { return f.item >= f.path.Tail }

func (f *flight) pumpMustBeOff() bool {
	switch f.phase {
	case Flying:
		return f.inTail()
	case Resuming:
		return false
	case Pausing, Returning:
		return !f.sprayOn
	}
	return true
}

// flowLS is the litres a second that the swath being flown, or the next, takes.
func (f *flight) flowLS() float64 { return f.path.LegNear(f.item).LitresPerM * f.craft.Spec.Speed }

// switchTo enters a phase, and withdraws what the one before had asked of the aircraft.
func (f *flight) switchTo(next Phase) {
	f.requests.cancel(forSteer, forStart, forHeading)
	f.holdBack(forSteer, 0)
	f.failures.forget(forSteer)
	f.enter(next)
	f.phaseAt, f.steering = f.now, steering{}
}

// cutShort notes why the spraying was interrupted, unless it was already, or was complete.
func (f *flight) cutShort(why reason.Reason) {
	if !f.inTail() && !f.cutShortBy.Given() {
		f.cutShortBy = why
	}
}

// turnBack brings the aircraft home. Only a battery that ends a swath being flown lets the pump run until the stop.
func (f *flight) turnBack(why reason.Reason, sprayOn bool) {
	f.returningFor, f.sprayOn = why, sprayOn
	f.cutShort(why)
	if !sprayOn {
		f.stopPump()
	}
	if f.phase != Returning {
		f.switchTo(Returning)
		f.log.Warn("Returning: %s.", why)
	}
}

func (f *flight) pause() {
	f.sprayOn, f.unmeasured = f.phase == Flying, true
	if !f.sprayOn {
		f.stopPump()
	}
	// An aircraft that was sent to a place is in the holding mode already, and only another place stops it.
	sent := f.steering.via != nil || f.phase == Rejoining
	f.switchTo(Pausing)
	f.steering.recall = sent
	f.log.Info("Pausing.")
}

// giveWay leaves the aircraft to the pilot or the failsafe that has taken it.
func (f *flight) giveWay() {
	why := reason.Reason{Kind: reason.ModeChanged, Detail: f.modeName}
	if f.failsafe {
		why.Kind = reason.Failsafe
	}
	f.leaveToPilot(why)
	f.log.Alarm("sprayd is no longer in control: %s. The pump is being stopped; sprayd will not steer until told.", why)
}

func (f *flight) leaveToPilot(why reason.Reason) {
	f.stopPump()
	f.cutShort(why)
	f.unmeasured, f.sprayOn = true, false
	f.switchTo(Manual)
}

// abortLaunch disarms the aircraft or, if the start got through after all, brings it back.
func (f *flight) abortLaunch(why string) {
	f.switchTo(Aborted)
	f.returningFor = reason.Of(reason.LaunchAborted)
	f.log.Alarm("Not launched: %s.", why)
}

// missionTouched is for a mission that somebody else has written to.
func (f *flight) missionTouched() {
	switch {
	case f.phase.in(launching) && f.milestone < startSent:
		f.abortLaunch("another station changed the mission")
	case f.trust != foreign:
		f.trust = foreign
		f.log.Alarm("Another station changed the mission in flight.")
		switch why := reason.Of(reason.MissionChanged); {
		case f.phase == Flying || f.phase == Rejoining || f.phase == Resuming:
			f.turnBack(why, false)
		case f.milestone < begun && f.phase != Manual && !f.returningFor.Given(): // our start is on its way
			f.returningFor = why
		}
	}
}
