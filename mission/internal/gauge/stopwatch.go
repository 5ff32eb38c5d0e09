package gauge

import "math"

// Stopwatch times one run of the pump by the reports of its output, on the vehicle's clock.
type Stopwatch struct {
	// FullS is how long it has run, as seconds at full output. It may be wrong by DoubtS either way.
	FullS, DoubtS float64
	// FromS is the last report before it started, and LastS the latest of all.
	FromS, LastS float64
	Started      bool
	Level        float64
}

// blindS without a report is time enough for the pump to have stopped and started again. It was chosen well short of
// the 3 s in which a run lapses.
const blindS = 2

// NewStopwatch starts from a report that showed the pump off.
func NewStopwatch(s float64) Stopwatch { return Stopwatch{FromS: s, LastS: s} }

// Observe takes the output's level, from 0 to 1. It ignores a report that is repeated or late.
func (w *Stopwatch) Observe(s, level float64) {
	span := s - w.LastS
	if span <= 0 {
		return
	}
	if most := max(level, w.Level); span > blindS { // err towards an emptier tank
		w.FullS += span * most
		w.DoubtS += span * most
	} else {
		w.FullS += span * (level + w.Level) / 2
		w.DoubtS += span * math.Abs(level-w.Level) / 2
	}
	w.LastS, w.Level, w.Started = s, level, w.Started || level > 0
	if !w.Started {
		w.FromS = s
	}
}
