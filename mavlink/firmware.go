package mavlink

import (
	"fmt"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// Mode is a flight mode, as far as a supervisor cares.
type Mode uint8

// The modes.
const (
	ModeOther   Mode = iota // the pilot's sticks, or a mode that sprayd never asks for
	ModeMission             // following the mission
	ModeHold                // hovering, or going to one point, on a station's command
	ModeReturn
	ModeLand
)

// Params holds parameter values by name.
type Params map[string]float64

// Failsafes are the levels at which the autopilot acts on its battery; zero where it does not.
type Failsafes struct{ Charge, Volts float64 }

// Pack is what the autopilot's parameters say of its battery.
type Pack struct {
	Failsafe    Failsafes
	CapacityMAh float64 // 0 when unknown
	Cells       int     // 0 when unknown
	// Counted is true when the charge is counted down from 100 % at each boot, whatever the battery holds.
	Counted bool
}

// Homing is how the autopilot flies home.
type Homing struct {
	HeightM, Speed float64
	DescentS       float64 // from arriving overhead to disarming
}

// descentSeconds allows for a fast descent down to slowBelowM, a slow one from there, and the motors' stopping.
func descentSeconds(heightM, slowBelowM, slowSpeed float64) float64 {
	const fastSpeed, settleS = 1.5, 5
	return max(0, heightM-slowBelowM)/fastSpeed + min(heightM, slowBelowM)/slowSpeed + settleS
}

// Firmware is one autopilot's ways. All that differs between autopilots is behind it.
type Firmware interface {
	// Name is the word that --firmware takes.
	Name() string
	Autopilot() ardupilotmega.MAV_AUTOPILOT
	// Settle fills in the firmware's defaults, and refuses a setup that it cannot fly.
	Settle(Setup) (Setup, error)
	// Capacity is the number of mission items that its usual board holds.
	Capacity() int

	Handling(*Setup) Handling
	Encode(Route, *Setup) Mission
	// Same compares an item with its read-back.
	Same(seq int, sent, got Item) bool

	// ParamNames lists the parameters that the next six read, under old and new names.
	ParamNames(*Setup) []string
	Inspect(Params, Version, *Setup) []Finding
	Pack(Params) Pack
	Homing(Params, *Setup) Homing
	// FullFlow is the pump's litres a minute at full output: the calibration, or else what the job's rate implies.
	FullFlow(Params, *Setup) float64
	Simulated(Params, Version) bool
	// Odometer is a count that rises by more than slack with every flight, and outlives a restart.
	Odometer(Params) (count, slack float64, known bool)

	// NoRally is the empty rally list to compare with the one on board, or nil where a parameter counts the points.
	NoRally() *Transfer

	SwitchPump(setup *Setup, on bool) Command
	// Renew tells the autopilot of a fresh battery, and of the litres in the tank.
	Renew(setup *Setup, battery bool, litres float64) []Command
	// Hold selects the mode that is safe to arm in, and that stops and hovers in the air.
	Hold() Command
	// Arm lists what comes before StartCommand, which on some firmware does the arming itself.
	Arm(*Setup) []Command
	// GoTo flies to a point at an altitude above sea level, in ModeHold.
	GoTo(at Coordinate, altitudeM float64) Command
	// Resume takes up the mission again at its current item.
	Resume() Command
	// JumpHome stops the pump and returns without a change of mode, if the firmware has a safe way to.
	JumpHome(tail int) (Command, bool)
	Return() Command

	mode(custom uint32) (Mode, string)
	reportsPreArm(enabled bool) bool
}

var firmwares = []Firmware{arduPilot{}, px4{}}

// FirmwareNamed returns "ardupilot" or "px4".
func FirmwareNamed(name string) (Firmware, error) {
	for _, firmware := range firmwares {
		if strings.EqualFold(name, firmware.Name()) {
			return firmware, nil
		}
	}
	return nil, fmt.Errorf("unknown firmware %q: use ardupilot or px4", name)
}

// FirmwareOf returns the firmware that a heartbeat names.
func FirmwareOf(autopilot ardupilotmega.MAV_AUTOPILOT) (Firmware, error) {
	for _, firmware := range firmwares {
		if autopilot == firmware.Autopilot() {
			return firmware, nil
		}
	}
	return nil, fmt.Errorf("the aircraft's autopilot is %v: sprayd flies only ArduPilot and PX4", autopilot)
}

func urgent(c Command) Command {
	c.Urgent = true
	return c
}

func returnCommand() Command { return urgent(commandOf(ardupilotmega.MAV_CMD_NAV_RETURN_TO_LAUNCH)) }

func repositionCommand(at Coordinate, altitudeM float64) Command {
	const keepSpeed, changeMode = -1, 1
	c := commandOf(ardupilotmega.MAV_CMD_DO_REPOSITION, keepSpeed, changeMode, 0, notANumber, 0, 0, float32(altitudeM))
	c.Place = &Place{Frame: ardupilotmega.MAV_FRAME_GLOBAL, X: degreesE7(at.Lat), Y: degreesE7(at.Lon)}
	return c
}
