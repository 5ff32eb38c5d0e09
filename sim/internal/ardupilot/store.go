package ardupilot

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// storeParams are the terrain store's, with the firmware's defaults.
func storeParams(c *config.Config) []param.Param {
	if c.TerrainStore == config.StoreAbsent {
		return nil
	}
	return append([]param.Param{param.Int8("TERRAIN_ENABLE", wire.Flag(c.TerrainStore != config.StoreOff))},
		param.EnabledBy("TERRAIN_ENABLE", param.Int16("TERRAIN_SPACING", 100), param.Real("TERRAIN_OFS_MAX", 30))...)
}

// storedGround is the ground's height above the depot as the store gives it: between four posts of whole metres.
func (a *arduPilot) storedGround(p motion.Vec) (z float64, known bool) {
	spacing := a.settings.storeSpacing
	if a.Config.TerrainStore != config.StoreFull || spacing <= 0 {
		return 0, false
	}
	// The posts are counted from a corner of whole degrees, so none need lie at the depot.
	corner := a.Earth.FromE7(int32(math.Floor(a.Config.Lat))*1e7, int32(math.Floor(a.Config.Lon))*1e7)
	at := p.Sub(corner).Scale(1 / spacing)
	column, row := math.Floor(at.X), math.Floor(at.Y)
	post := func(column, row float64) float64 {
		return math.Round(a.Config.Alt + a.Earth.Ground(corner.Add(motion.Vec{X: column, Y: row}.Scale(spacing))))
	}
	along := func(row float64) float64 {
		west := post(column, row)
		return west + (at.X-column)*(post(column+1, row)-west)
	}
	south := along(row)
	return south + (at.Y-row)*(along(row+1)-south) - a.Config.Alt + a.storeOffset, true
}

// levelStore shifts the whole store so that it agrees with the aircraft's own altitude, as arming does.
func (a *arduPilot) levelStore() {
	a.storeOffset = 0
	if z, known := a.storedGround(a.Body.Pos); known {
		most := max(0, a.value("TERRAIN_OFS_MAX"))
		a.storeOffset = motion.Clamp(a.Body.Pos.Z-z, -most, most)
	}
}

// reportTerrain sends TERRAIN_REPORT for a place. A spacing of 0 says that the store has nothing there.
func (a *arduPilot) reportTerrain(lat, lon int32) {
	if a.Config.TerrainStore == config.StoreAbsent {
		return
	}
	const blockParts = 56 // the parts of one block of posts, which the firmware counts
	m := &mav.MessageTerrainReport{Lat: lat, Lon: lon}
	if z, known := a.storedGround(a.Earth.FromE7(lat, lon)); known {
		under, _ := a.storedGround(a.Body.Pos)
		m.Spacing, m.Loaded = uint16(a.settings.storeSpacing), blockParts
		m.TerrainHeight, m.CurrentHeight = float32(a.Config.Alt+z), float32(a.Body.Pos.Z-under)
	} else if a.settings.storeSpacing > 0 {
		m.Pending = blockParts
	}
	a.Send(m)
}

// reportTerrainHere is the streamed report, which is of the aircraft's own place.
func (a *arduPilot) reportTerrainHere() {
	if a.settings.storeSpacing > 0 {
		lat, lon, _ := a.Earth.ToE7(a.Body.Pos)
		a.reportTerrain(lat, lon)
	}
}
