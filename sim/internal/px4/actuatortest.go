package px4

import (
	"math"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/wire"
)

// actuatorTest is the only way to drive an output while disarmed. Only a test of a peripheral is simulated.
type actuatorTest struct {
	actuator int
	value    float64
	until    time.Duration
}

func (p *px4) testActuator(c autopilot.Command) mav.MAV_RESULT {
	const (
		longest      = 3 * time.Second // fixed in the firmware
		ownFunctions = 1000            // is added to one of PX4's own output functions
	)
	if p.Armed || p.Params.Get("COM_MOT_TEST_EN") != 1 {
		return mav.MAV_RESULT_DENIED
	}
	actuator := wire.Index(c.Params[5]) - ownFunctions - functionActuator1
	if actuator < 0 || actuator >= len(p.actuators) {
		return mav.MAV_RESULT_UNSUPPORTED
	}
	p.test = actuatorTest{actuator, motion.Clamp(c.Params[1], -1, 1), p.Now + min(longest, wire.Seconds(c.Params[2]))}
	return mav.MAV_RESULT_ACCEPTED
}

// actuatorValue is what drives an actuator's output now, or NaN for its disarmed value.
func (p *px4) actuatorValue(actuator int) float64 {
	switch {
	case actuator < 0:
	case p.Armed:
		return p.actuators[actuator]
	case actuator == p.test.actuator && p.Now < p.test.until:
		return p.test.value
	}
	return math.NaN()
}
