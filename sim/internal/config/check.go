package config

import (
	"cmp"
	"fmt"
	"math"
)

// MotorOutputs is how many outputs, from the first, drive the motors.
const MotorOutputs = 4

// PortOutputs is how many outputs one SERVO_OUTPUT_RAW holds. PX4's AUX outputs follow that many of MAIN.
const PortOutputs = 16

// PumpIndex is the pump's place among all the outputs, from 0.
func PumpIndex(c *Config) int {
	if c.PumpAux {
		return PortOutputs + c.PumpOutput - 1
	}
	return c.PumpOutput - 1
}

// Check refuses a Config that no firmware could fly.
func Check(c Config) error {
	switch c.TankSensor {
	case SensorNone, SensorFlow, SensorLevel, SensorFuel, SensorSwitch:
	default:
		return fmt.Errorf("unknown tank sensor %q: use none, flow, level, fuel or switch", c.TankSensor)
	}
	if c.SigningKey != nil && len(c.SigningKey) != 32 {
		return fmt.Errorf("the signing key has %d bytes: it must have 32", len(c.SigningKey))
	}
	if c.OffUS == c.FullUS {
		return fmt.Errorf("the pump is both off and full at %d µs: give two different pulse widths", c.OffUS)
	}
	if PumpIndex(&c) < MotorOutputs && c.Pump != PumpRelay {
		return fmt.Errorf("output %d cannot drive the pump: 1 to %d drive the motors, so use 5 to 16",
			c.PumpOutput, MotorOutputs)
	}
	if err := cmp.Or(checkScripting(c), checkWorld(c), checkBatteries(c)); err != nil {
		return err
	}
	return CheckBounds(
		Within("Lat", c.Lat, -89, 89), Within("Lon", c.Lon, -180, 180), Within("Alt", c.Alt, -500, 9000),
		Within("SlopeEast", c.SlopeEast, -1, 1), Within("SlopeNorth", c.SlopeNorth, -1, 1),
		Within("TankL", c.TankL, 0.001, 1e5), Within("RangeM", c.RangeM, 1, 1e7),
		Within("EmptyRangeM", c.EmptyRangeM, 1, 1e8),
		Within("Cells", float64(c.Cells), 1, 24), Within("Speed", c.Speed, 0.1, 50), Within("Accel", c.Accel, 0, 20),
		Within("ClimbRate", c.ClimbRate, 0, 20), Within("SafeHeight", c.SafeHeight, 0.1, 1000),
		Within("MaxItems", float64(c.MaxItems), 1, math.MaxUint16-1),
		Within("PumpOutput", float64(c.PumpOutput), 1, 2*PortOutputs),
		Within("PumpRelay", float64(c.PumpRelay), 0, 5), Within("PumpActuator", float64(c.PumpActuator), 1, 6),
		Within("OffUS", float64(c.OffUS), 500, 2500), Within("FullUS", float64(c.FullUS), 500, 2500),
		Within("CruiseFlowLMin", c.CruiseFlowLMin, 1e-6, 1e4), Within("FullFlowLMin", c.FullFlowLMin, 1e-6, 1e5),
		Within("TankBatteryID", float64(c.TankBatteryID), 0, 8), Within("TankButton", float64(c.TankButton), 1, 4),
		Within("ServiceTime in seconds", c.ServiceTime.Seconds(), 0, 86400),
	)
}
