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
	Name      string
	ellipsoid ellipsoid
	grid      *transverseMercator // nil for degrees
	shift     *datumShift         // nil when the datum agrees with WGS84 to a metre or two
}

// IsGrid is false for a system in degrees.
func (s *System) IsGrid() bool { return s.grid != nil }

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
