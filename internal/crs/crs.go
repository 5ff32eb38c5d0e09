// Package crs converts between WGS84 and the coordinate reference systems that files come in. Its errors name the cause
// only, since the cure depends on the kind of file.
package crs

import (
	"math"
	"strings"
	"unicode"

	"sprayd/planner/field"
)

// System says what a file's numbers mean.
type System struct {
	Name string
	// HeightUnit is the metres in a unit of height, or 0 if the system does not say.
	HeightUnit float64
	ellipsoid  ellipsoid
	grid       *transverseMercator // nil for degrees
	shift      *datumShift         // nil when the datum agrees with WGS84 to a metre or two
}

// WGS84 is plain degrees.
var WGS84 = &System{Name: "WGS84", ellipsoid: wgs84}

// IsGrid is false for a system in degrees.
func (s *System) IsGrid() bool { return s.grid != nil }

// GridUnit returns the metres in a unit of the grid, and 1 for a system in degrees.
func (s *System) GridUnit() float64 {
	if s.grid == nil {
		return 1
	}
	return s.grid.unit
}

// HasLocalDatum reports whether positions are shifted to WGS84, which can leave them some metres out.
func (s *System) HasLocalDatum() bool { return s.shift != nil }

// ToWGS84 converts an easting and a northing, or a longitude and a latitude. Far outside a grid it returns NaN.
func (s *System) ToWGS84(x, y float64) field.LatLon {
	p := field.LatLon{Lat: y, Lon: x}
	if s.grid != nil {
		p = s.grid.inverse(s.ellipsoid)(p)
	}
	if s.shift != nil && math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 {
		p = s.shift.apply(s.ellipsoid, p)
	}
	return p
}

// FromWGS84 is the inverse of [System.ToWGS84], to a millimetre. It returns NaN for a place far outside a grid.
func (s *System) FromWGS84(p field.LatLon) (x, y float64) {
	if s.grid == nil && s.shift == nil {
		return p.Lon, p.Lat
	}
	// Newton's method, from a rough guess and with a step of about a metre.
	north, east := MetresPerDegree(p.Lat)
	at, step := field.Point{X: p.Lon, Y: p.Lat}, 1/north
	if g := s.grid; g != nil {
		at.X = g.east + math.Remainder(p.Lon-g.meridian, 360)*east*g.scale/g.unit
		at.Y = g.north + (p.Lat-g.originLat)*north*g.scale/g.unit
		step = 1
	}
	miss := func(x, y float64) field.Point {
		q := s.ToWGS84(x, y)
		return field.Point{X: math.Remainder(q.Lon-p.Lon, 360) * east, Y: (q.Lat - p.Lat) * north}
	}
	for range 10 {
		off := miss(at.X, at.Y)
		if off.Len() < 1e-6 {
			return at.X, at.Y
		}
		dx, dy := miss(at.X+step, at.Y).Sub(off), miss(at.X, at.Y+step).Sub(off)
		at = at.Sub(field.Point{X: off.Cross(dy), Y: dx.Cross(off)}.Scale(step / dx.Cross(dy)))
	}
	return math.NaN(), math.NaN()
}

// plainKey keeps the letters and digits of a name, in lower case.
func plainKey(name string) string {
	words := strings.FieldsFunc(name, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	return strings.ToLower(strings.Join(words, ""))
}

// tidyName makes a name from a file short and printable.
func tidyName(name string) string {
	const longest = 100
	words := strings.FieldsFunc(name[:min(len(name), longest)], func(c rune) bool {
		return c == ' ' || c == unicode.ReplacementChar || !unicode.IsPrint(c)
	})
	return strings.Join(words, " ")
}
