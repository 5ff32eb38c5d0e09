package tour

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/internal/flight"
)

// cutsPerSortie is how finely a sortie's length is tried, besides the places that are special.
// It is chosen: the work grows with its square.
const cutsPerSortie = 48

// mark is a place in a row: so many metres into one of its stretches.
type mark struct {
	index  int
	metres float64
}

func (a mark) compare(b mark) int {
	return cmp.Or(cmp.Compare(a.index, b.index), cmp.Compare(a.metres, b.metres))
}

type splitter struct {
	*flight.Ground
	row   []flight.Stretch
	first flight.Supply
	into  []flight.Hop // to each stretch from the one before
	home  []flight.Hop // from the end of each
}

// Split cuts a row into the cheapest sorties that keep its order and
// directions. The first sortie has its own supply.
//
// It is a shortest path over the places where a sortie may end: between
// stretches, at even steps along them, and wherever a supply runs out.
func Split(g *flight.Ground, row []flight.Stretch, first flight.Supply) ([][]flight.Stretch, error) {
	s := &splitter{Ground: g, row: flight.Joined(row), first: first}
	at := g.Home
	for _, stretch := range s.row {
		s.into = append(s.into, g.Hop(at, g.Stop(stretch.Run, stretch.From)))
		at = g.Stop(stretch.Run, stretch.To)
		s.home = append(s.home, g.Hop(at, g.Home))
	}
	marks, err := s.marks(row)
	if err != nil {
		return nil, err
	}
	previous := s.shortestPath(marks)
	var sorties [][]flight.Stretch
	for i := len(marks) - 1; i > 0; i = previous[i] {
		sorties = append(sorties, s.between(marks[previous[i]], marks[i]))
	}
	slices.Reverse(sorties)
	return sorties, nil
}

func (s *splitter) supply(from mark) flight.Supply {
	if from == (mark{}) {
		return s.first
	}
	return s.Full
}

// rest returns what is left of a mark's stretch.
func (s *splitter) rest(m mark) flight.Stretch {
	_, rest := s.row[m.index].Cut(m.metres)
	return rest
}

func (s *splitter) outward(m mark) flight.Hop {
	rest := s.rest(m)
	return s.Hop(s.Home, s.Stop(rest.Run, rest.From))
}

// farthest returns where a sortie from a mark must turn back.
func (s *splitter) farthest(from mark) mark {
	var t flight.Tally
	t.Fly(s.outward(from))
	for at := from; ; {
		rest, supply := s.rest(at), s.supply(from)
		sprayed := t
		sprayed.Spray(s.Leg(rest))
		landed := sprayed
		landed.Fly(s.home[at.index])
		if !s.Fits(&landed, supply) {
			if reach := s.Reach(t, rest, supply); reach < rest.Length() {
				return mark{at.index, at.metres + reach}
			}
		}
		at = mark{index: at.index + 1}
		if at.index == len(s.row) {
			return at
		}
		t = sprayed
		t.Fly(s.into[at.index])
	}
}

// marks returns the places worth trying, in order, from the row's start to its end.
func (s *splitter) marks(given []flight.Stretch) ([]mark, error) {
	marks := []mark{{}}
	// Always going as far as possible is one way through, with the fewest sorties.
	for at := (mark{}); at.index < len(s.row); {
		next := s.farthest(at)
		if next == at {
			return nil, s.Stuck(s.rest(at), s.supply(at))
		}
		marks, at = append(marks, next), next
	}
	total := 0.0
	for _, stretch := range s.row {
		total += stretch.Length()
	}
	step := max(total/float64(len(marks)-1)/cutsPerSortie, s.MinRun)
	inside := func(m mark) {
		if m.metres >= s.MinRun-flight.Tiny && m.metres <= s.row[m.index].Length()-s.MinRun+flight.Tiny {
			marks = append(marks, m)
		}
	}
	room := s.Full.Litres
	for i, stretch := range slices.Backward(s.row) {
		marks = append(marks, mark{index: i}, s.farthest(mark{index: i}))
		for metres := step; metres < stretch.Length(); metres += step {
			inside(mark{i, metres})
		}
		// Where full tanks would start, counted back from the end.
		for room -= s.Leg(stretch).Litres; room < 0; room += s.Full.Litres - s.WasteLitres {
			inside(mark{i, s.MetresSprayed(stretch, -room)})
		}
	}
	// Where the given row was already cut, so that an earlier plan can be found again.
	at := mark{}
	for _, stretch := range given {
		inside(at)
		at.metres = math.Abs(stretch.To - s.row[at.index].From)
		if stretch.To == s.row[at.index].To {
			at = mark{index: at.index + 1}
		}
	}
	slices.SortFunc(marks, mark.compare)
	return slices.Compact(marks), nil
}

// shortestPath returns, for each mark, the start of the last sortie on the best way to it.
func (s *splitter) shortestPath(marks []mark) []int {
	cost, previous, back := make([]float64, len(marks)), make([]int, len(marks)), make([]flight.Hop, len(marks))
	along := make([]float64, len(marks)) // on its run, for a mark inside a stretch
	for i, m := range marks[1:] {
		cost[i+1] = math.Inf(1)
		if m.metres > 0 {
			back[i+1], along[i+1] = s.outward(m), s.rest(m).From
		} else {
			back[i+1] = s.home[m.index-1]
		}
	}
	for i, from := range marks[:len(marks)-1] {
		if math.IsInf(cost[i], 1) {
			continue
		}
		var arrived flight.Tally // at the start of the current stretch
		arrived.Fly(s.outward(from))
		at, rest, supply := from, s.rest(from), s.supply(from)
		for j := i + 1; j < len(marks) && s.Fits(&arrived, supply); j++ {
			stretch, to := rest, marks[j]
			finishes := to.index > at.index
			if !finishes {
				if to.metres-at.metres < s.MinRun-flight.Tiny {
					continue
				}
				stretch.To = along[j]
			}
			sprayed := arrived
			sprayed.Spray(s.Leg(stretch))
			if sprayed.Litres > supply.Litres+s.TinyLitres() {
				break
			}
			landed := sprayed
			landed.Fly(back[j])
			if total := cost[i] + landed.Cost + s.Prices.Sortie; total < cost[j] && s.Fits(&landed, supply) {
				cost[j], previous[j] = total, i
			}
			if finishes && to.index < len(s.row) {
				at, rest, arrived = to, s.row[to.index], sprayed
				arrived.Fly(s.into[to.index])
			}
		}
	}
	return previous
}

func (s *splitter) between(from, to mark) []flight.Stretch {
	var stretches []flight.Stretch
	for at := from; at.compare(to) < 0; at = (mark{index: at.index + 1}) {
		stretch := s.rest(at)
		if at.index == to.index {
			stretch.To = s.rest(to).From
		}
		stretches = append(stretches, stretch)
	}
	return stretches
}
