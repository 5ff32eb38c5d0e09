package firmware

import "fmt"

// The values of OA_TYPE. Dijkstra's method goes round fences, and BendyRuler round what a radar sees.
const copterBendyRuler, copterDijkstra, copterBothPlanners = 1, 2, 3

// copterFastWaypoints is the bit of OA_OPTIONS without which the aircraft halts at each waypoint until its path planner
// has next run. It came with 4.5.
const copterFastWaypoints = 4

// A detour turns OA_MARGIN_MAX outside an exclusion's corners. It may cut a turn by 2 m, so the margin must be more.
// But it finds no turn at a corner where the exclusion is thinner than the margin, so that must not be much more.
const copterLeastDetourMarginM, copterDetourMarginM = 2.5, 3

// With nil parameters it speaks for the usual build. Small boards have no path planner.
func (arduPilot) Detours(params Params) (marginM float64, fenceOn bool) {
	if _, has := params["OA_TYPE"]; has || params == nil {
		marginM = copterDetourMarginM
	}
	return marginM, copterFenceOn(params) && params.hasBit("FENCE_TYPE", copterPolygons)
}

// goesRound is true when the job has walls, and the autopilot can be set up to avoid them.
func (a arduPilot) goesRound(params Params, s *Setup) bool {
	marginM, _ := a.Detours(params)
	return s.Return.Walls != "" && marginM > 0
}

// copterReturnM is the least RTL_ALT. With RTL_ALT_TYPE 1 it counts from the ground while the ground is known, and
// otherwise from home. Only terrain following makes sure of the first.
func copterReturnM(params Params, s *Setup) float64 {
	switch {
	case s.Terrain:
		return s.terrainReturnM()
	case params["RTL_ALT_TYPE"] != 0:
		return max(s.terrainReturnM(), s.levelReturnM())
	}
	return s.levelReturnM()
}

func (arduPilot) returnHeightRule(params Params, s *Setup) rule {
	leastM := copterReturnM(params, s)
	return rule{subject: "return height", names: copterReturnHeight, ok: atLeast(leastM), want: leastM,
		why: "it would come home " + s.tooLow(leastM)}
}

func (a arduPilot) detourRules(params Params, s *Setup) []rule {
	planner, options, needed := params["OA_TYPE"], int(params["OA_OPTIONS"]), a.goesRound(params, s)
	var rules []rule
	if needed {
		want := float64(copterDijkstra)
		if planner == copterBendyRuler {
			want = copterBothPlanners
		}
		rules = []rule{
			{subject: "way round", names: named("OA_TYPE"), ok: oneOf(copterDijkstra, copterBothPlanners), want: want,
				why:  "a failsafe would fly straight home, over or into " + s.Return.Walls,
				then: ", and restart the autopilot"},
			{subject: "way round margin", names: named("OA_MARGIN_MAX"), optional: planner == 0,
				ok:   func(m float64) bool { return m >= copterLeastDetourMarginM && m <= copterDetourMarginM },
				want: copterDetourMarginM, why: "it might cut a corner, or find no way round a narrow hazard"},
		}
	}
	// The planner steers every leg of a mission, even on a job that has no walls.
	if needed || planner >= copterDijkstra || params == nil {
		rules = append(rules, rule{subject: "way round pace", names: named("OA_OPTIONS"), optional: true,
			want: float64(options | copterFastWaypoints),
			why:  "the aircraft would halt at every waypoint, and leave dry ground there"})
	}
	return rules
}

// returnFindings are those on the return that no one parameter decides.
func (a arduPilot) returnFindings(params Params, v Version, s *Setup) []Finding {
	flownM := max(params.firstSet(0, copterReturnHeight...), copterReturnM(params, s))
	var findings []Finding
	if s.Terrain {
		findings = append(s.returnTooHigh(flownM, "the return height"), copterRangefinder(params, flownM))
		if flownM < s.levelReturnM() {
			findings = append(findings, Finding{Subject: "return without range", Verdict: Caution,
				Detail: "if the rangefinder fails, the return keeps to one level, " + s.tooLow(s.levelReturnM()),
				Cure:   "raise the return height to that, if the rangefinder reaches so far"})
		}
	} else {
		findings = s.returnTooHigh(flownM+s.lowestGroundM(), "the return height")
	}
	switch {
	case !a.goesRound(params, s):
		findings = append(findings, s.overflown("this firmware has no OA_TYPE, so it cannot go round")...)
	case v.Major == 4 && v.Minor < 5:
		findings = append(findings, Finding{Subject: "way round pace", Verdict: Caution,
			Detail: "with OA_TYPE set, this version halts at every waypoint",
			Cure:   "update to ArduCopter 4.5 or later"})
	}
	return findings
}

// copterRangefinders are the prefixes of its ten rangefinders' parameters.
func copterRangefinders() (prefixes []string) {
	for n := 1; n <= 10; n++ {
		prefixes = append(prefixes, fmt.Sprintf("RNGFND%X_", n))
	}
	return prefixes
}

func copterRangefinderNames() (names []string) {
	for _, prefix := range copterRangefinders() {
		names = append(names, prefix+"TYPE", prefix+"ORIENT", prefix+"MAX_CM", prefix+"MAX")
	}
	return names
}

// copterRangefinder looks for a rangefinder that points down. Without one, a mission in the terrain frame silently
// follows the terrain store, which is far too coarse for spraying.
func copterRangefinder(params Params, returnM float64) Finding {
	const down = 25
	finding := Finding{Subject: "rangefinder", Verdict: Unsafe,
		Detail: "no RNGFNDn_TYPE is set with RNGFNDn_ORIENT 25: terrain following needs a downward rangefinder",
		Cure:   "fit and set up a rangefinder, or turn flight.terrain_following off"}
	for _, prefix := range copterRangefinders() {
		if params[prefix+"TYPE"] == 0 || params[prefix+"ORIENT"] != down {
			continue
		}
		reachM := params.firstSet(0, renamed(prefix+"MAX_CM", prefix+"MAX")...)
		finding.Detail = fmt.Sprintf("%s points down and reaches %s m", prefix[:len(prefix)-1], number(reachM))
		if reachM >= returnM {
			return Finding{Subject: finding.Subject, Detail: finding.Detail}
		}
		finding.Detail += fmt.Sprintf(": it would lose the ground in a return at %s m", number(returnM))
		finding.Cure = "fit a rangefinder that reaches further, or turn flight.terrain_following off and give an " +
			"elevation file"
	}
	return finding
}
