package ardupilot

import (
	"fmt"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/wire"
)

// monitorState is what a battery monitor has latched, and how a reset has moved its count.
type monitorState struct {
	offsetMAh float64
	level     int
	lowSince  [3]time.Duration // by level: since when the voltage has been under it
}

// batteryStatus sends one monitor each time, so that two share the rate.
func (a *arduPilot) batteryStatus() {
	if len(a.settings.monitors) == 0 {
		return
	}
	n := a.nextMonitor % len(a.settings.monitors)
	a.nextMonitor++
	m, g := &a.settings.monitors[n], a.monitorGauge(n)
	if m.isTank() {
		g = a.Effects.Tank.Read(a.Now, g)
	} else if n == a.weakMonitor() {
		g = a.Effects.Battery.Read(a.Now, g)
	}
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
// count. A pack that reports its own charge refuses, and keeps its failsafe.
func (a *arduPilot) resetMonitors(mask int, percent float64) (accepted bool) {
	if mask < 0 || !wire.Finite(percent) {
		return true
	}
	accepted = true
	for _, m := range a.settings.monitors {
		switch used := m.capacity * (1 - min(max(percent, 0), 100)/100); {
		case mask>>m.id&1 == 0:
		case m.ownCharge:
			accepted = false
		case m.kind == monitorFlow:
			a.failsafe.monitors[m.id], a.MeteredL = monitorState{}, used/1000
		default:
			a.failsafe.monitors[m.id] = monitorState{offsetMAh: used - a.drawnMAh()}
		}
	}
	if a.failsafe.batteryLevel() == 0 {
		a.batteryRank = 0
	}
	return accepted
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
	if rank := 2 + slices.Index(batteryRanking, m.action[level]); rank >= a.batteryRank {
		a.batteryRank = rank
		a.fail("Battery", autopilot.ActionOf(m.action[level], batteryActions))
	}
}

// batteryRanking lists the actions from the mildest to the gravest. One is skipped after a graver one. The firmware
// leaves 6 and 7 out of its list, which ranks them below doing nothing.
var batteryRanking = []float64{0, 3, 4, 2, 1, 5}
