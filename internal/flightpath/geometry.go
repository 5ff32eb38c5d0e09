package flightpath

import (
	"cmp"
	"math"
	"slices"

	"sprayd/planner/field"
)

// roundingM is a length that is only rounding.
const roundingM = 1e-6

// segment is a straight line on the map.
type segment struct{ from, to field.Point }

func (s segment) length() float64 { return s.from.Dist(s.to) }

func (s segment) at(share float64) field.Point { return s.from.Add(s.to.Sub(s.from).Scale(share)) }

// pieces is how many equal parts keep each within a length.
func (s segment) pieces(longestM float64) int { return max(1, int(math.Ceil(s.length()/longestM))) }

func (s segment) nearest(p field.Point) field.Point {
	along := s.to.Sub(s.from)
	switch ahead, size := p.Sub(s.from).Dot(along), along.Dot(along); {
	case ahead <= 0:
		return s.from
	case ahead >= size:
		return s.to
	default:
		return s.from.Add(along.Scale(ahead / size))
	}
}

func (s segment) passesWithin(p field.Point, metres float64) bool {
	off := s.nearest(p).Sub(p)
	return off.Dot(off) < metres*metres
}

func (s segment) separates(other segment) bool {
	along := s.to.Sub(s.from)
	return (along.Cross(other.from.Sub(s.from)) > 0) != (along.Cross(other.to.Sub(s.from)) > 0)
}

// comesWithin is true when two segments cross, or are less than some metres apart.
func (s segment) comesWithin(other segment, metres float64) bool {
	return s.separates(other) && other.separates(s) ||
		s.passesWithin(other.from, metres) || s.passesWithin(other.to, metres) ||
		other.passesWithin(s.from, metres) || other.passesWithin(s.to, metres)
}

// lastWithin is the greatest share of s at which it is within some metres of another segment, which it must come
// within.
func (s segment) lastWithin(other segment, metres float64) float64 {
	const halvings = 20 // a millimetre in a kilometre
	near, far := 0.0, 1.0
	for range halvings {
		if middle := (near + far) / 2; (segment{s.at(middle), s.to}).comesWithin(other, metres) {
			near = middle
		} else {
			far = middle
		}
	}
	return far
}

// rightOf is a direction turned a quarter clockwise: outward from a ring that has its area on the left.
func rightOf(direction field.Point) field.Point { return field.Point{X: direction.Y, Y: -direction.X} }

// sides lists a ring's segments.
func sides(ring []field.Point) []segment {
	all := make([]segment, len(ring))
	for i, p := range ring {
		all[i] = segment{p, ring[(i+1)%len(ring)]}
	}
	return all
}

// bounds are the south-west and north-east corners of a box.
type bounds struct{ low, high field.Point }

func boundsOf(points ...field.Point) bounds {
	b := bounds{points[0], points[0]}
	for _, p := range points[1:] {
		b.low = field.Point{X: min(b.low.X, p.X), Y: min(b.low.Y, p.Y)}
		b.high = field.Point{X: max(b.high.X, p.X), Y: max(b.high.Y, p.Y)}
	}
	return b
}

// disc holds a shape, to rule it out quickly.
type disc struct {
	centre field.Point
	radius float64
}

func discRound(points []field.Point) disc {
	b := boundsOf(points...)
	d := disc{centre: b.low.Add(b.high).Scale(0.5)}
	for _, p := range points {
		d.radius = max(d.radius, p.Dist(d.centre))
	}
	return d
}

func (d disc) comesNear(p field.Point, metres float64) bool {
	off := p.Sub(d.centre)
	return off.Dot(off) <= (d.radius+metres)*(d.radius+metres)
}

// probe is a line that is tested against many shapes. Most of them a product or two can rule out.
type probe struct {
	segment
	dir    field.Point // of length 1
	metres float64
}

func newProbe(from, to field.Point) probe {
	p := probe{segment{from, to}, field.Point{X: 1}, from.Dist(to)}
	if p.metres > 0 {
		p.dir = to.Sub(from).Scale(1 / p.metres)
	}
	return p
}

// mayReach is false only if the line stays some metres or more from a disc.
func (p *probe) mayReach(d *disc, metres float64) bool {
	x, y, reach := d.centre.X-p.from.X, d.centre.Y-p.from.Y, d.radius+metres+roundingM
	aside, ahead := p.dir.X*y-p.dir.Y*x, p.dir.X*x+p.dir.Y*y
	return aside < reach && aside > -reach && ahead > -reach && ahead < p.metres+reach
}

// reaches is true when the line crosses a segment, or is less than some metres from it.
func (p *probe) reaches(s *segment, metres float64) bool {
	a, b := s.from.Sub(p.from), s.to.Sub(p.from)
	asideA, asideB := p.dir.Cross(a), p.dir.Cross(b)
	if asideA > metres && asideB > metres || asideA < -metres && asideB < -metres {
		return false
	}
	aheadA, aheadB, end := p.dir.Dot(a), p.dir.Dot(b), p.metres+metres
	if aheadA < -metres && aheadB < -metres || aheadA > end && aheadB > end {
		return false
	}
	return p.comesWithin(*s, metres)
}

// compass holds eight directions, evenly spread.
var compass = func() (directions [8]field.Point) {
	for i := range directions {
		directions[i].X, directions[i].Y = math.Sincos(2 * math.Pi * float64(i) / float64(len(directions)))
	}
	return directions
}()

// Hull returns the convex hull of some points, counter-clockwise. It sorts them.
func Hull(points []field.Point) []field.Point {
	slices.SortFunc(points, func(a, b field.Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	var ring []field.Point
	for range 2 {
		start := len(ring)
		for _, p := range points {
			for n := len(ring); n >= start+2 && ring[n-1].Sub(ring[n-2]).Cross(p.Sub(ring[n-1])) <= 0; n-- {
				ring = ring[:n-1]
			}
			ring = append(ring, p)
		}
		ring = ring[:len(ring)-1]
		slices.Reverse(points)
	}
	return ring
}
