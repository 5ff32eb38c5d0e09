package coverage

import (
	"math"
	"slices"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/gauge"
	"sprayd/planner"
	"sprayd/planner/field"
)

const (
	// ResidualShare of a load is left in the tank, since the count of what has gone is never exact. It was chosen.
	ResidualShare = 0.005
	// sigmas is how many standard errors of the pump's count are allowed for. One count in 160 is further out.
	sigmas = 2.5
	// sensedSigmaShare of that error is taken to remain while a sensor corrects the count. It was chosen.
	sensedSigmaShare = 0.3
)

// Sample is a position, and what was known of the flight then.
type Sample struct {
	S          float64 // the vehicle's clock
	At         field.Point
	Height     float64
	Item       int
	HeadingDeg float64 // NaN when unknown
	NoseLeads  bool    // the autopilot points the nose at each waypoint

	InMission bool
	Steady    bool // the mission was in charge, and nobody had touched the pump
	Homebound bool
	CutShort  bool // sprayd or somebody else has broken off the spraying
	Held      bool // sprayd was holding it in a pause
	Pumping   bool
	Stopping  bool // a pump-off of sprayd's is under way, or has only just been answered
	Stopped   bool // it has been answered, and the mission will not start the pump again
	Blind     bool // the position cannot be trusted
	OffHeight bool // a rangefinder shows it too high or too low to spray
	Landed    bool

	Reports aircraft.Reports
}

// clear is true when nothing speaks against the place, or against the height of any spray.
func (s Sample) clear() bool { return !s.Blind && (!s.OffHeight || !s.Pumping) }

// account is one flight's ground and liquid. The tracker's two methods, for flight that was heard and flight that was
// not, both write to it.
type account struct {
	profile *aircraft.Profile
	path    *course.Path
	ledger  Ledger
	sortie  int

	// Tank counts the liquid.
	Tank *gauge.Tank
	// sigmaL is the standard error of the pump's count, from reports that were late or missing.
	sigmaL float64
	// pours are the credited stretches that a tank sensor has yet to vouch for.
	pours []pour
	// After dryS nothing came from the nozzles, and after stalledS nothing may have. Each is 0 until then.
	dryS, stalledS float64
	primed         bool // the flight's first flow has been accounted for
	unseen         unseenPump

	// crossed is how far along each leg the mission flew; negative once the leg was interrupted.
	crossed   []float64
	distanceM float64

	spills  []Spill
	falling Spill   // the spill that has not ended
	strayM  float64 // flown with the pump on since it last wet fresh ground

	revision int
}

// pour ties a credited stretch to the pump's count, so that the credit can be taken back.
type pour struct {
	stretch    planner.Stretch
	fromL, toL float64
}

// certainty is how well a stretch is known to have been sprayed.
type certainty int

const (
	unlikely certainty = iota
	likely
	certain
)

// Revision rises whenever the flight changes the ledger or its spills.
func (a *account) Revision() int { return a.revision }

// StrayM is how far the aircraft has flown with the pump on since it last wet fresh ground.
func (a *account) StrayM() float64 { return a.strayM }

// FlowStopped is true once the pump has run without the tank's sensor showing it.
func (a *account) FlowStopped() bool { return a.stalledS > 0 }

// UnsureL is how much less the tank may hold than its count says.
func (a *account) UnsureL() float64 {
	errorL := sigmas * a.sigmaL
	if a.Tank.Reporting() {
		errorL *= sensedSigmaShare
	}
	return ResidualShare*a.Tank.LoadedL + errorL
}

// addError widens the error of the pump's count by one more, independent of the rest.
func (a *account) addError(litres float64) { a.sigmaL = math.Hypot(a.sigmaL, litres) }

func (a *account) mark(s planner.Stretch, ground Ground) Mark {
	return Mark{Patch: Patch{Stretch: s, Ground: ground, Sortie: a.sortie}}
}

// credit marks the part of a stretch that is still left, and returns its metres. The litres are the pump's next.
func (a *account) credit(s planner.Stretch, litres float64, how certainty) (freshM float64) {
	freshM = Metres(a.ledger.within(s, Left))
	if freshM == 0 {
		return 0
	}
	m := a.mark(s, Unconfirmed)
	m.Likely = how == likely
	if how == certain {
		m.Ground = Sprayed
		if a.Tank.Sensed || a.profile.Setup.Tank == mavlink.TankSwitch {
			a.pours = slices.DeleteFunc(a.pours, func(p pour) bool { return p.toL <= a.Tank.TrustedL })
			a.pours = append(a.pours, pour{s, a.Tank.PumpedL, a.Tank.PumpedL + litres})
		}
	}
	a.ledger.Set(m, Left)
	a.revision++
	return freshM
}

// sprayUnconfirmed returns the metres of a stretch that a silence left unconfirmed.
// Spraying them is no spill, but they may now have had two doses.
func (a *account) sprayUnconfirmed(s planner.Stretch) float64 {
	metres := Metres(a.ledger.within(s, Unconfirmed))
	if metres > 0 && !a.FlowStopped() {
		m := a.mark(s, Unconfirmed)
		m.Likely = true
		a.ledger.Set(m, Unconfirmed)
	}
	return metres
}

// revokeCredit takes back the credit for all that the tank's sensor has not vouched for.
// A blocked nozzle and a stuck sensor look alike, so the ground is unconfirmed rather than left.
func (a *account) revokeCredit(nowS float64) {
	a.doubtPours(a.Tank.Disown())
	a.stalledS = nowS
}

func (a *account) doubtPours(fromL float64) {
	for _, p := range a.pours {
		if p.toL > fromL {
			p.stretch.From += (p.stretch.To - p.stretch.From) * max(0, fromL-p.fromL) / (p.toL - p.fromL)
			a.ledger.Set(a.mark(p.stretch, Unconfirmed), Sprayed)
		}
	}
	a.pours = nil
	a.revision++
}

// SwitchWet notes that the tank's empty switch does not speak against what has been credited so far.
func (a *account) SwitchWet() { a.Tank.TrustedL = a.Tank.PumpedL }

// RanDry makes the count agree with the tank's empty switch. What was credited since SwitchWet is unconfirmed.
func (a *account) RanDry(nowS float64) {
	if a.dryS == 0 {
		a.dryS, a.Tank.LoadedL = nowS, a.Tank.UsedL()
		a.doubtPours(a.Tank.TrustedL)
	}
}

// CutShort notes that a mission item's leg was interrupted, so that the rest of it is never put down to the pump's lag.
func (a *account) CutShort(item int) {
	leg := a.path.LegAt(item)
	a.unseen.excuse()
	for i := leg; i < min(leg+2, len(a.crossed)); i++ { // the item may be a second old
		a.crossed[i] = -1
	}
}

// spill adds spray that fell off target on the way from p to q.
func (a *account) spill(p, q field.Point, litres float64) {
	const cornerEveryM = 2 // the drawn path needs no more
	path := a.falling.Path
	switch n := len(path); {
	case n == 0:
		path = []field.Point{p, q}
	case path[n-2].Dist(path[n-1]) < cornerEveryM:
		path[n-1] = q
	default:
		path = append(path, q)
	}
	a.falling = Spill{path, a.falling.Litres + litres}
	a.strayM += p.Dist(q)
}

// endSpill records the spray that has just fallen off target, unless it is only a swath's lead or overrun.
func (a *account) endSpill(steady bool) {
	const (
		// Chosen: the mission's own lead and overrun stay under 3 m, and any other spray counts from 1 m.
		steadyM, otherM = 3.0, 1.0
		// slowShare is how many times the litres of that distance a pump may pour while the aircraft is slow.
		slowShare = 3
	)
	noteworthyM := otherM
	if steady {
		noteworthyM = steadyM
	}
	if a.strayM > noteworthyM || a.falling.Litres > slowShare*noteworthyM*a.profile.Spec.LitresPerMetre() {
		a.spills = append(a.spills, a.falling)
		a.revision++
	}
	a.falling, a.strayM = Spill{}, 0
}

// writeOff gives up what the pump's lag left at the ends of legs: another sortie would leave it again.
func (a *account) writeOff() {
	for i, leg := range a.path.Legs {
		for _, part := range a.ledger.within(leg.Stretch, Unconfirmed) {
			switch {
			case part.Length() >= MinResprayM:
			case a.ledger.doubtfulBesideLeft(part): // or sortie after sortie could widen the gap
				a.ledger.Set(MarkOf(part, Left), Unconfirmed)
			default:
				a.ledger.Set(a.mark(part, Gap), Unconfirmed)
			}
		}
		for _, part := range a.ledger.within(leg.Stretch, Left) {
			from, to := math.Abs(part.From-leg.Stretch.From), math.Abs(part.To-leg.Stretch.From)
			atEdge := from < epsilonM || to > leg.Stretch.Length()-epsilonM
			flownOver := a.crossed[i] > 0 && a.crossed[i] > to-MinResprayM
			if atEdge && flownOver && part.Length() < EdgeGapM && a.ledger.standsAlone(part) {
				a.ledger.Set(a.mark(part, Gap), Left)
			}
		}
	}
}

// ResumeAt is how far along a leg spraying should start again: after the last of it that was flown.
func (a *account) ResumeAt(leg int) float64 {
	s := a.path.Legs[leg].Stretch
	if left := a.ledger.within(s, Left); len(left) > 0 && math.Abs(left[len(left)-1].To-s.To) < epsilonM {
		return math.Abs(left[len(left)-1].From - s.From)
	}
	return s.Length()
}

// Breakpoint is where spraying stopped on the farthest leg that was reached, or nil if none was.
func (a *account) Breakpoint() *field.Point {
	for i, leg := range slices.Backward(a.path.Legs) {
		if at := a.ResumeAt(i); at > epsilonM {
			return new(leg.Line.At(at))
		}
	}
	return nil
}

// StoppedShort is true when more of the last leg is left than the pump's lag explains.
func (a *account) StoppedShort() bool {
	last := len(a.path.Legs) - 1
	return a.path.Legs[last].Line.Length()-a.ResumeAt(last) > EdgeGapM
}

func (a *account) locate(s Sample) course.Place {
	return a.path.Locate(planner.Waypoint{Point: s.At, Height: s.Height}, s.Item)
}
