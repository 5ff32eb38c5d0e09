package campaign

import (
	"slices"

	"sprayd/sim"
)

// drawnWithThePump is true for the faults that are drawn from the pump's random stream.
func drawnWithThePump(info sim.FaultInfo) bool {
	return slices.Contains([]sim.FaultKind{
		sim.FaultTakeoverYaw, sim.FaultYawStick, sim.FaultPumpUnreported, sim.FaultPumpReadsOff, sim.FaultDryLines,
	}, info.Kind)
}
