package ardupilot

import (
	"fmt"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/wire"
)

// monitorState is what a battery monitor has latched.
type monitorState struct {
	level    int
	lowSince [3]time.Duration // by level: since when the voltage has been under it
}

// monitorGauge reads the nth monitor that is switched on.
func (a *arduPilot) monitorGauge(n int) aircraft.Gauge {
	if n >= len(a.settings.monitors) {
		return aircraft.UnknownGauge
	}
	switch m := &a.settings.monitors[n]; m.kind {
	case monitorFlow:
		return aircraft.CountedGauge(1, a.FlowLMin*60, a.MeteredL*1000, m.capacity) // its "current" is litres an hour
	case monitorLevel:
		return a.LevelGauge(m.capacity)
	default:
		return aircraft.CountedGauge(a.Volts(), a.Amps, a.UsedMAh, m.capacity)
	}
}

// batteryStatus sends one monitor each time, so that two share the rate.
func (a *arduPilot) batteryStatus() {
	if len(a.settings.monitors) == 0 {
		return
	}
	n := a.nextMonitor % len(a.settings.monitors)
	a.nextMonitor++
	m, fault := &a.settings.monitors[n], &a.Effects.Battery
	if m.id != 0 {
		fault = &a.Effects.Tank
	}
	g := fault.Read(a.Now, a.monitorGauge(n))
	if m.kind == monitorLevel && g.Percent < 0 {
		g.Volts, g.Centiamps, g.Consumed = 0, 0, 0
	}
	state := [...]mav.MAV_BATTERY_CHARGE_STATE{
		mav.MAV_BATTERY_CHARGE_STATE_OK, mav.MAV_BATTERY_CHARGE_STATE_LOW, mav.MAV_BATTERY_CHARGE_STATE_CRITICAL,
	}[a.failsafe.monitors[m.id].level]
	if a.Config.TankSensor == config.SensorLevel && a.Now < a.Effects.Tank.UnknownUntil {
		state = mav.MAV_BATTERY_CHARGE_STATE_UNHEALTHY // on every monitor, not only the dead one
	}
	a.SendBattery(m.id, g, state)
}

// resetMonitors sets the count of the monitors in a mask, and clears their failsafes. A level sensor overwrites the
// count.
func (a *arduPilot) resetMonitors(mask int, percent float64) {
	if mask < 0 || !wire.Finite(percent) {
		return
	}
	for _, m := range a.settings.monitors {
		if mask>>m.id&1 == 0 {
			continue
		}
		a.failsafe.monitors[m.id] = monitorState{}
		if used := m.capacity * (1 - min(max(percent, 0), 100)/100); m.kind == monitorFlow {
			a.MeteredL = used / 1000
		} else if m.kind != monitorLevel {
			a.UsedMAh = used
		}
	}
}

func (a *arduPilot) batteryProblem() string {
	for n := range a.settings.monitors {
		m, g := &a.settings.monitors[n], a.monitorGauge(n)
		left, problem := m.capacity-float64(g.Consumed), ""
		switch {
		case g.Volts < m.armVolts:
			problem = "below minimum arming voltage"
		case m.armMAh > 0 && left < m.armMAh:
			problem = "below minimum arming capacity"
		case g.Volts < max(m.volts[autopilot.LevelLow], m.volts[autopilot.LevelCritical]):
			problem = "low voltage failsafe"
		case m.mAh[autopilot.LevelLow] > 0 && left < m.mAh[autopilot.LevelLow]:
			problem = "low capacity failsafe"
		case m.mAh[autopilot.LevelLow] > 0 && m.mAh[autopilot.LevelLow] <= m.mAh[autopilot.LevelCritical]:
			problem = "capacity failsafe critical >= low"
		default:
			continue
		}
		return fmt.Sprintf("Battery %d %s", m.id+1, problem)
	}
	if a.failsafe.batteryLevel() > 0 {
		return "Battery failsafe"
	}
	return ""
}

func (a *arduPilot) watchBatteries() {
	for n := range a.settings.monitors {
		m, g := &a.settings.monitors[n], a.monitorGauge(n)
		s := &a.failsafe.monitors[m.id]
		for level := autopilot.LevelCritical; level > s.level; level-- {
			if g.Volts >= m.volts[level] {
				s.lowSince[level] = a.Now
			} else if s.lowSince[level] == 0 {
				s.lowSince[level] = a.Now
			}
			lowVolts := m.timer > 0 && a.Now-s.lowSince[level] > m.timer
			lowCapacity := m.mAh[level] > 0 && m.capacity-float64(g.Consumed) < m.mAh[level]
			if lowVolts || lowCapacity {
				a.batteryFailsafe(n, level)
			}
		}
	}
}

// batteryFailsafe fires once for each level. AUTO is accepted again afterwards, and it does not fire again.
func (a *arduPilot) batteryFailsafe(n, level int) {
	if n >= len(a.settings.monitors) || a.failsafe.monitors[a.settings.monitors[n].id].level >= level {
		return
	}
	m, g := &a.settings.monitors[n], a.monitorGauge(n)
	a.failsafe.monitors[m.id].level = level
	state := [...]string{"", "low", "critical"}[level]
	text := fmt.Sprintf("Battery %d is %s %.2fV used %d mAh", m.id+1, state, g.Volts, g.Consumed)
	a.Say(mav.MAV_SEVERITY_WARNING, text)
	a.fail("Battery", autopilot.ActionOf(m.action[level], batteryActions))
}

// watchTankSwitch reports the switch for ten seconds after each edge, and a sensor that speaks for itself every second.
func (a *arduPilot) watchTankSwitch() {
	switch a.Config.TankSensor {
	case config.SensorFuel:
		if a.Every(time.Second) && a.Uptime() >= bootedAt {
			a.SendAsPeripheral(a.FuelStatus())
		}
	case config.SensorSwitch:
		const repeatMs = 10000 // measured on SITL
		edge := (a.TankL <= 0) != a.tankSwitch && a.Now >= max(a.Effects.Tank.FrozenUntil, a.Effects.Tank.UnknownUntil)
		if edge {
			a.tankSwitch, a.tankSwitchedMs = !a.tankSwitch, a.BootMs()
		}
		if edge || a.tankSwitchedMs != 0 && a.BootMs()-a.tankSwitchedMs < repeatMs && a.Every(200*time.Millisecond) {
			state := uint8(wire.Flag(a.tankSwitch)) << (a.Config.TankButton - 1)
			a.Send(&mav.MessageButtonChange{TimeBootMs: a.BootMs(), LastChangeMs: a.tankSwitchedMs, State: state})
		}
	}
}
