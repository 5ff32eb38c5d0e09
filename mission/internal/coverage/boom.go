package coverage

import (
	"math"

	"sprayd/planner/field"
)

// MostAskewDeg is how far the boom may be from square to a swath. It then covers a tenth less of the swath's width,
// which was chosen as about what a plain GPS's wander leaves between two swaths.
const MostAskewDeg = 25

// AskewDeg is how far the boom is from square to a bearing, from 0 to 90. The nose may point either way along it.
func AskewDeg(headingDeg, bearingDeg float64) float64 {
	return math.Abs(math.Remainder(headingDeg-bearingDeg, 180))
}

// BearingDeg is a direction in degrees clockwise from north.
func BearingDeg(along field.Point) float64 { return math.Atan2(along.X, along.Y) * 180 / math.Pi }

// crooked is true when the boom was askew over a short flight along a leg. An ordinary turn, which may reach as far
// into a swath as the pump's lag does, is excused.
func (a *account) crooked(fit legFit, before, now Sample) bool {
	const (
		turningDegPerS = 10 // chosen: well above a held heading's wander, and below any turn
		halfTurnS      = 3  // at ArduCopter's default rate
	)
	bearing := BearingDeg(fit.along)
	if !(AskewDeg(before.HeadingDeg, bearing) > MostAskewDeg || AskewDeg(now.HeadingDeg, bearing) > MostAskewDeg) {
		return false
	}
	turnInM := float64(EdgeGapM)
	if now.NoseLeads { // the checks have warned that it starts each swath before it has turned
		turnInM = max(turnInM, halfTurnS*a.profile.Spec.Speed)
	}
	atEdge := fit.to <= turnInM || fit.from >= a.path.Legs[fit.leg].Line.Length()-EdgeGapM
	turning := math.Abs(math.Remainder(now.HeadingDeg-before.HeadingDeg, 360)) > turningDegPerS*(now.S-before.S)
	return !atEdge || !turning
}

// spraysAskew is true for a sample at which the pump runs with the boom askew to the nearest leg.
func (a *account) spraysAskew(s Sample) bool {
	line := a.path.LegNear(s.Item).Line.Path
	return s.Pumping && AskewDeg(s.HeadingDeg, BearingDeg(line[1].Sub(line[0]))) > MostAskewDeg
}
