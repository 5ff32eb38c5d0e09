package item

import (
	"math"
	"slices"

	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/plane"
)

// Blocks says whether a straight flight crosses the edge of a zone.
func (f Fence) Blocks(from, to motion.Vec) bool {
	return slices.ContainsFunc(f, func(z zone) bool {
		switch {
		case z.Radius == 0:
			return z.Corners.Crosses(from, to)
		case z.keepIn:
			return !z.contains(from) || !z.contains(to)
		}
		return plane.LineDistance(z.Corners[0], from, to) <= z.Radius
	})
}

// turningPoints are where ArduPilot's path planner may turn: the margin away from each corner that juts out, and a
// hexagon round each circle. The lines between them may pass a side much closer than the margin.
func (z *zone) turningPoints(margin float64) (points []motion.Vec) {
	if z.Radius > 0 {
		for n := 0.0; n < 6 && !z.keepIn; n++ {
			east, north := math.Sincos((30 + 60*n) * math.Pi / 180)
			out := motion.Vec{X: east, Y: north}.Scale((z.Radius + margin) / math.Cos(math.Pi/6))
			points = append(points, z.Corners[0].Add(out))
		}
		return points
	}
	for i, corner := range z.Corners {
		side := func(step int) motion.Vec { return z.Corners[(i+step)%len(z.Corners)].Sub(corner).Flat().Unit() }
		between := side(1).Add(side(len(z.Corners) - 1)).Unit().Scale(margin)
		if z.contains(corner.Add(between)) != z.keepIn { // so a zone thinner than the margin has none
			points = append(points, corner.Sub(between))
		}
	}
	return points
}

// WayRound returns the turning points of the shortest way that crosses no zone's edge, and whether there is one.
func (f Fence) WayRound(from, to motion.Vec, margin float64) (turns []motion.Vec, found bool) {
	if !f.Blocks(from, to) {
		return nil, true
	}
	const start, end = 0, 1
	points := []motion.Vec{from, to}
	for i := range f {
		points = append(points, f[i].turningPoints(margin)...)
	}
	metres := slices.Repeat([]float64{math.Inf(1)}, len(points))
	before, settled := make([]int, len(points)), make([]bool, len(points))
	metres[start] = 0
	for at := start; at != end; {
		settled[at] = true
		nearest := end
		for i, p := range points {
			if settled[i] {
				continue
			}
			if via := metres[at] + p.Sub(points[at]).Flat().Len(); via < metres[i] && !f.Blocks(points[at], p) {
				metres[i], before[i] = via, at
			}
			if metres[i] < metres[nearest] {
				nearest = i
			}
		}
		at = nearest
	}
	if math.IsInf(metres[end], 1) {
		return nil, false
	}
	for at := before[end]; at != start; at = before[at] {
		turns = append(turns, points[at])
	}
	slices.Reverse(turns)
	return turns, true
}
