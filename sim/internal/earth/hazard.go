package earth

import (
	"math"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/plane"
)

// Hazard is a [config.Hazard] in metres from the depot.
type Hazard struct {
	config.Hazard
	rings     []plane.Ring
	low, high motion.Vec // the corners of a box round it
}

func (e *Earth) addHazard(given config.Hazard) {
	far := math.Inf(1)
	h := Hazard{Hazard: given, low: motion.Vec{X: far, Y: far}, high: motion.Vec{X: -far, Y: -far}}
	for _, corners := range given.Rings {
		var ring plane.Ring
		for _, c := range corners {
			p := e.flat(c.Lat, c.Lon)
			ring = append(ring, p)
			h.low = motion.Vec{X: min(h.low.X, p.X), Y: min(h.low.Y, p.Y)}
			h.high = motion.Vec{X: max(h.high.X, p.X), Y: max(h.high.Y, p.Y)}
		}
		h.rings = append(h.rings, ring)
	}
	e.Hazards = append(e.Hazards, h)
}

// mayBeWithin is false when p is surely further from the hazard than this.
func (h *Hazard) mayBeWithin(p motion.Vec, metres float64) bool {
	return p.X >= h.low.X-metres && p.X <= h.high.X+metres && p.Y >= h.low.Y-metres && p.Y <= h.high.Y+metres
}

// Covers says whether p is in or above the hazard.
func (h *Hazard) Covers(p motion.Vec) bool {
	if !h.mayBeWithin(p, 0) {
		return false
	}
	inside := false
	for _, ring := range h.rings {
		inside = inside != ring.Contains(p)
	}
	return inside
}

// Distance is the level distance from p to the hazard, and 0 in or above it.
func (h *Hazard) Distance(p motion.Vec) float64 {
	if h.Covers(p) {
		return 0
	}
	nearest := math.Inf(1)
	for _, ring := range h.rings {
		nearest = min(nearest, ring.Distance(p))
	}
	return nearest
}

// Passes says whether a move crosses the hazard's outline, or ends within some metres of it, at any height.
func (h *Hazard) Passes(from, to motion.Vec, within float64) bool {
	if !h.mayBeWithin(to, within+to.Sub(from).Len()) {
		return false
	}
	for _, ring := range h.rings {
		if ring.Crosses(from, to) {
			return true
		}
	}
	return h.Distance(to) <= within
}

// Struck returns the solid hazard that a body of this radius meets in a short move, or nil.
func (e *Earth) Struck(from, to motion.Vec, radius float64) *Hazard {
	for i := range e.Hazards {
		if h := &e.Hazards[i]; h.Height > 0 && h.Passes(from, to, radius) && to.Z < e.Ground(to)+h.Height {
			return h
		}
	}
	return nil
}

// Surface is the height above the depot of what lies beneath p: the ground, or the top of a hazard.
func (e *Earth) Surface(p motion.Vec) float64 {
	ground := e.Ground(p)
	top := ground
	for i := range e.Hazards {
		if h := &e.Hazards[i]; ground+h.Height <= p.Z && h.Covers(p) {
			top = max(top, ground+h.Height)
		}
	}
	return top
}
