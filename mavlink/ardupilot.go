package mavlink

import (
	"errors"
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// arduPilot is ArduCopter's missions, modes and commands. Its parameters are in ardupilot_params.go.
type arduPilot struct{}

const (
	copterAuto    = 3
	copterGuided  = 4
	copterRTL     = 6
	copterLand    = 9
	copterSmart   = 21
	copterAutoRTL = 27
)

func (arduPilot) Name() string  { return "ardupilot" }
func (arduPilot) Capacity() int { return 650 }
func (arduPilot) Autopilot() ardupilotmega.MAV_AUTOPILOT {
	return ardupilotmega.MAV_AUTOPILOT_ARDUPILOTMEGA
}

// With its arming checks off it never sets the pre-arm bit.
func (arduPilot) reportsPreArm(enabled bool) bool { return enabled }

func (arduPilot) mode(custom uint32) (Mode, string) {
	name := fmt.Sprintf("mode %d", custom)
	if text, err := ardupilotmega.COPTER_MODE(custom).MarshalText(); err == nil && len(text) > len("COPTER_MODE_") {
		name = string(text[len("COPTER_MODE_"):])
	}
	switch custom {
	case copterAuto:
		return ModeMission, name
	case copterGuided:
		return ModeHold, name
	case copterRTL, copterSmart, copterAutoRTL:
		return ModeReturn, name
	case copterLand:
		return ModeLand, name
	}
	return ModeOther, name
}

func (arduPilot) Settle(s Setup) (Setup, error) {
	switch s.Pump.Kind {
	case PumpAuto, "":
		s.Pump.Kind = PumpSprayer
	case PumpActuator:
		return s, errors.New("pump.type is actuator, which only PX4 has: on ArduPilot use sprayer, servo or relay")
	}
	if s.Pump.Output == 0 {
		s.Pump.Output = 9
	}
	return s, s.Pump.checkFlow(s.Speed)
}

// The sprayer waits until it has seen speed at one of its 3 Hz updates: about a metre from a slow start.
func (arduPilot) Handling(s *Setup) Handling {
	if s.Pump.Kind == PumpSprayer {
		return Handling{LeadM: 0.9, StartOverrunM: 0.2, EndOverrunM: 0.2, HomeSlackM: 1}
	}
	return Handling{StartOverrunM: 0.2, EndOverrunM: 0.2, HomeSlackM: 1, SlowEnds: 1.1}
}

func (a arduPilot) Encode(route Route, s *Setup) Mission {
	frame := ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT
	if s.Terrain {
		frame = ardupilotmega.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	do := func(c Command) Item { return commandItem(c, ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT) }
	var m Mission
	m.add(
		itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, ardupilotmega.MAV_FRAME_GLOBAL, route.Depot, 0), // home takes its place
		itemAt(ardupilotmega.MAV_CMD_NAV_TAKEOFF, frame, Coordinate{}, s.SafeHeightM),
		do(SpeedCommand(s.Speed)), do(a.SwitchPump(s, false)))
	heading := -1.0
	for _, step := range route.Steps {
		// An item queued behind an unfinished turn is dropped, so a turn always comes last, just before a waypoint.
		if whole := math.Mod(math.Round(step.HeadingDeg), 360); whole != heading {
			heading = whole
			m.add(do(commandOf(ardupilotmega.MAV_CMD_CONDITION_YAW, float32(heading))))
		}
		var holdS float32
		if step.Pass == PassStop {
			holdS = 1 // holds are whole seconds
		}
		m.Steps = append(m.Steps, len(m.Items))
		waypoint := func(holdS float32) Item {
			return itemAt(ardupilotmega.MAV_CMD_NAV_WAYPOINT, frame, step.Coordinate, step.HeightM, holdS)
		}
		// An item runs after the hold, through which a fixed pump would pour on one spot.
		if holdS > 0 && step.Switch == SwitchOff && s.Pump.Kind != PumpSprayer {
			m.add(waypoint(0), do(a.SwitchPump(s, false)), waypoint(holdS))
			continue
		}
		m.add(waypoint(holdS))
		if step.Switch != SwitchNone {
			m.add(do(a.SwitchPump(s, step.Switch == SwitchOn)))
		}
	}
	// Failsafes set to "DO_LAND_START or RTL" enter here. Without coordinates on the marker they crash the autopilot.
	m.add(itemAt(ardupilotmega.MAV_CMD_DO_LAND_START, ardupilotmega.MAV_FRAME_GLOBAL_RELATIVE_ALT, route.Depot, s.SafeHeightM))
	m.Tail = len(m.Items)
	m.add(do(a.SwitchPump(s, false)), do(returnCommand()))
	m.Total = len(m.Items) - 1
	return m
}

func (arduPilot) Same(seq int, sent, got Item) bool {
	if seq == 0 {
		return true
	}
	if sent.Command != got.Command {
		return false
	}
	switch sent.Command {
	case ardupilotmega.MAV_CMD_NAV_WAYPOINT, ardupilotmega.MAV_CMD_NAV_TAKEOFF, ardupilotmega.MAV_CMD_DO_LAND_START:
		return samePlace(sent, got) && sameParams(sent, got, 1)
	}
	return sameParams(sent, got, 2)
}

func (arduPilot) SwitchPump(s *Setup, on bool) Command {
	var state float32
	if on {
		state = 1
	}
	c := commandOf(ardupilotmega.MAV_CMD_DO_SPRAYER, state)
	switch p := s.Pump; p.Kind {
	case PumpServo:
		microseconds := float64(p.OffUS) + math.Round(float64(state)*p.setting()*float64(p.FullUS-p.OffUS))
		c = commandOf(ardupilotmega.MAV_CMD_DO_SET_SERVO, float32(p.Output), float32(microseconds))
	case PumpRelay:
		c = commandOf(ardupilotmega.MAV_CMD_DO_SET_RELAY, float32(p.Relay), state)
	}
	return urgent(c)
}

// A reset also clears the failsafe latch, which would block arming.
func (arduPilot) Renew(s *Setup, battery bool, litres float64) []Command {
	var commands []Command
	if battery {
		commands = append(commands, commandOf(ardupilotmega.MAV_CMD_BATTERY_RESET, 1, 100))
	}
	if s.Tank == TankFlow {
		commands = append(commands, commandOf(ardupilotmega.MAV_CMD_BATTERY_RESET, float32(int(1)<<s.TankMonitor), float32(100*litres/s.TankL)))
	}
	return commands
}

func copterMode(mode float32) Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_SET_MODE, float32(ardupilotmega.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), mode)
}

// Never LOITER: with the throttle stick low it descends to the ground.
func (arduPilot) Hold() Command { return urgent(copterMode(copterGuided)) }

// The current item survives an upload.
func (a arduPilot) Arm(s *Setup) []Command {
	return []Command{
		commandOf(ardupilotmega.MAV_CMD_DO_SET_MISSION_CURRENT, 0),
		a.SwitchPump(s, false),
		a.Hold(),
		commandOf(ardupilotmega.MAV_CMD_COMPONENT_ARM_DISARM, 1),
	}
}

func (arduPilot) GoTo(at Coordinate, altitudeM float64) Command {
	return repositionCommand(at, altitudeM)
}

func (arduPilot) Resume() Command { return copterMode(copterAuto) }

// A jump changes no mode, so it cannot override a pilot.
func (arduPilot) JumpHome(tail int) (Command, bool) {
	return urgent(commandOf(ardupilotmega.MAV_CMD_DO_SET_MISSION_CURRENT, float32(tail))), true
}

func (arduPilot) Return() Command { return returnCommand() }
