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
	Charge  float64 // 0 to 1
	Amps    float64
	UsedMAh float64 // what the autopilot has counted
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
	if a.Charge <= 0 {
		a.Charge = 0
		a.powerOff(truth.Cause{})
	}
}

// restingCell is a lithium-polymer cell's voltage at each twentieth of its charge.
var restingCell = [21]float64{
	3.27, 3.61, 3.69, 3.71, 3.73, 3.75, 3.77, 3.79, 3.80, 3.82, 3.84,
	3.85, 3.87, 3.91, 3.95, 3.98, 4.02, 4.08, 4.11, 4.15, 4.20,
}

// PackVolts is the pack's voltage at a charge and a current. sag is what a cell loses at LadenAmps.
func PackVolts(c *config.Config, charge, amps, sag float64) float64 {
	i := min(int(charge*20), 19)
	cell := restingCell[i] + (restingCell[i+1]-restingCell[i])*(charge*20-float64(i))
	return float64(c.Cells) * (cell - sag*amps/LadenAmps)
}

// Volts is the battery's voltage now.
func (a *Aircraft) Volts() float64 {
	sag := SagPerCell
	if a.Now < a.Effects.SagUntil {
		sag += a.Effects.Sag
	}
	return PackVolts(&a.Config, a.Charge, a.Amps, sag)
}
