package firmware

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

// px4 is PX4. Its missions, its commands and modes, and its parameters each have a file.
type px4 struct{}

func (px4) Name() string                           { return "px4" }
func (px4) Capacity() int                          { return 500 }
func (px4) Autopilot() ardupilotmega.MAV_AUTOPILOT { return ardupilotmega.MAV_AUTOPILOT_PX4 }
func (px4) reportsPreArm(bool) bool                { return true }

func (px4) quirks() Quirks         { return Quirks{BytewiseIntegers: true, AnyBatteryID: true} }
func (px4) linkAdvice() linkAdvice { return linkAdvice{version2: "PX4: MAV_PROTO_VER 2"} }

func (px4) Settle(s Setup) (Setup, error) {
	switch {
	case s.Terrain:
		return s, errors.New("flight.terrain_following is on, but PX4 missions cannot follow terrain: " +
			"turn it off, and give an elevation file if the ground is not flat")
	case s.Pump.Kind != PumpAuto && s.Pump.Kind != "" && s.Pump.Kind != PumpActuator:
		return s, fmt.Errorf("pump.type is %s, which PX4 missions cannot drive: use actuator", s.Pump.Kind)
	case s.Pump.Output > portOutputs:
		return s, fmt.Errorf("pump.output is %d, but PX4 counts MAIN and AUX each from 1 to 16: "+
			"give one of those, and pump.bank", s.Pump.Output)
	case s.Pump.Actuator < 1 || s.Pump.Actuator > 4:
		return s, fmt.Errorf("pump.actuator is %d, but a PX4 mission can set only 1 to 4 on their own: "+
			"use one of those", s.Pump.Actuator)
	case s.Tank != TankEstimate && s.Tank != TankFuel:
		return s, fmt.Errorf("tank.sensor is %s, which PX4 does not report: use fuel or estimate", s.Tank)
	}
	s.Pump.Kind = PumpActuator
	if s.Pump.Output == 0 {
		s.Pump.Output = 5
	}
	return s, cmp.Or(s.checkCells(), s.Pump.checkFlow(s.Speed))
}
