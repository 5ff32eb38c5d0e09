package autopilot

import (
	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
)

// The ways that a rangefinder can face.
const (
	Forward  = mav.MAV_SENSOR_ROTATION_NONE
	Downward = mav.MAV_SENSOR_ROTATION_PITCH_270
)

// Rangefinders says which way each fitted rangefinder faces. The forward one comes first, to mislead a reader that
// takes the first for the downward one.
func Rangefinders(c *config.Config) []mav.MAV_SENSOR_ORIENTATION {
	var fitted []mav.MAV_SENSOR_ORIENTATION
	if c.ForwardRangefinder {
		fitted = append(fitted, Forward)
	}
	if c.Rangefinder {
		fitted = append(fitted, Downward)
	}
	return fitted
}

// SendDistance sends a rangefinder's DISTANCE_SENSOR. Both firmwares send it also when the reading is out of range.
func (b *Base) SendDistance(id int, facing mav.MAV_SENSOR_ORIENTATION, leastM, mostM float64) {
	read := b.RangeAhead
	if facing == Downward {
		read = b.RangeDown
	}
	b.Send(&mav.MessageDistanceSensor{
		TimeBootMs: b.BootMs(), Id: uint8(id), Orientation: facing, Type: mav.MAV_DISTANCE_SENSOR_LASER,
		MinDistance: uint16(leastM * 100), MaxDistance: uint16(mostM * 100), CurrentDistance: uint16(read() * 100),
	})
}
