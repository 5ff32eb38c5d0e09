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
}

// New returns the ground around the depot.
func New(c *config.Config) Earth {
	const radius, eccentricity2, radian = 6378137, 6.69437999014e-3, math.Pi / 180
	sin, cos := math.Sincos(c.Lat * radian)
	w := math.Sqrt(1 - eccentricity2*sin*sin)
	return Earth{
		lat: c.Lat, lon: c.Lon, alt: c.Alt, slopeEast: c.SlopeEast, slopeNorth: c.SlopeNorth,
		PerLat: radius * (1 - eccentricity2) / (w * w * w) * radian, perLon: radius / w * cos * radian,
	}
}

// Ground is the height of the ground under p, above the depot.
func (e *Earth) Ground(p motion.Vec) float64 { return p.X*e.slopeEast + p.Y*e.slopeNorth }

// Local turns degrees into metres from the depot.
func (e *Earth) Local(p Position) motion.Vec {
	at := motion.Vec{X: motion.WrapDegrees(p.Lon-e.lon) * e.perLon, Y: (p.Lat - e.lat) * e.PerLat}
	return at.AtZ(e.Ground(at) + p.Height)
}

// Position turns metres from the depot into degrees.
func (e *Earth) Position(p motion.Vec) Position {
	return Position{Lat: e.lat + p.Y/e.PerLat, Lon: motion.WrapDegrees(e.lon + p.X/e.perLon), Height: p.Z - e.Ground(p)}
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
