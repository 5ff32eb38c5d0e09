package firmware

import (
	"math"
	"slices"
)

// The bits of FENCE_TYPE.
const (
	copterCeiling = 1 << iota
	copterCircle
	copterPolygons
	copterFloor
)

// copterFenceOn is also true for a fence that shows as off on the ground, and switches itself on for the flight.
func copterFenceOn(params Params) bool {
	return params["FENCE_ENABLE"] != 0 || params["FENCE_AUTOENABLE"] != 0
}

func (a arduPilot) needsFence(params Params, s *Setup) bool { return s.Fence || a.goesRound(params, s) }

// fenceRules judge the fences as they will be once the cures are made.
func (a arduPilot) fenceRules(params Params, s *Setup) []rule {
	kinds := int(params["FENCE_TYPE"])
	if !a.needsFence(params, s) {
		if !copterFenceOn(params) {
			kinds = 0
		}
		return copterFenceLimits(params, s, kinds)
	}
	kind := rule{subject: "fence kind", names: named("FENCE_TYPE"), why: "it leaves out polygon fences"}
	on := rule{subject: "fence", names: named("FENCE_ENABLE"), want: 1, why: "the job's fence would not be enforced"}
	// The operator may agree to one change and not to another, so the fence is offered only once it is harmless.
	if slices.ContainsFunc(applyRules(copterFenceLimits(params, s, kinds), params), isFault) {
		on.manual = "correct the other fence parameters first, and then set FENCE_ENABLE to 1"
	}
	if params["FENCE_ENABLE"] != 0 { // the firmware reads the kinds only as the fence comes on
		kind.then = ", and restart the autopilot"
	}
	if !copterFenceOn(params) && kinds&(copterCircle|copterFloor) != 0 {
		kinds &^= copterCircle | copterFloor
		kind.why = "the job needs polygon fences, and no circle or floor"
	}
	kinds |= copterPolygons
	kind.want = float64(kinds)
	rules := []rule{kind, on}
	if s.Fence {
		rules = append(rules, rule{subject: "fence action", names: named("FENCE_ACTION"), optional: true,
			ok: atLeast(1), want: 1, why: "a breach would only be reported"})
	}
	return append(rules, copterFenceLimits(params, s, kinds)...)
}

func isFault(f Finding) bool { return f.Verdict != Good }

// copterFenceLimits hold those of the ceiling, the circle and the floor that are among the kinds to the job's size.
func copterFenceLimits(params Params, s *Setup, kinds int) []rule {
	// A return stays FENCE_MARGIN under the ceiling, which counts from home even over terrain.
	topM := max(copterReturnM(params, s), s.levelReturnM())
	leastTopM := topM + max(leastFenceRoomM, params["FENCE_MARGIN"])
	floorM := -s.lowestGroundM()
	// A path planner steers by a fence even if a breach is only reported.
	action, hasAction := params["FENCE_ACTION"]
	onlyReported := hasAction && action == 0 && !s.Fence && params["OA_TYPE"] == 0
	return []rule{
		{subject: "height fence", names: named("FENCE_ALT_MAX"), optional: true,
			ok:   func(m float64) bool { return kinds&copterCeiling == 0 || m >= leastTopM },
			want: max(leastTopM, topM+fenceRoomM), why: "it would hold the return too low"},
		{subject: "fence radius", names: named("FENCE_RADIUS"), optional: true, caution: onlyReported,
			ok:   func(m float64) bool { return kinds&copterCircle == 0 || s.fitsCircle(m) },
			want: s.fenceRadiusM(), why: s.beyondCircle()},
		{subject: "fence floor", names: named("FENCE_ALT_MIN"), optional: true, caution: onlyReported,
			ok:   func(m float64) bool { return kinds&copterFloor == 0 || m <= floorM },
			want: math.Floor(floorM), why: "the job's lowest ground lies beneath it"},
	}
}
