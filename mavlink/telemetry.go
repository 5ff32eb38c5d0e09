package mavlink

import "sprayd/mavlink/internal/firmware"

// Telemetry is the autopilot's latest report on each subject. Absorb takes in one message. A part means nothing before
// the matching Update.
type Telemetry = firmware.Telemetry

// Position is one navigation sample.
type Position = firmware.Position

// Home is where the autopilot would return to.
type Home = firmware.Home

// GPS is the quality of the fix.
type GPS = firmware.GPS

// Range is one reading of a rangefinder that points down.
type Range = firmware.Range

// Terrain is what the autopilot's terrain store holds for one place.
type Terrain = firmware.Terrain

// Battery is the flight battery. An unknown value is NaN.
type Battery = firmware.Battery

// Tank is what the tank's sensor says. An unknown value is NaN.
type Tank = firmware.Tank

// Version identifies the firmware.
type Version = firmware.Version

// Mode is a flight mode, as far as a supervisor cares.
type Mode = firmware.Mode

// The modes.
const (
	ModeOther   = firmware.ModeOther   // the pilot's sticks, or a mode that sprayd never asks for
	ModeMission = firmware.ModeMission // following the mission
	ModeHold    = firmware.ModeHold    // hovering, or going to one point, on a station's command
	ModeReturn  = firmware.ModeReturn
	ModeLand    = firmware.ModeLand
)

// Update says which part of Telemetry a message renewed.
type Update = firmware.Update

// The parts of Telemetry, as bits.
const (
	UpdatedMode     = firmware.UpdatedMode
	UpdatedPosition = firmware.UpdatedPosition
	UpdatedPump     = firmware.UpdatedPump
	UpdatedItem     = firmware.UpdatedItem
	UpdatedBattery  = firmware.UpdatedBattery
	UpdatedTank     = firmware.UpdatedTank
	UpdatedGPS      = firmware.UpdatedGPS
	UpdatedHealth   = firmware.UpdatedHealth
	UpdatedLanding  = firmware.UpdatedLanding
	UpdatedText     = firmware.UpdatedText
	UpdatedVersion  = firmware.UpdatedVersion
	UpdatedHome     = firmware.UpdatedHome
	UpdatedRange    = firmware.UpdatedRange
	UpdatedTerrain  = firmware.UpdatedTerrain
)
