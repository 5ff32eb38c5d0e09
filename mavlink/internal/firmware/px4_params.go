package firmware

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink/internal/request"
)

func (p px4) ParamNames(s *Setup) []string {
	names := ruleNames(p.rules(nil, s), "MPC_XY_CRUISE", "MPC_LAND_SPEED", "MPC_LAND_ALT1", "MPC_Z_V_AUTO_DN",
		"COM_FLIGHT_UUID", px4TestSwitch, px4RateParam)
	return slices.Concat(names, p.batteryNames(s), px4FailsafeNames, px4GPSParams)
}

func (p px4) FurtherParams(params Params, s *Setup) []string { return p.furtherPumpParams(params, s) }

func (p px4) Inspect(params Params, v Version, s *Setup) []Finding {
	findings := append([]Finding{versionFinding("PX4", v, 1, 14)}, applyRules(p.rules(params, s), params)...)
	findings = append(findings, applyRules(p.batteryRules(params), params)...)
	flownM := max(params["RTL_RETURN_ALT"], s.levelReturnM())
	findings = append(findings, s.returnTooHigh(flownM+s.lowestGroundM(), "RTL_RETURN_ALT")...)
	findings = append(findings, s.overflown("PX4 cannot go round")...)
	findings = append(findings, p.failsafeFindings(params, s)...)
	return append(findings, s.Pump.calibration())
}

// In SITL a return sets off about 0.8 m below its height, which itself jumps by over 1 m with home's altitude.
// The rest of px4ReturnRoomM is a chosen margin.
const px4ReturnRoomM = 3

func (p px4) rules(params Params, s *Setup) []rule {
	const fenceHold, fenceReturn = 2, 3
	leastM, fenceActs := s.levelReturnM(), s.Fence || params["GF_ACTION"] >= fenceHold
	rules := []rule{
		{subject: "return height", names: named("RTL_RETURN_ALT"), ok: atLeast(leastM + px4ReturnRoomM),
			want: leastM + px4ReturnRoomM, caution: params["RTL_RETURN_ALT"] >= leastM,
			why: "it may fly home " + s.tooLow(leastM)},
		{subject: "height fence", names: named("GF_MAX_VER_DIST"), optional: true, want: leastM + fenceRoomM,
			ok: func(m float64) bool {
				return m == 0 || !fenceActs || m > max(params["RTL_RETURN_ALT"], leastM+px4ReturnRoomM)
			},
			why: "a return would break it"},
		{subject: "fence radius", names: named("GF_MAX_HOR_DIST"), optional: true, want: s.fenceRadiusM(),
			ok:  func(m float64) bool { return m == 0 || !fenceActs || s.fitsCircle(m) },
			why: s.beyondCircle()},
		{subject: "return cone", names: named("RTL_CONE_ANG"),
			why: "near the depot it would come home below the safe height"},
		{subject: "return path", names: named("RTL_TYPE"), why: "it would not fly straight to the depot"},
		{subject: "return landing", names: named("RTL_LAND_DELAY"), why: "it would hover instead of landing"},
		{subject: "braking", names: named("MPC_ACC_HOR"), optional: true, ok: atLeast(leastBrakingShare * s.Accel),
			why:    "it brakes more gently than the job assumes",
			manual: "lower vehicle.accel_m_s2 in the job to match"},
	}
	if s.Fence {
		rules = append(rules, rule{
			subject: "fence", names: named("GF_ACTION"), ok: atLeast(fenceHold), want: fenceReturn,
			why: "the job's fence would not be enforced",
		})
	}
	return append(p.pumpRules(params, s), rules...)
}

func (px4) Odometer(params Params) (count, slack float64, known bool) {
	count, known = params["COM_FLIGHT_UUID"]
	return count, 0, known
}

func (px4) FullFlow(_ Params, s *Setup) float64 { return s.Pump.fullFlow() }

// It stops inside an exclusion, and plans no way round one.
func (px4) Detours(Params) (marginM float64, fenceOn bool) { return 0, false }

func (px4) HasTerrainStore(Params) bool { return false }

func (px4) NoRally() *request.Transfer {
	return &request.Transfer{Type: ardupilotmega.MAV_MISSION_TYPE_RALLY}
}

// px4SimulatorUID is part of "SIMULATIONID", which simulator builds give for a serial number, plus their system id less
// one.
const px4SimulatorUID = 0x4954414c44494e4f

// Simulator parameters prove nothing here: hardware builds carry them too.
func (px4) Simulated(_ Params, v Version) bool { return v.UID-px4SimulatorUID < 255 }
