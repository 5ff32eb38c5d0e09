package flight

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"sprayd/planner/field"
)

const (
	// Detours turn this far inside the low zone, since aircraft cut corners. It is a chosen margin.
	clearanceM = 0.75
	// Wiggles of the zone's edge below this get no corner of their own, since each costs
	// seconds. It is chosen to be under the clearance, so that neighbouring corners see each other.
	wiggleM = 0.45
	// mostCorners in one connected zone is chosen to bound time and memory on ragged edges.
	mostCorners = 1000
	// longestMitre, in clearances, is chosen to keep the corner of a sharp tip near that tip.
	longestMitre = 2.0
	// Where the zone is too narrow for the clearance, a corner is tried this many times nearer. It is chosen.
	narrowDivisor = 3
)

// corner is a turning point beside a place where the low zone's edge juts in.
type corner struct {
	at field.Point
	// The jutting vertex and its neighbours on the edge, relative to at.
	tip, before, after field.Point
}

// wraps reports whether a way from p can bend round the corner, that is,
// whether the edge lies wholly on one side of it.
func (c *corner) wraps(p field.Point) bool {
	way := c.at.Sub(p)
	left := way.Cross(c.tip) > 0
	return left == (way.Cross(c.before) > 0) && left == (way.Cross(c.after) > 0)
}

// prominence is the area of the triangle that the corner juts in by.
func (c *corner) prominence() float64 { return c.after.Sub(c.tip).Cross(c.tip.Sub(c.before)) }

func findCorners(site *field.Site, zone field.Polygon) []corner {
	var corners []corner
	for _, ring := range zone.Rings() {
		ring = simplified(ring)
		for i, tip := range ring {
			before, after := ring[(i+len(ring)-1)%len(ring)], ring[(i+1)%len(ring)]
			in, out := tip.Sub(before).Unit(), after.Sub(tip).Unit()
			if in.Cross(out) >= 0 { // the zone is on the left, so only right turns jut in
				continue
			}
			// A mitre keeps the clearance along both edges; that of a sharp tip is cut short.
			inward := in.Sub(out).Unit()
			mitre := clearanceM / max(in.Add(out).Len()/2, 1/longestMitre)
			for _, depth := range [...]float64{mitre, mitre / narrowDivisor} {
				at := tip.Add(inward.Scale(depth))
				nearTip, beyond := tip.Add(inward.Scale(depth/4)), at.Add(inward.Scale(depth/2))
				if site.LowLeg(nearTip, beyond) {
					corners = append(corners, corner{at, tip.Sub(at), before.Sub(at), after.Sub(at)})
					break
				}
			}
		}
	}
	if len(corners) > mostCorners {
		slices.SortStableFunc(corners, func(a, b corner) int { return cmp.Compare(b.prominence(), a.prominence()) })
		corners = corners[:mostCorners]
	}
	return corners
}

func simplified(ring []field.Point) []field.Point {
	line := make(orb.LineString, len(ring)+1)
	for i := range line {
		line[i] = orb.Point{ring[i%len(ring)].X, ring[i%len(ring)].Y}
	}
	line = simplify.DouglasPeucker(wiggleM).LineString(line)
	if len(line) < 4 { // a slit or a speck is still in the way
		return ring
	}
	points := make([]field.Point, len(line)-1)
	for i := range points {
		points[i] = field.Point{X: line[i].X(), Y: line[i].Y()}
	}
	return points
}
