package ardupilot

import (
	"cmp"
	"errors"
	"fmt"

	"sprayd/sim/internal/config"
)

// WithDefaults fills in the defaults that depend on the firmware.
func WithDefaults(c config.Config) config.Config {
	c.Pump = cmp.Or(c.Pump, config.PumpSprayer)
	c.PumpOutput = cmp.Or(c.PumpOutput, 9)
	c.MaxItems = cmp.Or(c.MaxItems, 650)
	return c
}

// Check refuses a Config that this firmware cannot fly.
func Check(c config.Config) error {
	if c.Pump != config.PumpSprayer && c.Pump != config.PumpServo && c.Pump != config.PumpRelay {
		return fmt.Errorf("ArduPilot cannot drive a pump of type %q: use sprayer, servo or relay", c.Pump)
	}
	if c.PumpAux || c.DShot || c.NoSecondPort {
		return errors.New("ArduPilot numbers its outputs in one row: leave out PumpAux, DShot and NoSecondPort")
	}
	return nil
}
