package mission

import (
	"math"
	"slices"
	"time"

	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

const (
	cellM = 0.1
	// allowedM is the most that one interruption may leave missed or doubled.
	allowedM = 2.0
)

// cell is the truth about a short piece of a run, and what sprayd said of it.
type cell struct {
	wet     bool // liquid fell within the swath, from near the work height
	doses   int  // passes along the very line
	doubted bool // reported as unconfirmed, or marked to be sprayed again
	ground  Ground
}

// coverage lays the simulator's record of where liquid fell onto the runs. It shares no geometry with the tracker.
func (j *judge) coverage(b *book, l ledger) [][]cell {
	spec, runs := j.w.job.Spec, b.runs(j.w.job.Site.Frame)
	cells := make([][]cell, len(runs))
	each := func(s planner.Stretch, visit func(*cell)) {
		s = ordered(s)
		for i := max(0, int(math.Ceil(s.From/cellM-0.5))); i < len(cells[s.Run]) && (float64(i)+0.5)*cellM < s.To; i++ {
			visit(&cells[s.Run][i])
		}
	}
	for i, run := range runs {
		cells[i] = make([]cell, int(run.Length()/cellM))
	}
	for _, trace := range j.w.vehicle.Traces() {
		jumpedAt := j.stationJumpIn(trace)
		for k, to := range trace.Points[1:] {
			from := trace.Points[k]
			p, q := j.w.local(from.Position), j.w.local(to.Position)
			above := min(from.Height, to.Height) - spec.WorkHeight
			for i, run := range runs {
				along := run.Path[len(run.Path)-1].Sub(run.Path[0]).Unit()
				s := planner.Stretch{Run: i, From: p.Sub(run.Path[0]).Dot(along), To: q.Sub(run.Path[0]).Dot(along)}
				off := math.Abs(along.Cross(p.Add(q).Scale(0.5).Sub(run.Path[0])))
				if off > spec.SwathM/2 || above > 2 {
					continue
				}
				// What the pilot, or another station's mission or jump, sprays is off target, and no fault of the ledger.
				dose := to.Time <= jumpedAt && off < 0.5 && above < 1 && s.Length() > 0.95*p.Dist(q) && trace.Command.By != sim.ByPilot && trace.Command != sim.Cause{By: sim.ByMission, System: 255}
				each(s, func(c *cell) {
					if c.wet = true; dose {
						c.doses++
					}
				})
			}
		}
	}
	for _, flight := range b.Flights {
		for _, m := range flight.Marks {
			each(m.Stretch, func(c *cell) { c.doubted = c.doubted || m.Ground == GroundUnconfirmed })
		}
	}
	for _, d := range b.Standing.Decisions {
		for _, s := range d.Stretches {
			each(s, func(c *cell) { c.doubted = c.doubted || d.Ground == GroundLeft })
		}
	}
	for _, patch := range l.patches() {
		each(patch.Stretch, func(c *cell) { c.ground = patch.Ground })
	}
	return cells
}

// stationJumpIn is when another station moved the mission on while this liquid fell, or else the end of its falling.
func (j *judge) stationJumpIn(trace sim.Trace) time.Duration {
	from, to := trace.Points[0].Time, trace.Points[len(trace.Points)-1].Time
	for _, e := range j.w.vehicle.Events() {
		if e.Kind == sim.EventJump && !ours(e.Cause) && e.Time >= from && e.Time < to {
			return e.Time
		}
	}
	return to
}

// stretches finds the unbroken stretches of cells that match.
func stretches(cells [][]cell, match func(cell) bool) (found []planner.Stretch) {
	for run, row := range cells {
		from := 0
		for i := 0; i <= len(row); i++ {
			if i < len(row) && match(row[i]) {
				continue
			}
			if i > from {
				found = append(found, planner.Stretch{Run: run, From: float64(from) * cellM, To: float64(i) * cellM})
			}
			from = i + 1
		}
	}
	return found
}

// pumpsEdge is true for a stretch at the end of a run that nothing interrupted nearby: what the autopilot's cornering left.
func (j *judge) pumpsEdge(s planner.Stretch, run planner.Run) bool {
	const nearM = 15
	return (s.From < cellM || s.To > run.Length()-2*cellM) && s.Length() <= edgeStubM &&
		!slices.ContainsFunc(j.interruptions, func(at field.Point) bool { return at.Dist(run.At(s.From)) < nearM })
}

// verdict judges a job that has ended. blindM is how much dry swath the tank's sensor is too coarse to show.
func (j *judge) verdict(blindM float64) {
	b, l, err := j.w.finalLedger()
	if err != nil {
		j.fail("the journal does not open: %v", err)
		return
	}
	if t := l.tally(); t.left > 0 || t.unconfirmed > 0 || b.open() != nil {
		j.fail("the journal does not show the job done: %+v", t)
	}
	cells, runs := j.coverage(b, l), b.runs(j.w.job.Site.Frame)
	for _, rule := range []struct {
		what   string
		limitM float64
		match  func(cell) bool
	}{
		{"missed", allowedM + blindM, func(c cell) bool { return !c.wet && !c.doubted && c.ground != GroundSkipped }},
		{"sprayed twice", allowedM, func(c cell) bool { return c.doses > 1 && !c.doubted }},
		{"dry, but credited", allowedM + blindM, func(c cell) bool { return !c.wet && c.ground == GroundSprayed }},
		{"sprayed, but not credited", allowedM, func(c cell) bool { return c.doses > 0 && c.ground == GroundGap }},
	} {
		for _, s := range stretches(cells, rule.match) {
			if s.Length() > rule.limitM+cellM/2 && (rule.what != "missed" || !j.pumpsEdge(s, runs[s.Run])) {
				j.fail("%s: %.1f m of run %d, from %.1f m of %.1f", rule.what, s.Length(), s.Run, s.From, runs[s.Run].Length())
			}
		}
	}
	if j.w.vehicle.State().PumpOn {
		j.fail("the job ended with the pump on")
	}
}
