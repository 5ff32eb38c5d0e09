package supervisor

import (
	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
	"sprayd/planner/field"
)

// returnLevel is the height at which a level flight home clears the ground and all that can be flown over.
func returnLevel(f *flight) float64 {
	level := max(f.craft.Setup.Return.HeightM, f.craft.Spec.SafeHeight)
	if climbTo := f.guard.height.climbToM; climbTo != nil {
		level = max(level, *climbTo)
	}
	return level
}

// ownReturnLevel is the height at which the autopilot's own return would fly from here.
func ownReturnLevel(f *flight) float64 {
	level := f.craft.Spec.Timing.ReturnHeight
	if f.craft.Autopilot.Params == nil { // sprayd has restarted, and this was checked before the launch
		level = f.craft.Setup.Return.HeightM
	}
	return max(f.height(), level, f.craft.Spec.SafeHeight)
}

func ownReturnIsTooLow(f *flight) bool {
	return ownReturnLevel(f) < returnLevel(f)-nearSafeHeightM && !meantToBeLow(f)
}

func wayHomeFrom(f *flight, from field.Point) flightpath.WayHome {
	way := f.craft.Airspace.WayBack(from, f.height(), returnLevel(f))
	for i := range way.Turns {
		way.Turns[i].Stop = true
	}
	return way
}

// wayHome is the way that a return would fly from here, and that the battery is kept for.
func (f *flight) wayHome() flightpath.WayHome { return wayHomeFrom(f, f.craft.At) }

// costHome is the guard's last figure, while that still holds.
func (f *flight) costHome() homeCost {
	cost := homeCost{from: f.here(), level: returnLevel(f), timing: f.craft.Spec.Timing}
	if last := f.guard.home; last.from == cost.from && last.level == cost.level && last.timing == cost.timing {
		return last
	}
	way := f.wayHome()
	cost.seconds, cost.way = f.craft.Clock().HomeS(way), way.Over.Sub(way.From.Point)
	return cost
}

// homebound is true when the aircraft needs no further command to come home.
func (f *flight) homebound() bool {
	switch mode := f.craft.Telemetry.Mode; {
	case mode == mavlink.ModeLand:
		return true
	case mode == mavlink.ModeReturn:
		return !ownReturnIsTooLow(f) && wallAhead(f) == ""
	case mode != mavlink.ModeMission || f.trust == foreign || !f.inTail() || wrongWay(f).Given():
		return false
	case f.path.Escaping(f.item):
		return !ownReturnIsTooLow(f)
	}
	return f.guard.height.climbToM == nil || meantToBeLow(f) // the planned way was made for other ground
}

// wallAhead names what the autopilot's own return would not clear from here, unless it goes round by itself.
func wallAhead(f *flight) string {
	marginM, fenceOn := f.craft.Firmware.Detours(f.craft.Autopilot.Params)
	goesRound := marginM > 0 && (fenceOn || f.craft.Autopilot.Params == nil)
	if goesRound || f.craft.Setup.Return.Walls == "" || !f.craft.Link.Heard(mavlink.UpdatedPosition) {
		return ""
	}
	level := max(ownReturnLevel(f), returnLevel(f))
	return inTheWay(f, planner.Waypoint{Point: f.craft.At, Height: level},
		planner.Waypoint{Point: f.work.Depot(), Height: level})
}

// wrongWay says why the mission may not fly on from where a pilot or a ground station has left it. It would fly
// straight to its waypoint, whatever stands between.
func wrongWay(f *flight) reason.Reason {
	link, site, here := &f.craft.Link, f.work.Site, f.here()
	if !link.Heard(mavlink.UpdatedItem|mavlink.UpdatedPosition) || f.milestone < lifted || meantToBeLow(f) {
		return reason.Reason{}
	}
	_, target := f.path.Segment(f.item)
	if f.path.Escaping(f.item) { // the autopilot's own return climbs first
		here.Height = max(ownReturnLevel(f), returnLevel(f))
		target.Height = here.Height
	} else if onCourse(f) {
		return reason.Reason{}
	}
	if name := inTheWay(f, here, target.Waypoint); name != "" {
		return reason.Reason{Kind: reason.UnsafeWay, Detail: name}
	}
	low := min(f.aboveGround(here), f.aboveGround(target.Waypoint)) < f.craft.Spec.SafeHeight-lowByM
	if f.guard.offCourse && low && site.Low(here.Point) && !site.LowLeg(here.Point, target.Point) {
		return reason.Of(reason.UnsafeHandBack)
	}
	return reason.Reason{}
}
