package flightpath

import "sprayd/planner/field"

// How far a swath's bar keeps from no-spray ground, beside it and beyond its ends. They are chosen to allow for an
// autopilot's wander and a pump's lag.
const (
	DrySideM = 0.5
	DryEndM  = 1.0
)

// DryReach is how far, up to a limit, the end of a swath of some width can be moved outward along the unit vector dir
// and keep its bar off no-spray ground, by [DrySideM] and [DryEndM].
func (a *Airspace) DryReach(from, dir field.Point, width, limit float64) float64 {
	reach, _ := a.dryReach(from, dir, width, limit)
	return max(reach, 0)
}

// Wets names the no-spray ground that keeps a swath's end from moving so many metres, or is empty.
func (a *Airspace) Wets(from, dir field.Point, width, metres float64) string {
	_, name := a.dryReach(from, dir, width, metres)
	return name
}

func (a *Airspace) dryReach(from, dir field.Point, width, limit float64) (reach float64, name string) {
	half, across := width/2+DrySideM, rightOf(dir)
	turned := func(p field.Point) field.Point {
		return field.Point{X: p.Sub(from).Dot(dir), Y: p.Sub(from).Dot(across)}
	}
	for _, h := range a.site.Hazards {
		if h.Kind != field.NoSpray {
			continue
		}
		for _, polygon := range h.Area {
			if polygon.Contains(from) {
				return 0, h.Name
			}
			for _, ring := range polygon.Rings() {
				for i, p := range ring {
					near, far, under := UnderBar(turned(p), turned(ring[(i+1)%len(ring)]), half)
					if under && far >= 0 && near-DryEndM < limit {
						limit, name = near-DryEndM, h.Name
					}
				}
			}
		}
	}
	return limit, name
}

// UnderBar returns the range of X over which the segment from p to q has its Y within half a width of 0.
func UnderBar(p, q field.Point, half float64) (from, to float64, under bool) {
	if p.Y > q.Y {
		p, q = q, p
	}
	if p.Y >= half || q.Y <= -half {
		return 0, 0, false
	}
	from, to = p.X, q.X
	if p.Y < -half {
		from = p.X + (q.X-p.X)*(-half-p.Y)/(q.Y-p.Y)
	}
	if q.Y > half {
		to = p.X + (q.X-p.X)*(half-p.Y)/(q.Y-p.Y)
	}
	return min(from, to), max(from, to), true
}
