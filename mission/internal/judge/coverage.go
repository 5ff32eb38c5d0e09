package judge

import (
	"math"
	"time"

	"sprayd/planner/field"
	"sprayd/sim"
)

// cell is the truth about cellM of a run, and what the journal says of it.
type cell struct {
	at       field.Point
	wet      bool // liquid fell within the swath, from near the work height
	square   bool // and with the boom across the run
	doses    int  // passes along the very line
	scorched bool // liquid fell from far too low

	ground Ground
	doubts int // how often it was marked unconfirmed
	agains int // how often it was put back to be sprayed again
}

// run is a polyline, cut into cells.
type run struct {
	sides []side
	cells []cell
	lap   bool
}

// side is one straight part of a run.
type side struct {
	start, along    field.Point
	beforeM, length float64 // of the run before it, and of itself
}

func newRun(path []field.Point) run {
	var r run
	total := 0.0
	for i := 1; i < len(path); i++ {
		s := side{path[i-1], path[i].Sub(path[i-1]).Unit(), total, path[i].Dist(path[i-1])}
		r.sides, total = append(r.sides, s), total+s.length
		for middle(len(r.cells)) < total {
			r.cells = append(r.cells, cell{at: s.start.Add(s.along.Scale(middle(len(r.cells)) - s.beforeM))})
		}
	}
	r.lap = len(path) > 3 && path[0].Dist(path[len(path)-1]) <= closedWithinM
	return r
}

// middle is how far along its run the middle of a cell lies.
func middle(cell int) float64 { return (float64(cell) + 0.5) * cellM }

// between returns the cells whose middles lie between two distances along the run. Touching stretches share none.
func (r run) between(aM, bM float64) []cell {
	index := func(m float64) int { return min(max(int(math.Ceil(m/cellM-0.5)), 0), len(r.cells)) }
	return r.cells[index(min(aM, bM)):index(max(aM, bM))]
}

// pass is about a metre of flight during which liquid fell.
type pass struct {
	from, to field.Point
	aboveM   float64     // the work height
	nose     field.Point // a unit vector
	// others marks what the pilot, or another station's mission or jump, sprayed. sprayd could not have kept it off
	// ground that was done, so it is no dose.
	others bool
	// scorches marks liquid from so low that it covers only a strip of the swath, as a rangefinder showed.
	scorches bool
}

// spray lays a pass onto each side of the run in turn. The boom is taken to be square to that side, which also covers
// the ground at a corner that is rounded.
func (r run) spray(p pass, swathM float64) {
	centre := p.from.Add(p.to).Scale(0.5)
	for _, s := range r.sides {
		besideM := math.Abs(s.along.Cross(centre.Sub(s.start)))
		if besideM > swathM/2 {
			continue
		}
		fromM, toM := p.from.Sub(s.start).Dot(s.along), p.to.Sub(s.start).Dot(s.along)
		follows := besideM < doseBesideM && p.aboveM < doseAboveM && math.Abs(toM-fromM) > doseCosine*p.from.Dist(p.to)
		cells := r.between(s.beforeM+min(max(fromM, 0), s.length), s.beforeM+min(max(toM, 0), s.length))
		for i := range cells {
			cells[i].wet, cells[i].scorched = cells[i].wet || !p.scorches, cells[i].scorched || p.scorches
			cells[i].square = cells[i].square || !p.scorches && math.Abs(p.nose.Dot(s.along)) >= squareCosine
			if follows && !p.others && !p.scorches {
				cells[i].doses++
			}
		}
	}
}

// coverage lays the simulator's record of where liquid fell, and the journal, onto the runs.
func (j *Judge) coverage(journal Journal) []run {
	runs := make([]run, len(journal.Runs))
	for i, path := range journal.Runs {
		runs[i] = newRun(path)
	}
	for _, p := range j.passes() {
		for _, r := range runs {
			r.spray(p, j.setup.Job.SwathM)
		}
	}
	each := func(s Stretch, change func(*cell)) {
		cells := runs[s.Run].between(s.From, s.To)
		for i := range cells {
			change(&cells[i])
		}
	}
	for _, claim := range journal.Claims {
		each(claim.Stretch, func(c *cell) { c.ground = claim.Ground })
	}
	for _, s := range journal.Unconfirmed {
		each(s, func(c *cell) { c.doubts++ })
	}
	for _, s := range journal.Again {
		each(s, func(c *cell) { c.agains++ })
	}
	return runs
}

// passes lists all that was sprayed from low enough to wet a swath.
func (j *Judge) passes() []pass {
	var passes []pass
	for _, trace := range j.setup.Truth.Traces() {
		by := trace.Command
		others := by.By == sim.ByPilot || by.By == sim.ByMission && by.System != 0 && !j.ours(by)
		jumpedAt := j.stationJumpIn(trace)
		for i, to := range trace.Points[1:] {
			from := trace.Points[i]
			if aboveM := min(from.Height, to.Height) - j.setup.Job.WorkHeightM; aboveM <= j.wetUpToM() {
				passes = append(passes, pass{
					from: j.local(from.Position), to: j.local(to.Position), aboveM: aboveM, nose: noseOf(to),
					others:   others || to.Time > jumpedAt,
					scorches: j.setup.Aircraft.Rangefinder && max(from.Height, to.Height) < j.leastHeightM(),
				})
			}
		}
	}
	return passes
}

func noseOf(p sim.TracePoint) field.Point {
	sin, cos := math.Sincos(p.HeadingDeg * math.Pi / 180)
	return field.Point{X: sin, Y: cos}
}

// stationJumpIn is when another station moved the mission on while this liquid fell, or else the end of its falling.
func (j *Judge) stationJumpIn(trace sim.Trace) time.Duration {
	from, to := trace.Points[0].Time, trace.Points[len(trace.Points)-1].Time
	for _, e := range j.setup.Truth.Events() {
		if e.Kind == sim.EventJump && !j.ours(e.Cause) && e.Time >= from && e.Time < to {
			return e.Time
		}
	}
	return to
}

// span is an unbroken row of a run's cells. On a lap it may go on past the end, through the start.
type span struct{ first, count int }

func (s span) metres() float64 { return float64(s.count) * cellM }

// spans finds the unbroken rows of cells that match.
func (r run) spans(match func(cell) bool) []span {
	var found []span
	for i, c := range r.cells {
		last := len(found) - 1
		switch {
		case !match(c):
		case last >= 0 && found[last].first+found[last].count == i:
			found[last].count++
		default:
			found = append(found, span{i, 1})
		}
	}
	last := len(found) - 1
	if r.lap && last > 0 && found[0].first == 0 && found[last].first+found[last].count == len(r.cells) {
		found[last].count += found[0].count
		return found[1:]
	}
	return found
}
