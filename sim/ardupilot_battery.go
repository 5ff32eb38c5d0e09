package sim

import (
	"fmt"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// The levels of a battery failsafe.
const (
	levelLow = 1 + iota
	levelCritical
)

// monitorState is what a battery monitor has latched.
type monitorState struct {
	level    int
	lowSince [3]time.Duration // by level: since when the voltage has been under it
}

// monitorGauge reads the nth monitor that is switched on.
func (a *arduPilot) monitorGauge(n int) gauge {
	if n >= len(a.set.monitors) {
		return gauge{-1, -1, -1, -1}
	}
	switch m := &a.set.monitors[n]; m.kind {
	case monitorFlow:
		return countedGauge(1, a.flowLMin*60, a.meteredL*1000, m.capacity) // its "current" is litres an hour
	case monitorLevel:
		return a.levelGauge(m.capacity)
	default:
		return countedGauge(a.volts(), a.amps, a.usedMAh, m.capacity)
	}
}

// batteryStatus sends one monitor each time, so that two share the rate.
func (a *arduPilot) batteryStatus() {
	if len(a.set.monitors) == 0 {
		return
	}
	n := a.nextMonitor % len(a.set.monitors)
	a.nextMonitor++
	m, fault := &a.set.monitors[n], &a.faults.battery
	if m.id != 0 {
		fault = &a.faults.tank
	}
	g := fault.read(a.now, a.monitorGauge(n))
	if m.kind == monitorLevel && g.percent < 0 {
		g.volts, g.centiamps, g.consumed = 0, 0, 0
	}
	state := [...]mav.MAV_BATTERY_CHARGE_STATE{
		mav.MAV_BATTERY_CHARGE_STATE_OK, mav.MAV_BATTERY_CHARGE_STATE_LOW, mav.MAV_BATTERY_CHARGE_STATE_CRITICAL,
	}[a.failsafe.monitors[m.id].level]
	if a.cfg.TankSensor == SensorLevel && a.now < a.faults.tank.unknownUntil {
		state = mav.MAV_BATTERY_CHARGE_STATE_UNHEALTHY // on every monitor, not only the dead one
	}
	a.sendBattery(m.id, g, state)
}

// resetMonitors sets the count of the monitors in a mask, and clears their failsafes. A level sensor overwrites the count.
func (a *arduPilot) resetMonitors(mask int, percent float64) {
	if mask < 0 || !finite(percent) {
		return
	}
	for _, m := range a.set.monitors {
		if mask>>m.id&1 == 0 {
			continue
		}
		a.failsafe.monitors[m.id] = monitorState{}
		if used := m.capacity * (1 - min(max(percent, 0), 100)/100); m.kind == monitorFlow {
			a.meteredL = used / 1000
		} else if m.kind != monitorLevel {
			a.usedMAh = used
		}
	}
}

func (a *arduPilot) batteryProblem() string {
	for n := range a.set.monitors {
		m, g := &a.set.monitors[n], a.monitorGauge(n)
		left, problem := m.capacity-float64(g.consumed), ""
		switch {
		case g.volts < m.armVolts:
			problem = "below minimum arming voltage"
		case m.armMAh > 0 && left < m.armMAh:
			problem = "below minimum arming capacity"
		case g.volts < max(m.volts[levelLow], m.volts[levelCritical]):
			problem = "low voltage failsafe"
		case m.mAh[levelLow] > 0 && left < m.mAh[levelLow]:
			problem = "low capacity failsafe"
		case m.mAh[levelLow] > 0 && m.mAh[levelLow] <= m.mAh[levelCritical]:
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
	for n := range a.set.monitors {
		m, g := &a.set.monitors[n], a.monitorGauge(n)
		s := &a.failsafe.monitors[m.id]
		for level := levelCritical; level > s.level; level-- {
			if g.volts >= m.volts[level] {
				s.lowSince[level] = a.now
			} else if s.lowSince[level] == 0 {
				s.lowSince[level] = a.now
			}
			if m.timer > 0 && a.now-s.lowSince[level] > m.timer || m.mAh[level] > 0 && m.capacity-float64(g.consumed) < m.mAh[level] {
				a.batteryFailsafe(n, level)
			}
		}
	}
}

// batteryFailsafe fires once for each level. AUTO is accepted again afterwards, and it does not fire again.
func (a *arduPilot) batteryFailsafe(n, level int) {
	if n >= len(a.set.monitors) || a.failsafe.monitors[a.set.monitors[n].id].level >= level {
		return
	}
	m, g := &a.set.monitors[n], a.monitorGauge(n)
	a.failsafe.monitors[m.id].level = level
	a.say(mav.MAV_SEVERITY_WARNING, fmt.Sprintf("Battery %d is %s %.2fV used %d mAh", m.id+1, [...]string{"", "low", "critical"}[level], g.volts, g.consumed))
	a.fail("Battery", actionOf(m.action[level], [8]failsafeAction{actNone, actLand, actReturn, actReturn, actLand, actLand, actLandingSequence, actLand}))
}
