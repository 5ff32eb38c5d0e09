package mission

import (
	"math"
	"slices"

	"sprayd/planner"
	"sprayd/planner/field"
)

// A tracker turns one flight's positions and pump outputs into marks in the ledger.
// It goes by where the aircraft really was, never by waypoint numbers alone, so a skipped swath earns nothing.
type tracker struct {
	craft    *aircraft
	sortie   int
	record   *flightRecord
	air      *airborne
	ledger   ledger
	runs     []planner.Run
	fullFlow float64 // litres a second at full output

	points  []trackPoint
	legs    []planner.Run // the path of each of air.Legs
	last    sample        // everything up to here is accounted for
	waiting []sample      // positions that the pump's reports have yet to catch up with
	outputs []output

	// After dryS nothing came from the nozzles, and after stalledS nothing may have; 0 until then.
	dryS, stalledS float64

	strayM  float64 // flown with the pump on since it last wet fresh ground
	spill   Spill
	track   []field.Point
	changed bool
}

// progress is the part of a tracker that outlives a restart.
type progress struct {
	Last     sample       `json:"last"`
	LastAt   field.LatLon `json:"last_at"`
	LastUsed float64      `json:"last_used_l"`
	// DoubtL is the standard error of the pump's count, from reports that were late or missing.
	DoubtL float64     `json:"doubt_l"`
	Spill  spillRecord `json:"spill"` // the one still falling
	// Crossed is how far along each leg the mission flew; negative once the leg was interrupted.
	Crossed []float64 `json:"crossed"`
	Pours   []pour    `json:"pours"` // those that a tank sensor has yet to vouch for
}

type trackPoint struct {
	planner.Waypoint
	item           int
	alongM, afterS float64 // from take-off, as planned
}

// sample is a position, and what the supervisor knew then.
type sample struct {
	S      float64 `json:"s"`
	Height float64 `json:"height_m"`
	Item   int     `json:"item"`

	InMission bool `json:"in_mission"`
	Steady    bool `json:"steady"` // the mission was in charge, and nobody had touched the pump
	Homebound bool `json:"homebound"`
	Held      bool `json:"held"` // sprayd was holding it in a pause
	Pumping   bool `json:"pumping"`
	Blind     bool `json:"blind"` // the position cannot be trusted
	Landed    bool `json:"landed"`

	at    field.Point
	heard heardCounts
}

// heardCounts counts reports, to tell which have been renewed since a silence.
type heardCounts struct{ mode, item, pump, tank int }

type output struct{ s, level float64 }

// pour ties a credited stretch to the pump's count, so that it can be taken back.
type pour struct {
	Stretch planner.Stretch `json:"stretch"`
	FromL   float64         `json:"from_l"`
	ToL     float64         `json:"to_l"`
}

const (
	// silenceS is the longest step between positions over which a straight line is assumed.
	silenceS = 1.3
	// sprayHeightSlackM above the work height, spray still lands on its swath.
	sprayHeightSlackM = 1.5
	// stubM is the shortest ground worth another flight; edgeStubM, what a pump's lag may leave at a swath's end.
	stubM, edgeStubM = 1.5, 4
)

func newTracker(craft *aircraft, b *book, l ledger, runs []planner.Run) *tracker {
	record := b.open()
	t := &tracker{craft: craft, sortie: len(b.Flights), record: record, air: record.Air, ledger: l, runs: runs, last: record.Air.Progress.Last}
	t.last.at = craft.site.Frame.ToLocal(t.air.Progress.LastAt)
	t.spill = Spill{toMetres(craft.site.Frame, t.air.Progress.Spill.Path), t.air.Progress.Spill.Litres}
	for i, stored := range t.air.Points {
		p := trackPoint{Waypoint: planner.Waypoint{Point: craft.site.Frame.ToLocal(stored.LatLon), Height: stored.HeightM}, item: stored.Item}
		if i > 0 {
			const turnS, stopS = 2, 5
			before := t.points[i-1]
			flat, climb := p.Dist(before.Point), math.Abs(p.Height-before.Height)
			p.alongM, p.afterS = before.alongM+flat+climb, before.afterS+flat/craft.spec.Speed+turnS
			if climb > 0 {
				p.afterS += climb/craft.spec.ClimbRate + stopS
			}
		}
		t.points = append(t.points, p)
	}
	for _, leg := range t.air.Legs {
		t.legs = append(t.legs, planner.Run{Path: runs[leg.Stretch.Run].Between(leg.Stretch.From, leg.Stretch.To)})
	}
	return t
}

// segmentOf is the index of the point that a mission item flies to.
func (t *tracker) segmentOf(item int) int {
	i, _ := slices.BinarySearchFunc(t.points, item, func(p trackPoint, item int) int { return p.item - item })
	return min(max(i, 1), len(t.points)-1)
}

// legAt is the spray leg that a mission item flies, or else the next one; len(legs) when there is none.
func (t *tracker) legAt(item int) int {
	i, _ := slices.BinarySearchFunc(t.air.Legs, item, func(leg courseLeg, item int) int { return t.points[leg.Off].item - item })
	return i
}

// stretch turns metres along a leg into metres along its run.
func (t *tracker) stretch(leg int, from, to float64) planner.Stretch {
	s := t.air.Legs[leg].Stretch
	length, sign := s.Length(), math.Copysign(1, s.To-s.From)
	return planner.Stretch{Run: s.Run, From: s.From + sign*min(max(from, 0), length), To: s.From + sign*min(max(to, 0), length)}
}

func (t *tracker) notePump(s, level float64) {
	const kept = 40
	if n := len(t.outputs); n > 0 && s <= t.outputs[n-1].s {
		return
	} else if n >= 2*kept {
		t.outputs = append(t.outputs[:0], t.outputs[kept:]...)
	}
	t.outputs = append(t.outputs, output{s, level})
	t.catchUp(false)
}

func (t *tracker) notePosition(now sample) {
	if n := len(t.waiting); now.S > t.last.S && (n == 0 || now.S > t.waiting[n-1].S) {
		t.waiting = append(t.waiting, now)
		t.catchUp(false)
	}
}

// catchUp accounts for the waiting positions, as far as the pump is known or, if forced, all of them.
func (t *tracker) catchUp(forced bool) {
	const longestWaitS = 2
	for len(t.waiting) > 0 {
		next, newest := t.waiting[0], t.waiting[len(t.waiting)-1]
		if next.S-t.last.S > silenceS {
			if !t.bridgeWhenKnown(forced) {
				return
			}
			continue
		}
		if known := len(t.outputs) > 0 && t.outputs[len(t.outputs)-1].s >= next.S; !known && !forced && newest.S-next.S < longestWaitS {
			return
		}
		t.waiting = t.waiting[:copy(t.waiting, t.waiting[1:])]
		t.follow(t.last, next)
		t.reach(next)
	}
}

func (t *tracker) reach(next sample) {
	if t.air.Conduct.Begun {
		t.record.FlightS += next.S - t.last.S
	}
	t.last, t.air.Progress.LastUsed = next, t.record.Tank.UsedL()
	if n := len(t.track); n == 0 || t.track[n-1].Dist(next.at) > 2 {
		t.track = append(t.track, next.at)
	}
}

// follow accounts for the straight flight from a to b, split where the pump changed.
func (t *tracker) follow(a, b sample) {
	const closeS, nearS = 0.7, 3
	t.record.DistanceM += a.at.Dist(b.at) + math.Abs(a.Height-b.Height)
	steady, from := a.Steady && b.Steady, a.S
	if a.Steady && !b.Steady {
		t.cutShort(a.Item)
	}
	fly := func(to, level float64, sure bool) {
		if to = min(to, b.S); to > from {
			at := func(s float64) field.Point { return a.at.Add(b.at.Sub(a.at).Scale((s - a.S) / (b.S - a.S))) }
			t.move(at(from), at(to), b, steady, level*t.fullFlow*(to-from), sure && !b.Blind)
			from = to
		}
	}
	for i := 1; i < len(t.outputs); i++ {
		before, after := t.outputs[i-1], t.outputs[i]
		span, switched := after.s-before.s, (before.level > 0) != (after.level > 0)
		if switched && after.s > a.S && after.s <= b.S { // at an unknown instant between the two
			t.addDoubt(min(span, nearS) * math.Abs(after.level-before.level) * t.fullFlow / math.Sqrt(12))
		}
		switch {
		case after.s <= from:
		case span <= closeS || span <= nearS && !switched:
			fly(before.s+span/2, before.level, true)
			fly(after.s, after.level, true)
		case span <= nearS:
			// Left to the mission, the pump changes at the swath's end, and only the swath is credited.
			fly(after.s, (before.level+after.level)/2, steady && t.nearLegEnd(b, span))
		default:
			fly(after.s, t.unheardLevel(steady, before), false)
		}
	}
	if n := len(t.outputs); n > 0 && b.S-t.outputs[n-1].s <= closeS {
		fly(b.S, t.outputs[n-1].level, true)
	} else if n > 0 {
		fly(b.S, t.unheardLevel(steady, t.outputs[n-1]), false)
	}
}

// cutShort notes that the leg of a mission item was interrupted, so that what is left of it is never put down to the pump's lag.
func (t *tracker) cutShort(item int) {
	leg := t.legAt(item)
	for i := leg; i < min(leg+2, len(t.legs)); i++ { // the item may be a second old
		t.air.Progress.Crossed[i] = -1
	}
}

// addDoubt widens the error of the pump's count by one more, independent of the rest.
func (t *tracker) addDoubt(litres float64) {
	t.air.Progress.DoubtL = math.Hypot(t.air.Progress.DoubtL, litres)
}

// unheardLevel is what the pump probably does while its reports are missing.
func (t *tracker) unheardLevel(steady bool, last output) float64 {
	if steady {
		return t.craft.setup.Pump.FlowLMin / 60 / t.fullFlow
	}
	return last.level
}

func (t *tracker) nearLegEnd(s sample, seconds float64) bool {
	reach := seconds * t.craft.spec.Speed
	return slices.ContainsFunc(t.legs, func(leg planner.Run) bool {
		return leg.Path[0].Dist(s.at) < reach || leg.Path[len(leg.Path)-1].Dist(s.at) < reach
	})
}

// move accounts for a short flight from p to q at one pump level.
func (t *tracker) move(p, q field.Point, now sample, steady bool, litres float64, sure bool) {
	if t.dryS > 0 && now.S > t.dryS {
		return
	}
	var fits []legFit
	if now.Height <= t.craft.spec.WorkHeight+sprayHeightSlackM && (steady || litres > 0) {
		fits = t.fitLegs(p, q, now.Item, steady, litres > 0)
	}
	fresh := 0.0
	for _, fit := range fits {
		if crossed := &t.air.Progress.Crossed[fit.leg]; steady && *crossed >= 0 {
			*crossed = max(*crossed, fit.to)
		}
		if litres > 0 {
			s := t.stretch(fit.leg, fit.from, fit.to)
			fresh += t.sprayUnconfirmed(s) + t.credit(s, litres, sure && t.stalledS == 0, t.stalledS == 0)
		}
	}
	if guessed := !sure && steady && !now.Blind; guessed && fresh == 0 { // between swaths, the pump was probably off
		t.addDoubt(litres)
		return
	}
	t.record.Tank.PumpedL += litres
	if litres == 0 || fresh > 0 {
		t.endSpill(steady)
		return
	}
	if len(t.spill.Path) == 0 {
		t.spill.Path = []field.Point{p, q}
	} else if n := len(t.spill.Path); t.spill.Path[n-2].Dist(t.spill.Path[n-1]) < 2 {
		t.spill.Path[n-1] = q
	} else {
		t.spill.Path = append(t.spill.Path, q)
	}
	t.spill.Litres += litres
	t.strayM += p.Dist(q)
}

// endSpill records the spray that has just fallen off target, unless it is only a swath's lead-in or overrun.
func (t *tracker) endSpill(steady bool) {
	noteworthyM := 1.0
	if steady {
		noteworthyM = 3
	}
	if t.strayM > noteworthyM || t.spill.Litres > 3*noteworthyM*t.craft.spec.LitresPerMetre() {
		t.record.Spills = append(t.record.Spills, spillRecord{toDegrees(t.craft.site.Frame, t.spill.Path), t.spill.Litres})
		t.changed = true
	}
	t.spill, t.strayM = Spill{}, 0
}

// credit marks the part of a stretch that is still left, and returns its metres. The litres are the pump's next.
func (t *tracker) credit(s planner.Stretch, litres float64, sure, likely bool) (freshM float64) {
	for _, part := range t.ledger.within(s, GroundLeft) {
		freshM += part.Length()
	}
	if freshM == 0 {
		return 0
	}
	m := mark{Patch{s, GroundUnconfirmed, t.sortie}, likely}
	if tank, pours := &t.record.Tank, &t.air.Progress.Pours; sure {
		m.Ground, m.likely = GroundSprayed, false
		if tank.Sensed {
			*pours = append(slices.DeleteFunc(*pours, func(p pour) bool { return p.ToL <= tank.TrustedL }), pour{s, tank.PumpedL, tank.PumpedL + litres})
		}
	}
	t.ledger.set(m, GroundLeft)
	t.changed = true
	return freshM
}

// sprayUnconfirmed returns the metres of a stretch that a silence left in doubt. Spraying them is no spill, but they may now have had two doses.
func (t *tracker) sprayUnconfirmed(s planner.Stretch) (metres float64) {
	for _, part := range t.ledger.within(s, GroundUnconfirmed) {
		metres += part.Length()
	}
	if metres > 0 && t.stalledS == 0 {
		t.ledger.set(mark{Patch{s, GroundUnconfirmed, t.sortie}, true}, GroundUnconfirmed)
	}
	return metres
}

// doubt takes back the credit for all that the tank's sensor has not vouched for.
// A blocked nozzle and a stuck sensor look alike, so the ground is unconfirmed rather than left.
func (t *tracker) doubt() {
	fromL := t.record.Tank.Disown()
	for _, p := range t.air.Progress.Pours {
		if p.ToL > fromL {
			p.Stretch.From += (p.Stretch.To - p.Stretch.From) * max(0, fromL-p.FromL) / (p.ToL - p.FromL)
			t.ledger.set(mark{Patch: Patch{p.Stretch, GroundUnconfirmed, t.sortie}}, GroundSprayed)
		}
	}
	t.air.Progress.Pours, t.stalledS, t.changed = nil, t.last.S, true
}

// writeOff gives up what the pump's lag left at the ends of legs: another sortie would leave it again.
func (t *tracker) writeOff() {
	for i, leg := range t.air.Legs {
		crossed, length := t.air.Progress.Crossed[i], leg.Stretch.Length()
		for _, part := range t.ledger.within(leg.Stretch, GroundUnconfirmed) {
			if part.Length() < stubM {
				t.ledger.set(mark{Patch: Patch{part, GroundGap, t.sortie}}, GroundUnconfirmed)
			}
		}
		for _, part := range t.ledger.within(leg.Stretch, GroundLeft) {
			from, to := math.Abs(part.From-leg.Stretch.From), math.Abs(part.To-leg.Stretch.From)
			atEdge := (from < crumbM || to > length-crumbM) && crossed > 0 && crossed > to-stubM
			if atEdge && part.Length() < edgeStubM && t.ledger.standsAlone(part) {
				t.ledger.set(mark{Patch: Patch{part, GroundGap, t.sortie}}, GroundLeft)
			}
		}
	}
}

// store brings the flight's record up to date.
func (t *tracker) store() {
	t.air.Progress.Last, t.air.Progress.LastAt = t.last, t.craft.site.Frame.ToLatLon(t.last.at)
	t.air.Progress.Spill = spillRecord{toDegrees(t.craft.site.Frame, t.spill.Path), t.spill.Litres}
	t.record.Marks = nil
	for _, marks := range t.ledger {
		for _, m := range marks {
			if m.Sortie == t.sortie {
				t.record.Marks = append(t.record.Marks, flightMark{m.Stretch, m.Ground, m.likely})
			}
		}
	}
}
