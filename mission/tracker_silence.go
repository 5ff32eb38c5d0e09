package mission

import "math"

const (
	// briefSilenceS is too short for anyone to take the aircraft and give it back unseen.
	briefSilenceS = 6
	// doubts is how many standard errors of the pump's count are allowed for.
	doubts = 2.5
	// tankReadingsNeeded fills the tank's filter.
	tankReadingsNeeded = 3
)

// bridgeWhenKnown accounts for a silence once the mode, item, pump and tank have been heard again after it.
func (t *tracker) bridgeWhenKnown(forced bool) bool {
	const longestWaitS = 5
	first := t.waiting[0]
	for i, b := range t.waiting {
		known := b.heard.mode > first.heard.mode && b.heard.item > first.heard.item && b.heard.pump > first.heard.pump
		sensed := t.record.Tank.Sensed && b.heard.tank >= first.heard.tank+tankReadingsNeeded
		enough := known && (sensed || !t.record.Tank.Reporting() || b.S-t.last.S <= briefSilenceS)
		if !enough && b.S-first.S < longestWaitS && (!forced || i < len(t.waiting)-1) {
			continue
		}
		seen := b
		if !known {
			seen.InMission, seen.Steady, seen.Item = false, false, 0
		}
		t.bridge(t.last, seen, sensed && t.record.Tank.Reporting())
		t.waiting = t.waiting[:copy(t.waiting, t.waiting[i+1:])]
		t.reach(b)
		return true
	}
	return false
}

// bridge works out what was sprayed between two samples with nothing heard between them.
// It credits ground only when the silence was brief, and index, time and position agree. The rest of what the aircraft could have reached is unconfirmed.
// Over a longer one a tank sensor only says what is likely: a pilot's detour or a station's jump with the pump on uses the same litres.
func (t *tracker) bridge(a, b sample, sensed bool) {
	t.endSpill(a.Steady)
	spec, tank, seconds := t.craft.spec, &t.record.Tank, b.S-a.S
	if t.couldNotSpray(a, b) {
		t.record.DistanceM += a.at.Dist(b.at)
		return
	}
	fromM, fromS, startKnown := t.locate(a)
	_, lastSprayM := t.legSpan(len(t.legs) - 1)
	toM, toS, endKnown := t.locate(b)
	// ArduPilot forgets the item when it disarms.
	homebound := b.Item >= t.air.Tail || b.Landed && b.Item <= 1
	if homebound {
		toM, toS, endKnown = lastSprayM, t.points[t.air.Legs[len(t.legs)-1].Off].afterS, true
	}
	if b.Landed {
		toS = t.points[len(t.points)-1].afterS + t.craft.spec.SafeHeight // it lands at under a metre a second
	}
	farthestM := fromM + 1.15*spec.Speed*seconds + 2
	if !startKnown { // the item is all that is known, and it may have been nearly reached
		farthestM += t.points[t.segmentOf(a.Item)].alongM - fromM
	}
	inTime := toM <= farthestM && toM >= fromM-1 && seconds >= 0.7*(toS-fromS)-3 && (homebound || seconds <= 1.35*(toS-fromS)+5)
	ranThrough := a.Steady && b.InMission && startKnown && endKnown && inTime && (homebound || !b.Landed) &&
		(a.Pumping || !t.midLeg(fromM)) && (b.Pumping || homebound || !t.midLeg(toM))

	likelyM := fromM
	switch stopped := t.segmentOf(b.Item); {
	case ranThrough:
		likelyM = toM
	case homebound || b.Item < a.Item:
		toM = min(farthestM, lastSprayM)
	default: // the mission got as far as this item, and no farther
		if toM = min(farthestM, t.points[stopped].alongM); a.Steady && toM == t.points[stopped].alongM {
			likelyM = t.points[stopped-1].alongM
		}
	}
	toM = max(toM, fromM)

	litresPerM := spec.LitresPerMetre()
	sprayM, sensedL := t.sprayBetween(fromM, toM), 0.0
	sprayL := sprayM * litresPerM
	wasteL := t.wasteBetween(fromM, toM)
	pumpedL := sprayL + 1.2*wasteL
	t.addDoubt(0.015*sprayL + 0.35*wasteL)
	if !sensed && !homebound && seconds > briefSilenceS { // in the time that the course does not explain, a pilot may have flown with the pump on
		t.addDoubt(max(0, seconds-(toS-fromS)) * spec.Speed * litresPerM / doubts)
	}
	pouredPerM := max(litresPerM, pumpedL/max(sprayM, 1))
	sure := ranThrough && seconds <= briefSilenceS && (b.Steady || homebound) && !a.Blind && !b.Blind
	if sensed && !sure {
		// The reading is up to two seconds old, and a fixed pump uses more than its swaths need.
		sensedL = tank.UsedL() - t.air.Progress.LastUsed
		slackL := 2*spec.Speed*litresPerM + 1.5*tank.StepL
		agrees := ranThrough && sensedL > tank.StepL && sensedL >= 0.98*sprayL+0.6*wasteL-slackL
		if likelyM = toM; !agrees {
			likelyM, _ = t.sprayedBy(fromM, max(0, sensedL)/pouredPerM)
		}
	}
	// With nobody watching, the tank may have run dry.
	wetM, _ := t.sprayedBy(fromM, max(0, tank.LoadedL-t.air.Progress.LastUsed-doubts*t.air.Progress.DoubtL-tank.StepL)/pouredPerM)
	likelyM = min(likelyM, toM, wetM)
	t.creditCourse(fromM, likelyM, pouredPerM, sure, true)
	t.creditCourse(likelyM, toM, pouredPerM, false, false)
	tank.Bridge(pumpedL, sensedL)
	t.record.DistanceM += math.Max(toM-fromM, a.at.Dist(b.at))
}

// couldNotSpray is true when the mission cannot have run between two samples. The pilot can switch back to it at any time.
func (t *tracker) couldNotSpray(a, b sample) bool {
	brief, unmoved := b.S-a.S <= briefSilenceS, b.Item == a.Item
	tooSoon := b.Landed && a.Item == 0 && b.S-a.S < t.points[t.air.Legs[0].On].afterS // to reach a swath and be back
	return !t.air.Conduct.StartSent || tooSoon || a.Item >= t.air.Tail ||
		a.Homebound && (brief || unmoved || !b.InMission) || a.Held && (brief || unmoved && !b.InMission)
}

// midLeg is true where the pump should be running, clear of its lag.
func (t *tracker) midLeg(alongM float64) bool {
	const lagM = 3
	return t.sprayBetween(alongM-lagM, alongM+lagM) > 2*lagM-crumbM
}

func (t *tracker) wasteBetween(fromM, toM float64) (litres float64) {
	for leg := range t.legs {
		start, end := t.legSpan(leg)
		for _, slowM := range []float64{start, end} {
			if slowM+t.craft.spec.RunWasteM > fromM && slowM-t.craft.spec.RunWasteM < toM {
				litres += t.craft.spec.RunWasteM / 2 * t.craft.spec.LitresPerMetre()
			}
		}
	}
	return litres
}

// creditCourse marks all that the course sprays between two distances from take-off. It leaves the pump's count as it was.
func (t *tracker) creditCourse(fromM, toM, litresPerM float64, sure, likely bool) {
	tank := &t.record.Tank
	before := tank.PumpedL
	for leg := range t.legs {
		if start, end := t.legSpan(leg); min(end, toM) > max(start, fromM) {
			s := t.stretch(leg, fromM-start, toM-start)
			litres := s.Length() * litresPerM
			t.credit(s, litres, sure, likely)
			tank.PumpedL += litres
		}
	}
	tank.PumpedL = before
}

// finish closes the account. If the end of the flight went unheard, it was so many seconds after the last position.
func (t *tracker) finish(unheardS float64) {
	t.catchUp(true)
	if seenDown := t.last.Landed && t.air.Conduct.Begun; unheardS > silenceS && !seenDown {
		t.bridge(t.last, sample{S: t.last.S + unheardS, Landed: true, at: t.last.at}, false)
	}
	t.endSpill(false)
	if t.record.Tank.Stalled(stubM * t.craft.spec.LitresPerMetre()) {
		t.doubt()
	}
	t.writeOff()
	t.store()
}
