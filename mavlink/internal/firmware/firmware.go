package firmware

import (
	"cmp"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/internal/failsafe"
	"sprayd/internal/flightpath"
	"sprayd/mavlink/internal/request"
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

func homingOf(t flightpath.Timing, s *Setup) Homing {
	height := max(s.SafeHeightM, t.ReturnHeight)
	clock := flightpath.NewClock(t, s.Speed, s.Accel, t.DescentSpeed)
	return Homing{HeightM: height, Speed: cmp.Or(t.ReturnSpeed, s.Speed), DescentS: clock.LandingS(height)}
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
	Same(seq int, sent, got request.Item) bool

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
	NoRally() *request.Transfer

	SwitchPump(setup *Setup, on bool) request.Command
	// Renew tells the autopilot of a fresh battery, and of the litres in the tank.
	Renew(setup *Setup, battery bool, litres float64) []request.Command
	// Hold selects the mode that is safe to arm in, and that stops and hovers in the air.
	Hold() request.Command
	// Arm lists what comes before StartCommand, which on some firmware does the arming itself.
	Arm(*Setup) []request.Command
	// GoTo flies to a point at an altitude above sea level, in ModeHold.
	GoTo(at Coordinate, altitudeM float64) request.Command
	// Resume takes up the mission again at its current item.
	Resume() request.Command
	// JumpHome stops the pump and returns without a change of mode, if the firmware has a safe way to.
	// It takes a Mission's Escape.
	JumpHome(tail int) (request.Command, bool)
	Return() request.Command

	mode(custom uint32) (Mode, string)
	reportsPreArm(enabled bool) bool
	// showsPump is true when a port's report is of the pump, given the pulse that stands in the pump's place.
	showsPump(search *portSearch, pump Pump, port, pulse int) bool
	quirks() Quirks
	linkAdvice() linkAdvice
}

// whole is what every firmware implements. It adds the methods that only sprayd's own supervisor calls, which Firmware
// leaves out because each of its methods is a promise to other programs. mission/internal/aircraft says what they do.
type whole interface {
	Firmware
	FurtherParams(Params, *Setup) []string
	GateOverrunM(s *Setup, cosTurn float64) float64
	SetPump(s *Setup, level float64) request.Command
	PumpCures(*Setup) (version1, unreported string)
	HoldsHeading(Params) bool
	Face(headingDeg float64) (request.Command, bool)
	FaceWhileHolding(goTo request.Command, headingDeg float64) request.Command
	Timing(Params, *Setup) flightpath.Timing
	batteryWays
	Detours(Params) (marginM float64, fenceOn bool)
	Failsafes(Params, *Setup) failsafe.Set
	HasTerrainStore(Params) bool
	AskTerrain(at Coordinate) message.Message
	GoToAboveGround(at Coordinate, heightM float64) (request.Command, bool)
}
