package earth

import (
	"math"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// Position is a place in the air or on the ground.
type Position struct {
	Lat, Lon float64
	Height   float64 // metres above the ground beneath
}

// Earth maps degrees to metres from the depot, with the scales that WGS84 has there.
type Earth struct {
	lat, lon, alt         float64
	PerLat, perLon        float64 // metres per degree
	slopeEast, slopeNorth float64
	hills                 func(lat, lon float64) float64 // may be nil
	depotHill             float64
	Hazards               []Hazard
}

// New returns the ground around the depot.
func New(c *config.Config) Earth {
	const radius, eccentricity2, radian = 6378137, 6.69437999014e-3, math.Pi / 180
	sin, cos := math.Sincos(c.Lat * radian)
	w := math.Sqrt(1 - eccentricity2*sin*sin)
	e := Earth{
		lat: c.Lat, lon: c.Lon, alt: c.Alt, slopeEast: c.SlopeEast, slopeNorth: c.SlopeNorth,
		PerLat: radius * (1 - eccentricity2) / (w * w * w) * radian, perLon: radius / w * cos * radian,
	}
	if c.Ground != nil {
		e.hills, e.depotHill = c.Ground, c.Ground(c.Lat, c.Lon)
	}
	for _, h := range c.Hazards {
		e.addHazard(h)
	}
	return e
}

// Ground is the height of the ground under p, above the depot.
func (e *Earth) Ground(p motion.Vec) float64 {
	z := p.X*e.slopeEast + p.Y*e.slopeNorth
	if e.hills != nil {
		z += e.hills(e.degrees(p)) - e.depotHill
	}
	return z
}

func (e *Earth) flat(lat, lon float64) motion.Vec {
	return motion.Vec{X: motion.WrapDegrees(lon-e.lon) * e.perLon, Y: (lat - e.lat) * e.PerLat}
}

func (e *Earth) degrees(p motion.Vec) (lat, lon float64) {
	return e.lat + p.Y/e.PerLat, motion.WrapDegrees(e.lon + p.X/e.perLon)
}

// Local turns degrees into metres from the depot.
func (e *Earth) Local(p Position) motion.Vec {
	at := e.flat(p.Lat, p.Lon)
	return at.AtZ(e.Ground(at) + p.Height)
}

// Position turns metres from the depot into degrees.
func (e *Earth) Position(p motion.Vec) Position {
	lat, lon := e.degrees(p)
	return Position{Lat: lat, Lon: lon, Height: p.Z - e.Ground(p)}
}

// FromE7 is the point on the ground at MAVLink's integer coordinates.
func (e *Earth) FromE7(lat, lon int32) motion.Vec {
	return e.Local(Position{Lat: float64(lat) / 1e7, Lon: float64(lon) / 1e7})
}

// ToE7 gives MAVLink's integer coordinates, and millimetres above sea level.
func (e *Earth) ToE7(p motion.Vec) (lat, lon, alt int32) {
	at := e.Position(p)
	return wire.Round(at.Lat * 1e7), wire.Round(at.Lon * 1e7), wire.Round((e.alt + p.Z) * 1000)
}
