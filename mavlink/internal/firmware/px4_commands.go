package firmware

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink/internal/request"
)

const (
	px4Auto = 4 // the main mode that holds the next four

	px4Hold    = 3
	px4Mission = 4
	px4Return  = 5
	px4Land    = 6
)

func (px4) mode(custom uint32) (Mode, string) {
	main, sub := custom>>16&0xff, custom>>24
	if main == px4Auto {
		switch sub {
		case px4Hold:
			return ModeHold, "Hold"
		case px4Mission:
			return ModeMission, "Mission"
		case px4Return:
			return ModeReturn, "Return"
		case px4Land:
			return ModeLand, "Land"
		}
	}
	names := [...]string{1: "Manual", 2: "Altitude", 3: "Position", 5: "Acro", 6: "Offboard", 7: "Stabilized"}
	if int(main) < len(names) && names[main] != "" {
		return ModeOther, names[main]
	}
	return ModeOther, fmt.Sprintf("mode %d.%d", main, sub)
}

func px4Mode(sub float32) request.Command {
	return commandOf(ardupilotmega.MAV_CMD_DO_SET_MODE, float32(ardupilotmega.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED),
		px4Auto, sub)
}

func (p px4) SwitchPump(s *Setup, on bool) request.Command { return p.SetPump(s, switchLevel(on)) }

// Zero is half power, and NaN leaves the other actuators alone.
func (px4) SetPump(s *Setup, level float64) request.Command {
	keep := notANumber
	c := commandOf(ardupilotmega.MAV_CMD_DO_SET_ACTUATOR, keep, keep, keep, keep, keep, keep, 0)
	c.Params[s.Pump.Actuator-1] = float32(2*s.Pump.output(level) - 1)
	return urgent(c)
}

func (px4) Renew(*Setup, bool, float64) []request.Command { return nil }

func (px4) Hold() request.Command { return urgent(px4Mode(px4Hold)) }

// Arming restores the pump's last value. MISSION_START arms and takes off.
func (p px4) Arm(s *Setup) []request.Command {
	return []request.Command{p.SwitchPump(s, false)}
}

func (px4) GoTo(at Coordinate, altitudeM float64) request.Command {
	return repositionCommand(at, altitudeM)
}
func (px4) Resume() request.Command { return px4Mode(px4Mission) }
func (px4) Return() request.Command { return returnCommand() }

// It takes every altitude as above sea level, whatever the frame.
func (px4) GoToAboveGround(Coordinate, float64) (request.Command, bool) {
	return request.Command{}, false
}

// A flight leaves home's altitude up to a metre or more out, and arming renews it only if no mission is under way.
// Set to the present position, home does not count as the user's, and so still follows later flights.
func (px4) RenewHome() (request.Command, bool) {
	const here = 1
	return commandOf(ardupilotmega.MAV_CMD_DO_SET_HOME, here), true
}

func (px4) TiltRate() request.Rate { return tiltRate() }

// It takes its height from the GPS. In SITL, swaths meant for 3 m are flown between 1.8 and 4.2 m.
func (px4) HeightWanderM() float64 { return 1.2 }

// It refuses the command without the flag that changes the mode.
func (px4) OnlyWhileHolding(goTo request.Command) request.Command { return goTo }

func (px4) AskTerrain(Coordinate) message.Message { return nil }

// A jump would leave the field on a shallow ramp.
func (px4) JumpHome(int) (request.Command, bool) { return request.Command{}, false }
