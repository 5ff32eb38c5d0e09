package firmware

import (
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
)

const (
	copterAuto    = 3
	copterGuided  = 4
	copterRTL     = 6
	copterLand    = 9
	copterSmart   = 21
	copterAutoRTL = 27
)

func (arduPilot) mode(custom uint32) (Mode, string) {
	const prefix = "COPTER_MODE_"
	name := fmt.Sprintf("mode %d", custom)
	if text, err := ardupilotmega.COPTER_MODE(custom).MarshalText(); err == nil && len(text) > len(prefix) {
		name = string(text[len(prefix):])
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

func copterMode(mode float32) request.Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_SET_MODE, float32(ardupilotmega.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), mode)
}

func (a arduPilot) SwitchPump(s *Setup, on bool) request.Command {
	return a.SetPump(s, switchLevel(on))
}

func (arduPilot) SetPump(s *Setup, level float64) request.Command {
	state := float32(switchLevel(level > 0))
	c := commandOf(ardupilotmega.MAV_CMD_DO_SPRAYER, state)
	switch p := s.Pump; p.Kind {
	case PumpServo:
		microseconds := float64(p.OffUS) + math.Round(p.output(level)*float64(p.FullUS-p.OffUS))
		c = commandOf(ardupilotmega.MAV_CMD_DO_SET_SERVO, float32(p.Output), float32(microseconds))
	case PumpRelay:
		c = commandOf(ardupilotmega.MAV_CMD_DO_SET_RELAY, float32(p.Relay), state)
	}
	return urgent(c)
}

// Never LOITER: with the throttle stick low it descends to the ground.
func (arduPilot) Hold() request.Command { return urgent(copterMode(copterGuided)) }

// The current item survives an upload.
func (a arduPilot) Arm(s *Setup) []request.Command {
	return []request.Command{
		commandOf(ardupilotmega.MAV_CMD_DO_SET_MISSION_CURRENT, 0),
		a.SwitchPump(s, false),
		a.Hold(),
		commandOf(ardupilotmega.MAV_CMD_COMPONENT_ARM_DISARM, 1),
	}
}

func (arduPilot) GoTo(at Coordinate, altitudeM float64) request.Command {
	return repositionCommand(at, altitudeM)
}

func (arduPilot) GoToAboveGround(at Coordinate, heightM float64) (request.Command, bool) {
	c := repositionCommand(at, heightM)
	c.Place.Frame = ardupilotmega.MAV_FRAME_GLOBAL_TERRAIN_ALT
	return c, true
}

// Each arming renews it, and a command would lock it in place.
func (arduPilot) RenewHome() (request.Command, bool) { return request.Command{}, false }

func (arduPilot) TiltRate() request.Rate { return tiltRate() }

// Its barometer drifts slowly, which a landing shows.
func (arduPilot) HeightWanderM() float64 { return 0 }

// Without the flag that changes the mode, it denies the command outside GUIDED.
func (arduPilot) OnlyWhileHolding(goTo request.Command) request.Command {
	goTo.Params[1] = 0
	return goTo
}

// A block that is not in memory is fetched from the card or a station, so the first answer may have no data.
func (arduPilot) AskTerrain(at Coordinate) message.Message {
	return &ardupilotmega.MessageTerrainCheck{Lat: degreesE7(at.Lat), Lon: degreesE7(at.Lon)}
}

func (arduPilot) Resume() request.Command { return copterMode(copterAuto) }

// A jump changes no mode, so it cannot override a pilot.
func (arduPilot) JumpHome(tail int) (request.Command, bool) {
	return urgent(commandOf(ardupilotmega.MAV_CMD_DO_SET_MISSION_CURRENT, float32(tail))), true
}

func (arduPilot) Return() request.Command { return returnCommand() }
