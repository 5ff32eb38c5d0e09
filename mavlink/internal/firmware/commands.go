package firmware

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

func commandOf(id ardupilotmega.MAV_CMD, params ...float32) request.Command {
	c := request.Command{ID: id}
	copy(c.Params[:], params)
	return c
}

func urgent(c request.Command) request.Command {
	c.Urgent = true
	return c
}

// SpeedCommand sets the ground speed, which both firmwares forget when they leave the mission.
func SpeedCommand(metresPerSecond float64) request.Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_CHANGE_SPEED, 1, float32(metresPerSecond), -1)
}

// VersionCommand asks for AUTOPILOT_VERSION.
func VersionCommand() request.Command {
	return commandOf(ardupilotmega.MAV_CMD_REQUEST_MESSAGE, float32((&ardupilotmega.MessageAutopilotVersion{}).GetID()))
}

// HomeCommand asks for HOME_POSITION.
func HomeCommand() request.Command {
	return commandOf(ardupilotmega.MAV_CMD_REQUEST_MESSAGE, float32((&ardupilotmega.MessageHomePosition{}).GetID()))
}

// StartCommand takes off and flies the mission. Selecting its mode alone would not.
func StartCommand() request.Command { return commandOf(ardupilotmega.MAV_CMD_MISSION_START) }

// DisarmCommand disarms an aircraft on the ground; both firmwares refuse it in the air.
func DisarmCommand() request.Command { return commandOf(ardupilotmega.MAV_CMD_COMPONENT_ARM_DISARM, 0) }

func returnCommand() request.Command {
	return urgent(commandOf(ardupilotmega.MAV_CMD_NAV_RETURN_TO_LAUNCH))
}

func repositionCommand(at Coordinate, altitudeM float64) request.Command {
	const keepSpeed, changeMode = -1, 1
	c := commandOf(ardupilotmega.MAV_CMD_DO_REPOSITION, keepSpeed, changeMode, 0, notANumber, 0, 0, float32(altitudeM))
	c.Place = &request.Place{Frame: ardupilotmega.MAV_FRAME_GLOBAL, X: degreesE7(at.Lat), Y: degreesE7(at.Lon)}
	return c
}
