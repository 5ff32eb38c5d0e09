package flightpath

import (
	"math"
	"slices"

	"sprayd/planner/field"
)

// turnS is chosen as about what a turn in a transit costs in time.
const turnS = 2

func (a *Airspace) turnM() float64 { return max(turnS*a.Speed, 1) }

// Transit returns the quickest course from over one point to over another, at one height above the ground between the
// safe height and the greatest. It goes round hazards or over them. Where there is no way, it names a hazard that is in
// the way, and the course is the straight one, which must not be flown.
func (a *Airspace) Transit(from, to field.Point) (c Course, blocked string) {
	return a.transit(from, to, a.levels())
}

func (a *Airspace) transit(from, to field.Point, levels []*level) (c Course, blocked string) {
	line := segment{from, to}
	c = Course{Points: []field.Point{from, to}, AboveGround: levels[0].height, Layer: Transit}
	climbM := func(l *level) float64 { return 2 * (l.height - levels[0].height) / a.Steepest() }
	// The lowest straight way sets a limit on the ways round, which are all lower.
	best := math.Inf(1)
	var lower []*level
	for _, l := range levels {
		s := l.holds(from)
		if s == nil {
			s = l.holds(to)
		}
		if s == nil {
			if s = l.inWay(line); s == nil {
				best, c.AboveGround, blocked = line.length()+climbM(l), l.height, ""
				break
			}
			lower = append(lower, l)
		}
		blocked = s.Name
	}
	for _, l := range lower {
		if line.length()+a.turnM()+climbM(l) >= best {
			break
		}
		if turns, cost := l.goRound(from, to, a.turnM(), best-climbM(l)); turns != nil {
			best, c.AboveGround, blocked = cost+climbM(l), l.height, ""
			c.Points = slices.Concat([]field.Point{from}, turns, []field.Point{to})
		}
	}
	return c, blocked
}
