package flightpath

import (
	"cmp"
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

// WalledIn names a hazard that leaves no way from p to the depot, or is empty.
func (a *Airspace) WalledIn(p field.Point) (blocked string) {
	levels := a.levels()
	if _, blocked = a.transit(p, a.Depot, levels[len(levels)-1:]); blocked != "" {
		_, blocked = a.transit(p, a.Depot, levels)
	}
	return blocked
}

func (a *Airspace) transit(from, to field.Point, levels []*level) (c Course, blocked string) {
	c = Course{Points: []field.Point{from, to}, AboveGround: levels[0].height, Layer: Transit}
	climbM := func(l *level) float64 { return 2 * (l.height - levels[0].height) / a.Steepest() }
	type attempt struct {
		*level
		from, to place
	}
	// The lowest straight way sets a limit on the ways round, which are all lower.
	straightM, best, lower := from.Dist(to), math.Inf(1), make([]attempt, 0, 8)
	var inWay *solid
	try := attempt{from: levels[0].place(from), to: levels[0].place(to)}
	for _, l := range levels {
		try = attempt{l, l.raised(try.from), l.raised(try.to)}
		if inWay = cmp.Or(try.from.inside, try.to.inside); inWay != nil {
			continue
		}
		if inWay = l.inWay(&try.from, &try.to); inWay == nil {
			best, c.AboveGround = straightM+climbM(l), l.height
			break
		}
		if !l.straightOnly || len(lower) == 0 {
			lower = append(lower, try)
		}
	}
	goRound := func(try *attempt, limit float64) (cost float64, found bool) {
		turns, cost := try.goRound(&try.from, &try.to, a.turnM(), limit)
		if turns != nil && cost+climbM(try.level) < best {
			best, c.AboveGround, inWay = cost+climbM(try.level), try.height, nil
			c.Points = slices.Concat([]field.Point{from}, turns, []field.Point{to})
		}
		return cost, turns != nil
	}
	// Among many trees the lowest way mostly wins, and rules out the other levels without a search.
	const manyLevels = 4 // chosen
	if len(lower) > manyLevels || len(lower) > 1 && len(lower[0].solids) > crowd {
		goRound(&lower[0], best)
		lower = lower[1:]
	}
	// No way round is shorter than the one at a level above it, where less is in the way.
	leastM := straightM + a.turnM()
	for _, try := range slices.Backward(lower) {
		limit := best - climbM(lower[0].level)
		if leastM >= limit {
			break
		}
		if leastM+climbM(try.level) >= best {
			continue
		}
		cost, found := goRound(&try, limit)
		if !found {
			break
		}
		leastM = cost
	}
	if inWay != nil {
		blocked = inWay.Name
	}
	return c, blocked
}
