// Package field turns boundaries in degrees into a [Site] in metres: the crop
// that is to be sprayed, and the low zone in which an aircraft may fly below
// the safe height.
package field

import (
	"fmt"
	"math"
)

// LatLon is a WGS84 position in degrees.
type LatLon struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// String gives the position to about a decimetre, as map search boxes take it.
func (p LatLon) String() string { return fmt.Sprintf("%.6f, %.6f", p.Lat, p.Lon) }

func (p LatLon) onEarth() bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 360 }

const (
	equatorRadius = 6378137.0
	flattening    = 1 / 298.257223563
	eccentricity2 = flattening * (2 - flattening)
	degree        = math.Pi / 180
)

// Frame converts between degrees and metres east and north of an origin. Within
// 20 km it agrees with the WGS84 azimuthal equidistant projection to a millimetre.
type Frame struct {
	origin          LatLon
	east, north, up vector
	// The earth is seen from the centre of the sphere that fits it best at the origin.
	centre vector
	radius float64
}

// NewFrame returns the frame in which origin is (0, 0).
func NewFrame(origin LatLon) Frame {
	sinLat, cosLat := math.Sincos(origin.Lat * degree)
	sinLon, cosLon := math.Sincos(origin.Lon * degree)
	f := Frame{
		origin: origin,
		east:   vector{-sinLon, cosLon, 0},
		north:  vector{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		up:     vector{cosLat * cosLon, cosLat * sinLon, sinLat},
		radius: equatorRadius * math.Sqrt(1-eccentricity2) / (1 - eccentricity2*sinLat*sinLat),
	}
	f.centre = geocentric(origin).plus(f.up, -f.radius)
	return f
}

// Origin returns the position of (0, 0).
func (f Frame) Origin() LatLon { return f.origin }

// ToLocal converts degrees to metres.
func (f Frame) ToLocal(p LatLon) Point {
	if p == f.origin {
		return Point{}
	}
	v := geocentric(p).plus(f.centre, -1)
	flat := Point{v.dot(f.east), v.dot(f.north)}
	return flat.Unit().Scale(f.radius * math.Atan2(flat.Len(), v.dot(f.up)))
}

// ToLatLon converts metres to degrees. It is the inverse of [Frame.ToLocal].
func (f Frame) ToLatLon(p Point) LatLon {
	if p == (Point{}) {
		return f.origin
	}
	sin, cos := math.Sincos(p.Len() / f.radius)
	flat := p.Unit().Scale(sin)
	ray := vector{}.plus(f.east, flat.X).plus(f.north, flat.Y).plus(f.up, cos)

	// Stretching z makes the ellipsoid a sphere, which the ray meets at a root of a quadratic.
	stretched := func(v vector) vector { return vector{v.x, v.y, v.z / (1 - flattening)} }
	o, d := stretched(f.centre), stretched(ray)
	a, b, c := d.dot(d), o.dot(d), o.dot(o)-equatorRadius*equatorRadius
	hit := f.centre.plus(ray, (math.Sqrt(b*b-a*c)-b)/a)
	return LatLon{
		Lat: math.Atan2(hit.z, (1-eccentricity2)*math.Hypot(hit.x, hit.y)) / degree,
		Lon: math.Atan2(hit.y, hit.x) / degree,
	}
}

func (f Frame) project(ring []LatLon) []Point {
	points := make([]Point, len(ring))
	for i, p := range ring {
		points[i] = f.ToLocal(p)
	}
	return points
}

// vector is earth-centred, in metres.
type vector struct{ x, y, z float64 }

func (v vector) dot(w vector) float64 { return v.x*w.x + v.y*w.y + v.z*w.z }

func (v vector) plus(w vector, times float64) vector {
	return vector{v.x + times*w.x, v.y + times*w.y, v.z + times*w.z}
}

func geocentric(p LatLon) vector {
	sinLat, cosLat := math.Sincos(p.Lat * degree)
	sinLon, cosLon := math.Sincos(p.Lon * degree)
	n := equatorRadius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return vector{n * cosLat * cosLon, n * cosLat * sinLon, n * (1 - eccentricity2) * sinLat}
}
