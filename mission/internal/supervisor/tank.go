package supervisor

import "sprayd/mavlink"

// These limits were chosen, and tried in simulation only.
const (
	// sloshS outlasts the braking at a swath's end, during which the liquid may leave the switch bare.
	sloshS = 2
	// With less than nearlyEmptyShare of the tank left by the count, there is nothing to gain by waiting.
	nearlyEmptyShare = 0.05
)

// switchSaysEmpty is true once the tank's switch is to be believed.
func switchSaysEmpty(f *flight) bool {
	seconds, empty := f.craft.SwitchEmptyS()
	return empty && (seconds >= sloshS || nearlyEmpty(f))
}

func nearlyEmpty(f *flight) bool {
	return f.tracker.Tank.LeftL() <= nearlyEmptyShare*f.craft.Spec.TankL
}

// watchSwitch keeps the credit for what is sprayed while the switch is in doubt, so that it can be taken back.
func watchSwitch(f *flight) {
	if f.craft.Setup.Tank != mavlink.TankSwitch || f.craft.Autopilot.Params == nil {
		return
	}
	if seconds, empty := f.craft.SwitchEmptyS(); !empty || seconds == 0 {
		f.tracker.SwitchWet()
	}
	if switchSaysEmpty(f) {
		f.tracker.RanDry(f.craft.ClockS())
	}
}
