// Package flight says what flying costs and what one sortie can hold. Both
// planning methods are built on it.
package flight

import (
	"math"

	"sprayd/planner/field"
)

// Run is a line over one field that is sprayed at the work height.
type Run struct {
	Field int
	Path  []field.Point
}

// Length returns the run's metres.
func (r Run) Length() float64 {
	sum := 0.0
	for i := 1; i < len(r.Path); i++ {
		sum += r.Path[i-1].Dist(r.Path[i])
	}
	return sum
}

// At returns the point so many metres along the run, or the nearer end.
func (r Run) At(metres float64) field.Point {
	if metres <= 0 {
		return r.Path[0]
	}
	for i := 1; i < len(r.Path); i++ {
		a, b := r.Path[i-1], r.Path[i]
		length := a.Dist(b)
		if metres < length {
			return a.Add(b.Sub(a).Scale(metres / length))
		}
		metres -= length
	}
	return r.Path[len(r.Path)-1]
}

// Between returns the path from one distance along the run to another.
func (r Run) Between(from, to float64) []field.Point {
	var corners []field.Point
	along := 0.0
	for i := 1; i < len(r.Path)-1; i++ {
		along += r.Path[i-1].Dist(r.Path[i])
		if along > min(from, to)+Tiny && along < max(from, to)-Tiny {
			corners = append(corners, r.Path[i])
		}
	}
	path := []field.Point{r.At(from)}
	for i := range corners {
		if from > to {
			i = len(corners) - 1 - i
		}
		path = append(path, corners[i])
	}
	return append(path, r.At(to))
}

// Tiny is a length in metres that is only rounding.
const Tiny = 1e-6

// Stretch is a part of a run, in metres along it, in the direction flown.
type Stretch struct {
	Run      int
	From, To float64
}

// Length returns the stretch's metres.
func (s Stretch) Length() float64 { return math.Abs(s.To - s.From) }

// Reversed returns the stretch flown the other way.
func (s Stretch) Reversed() Stretch { return Stretch{s.Run, s.To, s.From} }

// Cut returns the first metres of the stretch, and the rest.
func (s Stretch) Cut(metres float64) (head, rest Stretch) {
	at := s.To
	if metres < s.Length() {
		at = s.From + math.Copysign(metres, s.To-s.From)
	}
	return Stretch{s.Run, s.From, at}, Stretch{s.Run, at, s.To}
}

// Joined returns the stretches with each that continues the one before it made part of that one.
func Joined(stretches []Stretch) []Stretch {
	var joined []Stretch
	for _, s := range stretches {
		if n := len(joined) - 1; n >= 0 && joined[n].Run == s.Run && math.Abs(joined[n].To-s.From) < Tiny &&
			(joined[n].To > joined[n].From) == (s.To > s.From) {
			joined[n].To = s.To
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// Sortie is the work of one flight and the service before it.
type Sortie struct {
	Stretches           []Stretch
	Refill, SwapBattery bool
}
