package swath

import (
	"math"
	"slices"
)

// Square-ended swaths always leave slivers along slanting edges. These rules
// keep the planner from buying a shorter job with more of them. Their figures
// are chosen; docs/measurements.md has the dry ground that results on the benchmark jobs.
const (
	// missedPrice is the least cost of leaving out crop that one metre of swath
	// would cover. At 1, leaving ground out is no saving in itself.
	missedPrice = 1.0
	// edgePrice is added to it in placing the lines at a heading, so that a strip along an edge gets its swath.
	edgePrice = 0.8
	// At most this share of the crop is left out beyond what careful layouts leave.
	beyondCareful = 0.0075
	// To save a whole sortie, this share may be left out beyond what is usual.
	forASortie = 0.006
	// fullTank allows for cuts that cannot fill a tank to the last drop.
	fullTank = 0.999
	// No other layout is looked for if it would have to save more than this share of the liquid.
	mostLiquidSaved = 0.04
	// leanMissedPrice weighs missed crop against flying, among layouts that all save the sortie.
	leanMissedPrice = 5
)

// MissedCost returns the cost of the crop that the layout leaves out.
func (l Layout) MissedCost() float64 { return missedPrice * l.Missed }

// weights are the prices of missed crop and of liquid, which a layout's score adds to its flying.
type weights struct{ missed, liquid float64 }

// missedPrices rise in chosen steps from the least to one at which only coverage counts.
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

// selection is the best choice of each block under its weights.
type selection struct {
	blockWeights           []weights
	liquid, missed, flying float64
}

func newSelection(surveys []survey, blockWeights []weights) selection {
	p := selection{blockWeights: blockWeights}
	for b, s := range surveys {
		for _, l := range s.best(blockWeights[b]) {
			p.liquid, p.missed, p.flying = p.liquid+l.Liquid, p.missed+l.Missed, p.flying+l.Flying
		}
	}
	return p
}

func uniformSelection(surveys []survey, w weights) selection {
	return newSelection(surveys, slices.Repeat([]weights{w}, len(surveys)))
}

// chooseWeights returns each block's weights and the most crop that the job may leave
// out: no more than usual, unless a little more saves a nearly empty last tank.
func (c Cutter) chooseWeights(surveys []survey, usual float64) ([]weights, float64) {
	careful := uniformSelection(surveys, weights{missed: slices.Max(missedPrices)})
	allowed := max(careful.missed, min(usual, careful.missed+beyondCareful*careful.liquid))
	var plain selection
	for _, price := range missedPrices {
		plain = uniformSelection(surveys, weights{missed: price})
		if plain.missed <= allowed {
			break
		}
	}
	tank := fullTank * c.AsMetres(c.Full.Litres)
	wholeTanks := math.Floor(plain.liquid/tank) * tank
	if lean, ok := leaner(surveys, plain, wholeTanks, usual+forASortie*plain.liquid); ok {
		return lean.blockWeights, max(allowed, lean.missed)
	}
	return plain.blockWeights, allowed
}

// leaner returns the cheapest selection within limits on liquid and missed crop.
func leaner(surveys []survey, plain selection, liquid, missed float64) (best selection, found bool) {
	const halvings = 7 // find the price of liquid to under 1 % of its range
	if plain.liquid-liquid > mostLiquidSaved*plain.liquid {
		return best, false
	}
	cost := func(p selection) float64 { return p.flying + leanMissedPrice*p.missed }
	for _, price := range missedPrices {
		low, high := 0.0, 2*(price+edgePrice)
		for range halvings {
			if middle := (low + high) / 2; uniformSelection(surveys, weights{price, middle}).liquid <= liquid {
				high = middle
			} else {
				low = middle
			}
		}
		p := uniformSelection(surveys, weights{price, high})
		// That price may go too far, so blocks are let off while the rest still fits.
		for b := 0; b < len(surveys) && p.liquid <= liquid; b++ {
			was, eased := surveys[b].best(p.blockWeights[b]), surveys[b].best(plain.blockWeights[b])
			if more := eased.sum(liquidOf) - was.sum(liquidOf); p.liquid+more <= liquid {
				p.blockWeights[b], p.liquid = plain.blockWeights[b], p.liquid+more
			}
		}
		p = newSelection(surveys, p.blockWeights)
		if p.liquid <= liquid && p.missed <= missed && (!found || cost(p) < cost(best)) {
			best, found = p, true
		}
	}
	return best, found
}
