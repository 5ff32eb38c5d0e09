package supervisor

import (
	"math"
	"slices"
	"time"

	"sprayd/mavlink"
	"sprayd/mission/internal/journal"
	"sprayd/mission/internal/reason"
	"sprayd/mission/internal/terrain"
	"sprayd/planner"
	"sprayd/planner/field"
)

// observeRange lays a rangefinder's reading onto the last position.
func observeRange(f *flight) {
	craft, t := f.craft, &f.craft.Telemetry
	sinceS := (t.Range.At - t.Position.At).Seconds()
	usable := craft.Link.Heard(mavlink.UpdatedPosition) && !f.takenUp && f.milestone >= lifted &&
		f.distress == nil && math.Abs(sinceS) < 1
	// The top of a known hazard is not the ground, although an autopilot that follows terrain takes it for that.
	if !usable || math.IsNaN(t.Range.Metres) || craft.OverTallHazard(craft.At) && !craft.Setup.Terrain {
		return
	}
	at := craft.At.Add(craft.Velocity().Scale(sinceS))
	f.guard.height.Note(terrain.Reading{
		S: t.Range.At.Seconds(), At: at, AssumedM: craft.Airspace.Ground(at), RangeM: t.Range.Metres,
		GroundM: f.autopilotHeight() + t.Position.Up*sinceS - t.Range.Metres,
	})
}

// guardHeight works out how high the aircraft must climb when it is too low. Turning back is left to the guard.
func guardHeight(f *flight) {
	craft, watch, verdict := f.craft, &f.guard.height, judgeHeight(f)
	metres, measured := f.measuredHeight()
	spraying := f.phase == Flying && craft.Telemetry.PumpLevel > 0
	watch.tooHigh.update(spraying && verdict == terrain.TooHigh, craft.ClockS())
	watch.unread.update(spraying && !measured && craft.Link.Heard(mavlink.UpdatedRange), craft.ClockS())
	const text = "The rangefinder gives no reading over the crop, so the aircraft's height is not being watched."
	if watch.unread.lasted(unreadS, craft.ClockS()) && !f.log.SaidWithin(time.Minute, text) {
		f.log.Warn(text)
	}
	if watch.tooHigh.lasted(tooHighS, craft.ClockS()) {
		watch.TurnedBack()
	}
	hazard, lifted := liftedHazard(f)
	// Over terrain, any return climbs from the ground below.
	if verdict < terrain.TooLow && !lifted && !groundSpoilsTransit(f) || craft.Setup.Terrain {
		return
	}
	level := f.height() - metres + watch.RiseAheadM() + craft.Spec.SafeHeight - lowByM
	if f.craft.Setup.OwnEnding { // the hazards on the way home may stand on such ground too
		level = max(level, craft.Setup.Return.HeightM+watch.LastingRiseM(craft.ClockS()))
	}
	if watch.climbToM != nil && level < *watch.climbToM+nearSafeHeightM {
		return
	}
	watch.climbToM = &level
	if lifted {
		watch.TurnedBackFrom(hazard, craft.Airspace.Ground(hazard))
	} else {
		watch.TurnedBack()
	}
	if f.phase == Returning && (ownReturnIsTooLow(f) || f.steering.via != nil) {
		f.switchTo(Returning)
		f.log.Warn("Climbing: %s.", reason.Of(reason.TooLow))
	}
}

// groundSpoilsTransit is true when the aircraft should be at the safe height, and a slope has taken too much of that.
// A crop or a wood does not count, since the safe height is there to clear such things.
func groundSpoilsTransit(f *flight) bool {
	craft, watch, plannedM := f.craft, &f.guard.height, f.aboveGround(f.here())
	riseM := watch.BareRiseM(craft.ClockS())
	inTransit := f.phase != Manual && !craft.Setup.Terrain && plannedM > craft.Spec.SafeHeight-lowByM &&
		!meantToBeLow(f)
	return inTransit && riseM > craft.Firmware.HeightWanderM() &&
		terrain.SpoilsTransit(riseM, watch.RiseAheadM(), plannedM, craft.Spec)
}

// liftedHazard finds a hazard ahead that the plan crosses, but that stands too high for it if the ground there is as
// high as it is here.
func liftedHazard(f *flight) (at field.Point, found bool) {
	const aheadS, stepM = 4, 0.5 // time enough to stop short of it
	craft, here := f.craft, f.here()
	riseM, clearance := f.guard.height.LastingRiseM(craft.ClockS()), f.work.Site.Clearance
	ahead := planner.Waypoint{Point: here.Add(craft.Velocity().Scale(aheadS)), Height: here.Height}
	if craft.Setup.Terrain || riseM <= 0 || terrain.Lifted(craft.Airspace, clearance, here, ahead, riseM) == "" {
		return at, false
	}
	reachM := here.Dist(ahead.Point)
	if _, target := f.path.Segment(f.item); f.phase == Flying && !f.path.Escaping(f.item) {
		reachM = min(reachM, here.Dist(target.Point))
	}
	for metres := 0.0; metres <= reachM; metres += stepM {
		ahead.Point = here.Add(craft.Velocity().Unit().Scale(metres))
		if terrain.Lifted(craft.Airspace, clearance, ahead, ahead, riseM) != "" {
			return ahead.Point, true
		}
	}
	return at, false
}

// wrongHeight is the reason that the rangefinder gives to turn back, if it gives one.
func wrongHeight(f *flight) reason.Reason {
	switch _, lifted := liftedHazard(f); {
	case lifted:
		return reason.Of(reason.HazardOnRise)
	case judgeHeight(f) >= terrain.TooLow:
		return reason.Of(reason.TooLow)
	case f.guard.height.tooHigh.lasted(tooHighS, f.craft.ClockS()):
		return reason.Of(reason.TooHigh)
	case groundSpoilsTransit(f):
		return reason.Of(reason.RisingGround)
	}
	return reason.Reason{}
}

// recordHeights adds to a closed flight's record what it has shown of the ground and of the autopilot's height.
func recordHeights(f *flight, record *journal.Flight, end ending) {
	craft := f.craft
	drift := terrain.Drift{FromS: f.tracker.LastS() - record.FlightS, ToS: f.tracker.LastS()}
	if end == endHeard && f.overDepot() && !craft.Telemetry.Armed {
		drift.Metres = f.autopilotHeight() - craft.Airspace.Ground(craft.At)
		record.DriftM = new(drift.Metres)
		if terrain.DriftMatters(drift.Metres, craft.Spec.WorkHeight) {
			f.log.Warn("Take care: %s. To cure it, %s.", terrain.DescribeDrift(drift.Metres), terrain.DriftCure)
		}
	} else {
		drift.Metres = f.work.DriftRate() * record.FlightS
	}
	// A height that wanders or drifts is no evidence of the ground, until it foils two sorties in a row.
	wanderM := craft.Firmware.HeightWanderM()
	if flights := f.work.Journal.Flights(); len(flights) > 1 && foiledByHeight(*record) &&
		foiledByHeight(flights[len(flights)-2]) {
		wanderM, drift.Metres = 0, 0
	}
	if !craft.Setup.Terrain {
		record.Sightings = f.work.StoreSightings(f.guard.height.Sightings(drift, wanderM, craft.Spec.WorkHeight))
	}
}

// foiledByHeight is true for a flight that the rangefinder turned back before it had sprayed much.
func foiledByHeight(flight journal.Flight) bool {
	why := flight.Ending.Load().Kind
	ofHeight := []reason.Kind{reason.TooLow, reason.TooHigh, reason.HazardOnRise, reason.RisingGround}
	return slices.Contains(ofHeight, why) &&
		cameToNothing(flight)
}
