package battery

import (
	"fmt"
	"math"
)

// Chemistry is a kind of lithium cell, by the word that a job uses for it.
type Chemistry string

// The chemistries.
const (
	LiPo  Chemistry = "lipo"
	LiIon Chemistry = "li-ion"
	HV    Chemistry = "hv"
)

// restingVolts is a cell's voltage at rest, at each tenth of its charge. These are typical values, not measured ones.
// At any voltage Li-ion reads the fullest and HV the emptiest, so in doubt the later of the two is the safe one.
var restingVolts = map[Chemistry][11]float64{
	LiIon: {3.0, 3.35, 3.48, 3.58, 3.66, 3.74, 3.83, 3.92, 4.0, 4.08, 4.18},
	LiPo:  {3.3, 3.69, 3.73, 3.77, 3.80, 3.84, 3.87, 3.95, 4.02, 4.11, 4.2},
	HV:    {3.3, 3.70, 3.75, 3.79, 3.83, 3.88, 3.96, 4.05, 4.14, 4.24, 4.35},
}

// Valid is true for one of the chemistries.
func (c Chemistry) Valid() bool {
	_, has := restingVolts[c]
	return has
}

func (c Chemistry) label() string {
	return map[Chemistry]string{LiPo: "LiPo", LiIon: "Li-ion", HV: "high-voltage LiPo"}[c]
}

// Cells are a pack's cells in series. The zero value knows nothing.
type Cells struct {
	Count     int
	Chemistry Chemistry
	// Doubt says why these may be wrong. They are then the choice that gives the lower charge.
	Doubt string
}

func (c Cells) String() string { return fmt.Sprintf("%d %s cells", c.Count, c.Chemistry.label()) }

// RestingCharge judges the charge of a pack at rest from its voltage, to about a tenth.
func (c Cells) RestingCharge(volts float64) float64 {
	cell, curve := volts/float64(c.Count), restingVolts[c.Chemistry]
	for i, above := range curve[1:] {
		if below := curve[i]; cell < above {
			return max(0, (float64(i)+(cell-below)/(above-below))/10)
		}
	}
	return 1
}

// A full cell's voltage, as people give it. The limits lie between the usual values of 4.1, 4.2 and 4.35 V.
const (
	leastFullV, lipoFromV, hvFromV, mostFullV = 4.0, 4.15, 4.29, 4.5
	// Only Li-ion is run down below this. Mission Planner writes 2.8 V for it, and 3.3 V for the others.
	liIonEmptyV = 3.05
)

// CellsOf completes what the job gives from a pack's voltage when full and when empty. Any of them may be zero.
func CellsOf(given Cells, fullV, emptyV float64) Cells {
	c := given
	if c.Count == 0 && fullV > 0 {
		c.Count, c.Doubt = countCells(fullV, given.Chemistry)
	}
	if c.Count == 0 || c.Chemistry != "" {
		return c
	}
	full, empty := fullV/float64(c.Count), emptyV/float64(c.Count)
	isLiIon := empty > 0 && empty < liIonEmptyV
	switch c.Chemistry = LiPo; {
	case full >= hvFromV && full < mostFullV:
		c.Chemistry = HV
	case c.Doubt != "" || full >= lipoFromV && full < hvFromV: // Li-ion is also charged to 4.2 V, and then reads low
	case full >= leastFullV && full < lipoFromV && isLiIon:
		c.Chemistry = LiIon
	case full >= leastFullV && full < lipoFromV:
		c.Doubt = fmt.Sprintf("%.2f V a full cell suggests Li-ion, but its voltage when empty does not", full)
	default:
		c.Doubt = "nothing tells their chemistry"
	}
	return c
}

// countCells takes the higher count where two fit equally well, since that gives the lower charge.
func countCells(fullV float64, known Chemistry) (count int, doubt string) {
	const withinV = 0.012 // a cell: the rounding of a pack's voltage to a tenth, from four cells up
	usual := map[Chemistry][]float64{"": {4.1, 4.2, 4.35}, LiIon: {4.1, 4.2}, LiPo: {4.2}, HV: {4.35, 4.4, 4.45}}
	closestV := withinV
	for _, cellV := range usual[known] {
		n := math.Round(fullV / cellV)
		if offV := math.Abs(fullV/n - cellV); offV < closestV-1e-4 {
			count, closestV = int(n), offV
		}
	}
	if count > 0 {
		return count, ""
	}
	most, fewest := int(fullV/leastFullV), int(fullV/mostFullV)+1
	// Large packs seldom have an odd count. One that seems to was more likely given by its nominal voltage.
	count = max(most, fewest)
	if count > 3 {
		count += count % 2
	}
	if count == most && count == fewest {
		return count, ""
	}
	return count, fmt.Sprintf("%.1f V is not a usual voltage of a full pack", fullV)
}

// Seen holds the cells against the highest voltage that a pack has shown at rest. fits is false if they cannot show it.
func (c Cells) Seen(volts float64) (cells Cells, fits bool) {
	if c.Count == 0 {
		return c, true
	}
	cell := volts / float64(c.Count)
	if cell >= hvFromV && c.Chemistry != HV {
		c.Chemistry, c.Doubt = HV, fmt.Sprintf("a pack has shown %.2f V a cell, which is too much for %s",
			cell, c.Chemistry.label())
	}
	return c, cell < mostFullV
}
