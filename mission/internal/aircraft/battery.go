package aircraft

import "sprayd/mission/internal/gauge"

// The margins of this file were chosen, and tried on simulated batteries only.
const (
	// VoltageMargin keeps the voltage a hundredth above the autopilot's failsafe.
	VoltageMargin = 1.01
	// failsafeMargin is the share of a battery by which a landing stays clear of the autopilot's failsafe.
	failsafeMargin = 0.03
	// HighestFloor leaves something to fly on, whatever the reserve and the failsafe add up to.
	HighestFloor = 0.95
	// NearlyFull is the charge of a fresh battery that has stood powered for a while.
	NearlyFull = 0.97
	// A voltage tells a nearly full pack's charge to about fineError, and a half-empty one's only to coarseError.
	fineError, coarseError = 0.04, 0.15
)

// Charge is the share of a battery that is really on board.
func (a *Aircraft) Charge() (charge float64, known bool) {
	charge, known = a.Battery.Charge(a.ClockS())
	return max(0, charge-a.ChargeExcess), known
}

// CorrectCharge holds a counted charge against the voltage at rest, since the count starts at 100 % whatever battery
// is fitted. Call it only on the ground.
func (a *Aircraft) CorrectCharge() {
	counted, known := a.Battery.Charge(a.ClockS())
	pack := a.Autopilot.Pack
	if !known || !pack.Counted || pack.Cells == 0 || a.Battery.Volts() == 0 {
		return
	}
	excess := counted - gauge.RestingCharge(a.Battery.Volts(), pack.Cells)
	switch {
	case excess > coarseError, counted >= NearlyFull && excess > fineError:
		a.ChargeExcess = excess
	case counted >= NearlyFull || excess < 0:
		a.ChargeExcess = 0
	}
}

// Floor is the charge that must be left at landing: the reserve, and more than sets off the autopilot's failsafe.
func (a *Aircraft) Floor() float64 {
	floor := a.Spec.ReservePct / 100
	if failsafe := a.Autopilot.Pack.Failsafe.Charge; failsafe > 0 {
		floor = max(floor, failsafe+failsafeMargin-a.ChargeExcess)
	}
	return min(floor, HighestFloor)
}
