package supervisor

import (
	"cmp"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
)

// The waits of this file were chosen to outlast one bad report, and tried in simulation only.

// fixWatch tells a lasting loss of the GPS fix from a moment's.
type fixWatch struct {
	bad       bool
	lastGoodS float64
}

func (w *fixWatch) update(craft *aircraft.Aircraft) {
	w.bad = craft.Link.Heard(mavlink.UpdatedGPS) && !craft.GoodFix()
	if !w.bad {
		w.lastGoodS = craft.ClockS()
	}
}

func (w *fixWatch) lost(nowS float64) bool {
	const waitS = 2.5
	return w.bad && nowS-w.lastGoodS > waitS
}

// voltageWatch tells a voltage that will reach the autopilot's failsafe from a sag under load.
type voltageWatch struct {
	lowSinceS float64 // 0 while it is not low
}

// update looks ahead by the time that it takes to get home.
func (w *voltageWatch) update(craft *aircraft.Aircraft, charge, aheadS float64) {
	// A pack's voltage falls steeply at first and then levels off, so above this charge only a share of its trend is
	// believed. Both were chosen on the simulator's lithium-polymer curve.
	const steepAbove, steepShare = 0.45, 0.4
	if charge > steepAbove {
		aheadS *= steepShare
	}
	volts, failsafe := craft.Battery.Volts(), craft.Autopilot.Pack.Failsafe.Volts
	clear := volts > failsafe*aircraft.VoltageMargin && craft.Battery.VoltsIn(aheadS) > failsafe
	if volts == 0 || failsafe == 0 || clear {
		w.lowSinceS = 0
	} else {
		w.lowSinceS = cmp.Or(w.lowSinceS, craft.ClockS())
	}
}

func (w *voltageWatch) low(nowS float64) bool {
	const waitS = 3
	return w.lowSinceS > 0 && nowS-w.lowSinceS > waitS
}
