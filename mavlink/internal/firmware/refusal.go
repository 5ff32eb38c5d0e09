package firmware

import "github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

func (arduPilot) RefusalCure(command ardupilotmega.MAV_CMD, result ardupilotmega.MAV_RESULT) string {
	switch command {
	case ardupilotmega.MAV_CMD_DO_SPRAYER: // a build that has the sprayer accepts it even while that is disabled
		return "install firmware that includes the sprayer, or drive the pump as a servo or a relay"
	case ardupilotmega.MAV_CMD_DO_SET_SERVO:
		return "check pump.output, and set that output's SERVOn_FUNCTION to 0"
	case ardupilotmega.MAV_CMD_DO_SET_RELAY:
		return "check pump.relay, and give that relay a pin and the function Relay"
	case ardupilotmega.MAV_CMD_BATTERY_RESET:
		return "check the type of each battery monitor, since one that counts for itself cannot be reset"
	case ardupilotmega.MAV_CMD_DO_SET_MODE:
		return "check that FLTMODE_GCSBLOCK blocks none of GUIDED, AUTO and RTL"
	}
	return usualCure(result)
}

func (px4) RefusalCure(_ ardupilotmega.MAV_CMD, result ardupilotmega.MAV_RESULT) string {
	if result == ardupilotmega.MAV_RESULT_UNSUPPORTED {
		return usualCure(result)
	}
	return "correct what the ground station's messages name, since PX4 gives its reasons only to a ground station"
}

func usualCure(result ardupilotmega.MAV_RESULT) string {
	switch result {
	case ardupilotmega.MAV_RESULT_UNSUPPORTED:
		return "install a newer or fuller build of the firmware"
	case ardupilotmega.MAV_RESULT_TEMPORARILY_REJECTED:
		return "wait until the autopilot has started and has a position"
	}
	return "correct what the autopilot names, or restart it"
}
