package config

import (
	"cmp"
	"slices"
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
	// Ground adds hills. It gives the ground's altitude at any place, in metres above any datum.
	Ground  func(lat, lon float64) float64
	Hazards []Hazard

	TankL       float64 // 10
	RangeM      float64 // what a full battery flies at Speed with a full tank; 4000
	EmptyRangeM float64 // the same with an empty tank; 1.4 × RangeM
	Cells       int     // in series; 12
	Speed       float64 // m/s; 5
	Accel       float64 // m/s²; the firmware's default
	ClimbRate   float64 // m/s, up and down; the firmware's defaults
	SafeHeight  float64 // metres, which the return height is set from; 8
	MaxItems    int     // mission capacity; 650 on ArduPilot, 500 on PX4

	Chemistry Chemistry // LiPo
	Monitors  []Monitor // of the flight batteries; one analog monitor with id 0

	// Rangefinder fits a downward one. ArduPilot's return then follows the ground, unless Params sets RTL_ALT_TYPE.
	Rangefinder bool
	// ForwardRangefinder fits one that looks ahead. It takes the first id, and a downward one the second.
	ForwardRangefinder bool
	// BaroDrift is the metres a minute by which the autopilot's altitude gains on the truth, from each boot.
	BaroDrift    float64
	TerrainStore TerrainStore // StoreOff; PX4 has none
	// NoPathPlanner makes ArduPilot a build without OA_TYPE, as on small boards.
	NoPathPlanner bool
	Scripting     Scripting // ScriptingOff; PX4 has none

	Pump          PumpKind // PumpSprayer on ArduPilot, PumpActuator on PX4
	PumpOutput    int      // 1 to 32 on ArduPilot, 1 to 16 on PX4; 9 on ArduPilot, 5 on PX4
	PumpRelay     int      // 0 to 5
	PumpActuator  int      // 1 to 6; 1
	OffUS, FullUS int      // pulse widths for no flow and full flow; 1000 and 2000
	// CruiseFlowLMin is the flow wanted at Speed, which the sprayer's rate is set from; 2.7.
	CruiseFlowLMin float64
	// FullFlowLMin is the flow at full output; CruiseFlowLMin, or twice that for PumpSprayer.
	FullFlowLMin float64
	// PumpAux gives PX4 an IO chip, and puts the pump on AUX, which is reported as port 1.
	PumpAux bool
	// DShot has that driver take the port of the pump's outputs, which move to the next. PX4 cannot report port 2.
	DShot bool
	// NoSecondPort is a PX4 that has not been set up to send port 1, which no MAVLink command can ask for.
	NoSecondPort bool
	// Release45 makes ArduPilot release 4.5, in which each new waypoint cancels an unfinished CONDITION_YAW.
	Release45 bool

	TankSensor    TankSensor // SensorNone
	TankBatteryID int        // BATTERY_STATUS id of a flow or level sensor, up to 8; 1 if a battery has 0
	TankButton    int        // 1 to 4; 1

	// Crew services the aircraft after every flight. Without it the caller does, with Fill, SwapBattery, Reboot and
	// Carry.
	Crew bool
	// ServiceTime is how long the crew keeps the power off; 5 s.
	ServiceTime time.Duration
	// Seed chooses all that is random.
	Seed uint64
}

// emptyRangeShare is how much further an aircraft flies with an empty tank. It was chosen.
const emptyRangeShare = 1.4

// WithDefaults fills in the defaults that all firmwares share. The firmware's own must be filled in already.
func WithDefaults(c Config) Config {
	c.System = cmp.Or(c.System, 1)
	c.TankL = cmp.Or(c.TankL, 10)
	c.RangeM = cmp.Or(c.RangeM, 4000)
	c.EmptyRangeM = cmp.Or(c.EmptyRangeM, emptyRangeShare*c.RangeM)
	c.Cells = cmp.Or(c.Cells, 12)
	c.Chemistry = cmp.Or(c.Chemistry, LiPo)
	if len(c.Monitors) == 0 {
		c.Monitors = []Monitor{{Kind: MonitorAnalog}}
	}
	c.Speed = cmp.Or(c.Speed, 5)
	c.SafeHeight = cmp.Or(c.SafeHeight, 8)
	c.PumpActuator = cmp.Or(c.PumpActuator, 1)
	c.OffUS, c.FullUS = cmp.Or(c.OffUS, 1000), cmp.Or(c.FullUS, 2000)
	c.CruiseFlowLMin = cmp.Or(c.CruiseFlowLMin, 2.7)
	if c.Pump == PumpSprayer {
		c.FullFlowLMin = cmp.Or(c.FullFlowLMin, 2*c.CruiseFlowLMin)
	}
	c.FullFlowLMin = cmp.Or(c.FullFlowLMin, c.CruiseFlowLMin)
	c.TankSensor = cmp.Or(c.TankSensor, SensorNone)
	if c.TankBatteryID == 0 && slices.ContainsFunc(c.Monitors, func(m Monitor) bool { return m.ID == 0 }) {
		c.TankBatteryID = 1
	}
	c.TankButton = cmp.Or(c.TankButton, 1)
	c.TerrainStore = cmp.Or(c.TerrainStore, StoreOff)
	c.Scripting = cmp.Or(c.Scripting, ScriptingOff)
	c.ServiceTime = cmp.Or(c.ServiceTime, 5*time.Second)
	return c
}
