package swath

import (
	"math"
	"slices"
)

// Square-ended swaths always leave slivers along slanting edges. These rules
// keep the planner from buying a shorter job with more of them.
const (
	// missedPrice is the least cost of leaving out crop that one metre of swath
	// would cover. At 1, leaving ground out is no saving in itself.
	missedPrice = 1.0
	// edgePrice is added to it in placing the lines at a given heading, so that a strip along an edge gets its swath.
	edgePrice = 0.8
)

const (
	// At most this share of the crop is left out beyond what careful layouts leave.
	beyondCareful = 0.0075
	// To save a whole sortie, this share may be left out beyond what is usual.
	forASortie = 0.006
	// fullTank allows for cuts that cannot fill a tank to the last drop.
	fullTank = 0.999
)

// Penalty returns the cost of the crop that the layout leaves out.
func (l Layout) Penalty() float64 { return missedPrice * l.Missed }

// taste is how layouts are weighed: the prices of missed crop and of liquid, on top of flying.
type taste struct{ missed, liquid float64 }

// missedPrices rise from the least to one at which only coverage counts.
var missedPrices = []float64{missedPrice, 1.5, 2, 2.6, 3.5, 5, 8, 20}

// usualMissed returns what scan lines at a heading and offset picked at random
// leave out, in metres of swath. An edge at an angle a to them leaves a mean
// width of cos(a)/8 swaths, and the mean of that is 1/(4 pi).
func (c Cutter) usualMissed(fields []int) float64 {
	perimeter := 0.0
	for _, f := range fields {
		for _, polygon := range c.Site.Fields[f].Crop {
			for _, ring := range polygon.Rings() {
				for i, p := range ring {
					perimeter += p.Dist(ring[(i+1)%len(ring)])
				}
			}
		}
	}
	return perimeter / (4 * math.Pi)
}

// pick is the best choice of each block under its taste.
type pick struct {
	tastes                 []taste
	liquid, missed, flying float64
}

func newPick(surveys []survey, tastes []taste) pick {
	p := pick{tastes: tastes}
	for b, s := range surveys {
		for _, l := range s.best(tastes[b]) {
			p.liquid, p.missed, p.flying = p.liquid+l.Liquid, p.missed+l.Missed, p.flying+l.Flying
		}
	}
	return p
}

func samePick(surveys []survey, t taste) pick {
	return newPick(surveys, slices.Repeat([]taste{t}, len(surveys)))
}

// settle returns each block's taste and the most crop that the job may leave
// out: no more than usual, unless a little more saves a nearly empty last tank.
func (c Cutter) settle(surveys []survey, usual float64) ([]taste, float64) {
	careful := samePick(surveys, taste{missed: slices.Max(missedPrices)})
	allowed := max(careful.missed, min(usual, careful.missed+beyondCareful*careful.liquid))
	var plain pick
	for _, price := range missedPrices {
		if plain = samePick(surveys, taste{missed: price}); plain.missed <= allowed {
			break
		}
	}
	tank := fullTank * c.Full.Liquid
	if lean, ok := leaner(surveys, plain, math.Floor(plain.liquid/tank)*tank, usual+forASortie*plain.liquid); ok {
		return lean.tastes, max(allowed, lean.missed)
	}
	return plain.tastes, allowed
}

// leaner returns the cheapest pick within limits on liquid and missed crop.
func leaner(surveys []survey, plain pick, liquid, missed float64) (best pick, found bool) {
	const hopeless, halvings = 0.04, 7
	if plain.liquid-liquid > hopeless*plain.liquid {
		return best, false
	}
	cost := func(p pick) float64 { return p.flying + slices.Max(missedPrices)/4*p.missed }
	for _, price := range missedPrices {
		low, high := 0.0, 2*(price+edgePrice)
		for range halvings {
			if middle := (low + high) / 2; samePick(surveys, taste{price, middle}).liquid <= liquid {
				high = middle
			} else {
				low = middle
			}
		}
		p := samePick(surveys, taste{price, high})
		// That price may go too far, so blocks are let off while the rest still fits.
		for b := 0; b < len(surveys) && p.liquid <= liquid; b++ {
			was, eased := surveys[b].best(p.tastes[b]), surveys[b].best(plain.tastes[b])
			if more := eased.sum(liquidOf) - was.sum(liquidOf); p.liquid+more <= liquid {
				p.tastes[b], p.liquid = plain.tastes[b], p.liquid+more
			}
		}
		if p = newPick(surveys, p.tastes); p.liquid <= liquid && p.missed <= missed && (!found || cost(p) < cost(best)) {
			best, found = p, true
		}
	}
	return best, found
}
