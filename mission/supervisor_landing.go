package mission

import (
	"math"
	"time"

	"sprayd/mavlink"
)

// awaitLanding closes the flight once the last positions are accounted for.
func (s *supervisor) awaitLanding() {
	const settle = 3 * time.Second
	f := s.flight
	since := s.now.Sub(f.disarmedAt)
	if f.Phase == phaseAborted { // a start that is still on its way would arm it after all
		since = min(since, s.now.Sub(f.phaseAt))
		if since < settle+2*s.link.health.RoundTrip {
			return
		}
	}
	current := !f.restarted && s.hasHeard(mavlink.UpdatedPosition) && math.Abs(s.clockS()-f.tracker.last.S) <= silenceS
	if current && !s.busy(errandReread) || since > 3*settle {
		s.land(!current && len(f.tracker.waiting) == 0)
	}
}

// adoptUnseenFlight takes a flight that the autopilot counted, while sprayd was away, for the sortie that it had on board.
func (s *supervisor) adoptUnseenFlight() {
	staged := s.book.Standing.Staged
	count, slack, known := s.craft.firmware.Odometer(s.learned.params)
	if s.flight != nil || s.telemetry.Armed || staged == nil || staged.Odometer == nil || !known || count <= *staged.Odometer+slack {
		return
	}
	s.notify(Alarm, "The aircraft has flown unseen with sortie %d on board. If it flew that sortie, accept its ground as sprayed.", len(s.book.Flights)+1)
	s.unstage()
	s.openFlight(staged, phaseManual)
	s.flight.StartSent, s.flight.Begun, s.flight.restarted = true, true, true
	s.land(true)
}

// land closes the open flight. If its end went unheard, all that the aircraft could have sprayed meanwhile is unconfirmed.
func (s *supervisor) land(unheard bool) {
	f := s.flight
	unheardS := 0.0
	if unheard && f.StartSent {
		unheardS = elapsed(f.air.Seen, s.now).Seconds()*s.link.pace + 1
		if f.restarted || unheardS > briefSilenceS { // no clock can be trusted to say how far it got
			unheardS = math.Inf(1)
		}
	}
	f.tracker.finish(unheardS)
	s.cancel(errandSteer, errandStart, errandRestore, errandReread)
	s.touchFlight()
	s.view.track = f.tracker.track
	if t, last := f.tracker, len(f.air.Legs)-1; !f.Interrupted && t.legs[last].Length()-t.resumeAt(last) > edgeStubM {
		f.Interrupted, f.record.Ending = true, "the mission was moved on to its landing"
	}
	if at := s.breakpoint(); at != nil {
		place := s.job.Site.Frame.ToLatLon(*at)
		f.record.Breakpoint = &place
	}
	charge, known := s.charge()
	s.battery.Land()
	s.flight, s.learned.current = nil, false // the odometer has moved
	defer s.flyWith(settingsOf(s.job.Spec))
	if !f.Lifted && len(f.record.Marks) == 0 {
		if f.Phase != phaseAborted {
			s.notify(Alarm, "Not launched: the aircraft armed, but did not take off.")
		}
		s.ground.prepared = false
		s.book.Flights = s.book.Flights[:len(s.book.Flights)-1]
		s.ground.setbacks++
		s.unstage()
		s.view.planRevision++
		return
	}
	if f.record.Ending == "" {
		f.record.Ending = either(unheard, "its end went unheard", "sortie complete")
	}
	if known && !unheard && !f.Unmeasured {
		s.learnFrom(f.record, f.air.StartCharge-charge)
	}
	f.record.End, f.record.Air, s.unsaved.standing = s.now, nil, true
	s.afterLanding(f.record, f.guard.batteryLow)
	s.ground.tankL = max(0, s.ground.tankL-f.unsureL()/2)
	s.ground.batterySpent = f.guard.batteryLow || f.Failsafe
}

func (s *supervisor) afterLanding(record *flightRecord, batteryLow bool) {
	// At the very edge of the range, each battery sprays less than the one before.
	const worthABatteryM = 10
	setbacks, markedM, sprayedM := 0, 0.0, 0.0
	for _, m := range record.Marks {
		if markedM += m.Stretch.Length(); m.Ground == GroundSprayed {
			sprayedM += m.Stretch.Length()
		}
	}
	if markedM == 0 || batteryLow && markedM < worthABatteryM {
		setbacks = s.ground.setbacks + 1
	}
	s.dropPlan()
	s.ground = groundState{tankL: record.Tank.LeftL(), parkOwed: true, setbacks: setbacks, landedS: s.clockS()}
	s.stopPump()
	s.rebuildLedger()
	s.notify(Info, "Sortie %d has landed (%s): %.0f m² sprayed with %.1f L.", len(s.book.Flights), record.Ending, sprayedM*s.craft.spec.SwathM, record.Tank.UsedL())
	if unsure := s.tally().unconfirmed; unsure > 0 {
		s.notify(Warning, "%.0f m² is unconfirmed: accept it as sprayed, or have it sprayed again.", unsure*s.craft.spec.SwathM)
	}
}
