package campaign

import (
	"flag"
	"math/rand/v2"
	"slices"
	"time"

	"sprayd/mavlink"
	"sprayd/sim"
)

var forcePump = flag.Bool("pump", false, "draw the pump's wiring and faults, and a pilot who yaws, four times as often")

// drawPump gives a trial that has its land an unusual output, a habit of turning, and trouble with its pump or its
// heading, each by chance. It has a random stream of its own.
func (t *trial) drawPump(seed uint64) {
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, 0x70756d70))
	defer func() { t.random = jobs }()
	sometimes := func(p float64) bool { return t.chance(p) || *forcePump && t.chance(3*p) }

	if sometimes(0.2) {
		t.drawOutput()
	}
	if t.aircraft.Firmware == sim.ArduPilot {
		if sometimes(0.15) && !t.aircraft.Names47 {
			t.aircraft.Release45 = true
			t.tell("release 4.5")
		}
		if sometimes(0.12) {
			t.aircraft.Params["WP_YAW_BEHAVIOR"] = 2
			t.tell("the stock yaw")
		}
	}
	strike := func(fault sim.Fault) {
		fault.Sortie = pick(t, 1, 1, 2)
		if t.chance(0.7) {
			fault.SprayedM = t.between(0.5, 130)
		} else {
			fault.At = t.seconds(1, 130)
		}
		t.faults = append(t.faults, fault)
	}
	// An output that is wrongly reported as off looks like one that a pause or a pilot has left off.
	if sometimes(0.1) && !t.disturbed(1) {
		t.faults = append(t.faults, sim.Fault{Kind: sim.FaultPumpReadsOff, Sortie: 1, At: time.Second})
		return
	}
	if sometimes(0.08) {
		strike(sim.Fault{Kind: sim.FaultTakeoverYaw, For: t.seconds(3, 12), Amount: t.between(20, 340)})
	}
	if sometimes(0.04) {
		strike(sim.Fault{Kind: sim.FaultYawStick, For: pick(t, 0, t.seconds(0.5, 4)), Amount: t.between(20, 340)})
	}
	if sometimes(0.04) {
		strike(sim.Fault{Kind: sim.FaultPumpUnreported, For: pick(t, 0, t.seconds(0.5, 20))})
	}
	if sometimes(0.15) && t.job.Setup.Tank == mavlink.TankFlow {
		t.faults = append(t.faults, sim.Fault{Kind: sim.FaultDryLines, Sortie: pick(t, 1, 2), For: t.seconds(0.5, 8)})
	}
}

func (t *trial) drawOutput() {
	pump, craft := &t.job.Setup.Pump, &t.aircraft
	switch {
	case craft.Firmware == sim.PX4 && t.chance(0.5):
		pump.Aux, craft.PumpAux, pump.Output = true, true, 1+t.random.IntN(8)
	case craft.Firmware == sim.PX4:
		craft.DShot = true
	case pump.Kind == mavlink.PumpRelay:
	case !t.needsMAVLink2() && t.chance(0.4):
		pump.Output, craft.Params["SERIAL0_PROTOCOL"] = 5+t.random.IntN(4), 1
		t.tell("MAVLink 1")
	default:
		pump.Output = 17 + t.random.IntN(16)
	}
	craft.PumpOutput = pump.Output
	t.tell("output %d, AUX %t, DShot %t", pump.Output, pump.Aux, craft.DShot)
}

// needsMAVLink2 is true for a job that sprayd refuses over MAVLink 1, for its fences or its tank's sensor.
func (t *trial) needsMAVLink2() bool {
	tank := t.job.Setup.Tank
	return len(t.job.Site.Hazards) > 0 || tank == mavlink.TankSwitch || tank == mavlink.TankFuel
}

// disturbed is true if any fault or mishap falls on a sortie.
func (t *trial) disturbed(sortie int) bool {
	return slices.ContainsFunc(t.faults, func(f sim.Fault) bool { return f.Sortie == sortie }) ||
		slices.ContainsFunc(t.mishaps, func(m mishap) bool { return m.sortie == sortie })
}

// drawnWithThePump is true for the faults that are drawn from the pump's random stream.
func drawnWithThePump(info sim.FaultInfo) bool {
	return slices.Contains([]sim.FaultKind{
		sim.FaultTakeoverYaw, sim.FaultYawStick, sim.FaultPumpUnreported, sim.FaultPumpReadsOff, sim.FaultDryLines,
	}, info.Kind)
}
