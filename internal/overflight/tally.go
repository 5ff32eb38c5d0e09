package overflight

import (
	"math"
	"slices"

	"sprayd/internal/units"
	"sprayd/planner/field"
)

// Tally is what a whole plan does over one hazard.
type Tally struct {
	field.Hazard
	Crossings int
	Sorties   []int   // those that cross it, from 1
	Lowest    float64 // the least height of a crossing; infinite without one
}

// Tallies returns a tally for each of the site's hazards.
func Tallies(site *field.Site, profiles []Profile) []Tally {
	tallies := make([]Tally, len(site.Hazards))
	for i, h := range site.Hazards {
		tallies[i] = Tally{Hazard: h, Lowest: math.Inf(1)}
	}
	for i, profile := range profiles {
		for _, c := range profile.Crossings {
			t := &tallies[c.Hazard]
			t.Crossings, t.Lowest = t.Crossings+1, min(t.Lowest, c.Height)
			t.Sorties = slices.Compact(append(t.Sorties, i+1))
		}
	}
	return tallies
}

// Heights returns a table's cells for the hazard's height, its lowest crossing, and the gap between the two.
func (t Tally) Heights(length units.Unit) (own, lowest, gap string) {
	own, lowest, gap = "-", "-", "-"
	if t.Crossings > 0 {
		lowest = Height(t.Lowest, length)
	}
	switch class := ClassOf(t.Hazard); {
	case class == Unmeasured && t.Crossings > 0:
		own, gap = "unknown", "unknown"
	case class == Unmeasured:
		own = "unknown"
	case class == Measured && t.Crossings > 0:
		own, gap = Height(t.Height, length), Height(t.Lowest-t.Height, length)
	case class == Measured:
		own = Height(t.Height, length)
	}
	return own, lowest, gap
}
