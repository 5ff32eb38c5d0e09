package mavlink

import "sprayd/mavlink/internal/firmware"

// Coordinate is a place in degrees.
type Coordinate = firmware.Coordinate

// Route is one sortie, before any firmware's encoding. It starts after a vertical take-off, and from its last step the
// aircraft flies straight home.
type Route = firmware.Route

// Step is one point of a Route.
type Step = firmware.Step

// Pass is how the aircraft takes a Step.
type Pass = firmware.Pass

// The ways to take a step.
const (
	PassCorner = firmware.PassCorner // it may round the corner
	PassStop   = firmware.PassStop   // it comes to rest first
	PassGate   = firmware.PassGate   // a line that it crosses on its way to the next step
)

// Switch is a change of the pump.
type Switch = firmware.Switch

// The pump's changes.
const (
	SwitchNone = firmware.SwitchNone
	SwitchOn   = firmware.SwitchOn
	SwitchOff  = firmware.SwitchOff
)

// Handling says how closely a firmware flies a route, and how it makes the ends of a spray run sharp.
type Handling = firmware.Handling

// Mission is a Route as one firmware's items.
type Mission = firmware.Mission

// FenceTransfer is the upload of one polygon that the aircraft must stay inside.
func FenceTransfer(corners []Coordinate) Transfer { return firmware.FenceTransfer(corners) }
