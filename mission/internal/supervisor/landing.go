package supervisor

import (
	"math"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/coverage"
	"sprayd/mission/internal/gauge"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/reason"
	"sprayd/planner/field"
)

// endingOf is asked of a disarmed aircraft. Its flight ends once the last positions are accounted for.
func endingOf(f *flight) ending {
	const settle = 3 * time.Second // as long as the client takes to call a link lost
	since := f.now.Sub(f.disarmedAt)
	if f.phase == Aborted { // a start that is still on its way would arm it after all
		since = min(since, f.now.Sub(f.phaseAt))
		if since < settle+2*f.craft.Link.Health.RoundTrip {
			return notEnded
		}
	}
	accountedFor := !f.takenUp && f.craft.Link.Heard(mavlink.UpdatedPosition) &&
		math.Abs(f.craft.ClockS()-f.tracker.LastS()) <= coverage.SilenceS
	switch {
	case (!accountedFor || f.requests.busy(forReread)) && since <= 3*settle:
		return notEnded
	case accountedFor || f.tracker.Waiting():
		return endHeard
	}
	return endUnheard
}

// unheardS is how long the aircraft may have flown after its last position.
func unheardS(f *flight, end ending) float64 {
	if end != endUnheard || f.milestone < startSent {
		return 0
	}
	seconds := Elapsed(f.seenAt, f.now).Seconds()*f.craft.Link.Pace + 1
	const restartS = 20 // chosen as too short to take off, spray and land again
	switch {
	case f.takenUp || seconds > restartS: // no clock can be trusted to say how far it got
		return math.Inf(1)
	case f.seenDown:
		return 0
	}
	return seconds
}

// breakpointOf is where a flight that is interrupted stopped spraying, or nil.
func breakpointOf(f *flight) *field.Point {
	if f.cutShortBy.Given() || f.phase == Paused {
		return f.tracker.Breakpoint()
	}
	return nil
}

// land closes a flight's account, and hands the aircraft to the ground phases.
func land(f *flight, g *ground, end ending) {
	f.tracker.Finish(unheardS(f, end))
	f.requests.cancel(forSteer, forStart, forRestore, forReread, forHeading)
	down := endedAway(f, end)
	if down && !f.cutShortBy.Given() {
		f.cutShortBy = reason.Of(reason.Down)
	}
	if !f.cutShortBy.Given() && f.tracker.PumpMissed() {
		f.cutShortBy = reason.Of(reason.PumpNotOn)
	}
	if !f.cutShortBy.Given() && f.tracker.StoppedShort() {
		f.cutShortBy = reason.Of(reason.SkippedToEnd)
		if end == endUnheard {
			f.cutShortBy = reason.Of(reason.EndUnheard)
		}
	}
	record := f.record()
	charge, chargeKnown := f.craft.Charge()
	f.craft.Battery.Land()
	g.params.outdate() // the odometer has moved
	if f.milestone < lifted && len(record.Marks) == 0 {
		neverTookOff(f, g)
		return
	}

	if at := breakpointOf(f); at != nil {
		record.Breakpoint = new(journal.StorePoint(f.work.Site.Frame, *at))
	}
	if !f.cutShortBy.Given() {
		record.Ending = journal.StoreReason(reason.Of(reason.Complete))
		if end == endUnheard {
			record.Ending = journal.StoreReason(reason.Of(reason.EndUnheard))
		}
	}
	if chargeKnown && end == endHeard && !f.unmeasured && !down {
		f.schedule.Learn(record, f.path, f.start.Open.StartCharge-charge)
	}
	recordHeights(f, &record, end)
	record.End = f.now
	f.work.Land(record)
	f.schedule.Drop()
	f.stopPump()
	startAfresh(g, f, record)
	g.last.unlocated = end == endUnheard
	if down && (f.distress == nil || f.distress.kind != reason.Down) {
		raiseDistress(f.shared, reason.Down)
	}

	swathM, sprayedM := f.craft.Spec.SwathM, coverage.Metres(coverage.Marked(record, coverage.Sprayed))
	f.log.Info("Sortie %d has landed (%s): %.0f m² sprayed with %.1f L.",
		f.work.Journal.Sortie(record.ID), record.Ending.Load(), sprayedM*swathM, f.tracker.Tank.UsedL())
	if metres := f.work.Ledger().Tally().Unconfirmed; metres > 0 {
		f.log.Warn("%.0f m² is unconfirmed: accept it as sprayed, or have it sprayed again.", metres*swathM)
	}
}

// neverTookOff gives the sortie's number back. The service still holds.
func neverTookOff(f *flight, g *ground) {
	if f.phase != Aborted {
		f.log.Alarm("Not launched: the aircraft armed, but did not take off.")
	}
	f.work.Journal.DropFlight(f.start.ID)
	g.setbacks++
	g.dropUpload()
	g.prepareAgain()
}

// startAfresh forgets all that the ground knew before a flight, apart from a row of setbacks.
func startAfresh(g *ground, f *flight, record journal.Flight) {
	setbacks, markedM := 0, 0.0
	for _, m := range record.Marks {
		markedM += m.Stretch.Load().Length()
	}
	if markedM == 0 || f.guard.batteryLow && markedM < worthASortieM {
		setbacks = g.setbacks + 1
	}
	*g = ground{
		shared: g.shared, params: g.params, survey: g.survey, parkOwed: true, setbacks: setbacks,
		barren: g.barren.after(record, g.work.Runs()[f.path.Legs[0].Stretch.Run].Field),
		last:   lastFlight{closedAt: g.now, landedS: g.craft.ClockS(), batterySpent: f.guard.batteryLow || f.failsafe},
		toldL:  max(0, f.tracker.Tank.LeftL()-f.tracker.UnsureL()/2),
	}
	g.craft.TankLevel = gauge.Level{}
	g.enter(AwaitingService)
}
