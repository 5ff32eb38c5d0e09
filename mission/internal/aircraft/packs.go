package aircraft

import (
	"cmp"
	"math"
	"slices"

	"sprayd/internal/battery"
	"sprayd/mission/internal/gauge"
	"sprayd/planner/field"
)

// Packs follows the flight batteries as one, in which the weakest rules. The zero value knows nothing.
type Packs struct {
	fitted battery.Fitted
	read   bool      // fitted comes from the autopilot's parameters
	heard  []monitor // by id, also those that are no flight battery

	usualRate float64 // of the drain in this flight; 0 on the ground
	highestV  float64 // at rest, of any pack since sprayd started
}

// monitor is what one BATTERY_STATUS id has shown.
type monitor struct {
	id     int
	latest battery.Reading
	gauge  gauge.Battery
}

// pack is a flight battery with its readings.
type pack struct {
	battery.Pack
	*monitor
}

// unheard stands for a pack that has not reported. It is never written to.
var unheard monitor

// leastPackV tells a battery from a tank's sensor, which reads up to 3.3 V.
const leastPackV = 5

// all yields the flight batteries. Until the parameters are read, that is the first monitor that looks like one.
func (b *Packs) all(yield func(pack) bool) {
	if b.read && !b.fitted.Unlisted {
		for _, p := range b.fitted.Packs {
			m := &unheard
			if i, found := b.find(p.ID); found {
				m = &b.heard[i]
			}
			if !yield(pack{p, m}) {
				return
			}
		}
		return
	}
	for i := range b.heard {
		p := pack{monitor: &b.heard[i]}
		if b.read {
			p.Pack = b.fitted.Packs[0]
		} else if p.latest.Volts < leastPackV {
			continue
		}
		if p.ID = p.id; !yield(p) || !b.read {
			return
		}
	}
}

// charged yields the flight batteries whose charge counts.
func (b *Packs) charged(yield func(pack) bool) {
	for p := range b.all {
		if p.Source != battery.VoltsOnly && !yield(p) {
			return
		}
	}
}

func (b *Packs) find(id int) (index int, found bool) {
	return slices.BinarySearchFunc(b.heard, id, func(m monitor, id int) int { return cmp.Compare(m.id, id) })
}

// observe takes a report, and says whether it is a flight battery's.
func (b *Packs) observe(now gauge.Moment, id int, r battery.Reading) (isPack bool) {
	i, found := b.find(id)
	if !found && math.IsNaN(r.Volts) && math.IsNaN(r.Charge) { // PX4 reports an empty socket too
		return false
	} else if !found {
		b.heard = slices.Insert(b.heard, i, monitor{id: id})
		if b.usualRate > 0 {
			b.heard[i].gauge.TakeOff(now, b.usualRate)
		}
	}
	m, charge := &b.heard[i], r.Charge
	m.latest = r
	for p := range b.all {
		if p.ID == id {
			isPack, charge = true, chargeOf(p.Pack, r)
		}
	}
	m.gauge.Observe(now, charge, r.Volts)
	return isPack
}

// chargeOf prefers the count of mAh while it agrees with the whole percents, since it is finer. A lower count also
// rules where the failsafe goes by it: beside a CAN pack's own charge, it may still be that of the battery before.
func chargeOf(p battery.Pack, r battery.Reading) float64 {
	const agreeWithin = 0.015 // a whole percent, and half of one for rounding
	if p.CapacityMAh <= 0 {
		return r.Charge
	}
	count := 1 - r.UsedMAh/p.CapacityMAh
	failsafeGoesByCount := p.Source == battery.Either && p.FailsafeCharge > 0
	if math.Abs(count-r.Charge) < agreeWithin || failsafeGoesByCount && count < r.Charge {
		return max(0, count)
	}
	return r.Charge
}

// Unhealthy is true while any monitor reports a fault.
func (b *Packs) Unhealthy() bool {
	return slices.ContainsFunc(b.heard, func(m monitor) bool { return m.latest.Unhealthy })
}

// Forget drops the readings, for when the packs may have been changed.
func (b *Packs) Forget() { b.heard, b.usualRate = nil, 0 }

// TakeOff starts measuring a flight. Until it has been measured, the charge is taken to fall at usualRate a second.
func (b *Packs) TakeOff(now gauge.Moment, usualRate float64) {
	b.usualRate = usualRate
	for i := range b.heard {
		b.heard[i].gauge.TakeOff(now, usualRate)
	}
}

// Land ends the flight.
func (b *Packs) Land() {
	b.usualRate = 0
	for i := range b.heard {
		b.heard[i].gauge.Land()
	}
}

// reported is the lowest charge that the autopilot gives. It is known only once every pack's is.
func (b *Packs) reported(nowS float64) (charge float64, known bool) {
	charge = 1
	for p := range b.charged {
		own, has := p.gauge.Charge(nowS)
		if !has {
			return 0, false
		}
		charge, known = min(charge, own), true
	}
	if !known {
		return 0, false
	}
	return charge, true
}

// Cost is the most charge that any pack loses in so many seconds, over the given displacement against the wind.
func (b *Packs) Cost(seconds float64, way field.Point) (charge float64) {
	for p := range b.charged {
		charge = max(charge, p.gauge.Cost(seconds, way))
	}
	return cmp.Or(charge, b.usualRate*seconds)
}

// Volts is the lowest voltage of the packs that drive the motors, or 0 when that is unknown.
func (b *Packs) Volts() (volts float64) {
	for p := range b.all {
		if b.drivesMotors(p) && (volts == 0 || p.gauge.Volts() < volts) {
			volts = p.gauge.Volts()
		}
	}
	return volts
}

// drivesMotors is false for a pack of unknown voltage, and for a much smaller one, such as the pump's own.
func (b *Packs) drivesMotors(p pack) bool {
	const emptyShare = 0.6 // no pack runs down to this share of its full voltage
	for other := range b.all {
		if p.gauge.Volts() < emptyShare*other.gauge.Volts() {
			return false
		}
	}
	return p.gauge.Volts() > 0
}

// NearFailsafeVolts returns the voltage of a failsafe that some pack is near, or will reach within so many seconds of
// flight, or else 0.
func (b *Packs) NearFailsafeVolts(aheadS float64) float64 {
	for p := range b.all {
		volts, level := p.gauge.Volts(), p.FailsafeVolts
		if volts > 0 && level > 0 && (volts <= level*voltageMargin || p.gauge.VoltsIn(aheadS) <= level) {
			return level
		}
	}
	return 0
}

// cells are those that the parameters give, unless a pack's voltage has shown otherwise.
func (b *Packs) cells() (cells battery.Cells, fit bool) { return b.fitted.Cells.Seen(b.highestV) }
