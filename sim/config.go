package sim

import "sprayd/sim/internal/config"

// Firmware names the autopilot to imitate.
type Firmware = config.Firmware

// The firmwares.
const (
	ArduPilot = config.ArduPilot
	PX4       = config.PX4
)

// PumpKind says how the autopilot drives the pump.
type PumpKind = config.PumpKind

// The ways to drive a pump.
const (
	PumpSprayer  = config.PumpSprayer  // ArduPilot's sprayer, which follows the ground speed
	PumpServo    = config.PumpServo    // ArduPilot's DO_SET_SERVO
	PumpRelay    = config.PumpRelay    // ArduPilot's DO_SET_RELAY
	PumpActuator = config.PumpActuator // PX4's DO_SET_ACTUATOR
)

// TankSensor says how the aircraft reports its tank.
type TankSensor = config.TankSensor

// The tank sensors. PX4 has only SensorNone and SensorFuel.
const (
	SensorNone   = config.SensorNone
	SensorFlow   = config.SensorFlow   // a flow meter as a battery monitor: it reads full after any reboot
	SensorLevel  = config.SensorLevel  // a level sensor as a battery monitor
	SensorFuel   = config.SensorFuel   // FUEL_STATUS
	SensorSwitch = config.SensorSwitch // a button whose bit is set while the tank is empty
)

// Chemistry is the kind of the battery's cells.
type Chemistry = config.Chemistry

// The chemistries.
const (
	LiPo  = config.LiPo
	LiIon = config.LiIon
	HV    = config.HV
)

// Monitor is one monitor of the flight batteries. The packs are of one size, and share the load evenly.
type Monitor = config.Monitor

// MonitorKind says how a battery reaches the autopilot.
type MonitorKind = config.MonitorKind

// The kinds of battery monitor.
const (
	MonitorAnalog = config.MonitorAnalog // a power module
	MonitorSMBus  = config.MonitorSMBus  // a smart pack
	MonitorCAN    = config.MonitorCAN    // a DroneCAN pack that reports its own charge
	MonitorSum    = config.MonitorSum    // no pack, but ArduPilot's total of the others
)

// LatLon is a place in degrees.
type LatLon = config.LatLon

// Hazard is something solid, or ground that must not be flown over.
type Hazard = config.Hazard

// TerrainStore says what ArduPilot knows of the ground from its own store.
type TerrainStore = config.TerrainStore

// The states of the terrain store.
const (
	StoreOff    = config.StoreOff    // empty, with TERRAIN_ENABLE 0
	StoreEmpty  = config.StoreEmpty  // no ground station has filled it
	StoreFull   = config.StoreFull   // whole metres, at posts TERRAIN_SPACING apart
	StoreAbsent = config.StoreAbsent // the board has none, and does not answer TERRAIN_CHECK
)

// Scripting says what an ArduPilot board has in the way of scripts.
type Scripting = config.Scripting

// The states of scripting.
const (
	ScriptingOff    = config.ScriptingOff    // as it comes: an empty card, and SCR_ENABLE 0
	ScriptingGuard  = config.ScriptingGuard  // sprayd's pump guard is installed for the aircraft's pump, and runs
	ScriptingNoCard = config.ScriptingNoCard // it could run scripts, but its card is out
	ScriptingAbsent = config.ScriptingAbsent // a small board, without SCR_ENABLE
)

// Config describes an aircraft. A field left at zero takes its default,
// and the autopilot's parameters are those of an aircraft rightly set up for these values.
type Config = config.Config
