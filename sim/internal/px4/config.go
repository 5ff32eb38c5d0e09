package px4

import (
	"cmp"
	"errors"
	"fmt"

	"sprayd/sim/internal/config"
)

// WithDefaults fills in the defaults that depend on the firmware.
func WithDefaults(c config.Config) config.Config {
	c.Pump = cmp.Or(c.Pump, config.PumpActuator)
	c.PumpOutput = cmp.Or(c.PumpOutput, 5)
	c.MaxItems = cmp.Or(c.MaxItems, 500)
	return c
}

// Check refuses a Config that this firmware cannot fly.
func Check(c config.Config) error {
	switch {
	case c.Pump != config.PumpActuator:
		return fmt.Errorf("PX4 cannot drive a pump of type %q: use actuator", c.Pump)
	case c.TankSensor != config.SensorNone && c.TankSensor != config.SensorFuel:
		return fmt.Errorf("PX4 cannot report a tank sensor of type %q: use fuel, or no sensor", c.TankSensor)
	case c.TerrainStore == config.StoreEmpty || c.TerrainStore == config.StoreFull:
		return errors.New("PX4 has no terrain store: leave it out")
	case c.PumpOutput > config.PortOutputs:
		return fmt.Errorf("PX4 has no output %d: use 1 to 16, of MAIN or of AUX", c.PumpOutput)
	case c.SigningKey != nil:
		return errors.New("the simulated PX4 does not sign its frames: leave out the signing key")
	}
	return nil
}
