package mavlink

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/firmware"
)

// Firmware is one autopilot's ways: how it encodes a Route, which commands it takes, and what its parameters mean. Only
// FirmwareNamed and FirmwareOf make one.
type Firmware = firmware.Firmware

// FirmwareNamed returns "ardupilot" or "px4".
func FirmwareNamed(name string) (Firmware, error) { return firmware.Named(name) }

// FirmwareOf returns the firmware that a heartbeat names.
func FirmwareOf(autopilot ardupilotmega.MAV_AUTOPILOT) (Firmware, error) {
	return firmware.Of(autopilot)
}

// Setup is what a job asks of an aircraft. Its Rates lists the telemetry that a supervisor needs.
type Setup = firmware.Setup

// ReturnNeeds is what the autopilot's own return must clear.
type ReturnNeeds = firmware.ReturnNeeds

// Pump describes the pump and its wiring.
type Pump = firmware.Pump

// PumpKind is how the autopilot drives the pump.
type PumpKind = firmware.PumpKind

// The kinds of pump.
const (
	PumpAuto     = firmware.PumpAuto    // the firmware's usual one
	PumpSprayer  = firmware.PumpSprayer // ArduPilot's, whose output follows ground speed
	PumpServo    = firmware.PumpServo
	PumpRelay    = firmware.PumpRelay
	PumpActuator = firmware.PumpActuator
)

// TankSensor is how the tank's level is known.
type TankSensor = firmware.TankSensor

// The tank sensors.
const (
	TankEstimate = firmware.TankEstimate
	TankFlow     = firmware.TankFlow
	TankLevel    = firmware.TankLevel
	TankFuel     = firmware.TankFuel
	TankSwitch   = firmware.TankSwitch
)

// Params holds parameter values by name.
type Params = firmware.Params

// Pack is what the autopilot's parameters say of its battery.
type Pack = firmware.Pack

// Failsafes are the levels at which the autopilot acts on its battery; zero where it does not.
type Failsafes = firmware.Failsafes

// Homing is how the autopilot flies home.
type Homing = firmware.Homing

// Finding is the outcome of one check of the autopilot's setup.
type Finding = firmware.Finding

// Verdict is how a check came out.
type Verdict = firmware.Verdict

// The verdicts, from best to worst.
const (
	Good    = firmware.Good
	Caution = firmware.Caution
	Unsafe  = firmware.Unsafe
)

// SpeedCommand sets the ground speed, which both firmwares forget when they leave the mission.
func SpeedCommand(metresPerSecond float64) Command { return firmware.SpeedCommand(metresPerSecond) }

// VersionCommand asks for AUTOPILOT_VERSION.
func VersionCommand() Command { return firmware.VersionCommand() }

// HomeCommand asks for HOME_POSITION.
func HomeCommand() Command { return firmware.HomeCommand() }

// StartCommand takes off and flies the mission. Selecting its mode alone would not.
func StartCommand() Command { return firmware.StartCommand() }

// DisarmCommand disarms an aircraft on the ground; both firmwares refuse it in the air.
func DisarmCommand() Command { return firmware.DisarmCommand() }
