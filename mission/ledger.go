package mission

import (
	"math"
	"slices"

	"sprayd/planner"
)

// A ledger says what has become of every metre of every run. Each run's marks are sorted, touch, and cover it whole.
type ledger [][]mark

type mark struct {
	Patch
	likely bool // unconfirmed, but probably sprayed
}

// crumbM is a length too small to be anything but rounding.
const crumbM = 0.002

func newLedger(runs []planner.Run) ledger {
	l := make(ledger, len(runs))
	for i, run := range runs {
		l[i] = []mark{{Patch: Patch{Stretch: planner.Stretch{Run: i, To: run.Length()}, Ground: GroundLeft}}}
	}
	return l
}

// clone shares the runs' marks, which set never changes in place.
func (l ledger) clone() ledger { return slices.Clone(l) }

func ordered(s planner.Stretch) planner.Stretch {
	return planner.Stretch{Run: s.Run, From: min(s.From, s.To), To: max(s.From, s.To)}
}

// set applies the mark wherever its stretch now holds one of the given kinds of ground.
func (l ledger) set(m mark, over ...Ground) {
	s := ordered(m.Stretch)
	marks := make([]mark, 0, len(l[s.Run])+2)
	keep := func(part mark, from, to float64) {
		if n := len(marks) - 1; n >= 0 && (to-from < crumbM || marks[n].Ground == part.Ground && marks[n].Sortie == part.Sortie && marks[n].likely == part.likely) {
			marks[n].Stretch.To = to
		} else if to-from >= crumbM {
			part.Stretch = planner.Stretch{Run: s.Run, From: from, To: to}
			if n < 0 {
				part.Stretch.From = 0
			}
			marks = append(marks, part)
		}
	}
	for _, old := range l[s.Run] {
		from, to := max(old.Stretch.From, s.From), min(old.Stretch.To, s.To)
		if to-from < crumbM || !slices.Contains(over, old.Ground) {
			keep(old, old.Stretch.From, old.Stretch.To)
			continue
		}
		keep(old, old.Stretch.From, from)
		keep(m, from, to)
		keep(old, to, old.Stretch.To)
	}
	l[s.Run] = marks
}

// within lists the parts of a stretch that hold one kind of ground, in the stretch's direction.
func (l ledger) within(s planner.Stretch, ground Ground) []planner.Stretch {
	var parts []planner.Stretch
	span := ordered(s)
	for _, m := range l[s.Run] {
		from, to := max(m.Stretch.From, span.From), min(m.Stretch.To, span.To)
		switch {
		case m.Ground != ground || to-from < crumbM:
		case s.From > s.To:
			parts = slices.Insert(parts, 0, planner.Stretch{Run: s.Run, From: to, To: from})
		default:
			parts = append(parts, planner.Stretch{Run: s.Run, From: from, To: to})
		}
	}
	return parts
}

// standsAlone is false for a stretch that joins more ground of its kind, as where a swath is shared between two sorties.
func (l ledger) standsAlone(s planner.Stretch) bool {
	span := ordered(s)
	return slices.ContainsFunc(l[s.Run], func(m mark) bool {
		return math.Abs(m.Stretch.From-span.From) < crumbM && math.Abs(m.Stretch.To-span.To) < crumbM
	})
}

// all lists every stretch of one kind of ground.
func (l ledger) all(ground Ground) []planner.Stretch {
	var stretches []planner.Stretch
	for _, marks := range l {
		for _, m := range marks {
			if m.Ground == ground {
				stretches = append(stretches, m.Stretch)
			}
		}
	}
	return stretches
}

func (l ledger) metres(ground Ground) (total float64) {
	for _, s := range l.all(ground) {
		total += s.Length()
	}
	return total
}

// work lists the ground that is left: first in the given order and direction, then whatever that leaves out.
func (l ledger) work(order []planner.Stretch) []planner.Stretch {
	var work []planner.Stretch
	unlisted := l.clone()
	for _, s := range order {
		for _, part := range unlisted.within(s, GroundLeft) {
			if n := len(work) - 1; n >= 0 && continues(work[n], part) {
				work[n].To = part.To
			} else {
				work = append(work, part)
			}
		}
		unlisted.set(mark{Patch: Patch{Stretch: s, Ground: GroundSkipped}}, GroundLeft)
	}
	return absorbScraps(append(work, unlisted.all(GroundLeft)...))
}

// absorbScraps joins each short stretch to one that it touches. They are what a flight leaves of a swath that was cut between two sorties.
func absorbScraps(work []planner.Stretch) []planner.Stretch {
	for i := 0; i < len(work); i++ {
		scrap := work[i]
		if scrap.Length() >= edgeStubM {
			continue
		}
		for j := range work {
			if j != i && work[j].Run == scrap.Run && (reach(&work[j].From, scrap) || reach(&work[j].To, scrap)) {
				work, i = slices.Delete(work, i, i+1), i-1
				break
			}
		}
	}
	return work
}

// reach moves an end across the scrap, if it touches it.
func reach(end *float64, scrap planner.Stretch) bool {
	for _, ends := range [][2]float64{{scrap.From, scrap.To}, {scrap.To, scrap.From}} {
		if math.Abs(*end-ends[0]) <= crumbM {
			*end = ends[1]
			return true
		}
	}
	return false
}

// continues is true when b takes up the same run where a ends, in the same direction.
func continues(a, b planner.Stretch) bool {
	return a.Run == b.Run && a.To-b.From < crumbM && b.From-a.To < crumbM && (a.From < a.To) == (b.From < b.To)
}

// tally is metres of run by kind of ground.
type tally struct {
	done, unconfirmed, left, missed float64
	doubtful                        bool // some unconfirmed ground was probably not sprayed
}

func (l ledger) tally() tally {
	var t tally
	for _, marks := range l {
		for _, m := range marks {
			switch length := m.Stretch.Length(); m.Ground {
			case GroundSprayed, GroundAccepted:
				t.done += length
			case GroundUnconfirmed:
				t.unconfirmed += length
				t.doubtful = t.doubtful || !m.likely
			case GroundLeft:
				t.left += length
			case GroundGap:
				t.missed += length
			}
		}
	}
	return t
}

func (l ledger) patches() []Patch {
	patches := make([]Patch, 0, len(l))
	for _, marks := range l {
		for _, m := range marks {
			patches = append(patches, m.Patch)
		}
	}
	return patches
}
