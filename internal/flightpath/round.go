package flightpath

import (
	"math"
	"slices"
	"sync"

	"sprayd/planner/field"
)

// start stands for the place that a search begins at, among the indexes of nodes.
const start = -1

// visit is what a search knows of a node.
type visit struct {
	search     uint64  // that the rest is for
	cost, rest float64 // by a line that is known to be clear, and at least to go
	previous   int32
	done       bool
}

// task is a step that a search has yet to take at a node.
type task struct {
	least float64 // that a way through it costs
	node  int32
	step  step
}

type step uint8

const (
	lookFromStart step = iota
	lookToEnd
	lookOnward
)

// search is an A* search over a level's nodes. Sight lines are the slow part, so it looks along each as late as it can.
type search struct {
	number uint64
	visits []visit
	tasks  []task // a heap, the least first
}

var searches = sync.Pool{New: func() any { return new(search) }}

// goRound returns the cheapest turns from one place to another that cost under a limit, in metres with a price on each
// turn.
func (l *level) goRound(from, to *place, turnM, limit float64) (turns []field.Point, cost float64) {
	nodes, s := l.nodes(), searches.Get().(*search)
	defer searches.Put(s)
	s.begin(len(nodes))
	// Most ways are nearly straight, so the nodes are let in by bands, each twice as wide as the last.
	straightM, admitted := from.Dist(to.Point), 0.0
	for extraM := 3 * turnM; len(s.tasks) > 0 || admitted < limit; {
		if admitted < limit && (len(s.tasks) == 0 || s.tasks[0].least >= admitted) {
			next := min(straightM+extraM, limit)
			if s.admit(nodes, from, to, turnM, admitted, next) == 0 {
				next = limit
			}
			admitted, extraM = next, 2*extraM
			continue
		}
		t := s.pop()
		n := &nodes[t.node]
		v, at := s.visit(t.node, n, to), &place{Point: n.at}
		if t.step == lookOnward {
			for _, line := range n.sightLines() {
				next, cost := s.visit(line.to, &nodes[line.to], to), v.cost+line.metres+turnM
				if !next.done && cost < next.cost && cost+next.rest < limit {
					next.cost, next.previous = cost, t.node
					s.push(task{cost + next.rest, line.to, lookToEnd})
				}
			}
			continue
		}
		if v.done || t.step == lookFromStart && l.inWay(from, at) != nil {
			continue
		}
		if v.done = true; t.step == lookFromStart {
			v.cost, v.previous = from.Dist(n.at)+turnM, start
		}
		if to.mayTurnAt(n) && l.inWay(at, to) == nil {
			for i := t.node; i != start; i = s.visits[i].previous {
				turns = append(turns, nodes[i].at)
			}
			slices.Reverse(turns)
			return turns, t.least
		}
		if t.least+turnM < limit {
			s.push(task{t.least + turnM, t.node, lookOnward})
		}
	}
	return nil, 0
}

// begin forgets the last search.
func (s *search) begin(nodes int) {
	s.number, s.tasks = s.number+1, s.tasks[:0]
	if len(s.visits) < nodes {
		s.visits = make([]visit, nodes)
	}
}

// admit lists the nodes at which a way might first turn, of those through which it costs at least low and under high.
// It returns how many cost more.
func (s *search) admit(nodes []node, from, to *place, turnM, low, high float64) (left int) {
	line := newProbe(from.Point, to.Point)
	// They lie in an ellipse of this half width.
	halfM := math.Sqrt(max((high-turnM)*(high-turnM)-line.metres*line.metres, 0))/2 + roundingM
	for i := range nodes {
		n := &nodes[i]
		off := n.at.Sub(from.Point)
		if math.Abs(line.dir.Cross(off)) > halfM || math.Abs(line.dir.Dot(off)-line.metres/2) > high/2 {
			left++
		} else if least := off.Len() + turnM + n.at.Dist(to.Point); least >= high {
			left++
		} else if least >= low && from.mayTurnAt(n) {
			s.push(task{least, int32(i), lookFromStart})
		}
	}
	return left
}

func (s *search) visit(i int32, n *node, to *place) *visit {
	v := &s.visits[i]
	if v.search != s.number {
		*v = visit{search: s.number, cost: math.Inf(1), rest: n.at.Dist(to.Point)}
	}
	return v
}

func (t task) before(other task) bool {
	return t.least < other.least || t.least == other.least && t.node < other.node
}

// push and pop are written out, since container/heap would allocate for each task.
func (s *search) push(t task) {
	i := len(s.tasks)
	s.tasks = append(s.tasks, t)
	for ; i > 0 && t.before(s.tasks[(i-1)/2]); i = (i - 1) / 2 {
		s.tasks[i] = s.tasks[(i-1)/2]
	}
	s.tasks[i] = t
}

func (s *search) pop() task {
	first, count, i := s.tasks[0], len(s.tasks)-1, 0
	last := s.tasks[count]
	for child := 1; child < count; i, child = child, 2*child+1 {
		if child+1 < count && s.tasks[child+1].before(s.tasks[child]) {
			child++
		}
		if !s.tasks[child].before(last) {
			break
		}
		s.tasks[i] = s.tasks[child]
	}
	s.tasks[i], s.tasks = last, s.tasks[:count]
	return first
}
