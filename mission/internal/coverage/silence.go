package coverage

import (
	"math"

	"sprayd/mission/internal/course"
)

// BriefSilenceS was chosen as too short for anyone to take the aircraft and give it back unseen.
const BriefSilenceS = 6

// The factors below were chosen with the fault campaign, on sprayd's own simulator. None was measured on an aircraft.
const (
	// The farthest that the aircraft can have come: this much over its set speed, plus a position's error.
	overspeed, positionErrorM = 1.15, 2
	// An undisturbed flight takes between these shares of its planned time, give or take these seconds.
	quickestShare, quickestSlackS = 0.7, 3
	slowestShare, slowestSlackS   = 1.2, 4
	// backwardsM is how far behind its last place an aircraft that flew on may seem to be.
	backwardsM = 1
	// pumpLagM from a swath's end, the pump may be either on or off.
	pumpLagM = 3

	// The pump is counted as having poured this many times the planned waste at slow swath ends, to err towards an
	// emptier tank. The count's error is these shares of the swaths' litres and of that waste.
	wasteCounted                     = 1.2
	sprayErrorShare, wasteErrorShare = 0.015, 0.35

	// A tank sensor agrees that all was sprayed if it shows these shares of the swaths' litres and of the waste, less
	// what flows while its reading ages, and less so many steps of its resolution.
	sprayShown, wasteShown    = 0.98, 0.6
	readingAgeS, readingSteps = 2, 1.5
)

// silence is a span with nothing heard between two samples.
type silence struct {
	from, to Sample
	// usedBeforeL is what had left the tank at its start.
	usedBeforeL float64
	// sensed is true when the tank's sensor has been heard since.
	sensed bool
	// At its end, positions were already heard for heardS, and the pump was heard to be off for pumpOffS.
	heardS, pumpOffS float64
}

func (s silence) seconds() float64 { return s.to.S - s.from.S }
func (s silence) brief() bool      { return s.seconds()-s.heardS <= BriefSilenceS }

// progress is how far along the path the mission got in a silence.
type progress struct {
	fromM      float64
	likelyM    float64 // it probably got this far
	farthestM  float64 // it cannot have got farther
	plannedS   float64 // the time that the plan gives the flight between the two samples
	homebound  bool
	ranThrough bool // the item, the time and the position all agree that it flew on undisturbed
}

// bridge works out what was sprayed in a silence. It credits ground only when the silence was brief and the mission ran
// through it. The rest of what the aircraft could have reached is unconfirmed. Over a longer silence a tank sensor says
// only what is likely, since a pilot's detour or a station's jump with the pump on uses the same litres.
func (a *account) bridge(s silence, startSent bool) {
	a.endSpill(s.from.Steady)
	if !startSent || a.couldNotSpray(s) {
		a.distanceM += s.from.At.Dist(s.to.At)
		return
	}
	spec, tank, p := a.profile.Spec, a.Tank, a.progressIn(s)
	leg := a.path.LegNear(s.from.Item)
	flowLS := spec.Speed * leg.LitresPerM
	sprayL, wasteL := a.path.LitresBetween(p.fromM, p.farthestM), a.wasteBetween(p.fromM, p.farthestM)
	pumpedL := sprayL + wasteCounted*wasteL
	a.addError(sprayErrorShare*sprayL + wasteErrorShare*wasteL)
	if !s.sensed && !p.homebound && !s.brief() {
		// In the time that the course does not explain, a pilot may have flown with the pump on.
		a.addError(max(0, s.seconds()-p.plannedS) * flowLS / sigmas)
	}
	// Each litre on the swaths takes this many from the tank. Under a metre of swath says nothing of that.
	poured := max(1, pumpedL/max(sprayL, leg.LitresPerM))

	how, sensedL := likely, 0.0
	if p.ranThrough && s.brief() && (s.to.Steady || p.homebound && !s.to.CutShort) && s.from.clear() && s.to.clear() {
		how = certain
	} else if s.sensed {
		sensedL = tank.UsedL() - s.usedBeforeL
		slackL := readingAgeS*flowLS + readingSteps*tank.StepL
		p.likelyM = p.farthestM
		if !p.ranThrough || sensedL <= tank.StepL || sensedL < sprayShown*sprayL+wasteShown*wasteL-slackL {
			p.likelyM, _ = a.path.RunsOutAt(p.fromM, max(0, sensedL)/poured)
		}
	}
	// With nobody watching, the tank may have run dry.
	wetM, _ := a.path.RunsOutAt(p.fromM, max(0, tank.LoadedL-s.usedBeforeL-sigmas*a.sigmaL-tank.StepL)/poured)
	p.likelyM = min(p.likelyM, p.farthestM, wetM)
	if a.spraysAskew(s.to) {
		p.likelyM = p.fromM
	} else if how == certain && a.spraysAskew(s.from) {
		how = unlikely
	}
	a.primed = a.primed || sprayL > 0 // what the pump moved is now too rough to hold against the sensor
	if entered := a.path.LegAt(s.to.Item); s.from.Steady && entered > a.path.LegAt(s.from.Item) {
		a.unseen.entered = entered + 1
	}
	a.creditPath(p.fromM, p.likelyM, poured, how)
	a.creditPath(p.likelyM, p.farthestM, poured, unlikely)
	tank.Bridge(pumpedL, sensedL)
	a.distanceM += math.Max(p.farthestM-p.fromM, s.from.At.Dist(s.to.At))
}

func (a *account) progressIn(s silence) progress {
	path, spec, seconds := a.path, a.profile.Spec, s.seconds()
	start, end, lastLeg := a.locate(s.from), a.locate(s.to), path.Legs[len(path.Legs)-1]
	// Wherever the pilot left the aircraft, the mission takes it up at its own item.
	if before, target := path.Segment(s.from.Item); !s.from.Steady && start.AlongM > target.AlongM {
		start = course.Place{AlongM: before.AlongM, AfterS: before.AfterS}
	}
	// An autopilot may forget the item when it disarms.
	p := progress{fromM: start.AlongM, homebound: s.to.Item >= path.Tail || s.to.Landed && s.to.Item <= 1}
	if p.homebound {
		end.AlongM, end.AfterS, end.OnPath = lastLeg.ToM, path.Points[lastLeg.Off].AfterS, true
	}
	if s.to.Landed {
		end.AfterS = path.LandedS
	}
	p.plannedS = end.AfterS - start.AfterS
	reachM := p.fromM + overspeed*spec.Speed*seconds + positionErrorM
	if !start.OnPath { // the item is all that is known, and it may have been nearly reached
		reachM += path.Points[path.PointOf(s.from.Item)].AlongM - p.fromM
	}
	inReach := end.AlongM <= reachM && end.AlongM >= p.fromM-backwardsM
	inTime := seconds >= quickestShare*p.plannedS-quickestSlackS &&
		(p.homebound || seconds <= slowestShare*p.plannedS+slowestSlackS)
	pumpAgrees := (s.from.Pumping || !a.midLeg(p.fromM)) && (s.to.Pumping || p.homebound || !a.midLeg(end.AlongM))
	p.ranThrough = s.from.Steady && s.to.InMission && start.OnPath && end.OnPath && inReach && inTime && pumpAgrees &&
		(p.homebound || !s.to.Landed)

	p.likelyM, reachM = p.fromM, reachM-overspeed*spec.Speed*min(s.pumpOffS, seconds)
	switch {
	case p.ranThrough:
		p.likelyM, p.farthestM = end.AlongM, end.AlongM
	case p.homebound || s.to.Item < s.from.Item:
		p.farthestM = min(reachM, lastLeg.ToM)
	default: // the mission got as far as this item, and no farther
		before, target := path.Segment(s.to.Item)
		p.farthestM = min(reachM, target.AlongM)
		if s.from.Steady && target.AlongM <= reachM {
			p.likelyM = before.AlongM
		}
	}
	p.farthestM = max(p.farthestM, p.fromM)
	return p
}

// couldNotSpray is true when the mission cannot have run in a silence. The pilot can switch back to it at any time.
func (a *account) couldNotSpray(s silence) bool {
	from, to, path := s.from, s.to, a.path
	unmoved := to.Item == from.Item
	tooSoon := to.Landed && from.Item == 0 && s.seconds() < path.Points[path.Legs[0].On].AfterS // to reach a swath
	stayedHomebound := from.Homebound && (s.brief() || unmoved || !to.InMission)
	stayedHeld := from.Held && !to.InMission && (s.brief() || unmoved)
	return tooSoon || from.Item >= path.Tail || stayedHomebound || stayedHeld
}

// midLeg is true where the pump should be running, clear of its lag.
func (a *account) midLeg(alongM float64) bool {
	sprayM := 0.0
	for _, leg := range a.path.Legs {
		sprayM += leg.MetresBetween(alongM-pumpLagM, alongM+pumpLagM)
	}
	return sprayM > 2*pumpLagM-epsilonM
}

// wasteBetween is what a fixed pump pours in excess at the slow swath ends between two distances from take-off.
func (a *account) wasteBetween(fromM, toM float64) (litres float64) {
	spec := a.profile.Spec
	for _, leg := range a.path.Legs {
		for _, slowM := range []float64{leg.FromM, leg.ToM} {
			if slowM+spec.RunWasteM > fromM && slowM-spec.RunWasteM < toM {
				litres += spec.RunWasteM / 2 * leg.LitresPerM
			}
		}
	}
	return litres
}

// creditPath marks all that the path sprays between two distances from take-off. It leaves the pump's count as it was.
func (a *account) creditPath(fromM, toM, poured float64, how certainty) {
	before := a.Tank.PumpedL
	for _, leg := range a.path.Legs {
		if leg.MetresBetween(fromM, toM) > 0 {
			s := leg.Part(fromM-leg.FromM, toM-leg.FromM)
			litres := s.Length() * leg.LitresPerM * poured
			a.credit(s, litres, how)
			a.Tank.PumpedL += litres
		}
	}
	a.Tank.PumpedL = before
}
