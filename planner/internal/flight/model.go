package flight

import (
	"math"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

// Model is a site, a depot and an aircraft. Liquid is counted in litres, charge
// in metres of laden flight, and cost in metres: under a time objective, the
// metres that cruising would cover in that time.
type Model struct {
	Site *field.Site
	*flightpath.Airspace

	// LitresPerMetre is the job's usual rate, above 0. It serves for guesses and for weighing
	// litres against metres. What a stretch really takes is for [Ground.Litres] to say.
	LitresPerMetre float64

	Full        Supply  // after a full service
	EmptySaving float64 // share of charge that a metre saves with an empty tank
	LeastLoad   float64 // litres that may be on board whatever a sortie needs
	MinRun      float64 // no cut leaves less on either side; above 0
	WasteLitres float64 // lost on each spray leg
	MaxItems    int     // 0: no limit

	Prices  Prices
	Detours *Detours // nil: a transfer at the work height is straight
}

// AsMetres returns what some litres weigh against metres: the swath that they spray at the usual rate.
func (m *Model) AsMetres(litres float64) float64 { return litres / m.LitresPerMetre }

// TinyLitres is the liquid that is only rounding, as [Tiny] is for metres.
func (m *Model) TinyLitres() float64 { return Tiny * m.LitresPerMetre }

// Supply is what a sortie may use.
type Supply struct{ Litres, Charge float64 }

// Prices are the costs besides level metres. They only rank routes, millions of times, so they are a cheap estimate.
// Every time that a plan states comes from [flightpath.Clock].
type Prices struct {
	// Ramp is speed squared over acceleration: what starting and stopping add to
	// a segment. It is 0 when only distance counts.
	Ramp   float64
	Climb  float64 // up to the safe height and down again
	Rise   float64 // each metre up or down beyond that
	Sortie float64
}

// Segment returns the cost of a level segment from stop to stop.
func (p Prices) Segment(metres float64) float64 {
	if metres >= p.Ramp {
		return metres + p.Ramp
	}
	return 2 * math.Sqrt(metres*p.Ramp)
}

// The mission items that a sortie is reckoned to take. The planner's Spec.MaxItems promises these counts.
const (
	ItemsPerSortie = 12
	ItemsPerLeg    = 6
)

// Tally sums up a sortie as far as it has been flown. The zero value stands on the ground.
type Tally struct {
	Metres, Litres, Cost float64
	SprayMetres          float64 // the part of Metres with the pump on
	Items                int
	// loadMetres is litres times the metres that they were carried.
	loadMetres float64
}

// Fly adds a transfer.
func (t *Tally) Fly(h Hop) {
	t.Metres += float64(h.Metres)
	t.Cost += float64(h.Cost)
	t.Items += int(h.Vertices)
}

// Spray adds a spray leg.
func (t *Tally) Spray(l Leg) {
	t.loadMetres += l.Litres * (t.Metres + l.Metres/2)
	t.Litres += l.Litres
	t.Metres += l.Metres
	t.SprayMetres += l.Metres
	t.Cost += l.Metres
	t.Items += l.Items
}

// Charge returns what the flight takes from the battery, if it is loaded with
// just the liquid that it needs.
func (m *Model) Charge(t *Tally) float64 {
	if m.EmptySaving == 0 {
		return t.Metres
	}
	carried := t.loadMetres + max(0, m.LeastLoad-t.Litres)*t.Metres
	return (1-m.EmptySaving)*t.Metres + m.EmptySaving*carried/m.Full.Litres
}

// Fits reports whether a whole sortie is within a supply and the mission limit.
func (m *Model) Fits(t *Tally, s Supply) bool {
	return t.Litres <= s.Litres+m.TinyLitres() && m.Charge(t) <= s.Charge+Tiny && m.ExcessItems(t.Items) == 0
}

// ExcessItems returns by how many items a tally's count passes the limit.
func (m *Model) ExcessItems(items int) int {
	if m.MaxItems == 0 {
		return 0
	}
	return max(0, ItemsPerSortie+items-m.MaxItems)
}
