package ardupilot

import (
	"fmt"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/param"
	"sprayd/sim/internal/wire"
)

// sloshTime is how long the liquid leaves the switch bare. It was chosen.
const sloshTime = 800 * time.Millisecond

type tankSwitch struct {
	empty      bool
	changedMs  uint32 // 0 until the first change since the boot
	sloshUntil time.Duration
}

func buttonParams(c *config.Config) []param.Param {
	fitted := c.TankSensor == config.SensorSwitch
	others := []param.Param{param.Int16("BTN_REPORT_SEND", 1200)} // as the checks ask; the firmware has 10
	for n := 1; n <= 4; n++ {
		others = append(others, param.Int8(fmt.Sprint("BTN_PIN", n), 55*wire.Flag(fitted && n == c.TankButton)-1),
			param.Int8(fmt.Sprint("BTN_OPTIONS", n), 0))
	}
	enable := param.Int8("BTN_ENABLE", wire.Flag(fitted))
	return append([]param.Param{enable}, param.EnabledBy("BTN_ENABLE", others...)...)
}

// watchTankSwitch reports the switch, or has a sensor that speaks for itself do so every second.
func (a *arduPilot) watchTankSwitch() {
	switch a.Config.TankSensor {
	case config.SensorFuel:
		if a.Every(time.Second) && a.Uptime() >= bootedAt {
			a.SendAsPeripheral(a.FuelStatus())
		}
	case config.SensorSwitch:
		a.reportSwitch()
	}
}

// reportSwitch sends the pin as it is, for BTN_REPORT_SEND seconds after each change, and never at the boot.
// The switch is wired as BTN_OPTIONSn says.
func (a *arduPilot) reportSwitch() {
	const inverted = 2
	s, fault, button := &a.tankSwitch, &a.Effects.Tank, a.Config.TankButton
	if fault.TakeWild() {
		s.sloshUntil = a.Now + sloshTime
	}
	edge := (a.TankL <= 0 || a.Now < s.sloshUntil) != s.empty && a.Now >= max(fault.FrozenUntil, fault.UnknownUntil)
	if edge {
		s.empty, s.changedMs = !s.empty, a.BootMs()
	}
	if s.changedMs == 0 || !edge && !a.Every(200*time.Millisecond) {
		return
	}
	if a.value("BTN_ENABLE") == 0 || a.value(fmt.Sprint("BTN_PIN", button)) < 0 ||
		float64(a.BootMs()-s.changedMs) >= 1000*a.value("BTN_REPORT_SEND") {
		return
	}
	high := s.empty != (int(a.value(fmt.Sprint("BTN_OPTIONS", button)))&inverted != 0)
	state := uint8(wire.Flag(high)) << (button - 1)
	a.Send(&mav.MessageButtonChange{TimeBootMs: a.BootMs(), LastChangeMs: s.changedMs, State: state})
}
