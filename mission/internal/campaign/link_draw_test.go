package campaign

import (
	"flag"
	"math/rand/v2"
	"slices"

	"sprayd/sim"
)

var forcedLink = flag.String("link", "", "give every job this trouble: slow, or a fault such as rtk-lost")

var linkFaults = []sim.FaultKind{
	sim.FaultStationDownload, sim.FaultStationChangeAlt, sim.FaultCommandRefused, sim.FaultRTKLost,
	sim.FaultFirstGPSLost, sim.FaultAltitudeWander,
}

// drawnWithTheLink is true for the faults that are drawn from the link's random stream.
func drawnWithTheLink(info sim.FaultInfo) bool { return slices.Contains(linkFaults, info.Kind) }

// drawLink gives a trial slow telemetry, a busy station, a refusal and trouble with its GPS, each by chance.
func (t *trial) drawLink(seed uint64) {
	jobs := t.random
	t.random = rand.New(rand.NewPCG(seed, 0x11c))
	defer func() { t.random = jobs }()

	drawn := func(name string, chance float64) bool {
		return t.chance(chance) || *forcedLink == name || *forcedLink == "all"
	}
	inFlight := func(kind sim.FaultKind) {
		t.faults = append(t.faults, sim.Fault{
			Kind: kind, Sortie: pick(t, 1, 1, 2), At: t.seconds(1, 100), For: t.seconds(10, 90),
		})
	}
	onPX4 := t.aircraft.Firmware == sim.PX4
	if slow := drawn("slow", 0.15); slow && onPX4 {
		t.aircraft.Params["MAV_0_RATE"] = 1200 // the firmware's default
		t.tell("MAV_0_RATE 1200")
	} else if slow {
		inFlight(sim.FaultStationDownload)
	}
	for _, kind := range []sim.FaultKind{sim.FaultStationChangeAlt, sim.FaultRTKLost, sim.FaultFirstGPSLost} {
		if drawn(string(kind), 0.05) {
			inFlight(kind)
		}
	}
	if drawn(string(sim.FaultCommandRefused), 0.05) {
		t.faults = append(t.faults, sim.Fault{Kind: sim.FaultCommandRefused, For: t.seconds(5, 120)})
	}
	// With hills or drift, a wandering height would use up the allowances that are meant for those.
	if drawn(string(sim.FaultAltitudeWander), 0.1) && onPX4 && t.aircraft.Ground == nil && t.aircraft.BaroDrift == 0 {
		t.faults = append(t.faults, sim.Fault{Kind: sim.FaultAltitudeWander, Amount: t.between(0.2, 0.35)})
	}
}
