package judge

import (
	"fmt"
	"slices"
	"strings"

	"sprayd/planner/field"
)

// Verdict judges a job that has ended, by its journal and by where the liquid fell.
func (j *Judge) Verdict(journal Journal) {
	runs := j.coverage(journal)
	if j.refused {
		giveUpWhatIsLeft(runs)
	}
	if openM := total(runs, cell.open); openM > 0 || journal.FlightOpen {
		j.fail("the journal does not show the job done: %.1f m is left or unconfirmed, or a flight is open", openM)
	}
	if j.setup.Truth.State().PumpOn {
		j.fail("the job ended with the pump on")
	}
	j.judgeStretches(runs)
	j.judgeTotals(runs)
	j.judgeNoSpray()
}

func giveUpWhatIsLeft(runs []run) {
	for _, r := range runs {
		for i := range r.cells {
			if c := &r.cells[i]; c.ground == Left {
				c.ground = Skipped
			}
		}
	}
}

func (c cell) open() bool { return c.ground == Left || c.ground == Unconfirmed }

// missed leaves out dry ground that the operator gave up, or accepted knowing that it was unconfirmed.
func (c cell) missed() bool {
	return !c.wet && c.ground != Skipped && (c.ground != Accepted || c.doubts == 0)
}

// doubled allows one more dose for each time that the operator was told of a doubt, or had the ground put back.
func (c cell) doubled() bool { return c.doses > 1+c.doubts+c.agains }

func (c cell) dryButCredited() bool { return !c.wet && !c.scorched && c.ground == Sprayed }

func (c cell) scorchedButCredited() bool { return !c.wet && c.scorched && c.ground == Sprayed }

func (c cell) crookedButCredited() bool { return c.wet && !c.square && c.ground == Sprayed }

func (c cell) sprayedButNotCredited() bool { return c.doses > 0 && c.ground == Gap }

func (j *Judge) judgeStretches(runs []run) {
	dryM := stretchM
	if j.trouble.flowStops > 0 {
		dryM += j.sensorBlindM()
	}
	for _, rule := range []struct {
		what       string
		match      func(cell) bool
		limitM     float64
		sparesEnds bool
	}{
		{"missed", cell.missed, dryM, true},
		{"sprayed twice", cell.doubled, stretchM, false},
		{"dry, but credited", cell.dryButCredited, dryM, false},
		{"sprayed from too low, but credited", cell.scorchedButCredited, stretchM, false},
		{"sprayed with the boom askew, but credited", cell.crookedButCredited, j.turningM(), false},
		{"sprayed, but not credited", cell.sprayedButNotCredited, stretchM, false},
	} {
		for i, r := range runs {
			for _, s := range r.spans(rule.match) {
				if exceeds(s.metres(), rule.limitM) && (!rule.sparesEnds || !j.leftByTurn(r, s)) {
					j.fail("%s: %.1f m of run %d, from %.1f m of %.1f",
						rule.what, s.metres(), i, float64(s.first)*cellM, float64(len(r.cells))*cellM)
				}
			}
		}
	}
}

// leftByTurn is true for a short stretch at an end of a run, with no interruption nearby.
func (j *Judge) leftByTurn(r run, s span) bool {
	atEnd := s.first == 0 || s.first+s.count >= len(r.cells)
	near := func(at field.Point) bool { return at.Dist(r.cells[s.first].at) < undisturbedM }
	return atEnd && !exceeds(s.metres(), runEndM) && !slices.ContainsFunc(j.trouble.interruptions, near)
}

func (j *Judge) judgeTotals(runs []run) {
	flown := 0
	for _, r := range runs {
		if slices.ContainsFunc(r.cells, func(c cell) bool { return c.ground != Skipped }) {
			flown++
		}
	}
	doubtedM, againM := 0.0, 0.0
	for _, r := range runs {
		for _, c := range r.cells {
			doubtedM += float64(c.doubts) * cellM
			againM += float64(max(0, c.agains-c.doubts)) * cellM
		}
	}
	for _, sum := range []struct {
		what         string
		metres, capM float64
		match        func(cell) bool
	}{
		{"missed", total(runs, cell.missed), j.dryCapM(flown), cell.missed},
		{"sprayed twice", total(runs, cell.doubled), j.doubledCapM(), cell.doubled},
		{"marked unconfirmed", doubtedM, j.unconfirmedCapM(), func(c cell) bool { return c.doubts > 0 }},
		{"put back to be sprayed again", againM, j.command.againM, func(c cell) bool { return c.agains > 0 }},
	} {
		if exceeds(sum.metres, sum.capM) {
			j.fail("%s in all: %.1f m, where the trial accounts for %.1f m (%s)",
				sum.what, sum.metres, sum.capM, list(runs, sum.match))
		}
	}
}

// list words the stretches that match, for whoever must find their cause.
func list(runs []run, match func(cell) bool) string {
	var parts []string
	for i, r := range runs {
		for _, s := range r.spans(match) {
			parts = append(parts, fmt.Sprintf("%.1f m of run %d from %.1f", s.metres(), i, float64(s.first)*cellM))
		}
	}
	return strings.Join(parts, ", ")
}

func total(runs []run, match func(cell) bool) (metres float64) {
	for _, r := range runs {
		for _, s := range r.spans(match) {
			metres += s.metres()
		}
	}
	return metres
}

// exceeds compares a length that is a whole number of cells with a limit that need not be.
func exceeds(metres, limitM float64) bool { return metres > limitM+cellM/2 }
