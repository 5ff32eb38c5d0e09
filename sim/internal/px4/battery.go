package px4

import (
	"math"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/config"
)

// packCharge is what PX4 takes a pack to hold. With a capacity set, it is never more than the count since the boot
// leaves, even after a swap.
func (p *px4) packCharge(m config.Monitor) (charge, usedMAh float64) {
	charge = p.PackCharge(m)
	if capacity := p.settings.capacity; capacity > 0 && m.Kind == config.MonitorAnalog {
		usedMAh = p.UsedMAh / float64(config.PackCount(&p.Config))
		charge = min(charge, max(0, 1-usedMAh/capacity))
	}
	return charge, usedMAh
}

// packGauge has a percentage and a voltage but, like PX4's own simulator, no current.
func (p *px4) packGauge(m config.Monitor) aircraft.Gauge {
	charge, used := p.packCharge(m)
	return aircraft.Gauge{
		Volts: p.VoltsAt(p.PackCharge(m)), Centiamps: -100, Consumed: int32(used),
		Percent: int8(math.Ceil(100 * charge)),
	}
}

func (p *px4) batteryGauge() aircraft.Gauge {
	return p.packGauge(p.Config.Monitors[config.WeakMonitor(&p.Config)])
}

// batteryLevel is that of the worst pack. The level of CAN packs only rises, until the next boot.
func (p *px4) batteryLevel() int {
	level := p.failsafe.forcedBattery
	for _, m := range p.Config.Monitors {
		charge, _ := p.packCharge(m)
		for i, threshold := range p.settings.thresholds {
			if charge < threshold {
				level = max(level, i+1)
			}
		}
		if m.Kind == config.MonitorCAN {
			p.failsafe.forcedBattery = level
		}
	}
	return level
}

// batteryStatus sends every pack at once.
func (p *px4) batteryStatus() {
	for i, m := range p.Config.Monitors {
		g := p.packGauge(m)
		if i == config.WeakMonitor(&p.Config) {
			g = p.Effects.Battery.Read(p.Now, g)
		}
		p.SendBattery(m.ID, g, mav.MAV_BATTERY_CHARGE_STATE(1+p.batteryLevel()))
	}
}
