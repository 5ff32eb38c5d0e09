package firmware

import "fmt"

// copterRadarNames are the types of its proximity sensors.
var copterRadarNames = []string{"PRX1_TYPE", "PRX2_TYPE", "PRX3_TYPE"}

// swerveFindings warn of BendyRuler. Dijkstra's method leaves alone a leg that crosses no fence, but BendyRuler bends
// any leg that comes within OA_MARGIN_MAX of what it watches, and the pump runs on meanwhile.
func (a arduPilot) swerveFindings(params Params, s *Setup) (findings []Finding) {
	planner, marginM := params["OA_TYPE"], number(params["OA_MARGIN_MAX"])
	fenced := copterFenceOn(params) || s.Fence
	if planner == copterBendyRuler && fenced && !a.goesRound(params, s) {
		findings = append(findings, Finding{
			Subject: "swerving", Verdict: Caution, Param: "OA_TYPE", Value: copterBothPlanners,
			Detail: fmt.Sprintf("OA_TYPE is 1: it would bend any swath that comes within %s m of a fence, "+
				"and spray as it swerves", marginM),
			Cure: "set OA_TYPE to 3, and restart the autopilot",
		})
	}
	for _, name := range copterRadarNames {
		if params[name] == 0 {
			continue
		}
		radar := Finding{
			Subject: "radar", Verdict: Caution, Cure: "put every obstacle in the job, and do not count on the radar",
			Detail: params.setting(name, "OA_TYPE") + ": missions take no notice of the radar",
		}
		if planner == copterBendyRuler || planner == copterBothPlanners {
			radar.Detail = fmt.Sprintf("%s: the aircraft swerves, still spraying, to stay %s m from what its radar "+
				"sees. It flies every second swath backwards and some transfers sideways, where a forward radar "+
				"sees nothing", params.setting(name, "OA_TYPE"), marginM)
		}
		return append(findings, radar)
	}
	return findings
}
