package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"
)

// Firmware names the autopilot to imitate.
type Firmware string

// The firmwares.
const (
	ArduPilot Firmware = "ardupilot"
	PX4       Firmware = "px4"
)

// PumpKind says how the autopilot drives the pump.
type PumpKind string

// The ways to drive a pump.
const (
	PumpSprayer  PumpKind = "sprayer"  // ArduPilot's sprayer, which follows the ground speed
	PumpServo    PumpKind = "servo"    // ArduPilot's DO_SET_SERVO
	PumpRelay    PumpKind = "relay"    // ArduPilot's DO_SET_RELAY
	PumpActuator PumpKind = "actuator" // PX4's DO_SET_ACTUATOR
)

// TankSensor says how the aircraft reports its tank.
type TankSensor string

// The tank sensors. PX4 has only SensorNone and SensorFuel.
const (
	SensorNone   TankSensor = "none"
	SensorFlow   TankSensor = "flow"   // a flow meter as a battery monitor: it reads full after any reboot
	SensorLevel  TankSensor = "level"  // a level sensor as a battery monitor
	SensorFuel   TankSensor = "fuel"   // FUEL_STATUS
	SensorSwitch TankSensor = "switch" // a button whose bit is set while the tank is empty
)

// Config describes an aircraft. A field left at zero takes the default named beside it,
// and the autopilot's parameters are those of an aircraft rightly set up for these values.
type Config struct {
	Firmware Firmware // ArduPilot
	System   uint8    // MAVLink system id; 1
	// Names47 gives ArduPilot the parameter names and units of release 4.7.
	Names47 bool
	// Params overrides parameters by name.
	Params map[string]float64
	// SigningKey, 32 bytes, makes the autopilot sign its frames and drop those not signed with it.
	SigningKey []byte

	// Lat and Lon place the depot, where the aircraft starts. Alt is metres above sea level.
	Lat, Lon, Alt float64
	// SlopeEast and SlopeNorth tilt the ground, in metres of rise per metre.
	SlopeEast, SlopeNorth float64

	TankL       float64 // 10
	RangeM      float64 // what a full battery flies at Speed with a full tank; 4000
	EmptyRangeM float64 // the same with an empty tank; 1.4 × RangeM
	Cells       int     // in series; 12
	Speed       float64 // m/s; 5
	Accel       float64 // m/s²; the firmware's default
	ClimbRate   float64 // m/s, up and down; the firmware's defaults
	SafeHeight  float64 // metres, which the return height is set from; 8
	MaxItems    int     // mission capacity; 650 on ArduPilot, 500 on PX4
	Rangefinder bool    // a downward one, on ArduPilot

	Pump          PumpKind // PumpSprayer on ArduPilot, PumpActuator on PX4
	PumpOutput    int      // 1 to 16; 9 on ArduPilot, 5 on PX4
	PumpRelay     int      // 0 to 5
	PumpActuator  int      // 1 to 6; 1
	OffUS, FullUS int      // pulse widths for no flow and full flow; 1000 and 2000
	// CruiseFlowLMin is the flow wanted at Speed, which the sprayer's rate is set from; 2.7.
	CruiseFlowLMin float64
	// FullFlowLMin is the flow at full output; CruiseFlowLMin, or twice that for PumpSprayer.
	FullFlowLMin float64

	TankSensor    TankSensor // SensorNone
	TankBatteryID int        // BATTERY_STATUS id of a flow or level sensor, 1 to 8; 1
	TankButton    int        // 1 to 4; 1

	// Crew services the aircraft after every flight. Without it the caller does, with Fill, SwapBattery, Reboot and Carry.
	Crew bool
	// ServiceTime is how long the crew keeps the power off; 5 s.
	ServiceTime time.Duration
	// Seed chooses all that is random.
	Seed uint64
}

func (c Config) withDefaults() Config {
	c.Firmware = cmp.Or(c.Firmware, ArduPilot)
	c.System = cmp.Or(c.System, 1)
	c.TankL = cmp.Or(c.TankL, 10)
	c.RangeM = cmp.Or(c.RangeM, 4000)
	c.EmptyRangeM = cmp.Or(c.EmptyRangeM, 1.4*c.RangeM)
	c.Cells = cmp.Or(c.Cells, 12)
	c.Speed = cmp.Or(c.Speed, 5)
	c.SafeHeight = cmp.Or(c.SafeHeight, 8)
	if c.Firmware == PX4 {
		c.Pump, c.PumpOutput, c.MaxItems = cmp.Or(c.Pump, PumpActuator), cmp.Or(c.PumpOutput, 5), cmp.Or(c.MaxItems, 500)
	} else {
		c.Pump, c.PumpOutput, c.MaxItems = cmp.Or(c.Pump, PumpSprayer), cmp.Or(c.PumpOutput, 9), cmp.Or(c.MaxItems, 650)
	}
	c.PumpActuator = cmp.Or(c.PumpActuator, 1)
	c.OffUS, c.FullUS = cmp.Or(c.OffUS, 1000), cmp.Or(c.FullUS, 2000)
	c.CruiseFlowLMin = cmp.Or(c.CruiseFlowLMin, 2.7)
	if c.Pump == PumpSprayer {
		c.FullFlowLMin = cmp.Or(c.FullFlowLMin, 2*c.CruiseFlowLMin)
	}
	c.FullFlowLMin = cmp.Or(c.FullFlowLMin, c.CruiseFlowLMin)
	c.TankSensor = cmp.Or(c.TankSensor, SensorNone)
	c.TankBatteryID, c.TankButton = cmp.Or(c.TankBatteryID, 1), cmp.Or(c.TankButton, 1)
	c.ServiceTime = cmp.Or(c.ServiceTime, 5*time.Second)
	return c
}

// bounds is the range of a numeric setting.
type bounds struct {
	name          string
	value, lo, hi float64
}

func checkBounds(all ...bounds) error {
	for _, b := range all {
		if !(b.value >= b.lo && b.value <= b.hi) {
			return fmt.Errorf("%s is %g: it must be from %g to %g", b.name, b.value, b.lo, b.hi)
		}
	}
	return nil
}

func (c Config) check() error {
	switch c.Firmware {
	case ArduPilot:
		if c.Pump != PumpSprayer && c.Pump != PumpServo && c.Pump != PumpRelay {
			return fmt.Errorf("ArduPilot cannot drive a pump of type %q: use sprayer, servo or relay", c.Pump)
		}
	case PX4:
		switch {
		case c.Pump != PumpActuator:
			return fmt.Errorf("PX4 cannot drive a pump of type %q: use actuator", c.Pump)
		case c.TankSensor != SensorNone && c.TankSensor != SensorFuel:
			return fmt.Errorf("PX4 cannot report a tank sensor of type %q: use fuel, or no sensor", c.TankSensor)
		case c.SigningKey != nil:
			return errors.New("the simulated PX4 does not sign its frames: leave out the signing key")
		}
	default:
		return fmt.Errorf("unknown firmware %q: use ardupilot or px4", c.Firmware)
	}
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
	if c.PumpOutput <= motorOutputs && c.Pump != PumpRelay {
		return fmt.Errorf("output %d cannot drive the pump: 1 to %d drive the motors, so use 5 to 16", c.PumpOutput, motorOutputs)
	}
	return checkBounds(
		bounds{"Lat", c.Lat, -89, 89}, bounds{"Lon", c.Lon, -180, 180}, bounds{"Alt", c.Alt, -500, 9000},
		bounds{"SlopeEast", c.SlopeEast, -1, 1}, bounds{"SlopeNorth", c.SlopeNorth, -1, 1},
		bounds{"TankL", c.TankL, 0.001, 1e5}, bounds{"RangeM", c.RangeM, 1, 1e7}, bounds{"EmptyRangeM", c.EmptyRangeM, 1, 1e8},
		bounds{"Cells", float64(c.Cells), 1, 24}, bounds{"Speed", c.Speed, 0.1, 50}, bounds{"Accel", c.Accel, 0, 20},
		bounds{"ClimbRate", c.ClimbRate, 0, 20}, bounds{"SafeHeight", c.SafeHeight, 0.1, 1000},
		bounds{"MaxItems", float64(c.MaxItems), 1, math.MaxUint16 - 1}, bounds{"PumpOutput", float64(c.PumpOutput), 1, 16},
		bounds{"PumpRelay", float64(c.PumpRelay), 0, 5}, bounds{"PumpActuator", float64(c.PumpActuator), 1, 6},
		bounds{"OffUS", float64(c.OffUS), 500, 2500}, bounds{"FullUS", float64(c.FullUS), 500, 2500},
		bounds{"CruiseFlowLMin", c.CruiseFlowLMin, 1e-6, 1e4}, bounds{"FullFlowLMin", c.FullFlowLMin, 1e-6, 1e5},
		bounds{"TankBatteryID", float64(c.TankBatteryID), 1, 8}, bounds{"TankButton", float64(c.TankButton), 1, 4},
		bounds{"ServiceTime in seconds", c.ServiceTime.Seconds(), 0, 86400},
	)
}
