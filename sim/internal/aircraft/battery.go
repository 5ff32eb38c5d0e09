package aircraft

import (
	"math"

	"sprayd/sim/internal/config"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

const (
	// LadenAmps is the current with a full tank. ArduCopter SITL hovers at about this.
	LadenAmps = 30.0
	// These two were chosen, not measured.
	idleAmps   = 1.0  // armed on the ground
	SagPerCell = 0.12 // volts lost at LadenAmps
)

// The battery failsafes of a rightly set-up aircraft, as shares of a charge. They were chosen.
const LowCharge, CriticalCharge = 0.10, 0.05

// battery is the flight battery.
type battery struct {
	Charge  float64 // 0 to 1, of the weakest pack
	Amps    float64
	UsedMAh float64 // from all packs, since the autopilot's boot
	spent   float64 // the share of a charge used since the packs were fitted
}

// CapacityMAh is the pack that flies the laden range.
func CapacityMAh(c *config.Config) float64 { return math.Ceil(LadenAmps * c.RangeM / c.Speed / 3.6) }

// drain takes a tick's charge. A multicopter pays for time in the air, whatever its speed, and more when laden.
func (a *Aircraft) drain() {
	switch {
	case !a.Armed:
		a.Amps = 0
		return
	case a.Flying:
		empty := a.Config.RangeM / a.Config.EmptyRangeM
		a.Amps = LadenAmps * (empty + (1-empty)*a.TankL/a.Config.TankL)
		if a.Now < a.Effects.WindUntil {
			a.Amps *= 1 + motion.Clamp(-a.Body.Vel.Dot(a.Effects.Downwind)/a.Config.Speed, 0, 1)*(a.Effects.WindCost-1)
		}
	default:
		a.Amps = idleAmps
	}
	used := a.Amps * motion.TickS / 3.6
	a.UsedMAh += used
	a.Charge -= used / CapacityMAh(&a.Config)
	a.spent += used / CapacityMAh(&a.Config)
	if a.Charge <= 0 {
		a.Charge = 0
		a.powerOff(truth.Cause{})
	}
}

// restingCells are a cell's typical voltages at each twentieth of its charge.
var restingCells = map[config.Chemistry]*[21]float64{
	config.LiPo: {
		3.27, 3.61, 3.69, 3.71, 3.73, 3.75, 3.77, 3.79, 3.80, 3.82, 3.84,
		3.85, 3.87, 3.91, 3.95, 3.98, 4.02, 4.08, 4.11, 4.15, 4.20,
	},
	config.LiIon: {
		2.90, 3.22, 3.36, 3.44, 3.49, 3.54, 3.58, 3.62, 3.66, 3.70, 3.74,
		3.78, 3.82, 3.87, 3.91, 3.95, 4.00, 4.05, 4.08, 4.11, 4.19,
	},
	config.HV: {
		3.27, 3.62, 3.70, 3.72, 3.75, 3.77, 3.79, 3.81, 3.83, 3.85, 3.88,
		3.91, 3.95, 4.00, 4.05, 4.09, 4.14, 4.19, 4.24, 4.29, 4.35,
	},
}

// CellLimits are the voltages of a full and an empty cell that Mission Planner sets an autopilot up with.
func CellLimits(c *config.Config) (full, empty float64) {
	switch c.Chemistry {
	case config.LiIon:
		return 4.1, 2.8
	case config.HV:
		return 4.35, 3.3
	}
	return 4.2, 3.3
}

// PackCharge is the charge of one pack.
func (a *Aircraft) PackCharge(m config.Monitor) float64 {
	if m.AlwaysFull {
		return max(a.Charge, 1-a.spent)
	}
	return a.Charge
}

// PackVolts is the pack's voltage at a charge and a current. sag is what a cell loses at LadenAmps.
func PackVolts(c *config.Config, charge, amps, sag float64) float64 {
	i, restingCell := min(int(charge*20), 19), restingCells[c.Chemistry]
	cell := restingCell[i] + (restingCell[i+1]-restingCell[i])*(charge*20-float64(i))
	return float64(c.Cells) * (cell - sag*amps/LadenAmps)
}

// Volts is the weakest pack's voltage now.
func (a *Aircraft) Volts() float64 { return a.VoltsAt(a.Charge) }

// VoltsAt is the voltage of a pack with this charge, under the present load.
func (a *Aircraft) VoltsAt(charge float64) float64 {
	sag := SagPerCell
	if a.Now < a.Effects.SagUntil {
		sag += a.Effects.Sag
	}
	return PackVolts(&a.Config, charge, a.Amps, sag)
}
