package firmware

import (
	"slices"

	"sprayd/mavlink/internal/request"
)

var (
	copterReturnHeight = renamed("RTL_ALT", "RTL_ALT_M")
	copterReturnSpeed  = append(renamed("RTL_SPEED", "RTL_SPEED_MS"), renamed("WPNAV_SPEED", "WP_SPD")...)
	copterDescentSpeed = renamed("WPNAV_SPEED_DN", "WP_SPD_DN")
	copterLandSpeed    = renamed("LAND_SPEED", "LAND_SPD_MS")
)

func (a arduPilot) ParamNames(s *Setup) []string {
	rules := append(a.rules(nil, s), rule{names: copterReturnSpeed}, rule{names: copterLandSpeed},
		rule{names: copterDescentSpeed})
	others := []string{
		"RTL_LOIT_TIME", "RTL_ALT_TYPE", "FENCE_ENABLE", "FENCE_TYPE", "FENCE_MARGIN", "OA_TYPE", "SIM_SPEEDUP",
		"STAT_FLTTIME", "TERRAIN_ENABLE",
	}
	others = slices.Concat(others, copterGuardParams, copterFailsafeNames, copterRadarNames, copterGPSParams,
		[]string{"OA_MARGIN_MAX"}, a.PumpTimerParams(s), monitorNames(nil, s), a.tankNames(s))
	if s.Terrain {
		others = append(others, copterRangefinderNames()...)
	}
	return ruleNames(rules, others...)
}

func (a arduPilot) FurtherParams(params Params, s *Setup) []string {
	return append(a.furtherPumpParams(params, s), monitorNames(params, s)...)
}

func (a arduPilot) Inspect(params Params, v Version, s *Setup) []Finding {
	findings := append([]Finding{versionFinding("ArduCopter", v, 4, 3)}, applyRules(a.rules(params, s), params)...)
	findings = append(findings, a.batteryFindings(params, s)...)
	findings = append(findings, a.returnFindings(params, v, s)...)
	findings = slices.Concat(findings, a.failsafeFindings(params, s), a.swerveFindings(params, s))
	return append(findings, s.Pump.calibration())
}

func (a arduPilot) rules(params Params, s *Setup) []rule {
	rules := append(a.pumpRules(params, s),
		a.returnHeightRule(params, s),
		rule{subject: "return cone", names: named("RTL_CONE_SLOPE"),
			why: "near the depot it would come home below the safe height"},
		rule{subject: "return landing", names: renamed("RTL_ALT_FINAL", "RTL_ALT_FINAL_M"),
			why: "it would hover instead of landing"},
		rule{subject: "rally points", names: named("RALLY_TOTAL"), optional: true,
			why:    "it would land at the nearest rally point",
			manual: "delete the rally points in the ground station"},
		rule{subject: "mission restart", names: named("MIS_RESTART"),
			why: "a return to AUTO would spray the sortie again"},
		rule{subject: "corner radius", names: renamed("WPNAV_RADIUS", "WP_RADIUS_M"), ok: atMost(2), want: 2,
			why: "it would cut corners beside obstacles"},
		rule{subject: "braking", names: renamed("WPNAV_ACCEL", "WP_ACC"), ok: atLeast(leastBrakingShare * s.Accel),
			why:    "it brakes more gently than the job assumes",
			manual: "lower vehicle.accel_m_s2 in the job to match"},
		rule{subject: "heading", names: named("WP_YAW_BEHAVIOR"), caution: true,
			why: "the boom will still be turning when a swath starts"},
	)
	if s.Terrain {
		rules = append(rules,
			rule{subject: "rangefinder use", names: []paramName{{"WPNAV_RFND_USE", 1}, {"WP_RFND_USE", 1}}, want: 1,
				why: "missions would ignore the rangefinder"},
			rule{subject: "return over terrain", names: named("RTL_ALT_TYPE"), want: 1,
				why: "the way home would not follow the ground"})
	}
	return slices.Concat(rules, a.fenceRules(params, s), a.detourRules(params, s))
}

func (arduPilot) FullFlow(params Params, s *Setup) float64 {
	if percent := params["SPRAY_PUMP_RATE"]; s.Pump.FullFlowLMin == 0 && s.Pump.Kind == PumpSprayer && percent > 0 {
		return s.Pump.FlowLMin / min(1, percent*s.Speed/100)
	}
	return s.Pump.fullFlow()
}

// The seconds flown reach their parameter up to half a minute late. Five seconds more are a chosen margin.
const copterOdometerSlackS = 35

func (arduPilot) Odometer(params Params) (count, slack float64, known bool) {
	count, known = params["STAT_FLTTIME"]
	return count, copterOdometerSlackS, known
}

func (arduPilot) HasTerrainStore(params Params) bool { return params["TERRAIN_ENABLE"] > 0 }

func (arduPilot) NoRally() *request.Transfer { return nil }

// Only simulator builds have SIM_ parameters.
func (arduPilot) Simulated(params Params, _ Version) bool {
	_, has := params["SIM_SPEEDUP"]
	return has
}
