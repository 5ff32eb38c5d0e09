package config

import (
	"fmt"
	"math"
)

// LatLon is a place in degrees.
type LatLon struct{ Lat, Lon float64 }

// Hazard is something solid, or ground that must not be flown over.
type Hazard struct {
	Name string
	// Rings are its outlines and their holes. A ring of one or two corners is a pole or a wire.
	Rings [][]LatLon
	// Height is the metres above the ground up to which it is solid. Nothing passes under it.
	Height float64
	// NoFly has every entry recorded, at any height.
	NoFly bool
}

// TerrainStore says what ArduPilot knows of the ground from its own store.
type TerrainStore string

// The states of the store.
const (
	StoreOff    TerrainStore = "off"    // empty, with TERRAIN_ENABLE 0
	StoreEmpty  TerrainStore = "empty"  // no ground station has filled it
	StoreFull   TerrainStore = "full"   // whole metres, at posts TERRAIN_SPACING apart
	StoreAbsent TerrainStore = "absent" // the board has none, and does not answer TERRAIN_CHECK
)

// MostDrift is the fastest drift of a barometer that is accepted, in metres a minute.
const MostDrift = 60

func checkWorld(c Config) error {
	switch c.TerrainStore {
	case StoreOff, StoreEmpty, StoreFull, StoreAbsent:
	default:
		return fmt.Errorf("unknown terrain store %q: use off, empty, full or absent", c.TerrainStore)
	}
	if c.Ground != nil {
		if altitude := c.Ground(c.Lat, c.Lon); math.IsNaN(altitude) || math.IsInf(altitude, 0) {
			return fmt.Errorf("the ground at the depot is %g: Ground must give an altitude everywhere", altitude)
		}
	}
	for i, h := range c.Hazards {
		if err := h.check(); err != nil {
			return fmt.Errorf("hazard %d (%q): %w", i+1, h.Name, err)
		}
	}
	return CheckBounds(Within("BaroDrift", c.BaroDrift, -MostDrift, MostDrift))
}

func (h Hazard) check() error {
	all, corners := []bounds{Within("Height", h.Height, 0, 10000)}, 0
	for _, ring := range h.Rings {
		for _, p := range ring {
			all, corners = append(all, Within("Lat", p.Lat, -90, 90), Within("Lon", p.Lon, -180, 180)), corners+1
		}
	}
	if corners == 0 || h.Height == 0 && !h.NoFly {
		return fmt.Errorf("it has %d corners and a height of %g: give it a place, and a height or NoFly",
			corners, h.Height)
	}
	return CheckBounds(all...)
}
