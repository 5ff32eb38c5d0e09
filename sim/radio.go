package sim

import "sprayd/sim/internal/radio"

// RadioConfig describes a telemetry radio. The zero value is a perfect link.
// Shares run from 0 to 1, and apply in each direction to each frame, or to each call of Receive.
type RadioConfig = radio.RadioConfig

// Radio stands between a Vehicle and the ground. Use its Receive, Step and Drain in place of the vehicle's.
type Radio = radio.Radio

// NewRadio puts a radio on a vehicle.
func NewRadio(v *Vehicle, cfg RadioConfig) (*Radio, error) { return radio.New(v.autopilot, cfg) }
