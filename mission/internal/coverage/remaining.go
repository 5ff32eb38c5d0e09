package coverage

import (
	"math"
	"slices"

	"sprayd/planner"
)

// Remaining lists the ground that is left: first in the given order and direction, then whatever that leaves out.
func (l Ledger) Remaining(order []planner.Stretch) []planner.Stretch {
	var work []planner.Stretch
	unlisted := slices.Clone(l)
	for _, s := range order {
		for _, part := range unlisted.within(s, Left) {
			work = Join(work, part)
		}
		unlisted.Set(MarkOf(s, Skipped), Left)
	}
	return absorbScraps(append(work, unlisted.All(Left)...))
}

// Join appends a stretch to a list, or lengthens the last one if it takes up the same run there in the same direction.
func Join(list []planner.Stretch, next planner.Stretch) []planner.Stretch {
	if n := len(list); n > 0 {
		last := &list[n-1]
		sameWay := (last.From < last.To) == (next.From < next.To)
		if last.Run == next.Run && math.Abs(last.To-next.From) < epsilonM && sameWay {
			last.To = next.To
			return list
		}
	}
	return append(list, next)
}

// absorbScraps joins each short stretch to one that it touches.
// They are what a flight leaves of a swath that was cut between two sorties.
func absorbScraps(work []planner.Stretch) []planner.Stretch {
	for i := 0; i < len(work); i++ {
		scrap := work[i]
		if scrap.Length() >= EdgeGapM {
			continue
		}
		for j, other := range work {
			if grown, touches := across(other, scrap); j != i && touches {
				work[j] = grown
				work = slices.Delete(work, i, i+1)
				i--
				break
			}
		}
	}
	return work
}

// across returns the stretch with one end moved across the scrap, if that end touches it.
func across(s, scrap planner.Stretch) (grown planner.Stretch, touches bool) {
	if s.Run != scrap.Run {
		return s, false
	}
	for _, end := range []*float64{&s.From, &s.To} {
		for _, ends := range [][2]float64{{scrap.From, scrap.To}, {scrap.To, scrap.From}} {
			if math.Abs(*end-ends[0]) <= epsilonM {
				*end = ends[1]
				return s, true
			}
		}
	}
	return s, false
}
