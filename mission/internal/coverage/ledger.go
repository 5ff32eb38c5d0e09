package coverage

import (
	"math"
	"slices"

	"sprayd/planner"
)

// Ledger says what has become of every metre of every run. Each run's marks are sorted, touch, and cover it whole.
type Ledger [][]Mark

// Mark is a patch of the ledger.
type Mark struct {
	Patch
	Likely bool // unconfirmed, but probably sprayed
}

// MarkOf returns a mark that no sortie made.
func MarkOf(s planner.Stretch, ground Ground) Mark {
	return Mark{Patch: Patch{Stretch: s, Ground: ground}}
}

// NewLedger returns a ledger in which all is left.
func NewLedger(runs []planner.Run) Ledger {
	l := make(Ledger, len(runs))
	for i, run := range runs {
		l[i] = []Mark{MarkOf(planner.Stretch{Run: i, To: run.Length()}, Left)}
	}
	return l
}

// Ordered turns a stretch so that From is below To.
func Ordered(s planner.Stretch) planner.Stretch {
	return planner.Stretch{Run: s.Run, From: min(s.From, s.To), To: max(s.From, s.To)}
}

// Set applies the mark wherever its stretch now holds one of the given kinds of ground.
// It replaces the run's slice and never changes the old one, so a shallow copy of a ledger is a true copy.
func (l Ledger) Set(m Mark, over ...Ground) {
	s := Ordered(m.Stretch)
	marks := make([]Mark, 0, len(l[s.Run])+2)
	keep := func(part Mark, from, to float64) {
		last, tiny := len(marks)-1, to-from < epsilonM
		switch {
		case last >= 0 && (tiny || marks[last].sameKind(part)):
			marks[last].Stretch.To = to
		case !tiny:
			part.Stretch = planner.Stretch{Run: s.Run, From: from, To: to}
			if last < 0 {
				part.Stretch.From = 0
			}
			marks = append(marks, part)
		}
	}
	for _, old := range l[s.Run] {
		from, to := max(old.Stretch.From, s.From), min(old.Stretch.To, s.To)
		if to-from < epsilonM || !slices.Contains(over, old.Ground) {
			keep(old, old.Stretch.From, old.Stretch.To)
			continue
		}
		keep(old, old.Stretch.From, from)
		keep(m, from, to)
		keep(old, to, old.Stretch.To)
	}
	l[s.Run] = marks
}

func (m Mark) sameKind(other Mark) bool {
	return m.Ground == other.Ground && m.Sortie == other.Sortie && m.Likely == other.Likely
}

// Decide applies a decision that was taken on the ground.
func (l Ledger) Decide(ground Ground, stretches []planner.Stretch) {
	for _, s := range stretches {
		m := MarkOf(s, ground)
		switch ground {
		case Left:
			l.Set(m, Sprayed, Unconfirmed, Accepted, Gap)
		case Accepted:
			for _, old := range l[s.Run] {
				if old.Ground == Unconfirmed && old.Stretch.From < s.To && old.Stretch.To > s.From {
					m.Sortie = old.Sortie
				}
			}
			l.Set(m, Unconfirmed)
		default:
			l.Set(m, Left)
		}
	}
}

// within lists the parts of a stretch that hold one kind of ground, in the stretch's direction.
func (l Ledger) within(s planner.Stretch, ground Ground) []planner.Stretch {
	var parts []planner.Stretch
	span := Ordered(s)
	for _, m := range l[s.Run] {
		from, to := max(m.Stretch.From, span.From), min(m.Stretch.To, span.To)
		switch {
		case m.Ground != ground || to-from < epsilonM:
		case s.From > s.To:
			parts = slices.Insert(parts, 0, planner.Stretch{Run: s.Run, From: to, To: from})
		default:
			parts = append(parts, planner.Stretch{Run: s.Run, From: from, To: to})
		}
	}
	return parts
}

// standsAlone is false for a stretch that joins more ground of its kind, as where two sorties share a swath.
func (l Ledger) standsAlone(s planner.Stretch) bool {
	span := Ordered(s)
	return slices.ContainsFunc(l[s.Run], func(m Mark) bool {
		return math.Abs(m.Stretch.From-span.From) < epsilonM && math.Abs(m.Stretch.To-span.To) < epsilonM
	})
}

// doubtfulBesideLeft is true when a stretch was probably not sprayed, and touches ground that is worth a flight.
func (l Ledger) doubtfulBesideLeft(s planner.Stretch) bool {
	span, touches := Ordered(s), false
	for _, m := range l[s.Run] {
		overlapM := min(m.Stretch.To, span.To) - max(m.Stretch.From, span.From)
		if overlapM > epsilonM && m.Likely {
			return false
		}
		touches = touches || overlapM > -epsilonM && m.Ground == Left && m.Stretch.Length() >= MinResprayM
	}
	return touches
}

// Where lists the stretches of the marks that match.
func (l Ledger) Where(match func(Mark) bool) []planner.Stretch {
	var stretches []planner.Stretch
	for _, marks := range l {
		for _, m := range marks {
			if match(m) {
				stretches = append(stretches, m.Stretch)
			}
		}
	}
	return stretches
}

// All lists every stretch of one kind of ground.
func (l Ledger) All(ground Ground) []planner.Stretch {
	return l.Where(func(m Mark) bool { return m.Ground == ground })
}

// Metres adds up the lengths of some stretches.
func Metres(stretches []planner.Stretch) (total float64) {
	for _, s := range stretches {
		total += s.Length()
	}
	return total
}

// Tally is metres of run by kind of ground.
type Tally struct {
	Done, Unconfirmed, Left, Missed float64
	Doubtful                        bool // some unconfirmed ground was probably not sprayed
}

// Tally adds the ledger up.
func (l Ledger) Tally() Tally {
	var t Tally
	for _, marks := range l {
		for _, m := range marks {
			switch length := m.Stretch.Length(); m.Ground {
			case Sprayed, Accepted:
				t.Done += length
			case Unconfirmed:
				t.Unconfirmed += length
				t.Doubtful = t.Doubtful || !m.Likely
			case Left:
				t.Left += length
			case Gap:
				t.Missed += length
			}
		}
	}
	return t
}

// Patches lists every mark.
func (l Ledger) Patches() []Patch {
	patches := make([]Patch, 0, len(l))
	for _, marks := range l {
		for _, m := range marks {
			patches = append(patches, m.Patch)
		}
	}
	return patches
}
