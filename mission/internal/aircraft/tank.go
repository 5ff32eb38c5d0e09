package aircraft

import (
	"math"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// tankSwitch is the last that was heard of the empty switch. It is reported only for a while after each change.
type tankSwitch struct {
	heard  bool
	high   bool    // the pin, before any inversion
	sinceS float64 // when it was first heard so, on the vehicle's clock
}

func (a *Aircraft) absorbTank() {
	tank := a.Telemetry.Tank
	a.TankLevel.Observe(tank.LeftL)
	if s := &a.tankSwitch; a.Setup.Tank == mavlink.TankSwitch && (!s.heard || s.high != tank.Empty) {
		*s = tankSwitch{heard: true, high: tank.Empty, sinceS: a.ClockS()}
	}
}

// SwitchEmptyS is how long the tank's switch has said without a break that the tank is empty, if it says so.
// That cannot be told until the parameters have shown which way round it is.
func (a *Aircraft) SwitchEmptyS() (seconds float64, empty bool) {
	s := a.tankSwitch
	if !s.heard || a.Autopilot.Params == nil || s.high == a.Firmware.SwitchInverted(a.Autopilot.Params, &a.Setup) {
		return 0, false
	}
	return a.ClockS() - s.sinceS, true
}

func (a *Aircraft) checkTank(list *operator.Checklist) {
	switch sensor := a.Setup.Tank; {
	case a.Link.Health.Version1 && (sensor == mavlink.TankSwitch || sensor == mavlink.TankFuel):
		list.Fail("tank sensor", "set the aircraft's port to MAVLink 2, or tank.sensor to estimate",
			"the tank's %s sensor cannot be heard, since the aircraft speaks MAVLink 1", sensor)
	case sensor == mavlink.TankSwitch:
		a.checkSwitch(list)
	case sensor != mavlink.TankFlow && sensor != mavlink.TankLevel && sensor != mavlink.TankFuel:
	case a.Link.Heard(mavlink.UpdatedTank) && !math.IsNaN(a.TankCountL()):
		list.Pass("tank sensor", "the tank's %s sensor reads", sensor)
	default:
		cure := "repair the sensor"
		if sensor == mavlink.TankFuel && !a.Link.Heard(mavlink.UpdatedTank) && a.Autopilot.Known() {
			cure = a.Firmware.FuelCure(a.Autopilot.Params, a.Telemetry.Version)
		}
		list.Fail("tank sensor", cure+", or set tank.sensor to estimate",
			"the tank's %s sensor gives no reading", sensor)
	}
}

// checkSwitch cannot forbid a launch for silence, since a switch that is in order is silent after every restart.
func (a *Aircraft) checkSwitch(list *operator.Checklist) {
	switch _, empty := a.SwitchEmptyS(); {
	case !a.tankSwitch.heard || !a.Link.Heard(mavlink.UpdatedTank):
		list.Warn("tank", "look into the tank; to test the switch, move its float",
			"the tank's switch has not been heard, so it is unknown whether the tank is empty")
	case empty:
		list.Fail("tank", "fill the tank, or free its switch; if it is the wrong way round, invert it in the autopilot",
			"the tank's switch says that it is empty")
	default:
		list.Pass("tank", "the tank's switch says that it is not empty")
	}
}
