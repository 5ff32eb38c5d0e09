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
		lower = append(lower, try)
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
	if len(lower) > manyLevels {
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

// goRound returns the cheapest turns from one place to another that cost under a limit, in metres with a price on each
// turn. It is an A* search, which tests the sight lines from the two ends only when it needs them.
func (l *level) goRound(from, to *place, turnM, limit float64) (turns []field.Point, cost float64) {
	const start = -1
	type visit struct {
		cost, rest float64 // by a line that is known to be clear, and at least to go
		direct     float64 // straight from the start, while that line is untested
		previous   int32
		done       bool
	}
	nodes := l.nodes()
	visits, open := make([]visit, 0, 128), make([]int32, 0, 128)
	for i := range nodes {
		v := visit{cost: math.Inf(1), rest: nodes[i].at.Dist(to.Point), direct: from.Dist(nodes[i].at) + turnM}
		if v.done = v.direct+v.rest >= limit; !v.done {
			if open = append(open, int32(i)); !from.mayTurnAt(&nodes[i]) {
				v.direct = math.Inf(1)
			}
		}
		visits = append(visits, v)
	}
	for {
		best, least := -1, limit
		for k, i := range open {
			if v := &visits[i]; v.direct+v.rest < least || v.cost+v.rest < least {
				best, least = k, min(v.direct, v.cost)+v.rest
			}
		}
		if best < 0 {
			return nil, 0
		}
		i := open[best]
		v, at := &visits[i], &place{Point: nodes[i].at}
		if v.direct <= v.cost {
			if l.inWay(from, at) != nil {
				v.direct = math.Inf(1)
				continue
			}
			v.cost, v.previous = v.direct, start
		}
		v.done, open = true, slices.Delete(open, best, best+1)
		if to.mayTurnAt(&nodes[i]) && l.inWay(at, to) == nil {
			for ; i != start; i = visits[i].previous {
				turns = append(turns, nodes[i].at)
			}
			slices.Reverse(turns)
			return turns, least
		}
		for _, j := range nodes[i].neighbours() {
			if next, cost := &visits[j], v.cost+at.Dist(nodes[j].at)+turnM; !next.done && cost < next.cost {
				next.cost, next.previous = cost, i
			}
		}
	}
}
