package sim

import (
	"math"

	"sprayd/sim/internal/motion"
)

// Position is a place in the air or on the ground.
type Position struct {
	Lat, Lon float64
	Height   float64 // metres above the ground beneath
}

// earth maps degrees to metres from the depot, with the scales that WGS84 has there.
type earth struct {
	lat, lon, alt         float64
	perLat, perLon        float64 // metres per degree
	slopeEast, slopeNorth float64
}

func newEarth(c *Config) earth {
	const radius, eccentricity2, radian = 6378137, 6.69437999014e-3, math.Pi / 180
	sin, cos := math.Sincos(c.Lat * radian)
	w := math.Sqrt(1 - eccentricity2*sin*sin)
	return earth{
		lat: c.Lat, lon: c.Lon, alt: c.Alt, slopeEast: c.SlopeEast, slopeNorth: c.SlopeNorth,
		perLat: radius * (1 - eccentricity2) / (w * w * w) * radian, perLon: radius / w * cos * radian,
	}
}

// wrap brings an angle of less than one and a half turns to between −180 and 180 degrees.
func wrap(degrees float64) float64 {
	switch {
	case degrees > 180:
		return degrees - 360
	case degrees < -180:
		return degrees + 360
	}
	return degrees
}

func (e *earth) ground(p motion.Vec) float64 { return p.X*e.slopeEast + p.Y*e.slopeNorth }

func (e *earth) local(p Position) motion.Vec {
	at := motion.Vec{X: wrap(p.Lon-e.lon) * e.perLon, Y: (p.Lat - e.lat) * e.perLat}
	return at.AtZ(e.ground(at) + p.Height)
}

func (e *earth) position(p motion.Vec) Position {
	return Position{Lat: e.lat + p.Y/e.perLat, Lon: wrap(e.lon + p.X/e.perLon), Height: p.Z - e.ground(p)}
}

// fromE7 is the point on the ground at MAVLink's integer coordinates.
func (e *earth) fromE7(lat, lon int32) motion.Vec {
	return e.local(Position{Lat: float64(lat) / 1e7, Lon: float64(lon) / 1e7})
}

// toE7 gives MAVLink's integer coordinates, and millimetres above sea level.
func (e *earth) toE7(p motion.Vec) (lat, lon, alt int32) {
	at := e.position(p)
	return rounded(at.Lat * 1e7), rounded(at.Lon * 1e7), rounded((e.alt + p.Z) * 1000)
}

func rounded(v float64) int32 { return int32(math.Round(v)) }
