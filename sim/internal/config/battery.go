package config

import (
	"fmt"
	"slices"
)

// Chemistry is the kind of the battery's cells.
type Chemistry string

// The chemistries.
const (
	LiPo  Chemistry = "lipo"
	LiIon Chemistry = "li-ion"
	HV    Chemistry = "hv"
)

// MonitorKind says how a battery reaches the autopilot.
type MonitorKind string

// The kinds of battery monitor.
const (
	MonitorAnalog MonitorKind = "analog" // a power module
	MonitorSMBus  MonitorKind = "smbus"  // a smart pack
	MonitorCAN    MonitorKind = "can"    // a DroneCAN pack that reports its own charge
	MonitorSum    MonitorKind = "sum"    // no pack, but ArduPilot's total of the others
)

// Monitor is one monitor of the flight batteries. The packs are of one size, and share the load evenly.
type Monitor struct {
	ID   int // in BATTERY_STATUS
	Kind MonitorKind
	// AlwaysFull has this pack fitted full when the others are not.
	AlwaysFull bool
}

// PackCount is how many packs the aircraft flies on.
func PackCount(c *Config) (packs int) {
	for _, m := range c.Monitors {
		if m.Kind != MonitorSum {
			packs++
		}
	}
	return packs
}

// WeakMonitor is the index of the first pack that holds the aircraft's own charge, or −1.
func WeakMonitor(c *Config) int {
	return slices.IndexFunc(c.Monitors, func(m Monitor) bool { return m.Kind != MonitorSum && !m.AlwaysFull })
}

func checkBatteries(c Config) error {
	if c.Chemistry != LiPo && c.Chemistry != LiIon && c.Chemistry != HV {
		return fmt.Errorf("unknown chemistry %q: use lipo, li-ion or hv", c.Chemistry)
	}
	taken := map[int]bool{c.TankBatteryID: c.TankSensor == SensorFlow || c.TankSensor == SensorLevel}
	mostID := 8
	if c.Firmware == PX4 {
		mostID = 126
	}
	for _, m := range c.Monitors {
		switch {
		case !slices.Contains([]MonitorKind{MonitorAnalog, MonitorSMBus, MonitorCAN, MonitorSum}, m.Kind):
			return fmt.Errorf("unknown battery monitor %q: use analog, smbus, can or sum", m.Kind)
		case m.Kind == MonitorSum && c.Firmware == PX4:
			return fmt.Errorf("PX4 has no %s monitor: give only the packs", m.Kind)
		case m.ID < 0 || m.ID > mostID || taken[m.ID]:
			return fmt.Errorf("battery id %d is taken or out of range: give each monitor and the tank "+
				"its own, from 0 to %d", m.ID, mostID)
		}
		taken[m.ID] = true
	}
	if WeakMonitor(&c) < 0 {
		return fmt.Errorf("none of the %d monitors has a pack that can run low: add one", len(c.Monitors))
	}
	return nil
}
