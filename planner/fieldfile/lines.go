package fieldfile

import (
	"errors"
	"math"
	"slices"

	"sprayd/planner/field"
)

// metresPerDegree is good to a percent, which is enough to judge gaps and shapes.
const metresPerDegree = 111_200

func roughOffset(from, to field.LatLon) field.Point {
	return field.Point{
		X: math.Remainder(to.Lon-from.Lon, 360) * metresPerDegree * math.Cos((from.Lat+to.Lat)*math.Pi/360),
		Y: (to.Lat - from.Lat) * metresPerDegree,
	}
}

func roughDistance(a, b field.LatLon) float64 { return roughOffset(a, b).Len() }

func gap(points []field.LatLon) float64 { return roughDistance(points[0], points[len(points)-1]) }

func length(points []field.LatLon) (metres float64) {
	for i := 1; i < len(points); i++ {
		metres += roughDistance(points[i-1], points[i])
	}
	return metres
}

// isLoop reports whether a line comes back to about where it began, and goes round something on the way.
func isLoop(points []field.LatLon) bool {
	const widestGapM, widestGapShare = 100, 0.1 // both chosen
	// Out and back along one path encloses next to nothing. A strip 100 times as long as wide has 0.0025.
	const leastRoundness = 0.001 // chosen to be below that
	if len(points) < 4 {
		return false
	}
	metres := length(points)
	comesBack := gap(points) <= min(widestGapM, widestGapShare*metres)
	return comesBack && enclosed(flatten(points)) > leastRoundness*metres*metres
}

// closeLine takes a line as a boundary if it is a loop.
func (r *reader) closeLine(s shape) bool {
	const roundingM, noticeM = 0.01, 1 // chosen: the gaps that count as none, and that are worth a note
	closed := len(s.points) >= 4 && gap(s.points) < roundingM
	if !closed && !isLoop(s.points) {
		return false
	}
	if metres := gap(s.points); metres >= noticeM {
		r.note("%s ends %.0f m from its start and is closed with a straight edge", s.label(), metres)
	}
	if !closed || s.form == track {
		if tidy, cut := untangle(s.points); cut {
			r.note("%s doubles back over itself in places; those small loops are cut off", s.label())
			s.points = tidy
		}
	}
	r.addRing(s)
	return true
}

// closeLoneLine takes a file's only line as its boundary, when only the last edge seems to have been left undrawn.
func (r *reader) closeLoneLine(s shape) bool {
	const widestGapShare = 0.8 // chosen: a line with a wider gap is nearly straight
	if len(s.points) < 4 || gap(s.points) > widestGapShare*length(s.points) {
		return false
	}
	// A recorded track that stops far from its start is a walk, not a boundary. One fix at each corner is.
	const mostCorners = 30 // chosen
	if s.form == track && len(s.points) > mostCorners {
		return false
	}
	r.note("%s is not closed; a straight edge of %.0f m from its end to its start is assumed", s.label(), gap(s.points))
	r.addRing(s)
	return true
}

func flatten(points []field.LatLon) []field.Point {
	flat := make([]field.Point, len(points))
	for i, p := range points {
		flat[i] = roughOffset(points[0], p)
	}
	return flat
}

func enclosed(ring []field.Point) float64 { return math.Abs(field.Polygon{Outer: ring}.Area()) }

// untangle cuts off the small loops that GPS scatter, a pause, or walking past the start leave in a ring. Larger
// crossings stay, to be refused by name.
func untangle(points []field.LatLon) (tidy []field.LatLon, cut bool) {
	const reach, largestShare = 60, 0.01 // vertices in a loop, and its share of the ring's area; both chosen
	points = slices.Compact(slices.Clone(points))
	if len(points) > 1 && points[0] == points[len(points)-1] {
		points = points[:len(points)-1]
	}
	largest := largestShare * enclosed(flatten(points))
	// The second pass starts half-way round, so that it sees the place where the ends meet.
	for range 2 {
		flat := flatten(points)
		var kept []field.LatLon
		var keptFlat []field.Point
		for i, p := range flat {
			last := len(kept) - 1
			for j := max(0, last-reach); j < last-1; j++ {
				share, crosses := crossing(keptFlat[j], keptFlat[j+1], keptFlat[last], p)
				if !crosses {
					continue
				}
				at := keptFlat[j].Add(keptFlat[j+1].Sub(keptFlat[j]).Scale(share))
				if enclosed(append([]field.Point{at}, keptFlat[j+1:]...)) > largest {
					continue
				}
				a, b := kept[j], kept[j+1]
				meeting := field.LatLon{Lat: a.Lat + share*(b.Lat-a.Lat), Lon: a.Lon + share*(b.Lon-a.Lon)}
				kept = append(kept[:j+1], meeting)
				keptFlat, cut = append(keptFlat[:j+1], at), true
				break
			}
			kept, keptFlat = append(kept, points[i]), append(keptFlat, p)
		}
		points = slices.Concat(kept[len(kept)/2:], kept[:len(kept)/2])
	}
	return points, cut
}

// crossing returns how far along ab the segment cd crosses it.
func crossing(a, b, c, d field.Point) (share float64, crosses bool) {
	ab, cd, ac := b.Sub(a), d.Sub(c), c.Sub(a)
	across := ab.Cross(cd)
	if across == 0 {
		return 0, false
	}
	share, other := ac.Cross(cd)/across, ac.Cross(ab)/across
	return share, share >= 0 && share <= 1 && other >= 0 && other <= 1
}

var errAsApplied = errors.New("these are as-applied strips that a machine recorded, not a field boundary; " +
	"export the field's boundary instead")

// looksLikeStrips recognises a machine's coverage record by its shapes: hundreds of thin quadrilaterals, each hard
// against the one before.
func looksLikeStrips(rings []field.Ring) bool {
	const fewest, thinM, leastPct = 200, 6, 90 // all chosen
	strips := 0
	for i := 1; i < len(rings); i++ {
		p, before := rings[i].Points, rings[i-1].Points
		if len(p) < 4 || len(p) > 5 {
			continue
		}
		thin := min(roughDistance(p[0], p[1]), roughDistance(p[1], p[2])) < thinM
		if thin && roughDistance(p[0], before[0]) < 2*thinM {
			strips++
		}
	}
	return len(rings) >= fewest && strips > len(rings)*leastPct/100
}
