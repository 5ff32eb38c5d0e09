package field

import "math"

// Relief is the ground's altitude on a square grid in a site's metres. Only differences are used, so any datum serves.
// It is read-only once it is in a [Layout].
type Relief struct {
	SouthWest Point   // the first post
	Spacing   float64 // metres between posts
	Columns   int
	Altitudes []float32 // row after row, from the south; NaN where the ground is unknown
	// Caution says why the ground may not be as given, such as a source that is too coarse for the work height. It is
	// for the operator to read before a launch, and empty when there is no such reason.
	Caution string
}

// At returns the altitude between the four posts round p. It is unknown off the grid, and beside an unknown post.
func (r *Relief) At(p Point) (altitude float64, known bool) {
	rows, at := len(r.Altitudes)/r.Columns, p.Sub(r.SouthWest).Scale(1/r.Spacing)
	if onGrid := at.X >= 0 && at.Y >= 0 && at.X <= float64(r.Columns-1) && at.Y <= float64(rows-1); !onGrid {
		return 0, false
	}
	column, row := min(int(at.X), r.Columns-2), min(int(at.Y), rows-2)
	along := func(row int) float64 {
		west, east := r.Altitudes[row*r.Columns+column], r.Altitudes[row*r.Columns+column+1]
		return float64(west) + (at.X-float64(column))*float64(east-west)
	}
	south, north := along(row), along(row+1)
	if math.IsNaN(south + north) {
		return 0, false
	}
	return south + (at.Y-float64(row))*(north-south), true
}

func (r *Relief) valid() bool {
	return r.Spacing > 0 && r.Columns >= 2 && len(r.Altitudes) >= 2*r.Columns && len(r.Altitudes)%r.Columns == 0
}
