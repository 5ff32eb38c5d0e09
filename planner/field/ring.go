package field

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
)

// noiseM2 is a chosen bound on the area that rounded coordinates alone can make or fold over.
const noiseM2 = 0.01

var errNoArea = errors.New("encloses no area")

// tidyRing returns the ring counter-clockwise and without repeated points, and
// its area. A ring may touch itself, as some formats draw holes, but not cross.
func tidyRing(points []LatLon) ([]LatLon, float64, error) {
	if err := checkPositions(points); err != nil {
		return nil, 0, err
	}
	ring := slices.Compact(slices.Clone(points))
	if len(ring) > 1 && ring[0] == ring[len(ring)-1] {
		ring = ring[:len(ring)-1]
	}
	if len(ring) < 3 {
		return nil, 0, errNoArea
	}
	frame := NewFrame(ring[0])
	flat := frame.project(ring)
	area := signedArea(flat)
	if at, meets := selfMeeting(flat); meets {
		// Where a ring crosses, a loop counts negatively or twice in the signed area.
		enclosed, err := geom.Buffer(toGeometry(Polygon{Outer: flat}), 0)
		if err != nil || math.Abs(enclosed.Area()-math.Abs(area)) > noiseM2 {
			return nil, 0, fmt.Errorf("crosses itself at %v: put its corners in order there", frame.ToLatLon(at))
		}
	}
	if math.Abs(area) < noiseM2 {
		return nil, 0, errNoArea
	}
	if area < 0 {
		slices.Reverse(ring)
	}
	return ring, math.Abs(area), nil
}

func checkPositions(points []LatLon) error {
	for _, p := range points {
		if !p.onEarth() {
			return fmt.Errorf("has the point %v, which is no latitude and longitude: "+
				"check their order and that they are degrees", p)
		}
	}
	return nil
}

// selfMeeting finds a place where two edges that are not neighbours meet,
// preferring a clean crossing to a touch.
func selfMeeting(ring []Point) (at Point, found bool) {
	const touching = 1e-6
	n := len(ring)
	boxes := make([]box, n)
	for i, p := range ring {
		b := boxOf(p, ring[(i+1)%n])
		boxes[i] = box{b.low.Sub(Point{touching, touching}), b.high.Add(Point{touching, touching})}
	}
	index := newBoxIndex(boxes)
	for i, p := range ring {
		q := ring[(i+1)%n]
		for _, j := range index.meeting(boxes[i]) {
			if j == i || (j+1)%n == i {
				continue
			}
			other := edge{ring[j], ring[(j+1)%n]}
			if other.distance(p) < touching {
				at, found = p, true
			} else if share, crosses := other.crossing(p, q); crosses && other.distance(q) >= touching {
				return p.Add(q.Sub(p).Scale(share)), true
			}
		}
	}
	return at, found
}

func (e edge) distance(p Point) float64 {
	along := e.b.Sub(e.a)
	if along == (Point{}) {
		return p.Dist(e.a)
	}
	return p.Dist(e.a.Add(along.Scale(unitRange(p.Sub(e.a).Dot(along) / along.Dot(along)))))
}
