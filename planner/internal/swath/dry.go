package swath

import (
	"cmp"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

const drySideM, dryEndM = flightpath.DrySideM, flightpath.DryEndM

// dryEdge is an edge of no-spray ground, turned as its view is, with its lower end first.
type dryEdge struct{ low, high field.Point }

func (v *View) keepDry(edges [][2]field.Point) {
	for _, e := range edges {
		low, high := v.turned(e[0]), v.turned(e[1])
		if low.Y > high.Y {
			low, high = high, low
		}
		v.dry = append(v.dry, dryEdge{low, high})
	}
	slices.SortFunc(v.dry, func(a, b dryEdge) int { return cmp.Compare(a.low.Y, b.low.Y) })
}

// dryScan finds where a swath's bar would touch no-spray ground, for one line after another.
type dryScan struct {
	ahead, active []dryEdge
	half          float64 // of the bar, with its room at the side
	gaps          []span  // on the current line, by rising start; they may overlap
}

func (d *dryScan) advance(y float64) {
	for len(d.ahead) > 0 && d.ahead[0].low.Y < y+d.half {
		d.active, d.ahead = append(d.active, d.ahead[0]), d.ahead[1:]
	}
	kept, line := d.active[:0], field.Point{Y: y}
	d.gaps = d.gaps[:0]
	for _, e := range d.active {
		from, to, under := flightpath.UnderBar(e.low.Sub(line), e.high.Sub(line), d.half)
		if under {
			d.gaps = append(d.gaps, span{from - dryEndM, to + dryEndM})
		}
		if e.high.Y > y-d.half {
			kept = append(kept, e)
		}
	}
	d.active = kept
	slices.SortFunc(d.gaps, func(a, b span) int { return cmp.Compare(a.from, b.from) })
}

// appendWet appends the parts of a span that lie between the gaps, if they are long enough.
func (d *dryScan) appendWet(spans []span, s span, minRun float64) []span {
	for _, gap := range d.gaps {
		if gap.from >= s.to {
			break
		}
		if gap.from > s.from && gap.from-s.from >= minRun {
			spans = append(spans, span{s.from, gap.from})
		}
		s.from = max(s.from, gap.to)
	}
	if s.to-s.from >= minRun {
		spans = append(spans, s)
	}
	return spans
}
