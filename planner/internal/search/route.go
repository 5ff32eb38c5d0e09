package search

import (
	"math"
	"slices"

	"sprayd/planner/internal/flight"
)

// piece is a part of a run with no direction yet. End 0 is the one nearer the run's start.
type piece struct {
	ends [2]end
	run  int32
	rank int32 // of its field, where fields must be flown in order; else 0
}

type end struct {
	flight.Stop
	along float64
	key   uint64 // stands for the run and the place on it
}

func (p *piece) length() float64 { return p.ends[1].along - p.ends[0].along }
func (p *piece) id() uint64      { return p.ends[0].key + 3*p.ends[1].key }

// from returns the piece as a stretch that starts at one of its ends.
func (p *piece) from(e int) flight.Stretch {
	return flight.Stretch{Run: int(p.run), From: p.ends[e].along, To: p.ends[1-e].along}
}

// join makes q part of p, if one continues the other.
func (p *piece) join(q *piece) bool {
	for e := range 2 {
		if p.ends[e].key == q.ends[1-e].key && p.run == q.run {
			p.ends[e] = q.ends[e]
			return true
		}
	}
	return false
}

// visit is a piece in a route. A route is only an order: the best direction of
// every piece follows from it, as a shortest path with two states a piece
// (Vidal 2017, doi:10.1287/opre.2017.1595). With those labels kept from both
// ends, an insertion is priced in constant time with all directions free.
type visit struct {
	piece
	leave [2]float64 // least cost from the depot to leaving by each end
	enter [2]float64 // least cost from entering by each end to the depot

	hops  [2][2]flight.Hop // from each end of the previous visit to each of these
	after uint64           // the id of the previous visit that hops was made for
	entry uint8            // the end that the best path enters by
}

// route is one sortie.
type route struct {
	visits []visit // the first and the last are the depot
	limits

	tally  flight.Tally
	charge float64
	excess float64 // over its limits, with litres and mission items weighed as metres
	// surcharge multiplies the price of its excess. It grows while the route stays
	// over, which drives the excess on to routes with room.
	surcharge float64
}

type limits struct {
	supply          flight.Supply
	first           bool  // it flies with what is on board, so it must stay first and do some work
	lowest, highest int32 // the ranks that it may spray
}

func (r *route) size() int { return len(r.visits) - 2 }

// spareLitres is what the route leaves in its tank. It is below 0 if the tank is too small.
func (r *route) spareLitres() float64 { return r.supply.Litres - r.tally.Litres }

func (r *route) clone() *route {
	c := *r
	c.visits = slices.Clone(r.visits)
	return &c
}

func (r *route) copyFrom(other *route) {
	visits := append(r.visits[:0], other.visits...)
	*r = *other
	r.visits = visits
}

func (r *route) stretches() []flight.Stretch {
	stretches := make([]flight.Stretch, r.size())
	for i := range stretches {
		v := &r.visits[i+1]
		stretches[i] = v.from(int(v.entry))
	}
	return stretches
}

const (
	// itemM weighs one mission item too many against metres too many. It is chosen.
	itemM = 10
	// forbidden is the excess of a route that no price may make acceptable.
	forbidden = 1e9
)

// refresh brings a route's hops, labels and totals up to date after any change to its list of visits.
func (w *worker) refresh(r *route) {
	w.relink(r)
	vs := r.visits
	for i := len(vs) - 2; i > 0; i-- {
		v, next := &vs[i], &vs[i+1]
		v.enter[0] = lesser(float64(next.hops[1][0].Cost)+next.enter[0], float64(next.hops[1][1].Cost)+next.enter[1])
		v.enter[1] = lesser(float64(next.hops[0][0].Cost)+next.enter[0], float64(next.hops[0][1].Cost)+next.enter[1])
	}
	var tally flight.Tally
	ordered, exit, rank := true, uint8(0), r.lowest
	for i := 1; i < len(vs); i++ {
		previous, v := &vs[i-1], &vs[i]
		by0, by1 := previous.leave[0], previous.leave[1]
		v.leave[1] = lesser(by0+float64(v.hops[0][0].Cost), by1+float64(v.hops[1][0].Cost))
		v.leave[0] = lesser(by0+float64(v.hops[0][1].Cost), by1+float64(v.hops[1][1].Cost))
		hops, entry := &v.hops[exit&1], uint8(0)
		if float64(hops[1].Cost)+v.enter[1] < float64(hops[0].Cost)+v.enter[0] {
			entry = 1
		}
		v.entry, exit = entry, 1-entry
		tally.Fly(hops[entry])
		if i < len(vs)-1 {
			tally.Spray(w.Leg(v.from(0)))
			ordered, rank = ordered && v.rank >= rank, v.rank
		}
	}
	r.tally, r.charge = tally, w.Charge(&tally)
	r.excess = w.excess(r, 0, 0, 0)
	if !ordered || rank > r.highest || r.first && r.size() == 0 {
		r.excess = forbidden
	}
	w.steps += len(vs)
}

// relink joins visits that continue each other, and prices the hops that are new.
func (w *worker) relink(r *route) {
	for i := 1; i < len(r.visits); i++ {
		previous, v := &r.visits[i-1], &r.visits[i]
		if v.after == previous.id() {
			continue
		}
		if v.run != depot && previous.join(&v.piece) {
			previous.after = 0
			r.visits = slices.Delete(r.visits, i, i+1)
			i -= 2
			continue
		}
		for a := range 2 {
			v.hops[a] = [2]flight.Hop{w.hop(&previous.ends[a], &v.ends[0]), w.hop(&previous.ends[a], &v.ends[1])}
		}
		v.after = previous.id()
		w.steps += linkSteps
	}
}

// excess returns by how much a route would pass its limits with so much more of each.
func (w *worker) excess(r *route, litres, charge float64, items int) float64 {
	over := float64(itemM * w.ExcessItems(r.tally.Items+items))
	if more := litres - r.spareLitres(); more > w.TinyLitres() {
		over += w.AsMetres(more)
	}
	if more := r.charge + charge - r.supply.Charge; more > flight.Tiny {
		over += more
	}
	return over + over*over*w.steepness
}

// lesser is min without its care for NaN, which is slow in the innermost loops.
// Costs are never negative, so their bits sort as they do.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}
