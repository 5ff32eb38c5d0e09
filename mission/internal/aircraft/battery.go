package aircraft

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/battery"
	"sprayd/mavlink"
)

// The margins of this file were chosen, and tried on simulated batteries only.
const (
	// voltageMargin keeps the voltage a hundredth above the autopilot's failsafe.
	voltageMargin = 1.01
	// failsafeMargin is the share of a battery by which a landing stays clear of the autopilot's failsafe.
	failsafeMargin = 0.03
	// HighestFloor leaves something to fly on, whatever the reserve and the failsafe add up to.
	HighestFloor = 0.95
	// NearlyFull is the charge of a fresh battery that has stood powered for a while.
	NearlyFull = 0.97
	// A voltage tells a nearly full pack's charge to about fineError, and a half-empty one's only to coarseError.
	fineError, coarseError = 0.04, 0.15
)

type batteryWays interface {
	Batteries(mavlink.Params, *mavlink.Setup) battery.Fitted
	// RenewPacks and RenewTank tell the autopilot of a service. It may refuse any of these commands, and take the rest.
	RenewPacks(params mavlink.Params, fresh bool) []mavlink.Command
	RenewTank(params mavlink.Params, s *mavlink.Setup, litres float64) []mavlink.Command
	// SwitchInverted is true when a low pin means an empty tank.
	SwitchInverted(mavlink.Params, *mavlink.Setup) bool
	// FuelCure says what it takes for FUEL_STATUS to be sent.
	FuelCure(mavlink.Params, mavlink.Version) string
}

func (a *Aircraft) readBatteries() {
	a.Battery.fitted, a.Battery.read = battery.Fitted{}, a.Autopilot.Params != nil
	if a.Battery.read {
		a.Battery.fitted = a.Firmware.Batteries(a.Autopilot.Params, &a.Setup)
	}
}

// Rates lists the telemetry that the job needs. Each of many battery monitors is still heard once a second.
func (a *Aircraft) Rates() []mavlink.Rate {
	rates := a.Setup.Rates()
	for i, rate := range rates {
		if turns := a.Battery.fitted.TakingTurns; turns > 0 && rate.ID == batteryStatusID {
			rates[i].Every = min(rate.Every, (time.Second / time.Duration(turns)).Truncate(time.Millisecond))
		}
	}
	return rates
}

var batteryStatusID = (&ardupilotmega.MessageBatteryStatus{}).GetID()

// absorbMonitor takes the report of any battery monitor, and returns what it renewed.
// In flight, a reading is of use only with the position at which it was taken.
func (a *Aircraft) absorbMonitor(
	m *ardupilotmega.MessageBatteryStatus, update mavlink.Update, inFlight bool,
) mavlink.Update {
	reading := battery.Read(m)
	switch {
	case update == mavlink.UpdatedTank:
		a.tankLatched = reading.Low
	case inFlight && !a.Link.Heard(mavlink.UpdatedPosition):
	case a.Battery.observe(a.Moment(), int(m.Id), reading):
		return mavlink.UpdatedBattery
	default:
		return 0
	}
	return update
}

// Charge is the share of a battery that is really on board, in the weakest pack.
func (a *Aircraft) Charge() (charge float64, known bool) {
	charge, known = a.Battery.reported(a.ClockS())
	return max(0, charge-a.ChargeExcess), known
}

// mayBeCounted is true when the pack's charge may start at 100 % whatever battery is fitted.
func (p pack) mayBeCounted() bool { return p.Source == battery.Counted || p.Source == battery.Either }

// CorrectCharge holds a counted charge against the voltage at rest. Call it only on the ground.
func (a *Aircraft) CorrectCharge() {
	b := &a.Battery
	counted, known := b.reported(a.ClockS())
	if !known || b.fitted.Cells.Count == 0 || b.Volts() == 0 {
		return
	}
	b.highestV = max(b.highestV, b.Volts())
	cells, _ := b.cells()
	rested := 1.0
	for p := range b.charged {
		if p.mayBeCounted() && b.drivesMotors(p) {
			rested = min(rested, cells.RestingCharge(p.gauge.Volts()))
		}
	}
	switch excess := counted - rested; {
	case excess > coarseError, counted >= NearlyFull && excess > fineError:
		a.ChargeExcess = excess
	case counted >= NearlyFull || excess < 0:
		a.ChargeExcess = 0
	}
}

// Floor is the charge that must be left at landing: the reserve, and more than sets off any failsafe of the autopilot.
func (a *Aircraft) Floor() float64 {
	floor := a.Spec.ReservePct / 100
	for _, p := range a.Battery.fitted.Packs {
		if p.FailsafeCharge > 0 {
			floor = max(floor, p.FailsafeCharge+failsafeMargin-a.ChargeExcess)
		}
	}
	return min(floor, HighestFloor)
}

// CountsUsedPack is true when the autopilot itself counts some pack down, and does not take it for full.
func (a *Aircraft) CountsUsedPack() bool {
	for p := range a.Battery.charged {
		if charge, known := p.gauge.Charge(a.ClockS()); known && p.Source == battery.Counted && charge < NearlyFull {
			return true
		}
	}
	return false
}

// CountIsStale is true when a pack's voltage at rest shows it much fuller than the autopilot's count, as after a swap
// with the autopilot left on. The count still rules, since the failsafe goes by it.
func (a *Aircraft) CountIsStale() bool {
	const fullerBy = 2 * coarseError
	b := &a.Battery
	cells, _ := b.cells()
	for p := range b.charged {
		charge, known := p.gauge.Charge(a.ClockS())
		if !known || !(p.latest.UsedMAh > 0) {
			continue
		}
		if p.latest.Charge > charge+fullerBy ||
			cells.Count > 0 && b.drivesMotors(p) && cells.RestingCharge(p.gauge.Volts()) > charge+fullerBy {
			return true
		}
	}
	return false
}
