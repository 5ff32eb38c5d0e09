package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"sprayd/planner/internal/flight"
)

// depot is the run number of the visits that open and close a route.
const depot = -1

// What each kind of work counts as, in steps of about one visit looked at. All are
// chosen so that the count roughly follows the time taken.
const (
	moveSteps       = 20 // any move
	newEndSteps     = 30 // the hops from a new place are not in the cache
	exactSteps      = 8  // pricing one insertion in full
	linkSteps       = 4  // looking up the hops between two visits
	turningHopSteps = 4  // a hop that turns or climbs
	routedHopSteps  = 16 // the same among hazards or hills, where its way must be searched for
	// Visits for each step, where only their distance is taken, or only their keys are compared.
	distancesPerStep, keysPerStep = 3, 8
)

// doublingShare of a supply is the excess at which each metre of it costs double. It is chosen.
const doublingShare = 0.1

// worker improves a few routes on one core. Its results depend only on the
// routes and the seed that it is given, not on what it did before.
type worker struct {
	*flight.Ground
	ranks []int32 // by field
	cache []cachedHop
	home  visit
	// steepness makes a large excess dearer by the metre than a small one, so that it spreads out.
	steepness float64
	// turningSteps is the work that a hop counts as when it turns or climbs.
	turningSteps int

	routes []*route
	source rand.PCG
	steps  int     // work done, in units of about one visit looked at
	price  float64 // of a metre of excess
	focus  []bool  // by field: where to start moves; nil for anywhere

	// One move: the routes that it changed as they were before, and the pieces that it took out.
	touched []int
	saved   []route
	loose   []piece
	spare   []visit
	near    []nearRoute
	targets []int
}

// cachedHop is packed into 16 bytes, since the cache is what the search waits for most.
type cachedHop struct {
	tag          uint64 // the key, with the hop's vertices in its lowest 16 bits
	cost, metres float32
}

func newWorker(g *flight.Ground, ranks []int32, cacheBits int) *worker {
	w := &worker{Ground: g, ranks: ranks, cache: make([]cachedHop, 1<<cacheBits)}
	w.turningSteps = turningHopSteps
	if !g.Open() {
		w.turningSteps = routedHopSteps
	}
	w.steepness = 1 / (doublingShare * min(g.AsMetres(g.Full.Litres), g.Full.Charge))
	home := end{Stop: g.Home, key: scramble(1)}
	w.home.piece = piece{ends: [2]end{home, home}, run: depot}
	return w
}

// scramble spreads the bits of x evenly, by multiplying with the golden ratio and folding.
func scramble(x uint64) uint64 {
	for range 3 {
		x *= 0x9e3779b97f4a7c15
		x ^= x >> 29
	}
	return x
}

func (w *worker) end(run int, along float64) end {
	w.steps += newEndSteps
	return end{w.Stop(run, along), along, scramble(math.Float64bits(along) ^ scramble(uint64(run)+2))}
}

func (w *worker) piece(s flight.Stretch) piece {
	return piece{
		ends: [2]end{w.end(s.Run, min(s.From, s.To)), w.end(s.Run, max(s.From, s.To))},
		run:  int32(s.Run),
		rank: w.ranks[w.Runs[s.Run].Field],
	}
}

// cut returns the parts of p before and after a place on its run.
func (w *worker) cut(p *piece, along float64) [2]piece {
	parts := [2]piece{*p, *p}
	parts[0].ends[1] = w.end(int(p.run), along)
	parts[1].ends[0] = parts[0].ends[1]
	return parts
}

func (w *worker) canCut(p *piece, along float64) bool {
	return along >= p.ends[0].along+w.MinRun && along <= p.ends[1].along-w.MinRun
}

func (w *worker) hop(a, b *end) flight.Hop {
	if a.key == b.key {
		return flight.Hop{}
	}
	key := a.key + b.key
	slot := &w.cache[key&uint64(len(w.cache)-1)]
	if slot.tag>>16 != key>>16 {
		hop := w.Hop(a.Stop, b.Stop)
		*slot = cachedHop{key&^0xffff | uint64(hop.Vertices), hop.Cost, hop.Metres}
	}
	// Such hops are slow to work out. Counting them whether cached or not keeps the count repeatable.
	if slot.tag&0xffff != 0 {
		w.steps += w.turningSteps
	}
	return flight.Hop{Cost: slot.cost, Metres: slot.metres, Vertices: int16(slot.tag & 0xffff)}
}

func (w *worker) newRoute(stretches []flight.Stretch, l limits) *route {
	r := &route{limits: l, surcharge: 1, visits: append(make([]visit, 0, len(stretches)+2), w.home)}
	for _, s := range stretches {
		r.visits = append(r.visits, visit{piece: w.piece(s)})
	}
	r.visits = append(r.visits, w.home)
	w.refresh(r)
	return r
}

// begin gives the worker routes to change in place.
func (w *worker) begin(routes []*route, seed uint64, price float64) {
	w.routes, w.price, w.steps, w.focus = routes, price, 0, nil
	w.touched, w.loose = w.touched[:0], w.loose[:0]
	w.source.Seed(seed, scramble(seed))
}

// uniform returns a number from 0 up to 1.
func (w *worker) uniform() float64 { return float64(w.source.Uint64()>>11) / (1 << 53) }

func (w *worker) chance(p float64) bool { return w.uniform() < p }

// below returns a whole number from 0 up to n.
func (w *worker) below(n int) int { return int((w.source.Uint64() >> 32) * uint64(n) >> 32) }

// touch returns a route for changing, and saves it so that the move can be undone.
func (w *worker) touch(index int) *route {
	if !slices.Contains(w.touched, index) {
		if len(w.saved) == len(w.touched) {
			w.saved = append(w.saved, route{})
		}
		w.saved[len(w.touched)].copyFrom(w.routes[index])
		w.touched = append(w.touched, index)
	}
	return w.routes[index]
}

func (r *route) value(price float64) float64 { return r.tally.Cost + price*r.surcharge*r.excess }

// keepOrUndo keeps the move if it costs less than a threshold, and undoes it otherwise.
func (w *worker) keepOrUndo(threshold float64) (change float64) {
	for k, index := range w.touched {
		change += w.routes[index].value(w.price) - w.saved[k].value(w.price)
	}
	if change >= threshold || len(w.loose) > 0 {
		for k, index := range w.touched {
			*w.routes[index], w.saved[k] = w.saved[k], *w.routes[index]
		}
		change = 0
	}
	w.touched, w.loose = w.touched[:0], w.loose[:0]
	return change
}
