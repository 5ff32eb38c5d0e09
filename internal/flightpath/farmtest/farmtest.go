// Package farmtest draws farms with hazards and hills for tests, and judges paths over them by brute force, with none
// of the geometry that planned those paths.
package farmtest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"sprayd/planner/field"
)

// Origin is where every farm's depot stands.
var Origin = field.LatLon{Lat: 48, Lon: 15}

// LatLons turns pairs of metres east and north of the depot into positions.
func LatLons(xys ...float64) (points []field.LatLon) {
	for i := 0; i < len(xys); i += 2 {
		points = append(points, field.NewFrame(Origin).ToLatLon(field.Point{X: xys[i], Y: xys[i+1]}))
	}
	return points
}

// Box is a rectangle from its south-west corner to its north-east one.
func Box(west, south, east, north float64) []field.LatLon {
	return LatLons(west, south, east, south, east, north, west, north)
}

// Relief samples a ground every 5 m, for 400 m round the depot.
func Relief(altitude func(field.Point) float64) *field.Relief {
	const posts, spacing = 161, 5
	r := &field.Relief{SouthWest: field.Point{X: -400, Y: -400}, Spacing: spacing, Columns: posts}
	for i := range posts * posts {
		at := r.SouthWest.Add(field.Point{X: float64(i % posts), Y: float64(i / posts)}.Scale(spacing))
		r.Altitudes = append(r.Altitudes, float32(300+altitude(at)))
	}
	return r
}

// Random draws two fields north of the depot among yards, wires, trees and a stream. Two farms in three are hilly.
func Random(random *rand.Rand) field.Layout {
	in := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	l := field.Layout{
		Origin: Origin, Margin: float64(random.IntN(3)), SafetyDistance: 1, Clearance: float64(2 + random.IntN(4)),
		Fields: []field.Outline{{Outer: Box(-90, 30, in(-30, -5), 130)}, {Outer: Box(in(5, 30), 40, 90, in(90, 150))}},
	}
	for range 2 + random.IntN(8) {
		x, y := in(-100, 100), in(40, 150)
		o := field.Obstacle{Points: LatLons(x, y), Radius: in(0, 7), Height: in(2, 35)}
		switch random.IntN(7) {
		case 0:
			o = field.Obstacle{Kind: field.NoFly, Closed: true, Points: Box(x, y-25, x+in(5, 50), y+in(-15, 20))}
		case 1:
			o.Points, o.Radius = LatLons(x, y, in(-200, 200), in(20, 200)), in(0, 2)
		case 2:
			o.Points, o.Closed = LatLons(x, y, x+40, y, x+40, y+10, x+10, y+10, x+10, y+40, x, y+40), true
		case 3:
			o = field.Obstacle{Kind: field.NoSpray, Radius: in(0, 4), Points: LatLons(x, y, x+50, in(30, 150), x+90, y)}
		}
		l.Obstacles = append(l.Obstacles, o)
	}
	if random.IntN(3) > 0 {
		tilt, swell, phase, waveM := in(-0.1, 0.1), in(0, 5), in(0, 6), in(15, 60)
		l.Relief = Relief(func(p field.Point) float64 {
			return tilt*p.Y + swell*math.Sin(p.X/waveM+phase)*math.Cos(p.Y/45)
		})
	}
	return l
}

// Ground is the ground at p above the depot's.
func Ground(site *field.Site, p field.Point) float64 {
	if site.Relief == nil {
		return 0
	}
	here, _ := site.Relief.At(p)
	depot, _ := site.Relief.At(field.Point{})
	return here - depot
}

// Nearest returns the place of a hazard that is nearest to p.
func Nearest(h field.Hazard, p field.Point) field.Point {
	best := field.Point{X: math.MaxFloat32}
	for _, polygon := range h.Area {
		if polygon.Contains(p) {
			return p
		}
		for _, ring := range polygon.Rings() {
			for i, a := range ring {
				along := ring[(i+1)%len(ring)].Sub(a)
				q := a.Add(along.Scale(min(max(p.Sub(a).Dot(along)/along.Dot(along), 0), 1)))
				if q.Dist(p) < best.Dist(p) {
					best = q
				}
			}
		}
	}
	return best
}

// Check walks a straight flight. It must keep a clearance from every hazard, and a height above the ground.
func Check(site *field.Site, a, b field.Point, heightA, heightB, clearance, aboveGround float64) error {
	const stepM, slackM, groundSlackM = 0.7, 0.005, 0.05
	steps := math.Ceil(max(a.Dist(b), 1) / stepM)
	for i := 0.0; i <= steps; i++ {
		p, height := a.Add(b.Sub(a).Scale(i/steps)), heightA+(heightB-heightA)*i/steps
		if over := height - Ground(site, p); over < aboveGround-groundSlackM {
			return fmt.Errorf("at %v the flight is %.2f m above the ground, not %.2f m", p, over, aboveGround)
		}
		for _, h := range site.Hazards {
			if h.Top() == 0 {
				continue
			}
			q := Nearest(h, p)
			if q.Dist(p) < clearance-slackM && height < Ground(site, q)+h.Top()+clearance-slackM {
				return fmt.Errorf("at %v and %.2f m the flight is %.2f m from %s", p, height, q.Dist(p), h.Name)
			}
		}
	}
	return nil
}
