package crs

import (
	"math"

	"sprayd/planner/field"
)

const degree = math.Pi / 180

type ellipsoid struct{ radius, inverseFlattening float64 }

var (
	wgs84  = ellipsoid{6378137, 298.257223563}
	airy   = ellipsoid{6377563.396, 299.3249646}
	bessel = ellipsoid{6377397.155, 299.1528128}
)

// isEarthLike has limits that are chosen to pass the ellipsoids of national surveys, and no sphere.
func (e ellipsoid) isEarthLike() bool {
	const radiusSlackM, usualInverse, inverseSlack = 5000, 300, 20
	return math.Abs(e.radius-wgs84.radius) < radiusSlackM && math.Abs(e.inverseFlattening-usualInverse) < inverseSlack
}

// isLikeWGS84 has limits that are chosen to pass GRS80 and rounded figures.
func (e ellipsoid) isLikeWGS84() bool {
	const radiusSlackM, inverseSlack = 0.5, 1e-3
	return math.Abs(e.radius-wgs84.radius) < radiusSlackM &&
		math.Abs(e.inverseFlattening-wgs84.inverseFlattening) < inverseSlack
}

func (e ellipsoid) eccentricitySquared() float64 {
	return (2 - 1/e.inverseFlattening) / e.inverseFlattening
}

// normalRadius is the radius of curvature across the meridian, at a latitude in radians.
func (e ellipsoid) normalRadius(lat float64) float64 {
	return e.radius / math.Sqrt(1-e.eccentricitySquared()*math.Sin(lat)*math.Sin(lat))
}

// MetresPerDegree returns the lengths of a degree of latitude and of longitude on WGS84.
func MetresPerDegree(lat float64) (north, east float64) {
	e := wgs84
	normal := e.normalRadius(lat * degree)
	north = degree * normal * normal * normal * (1 - e.eccentricitySquared()) / (e.radius * e.radius)
	return north, degree * normal * math.Cos(lat*degree)
}

type transverseMercator struct {
	originLat, meridian float64 // degrees
	scale               float64
	east, north         float64 // the false origin, in the grid's unit
	unit                float64 // metres
}

// inverse returns the conversion from northing and easting to degrees. It uses Krüger's series to the third order,
// which is true to a millimetre within thousands of kilometres of the meridian. Far beyond that it returns NaN.
func (t transverseMercator) inverse(e ellipsoid) func(field.LatLon) field.LatLon {
	n := 1 / (2*e.inverseFlattening - 1)
	n2, n3 := n*n, n*n*n
	metresPerRadian := t.scale * e.radius / (1 + n) * (1 + n2/4 + n2*n2/64)
	toSphere := [...]float64{n/2 - 2*n2/3 + 37*n3/96, n2/48 + n3/15, 17 * n3 / 480}
	toLatitude := [...]float64{2*n - 2*n2/3 - 2*n3, 7*n2/3 - 8*n3/5, 56 * n3 / 15}
	lat0 := t.originLat * degree
	origin := lat0 - (3*n/2-9*n3/16)*math.Sin(2*lat0) + 15*n2/16*math.Sin(4*lat0) - 35*n3/48*math.Sin(6*lat0)

	return func(p field.LatLon) field.LatLon {
		north, east := (p.Lat-t.north)*t.unit/metresPerRadian+origin, (p.Lon-t.east)*t.unit/metresPerRadian
		const farthestEast = 0.4 // radians, or 2,500 km; chosen to be far outside any zone
		if math.Abs(east) > farthestEast || math.Abs(north) > math.Pi/2 {
			return field.LatLon{Lat: math.NaN(), Lon: math.NaN()}
		}
		xi, eta := north, east
		for j, term := range toSphere {
			k := float64(2 * (j + 1))
			xi -= term * math.Sin(k*north) * math.Cosh(k*east)
			eta -= term * math.Cos(k*north) * math.Sinh(k*east)
		}
		conformal := math.Asin(math.Sin(xi) / math.Cosh(eta))
		lat := conformal
		for j, term := range toLatitude {
			lat += term * math.Sin(float64(2*(j+1))*conformal)
		}
		lon := t.meridian + math.Atan2(math.Sinh(eta), math.Cos(xi))/degree
		return field.LatLon{Lat: lat / degree, Lon: math.Remainder(lon, 360)}
	}
}

// datumShift is a Helmert transformation to WGS84, in the order and units of TOWGS84: three translations in metres,
// three position-vector rotations in arc seconds, and the scale in parts per million.
type datumShift [7]float64

func (d datumShift) apply(from ellipsoid, p field.LatLon) field.LatLon {
	const arcSecond = degree / 3600
	lat, lon := p.Lat*degree, p.Lon*degree
	normal := from.normalRadius(lat)
	x, y := normal*math.Cos(lat)*math.Cos(lon), normal*math.Cos(lat)*math.Sin(lon)
	z := normal * (1 - from.eccentricitySquared()) * math.Sin(lat)
	rx, ry, rz, scale := d[3]*arcSecond, d[4]*arcSecond, d[5]*arcSecond, 1+d[6]/1e6
	x, y, z = d[0]+scale*(x-rz*y+ry*z), d[1]+scale*(rz*x+y-rx*z), d[2]+scale*(-ry*x+rx*y+z)
	for range 5 {
		lat = math.Atan2(z+wgs84.eccentricitySquared()*wgs84.normalRadius(lat)*math.Sin(lat), math.Hypot(x, y))
	}
	return field.LatLon{Lat: lat / degree, Lon: math.Atan2(y, x) / degree}
}
