// Package units shows quantities in the operator's units. Everything inside sprayd is metric.
package units

import (
	"math"
	"strconv"
)

// Unit turns a metric quantity into the number that is shown.
type Unit struct {
	Symbol   string
	Size     float64 // one of this unit, in the metric unit that its System field names
	Decimals int
}

// System is a set of units that go together.
type System struct {
	Area   Unit // from square metres
	Volume Unit // from litres
	Length Unit // from metres
	Speed  Unit // from metres a second
	Rate   Unit // from litres a hectare
	Flow   Unit // from litres a minute
}

const (
	hectareM2 = 10000
	acreM2    = 4046.8564224
	gallonL   = 3.785411784
	footM     = 0.3048
	mphMS     = 0.44704
)

// For returns the system that a job's units key names: US customary units for "us", otherwise metric.
func For(name string) System {
	if name == "us" {
		return System{
			Area:   Unit{"ac", acreM2, 2},
			Volume: Unit{"gal", gallonL, 2},
			Length: Unit{"ft", footM, 0},
			Speed:  Unit{"mph", mphMS, 1},
			Rate:   Unit{"gal/ac", gallonL * hectareM2 / acreM2, 2},
			Flow:   Unit{"gal/min", gallonL, 2},
		}
	}
	return System{
		Area:   Unit{"ha", hectareM2, 2},
		Volume: Unit{"L", 1, 1},
		Length: Unit{"m", 1, 0},
		Speed:  Unit{"m/s", 1, 1},
		Rate:   Unit{"L/ha", 1, 1},
		Flow:   Unit{"L/min", 1, 2},
	}
}

// Value converts a metric quantity to this unit.
func (u Unit) Value(metric float64) float64 { return metric / u.Size }

// Number is the converted quantity, rounded for a table whose heading gives the unit.
func (u Unit) Number(metric float64) string {
	return strconv.FormatFloat(u.Value(metric), 'f', u.Decimals, 64)
}

// Format is the converted quantity with its symbol, such as "3.95 ac".
func (u Unit) Format(metric float64) string { return u.Number(metric) + " " + u.Symbol }

// Up raises a metric quantity to the next one that this unit shows exactly. A load that is rounded down runs dry early.
func (u Unit) Up(metric float64) float64 {
	const noise = 1e-3 // of the last digit
	step := u.Size / math.Pow10(u.Decimals)
	return max(0, math.Ceil(metric/step-noise)) * step
}
