package firmware

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestEachFailsafeIsNamedWithItsAction(t *testing.T) {
	const runsOn = "; the pump runs on unless sprayd"
	for _, c := range []struct {
		firmware Firmware
		set      Params
		subject  string
		verdict  Verdict
		words    string // empty if there is no such finding
	}{
		{arduPilot{}, nil, "radio failsafe", Good, "will stop the pump and fly home"},
		{arduPilot{}, Params{"FS_THR_ENABLE": 3}, "radio failsafe", Unsafe, "land where it is" + runsOn},
		{arduPilot{}, Params{"FS_GCS_ENABLE": 3}, "station failsafe", Unsafe, "the way that it came" + runsOn},
		{arduPilot{}, Params{"FS_OPTIONS": 1}, "radio failsafe", Good,
			"FS_OPTIONS is 1: if the pilot's radio is lost, the aircraft will carry on with the mission"},
		{arduPilot{}, Params{"FS_OPTIONS": 2, "FS_GCS_ENABLE": 1}, "station failsafe", Caution, "outside it"},
		{arduPilot{}, Params{"MAV_GCS_SYSID": 7, "FS_GCS_TIMEOUT": 20}, "station failsafe", Good,
			"(system 7) is silent for 20 s"},
		{arduPilot{}, Params{"FS_EKF_ACTION": 2}, "position failsafe", Good, "drift"},
		{arduPilot{}, Params{"FS_EKF_ACTION": 1, "FS_EKF_THRESH": 0}, "position failsafe", Caution, "carry on"},
		{arduPilot{}, Params{"FS_DR_ENABLE": 2}, "reckoning failsafe", Good, "fly home" + runsOn},
		{arduPilot{}, Params{"FENCE_ACTION": 2}, "fence failsafe", Good, ""},
		{arduPilot{}, Params{"FENCE_ACTION": 2, "FENCE_AUTOENABLE": 3}, "fence failsafe", Good, "land where it is"},
		{arduPilot{}, Params{"AVD_ENABLE": 1, "AVD_F_ACTION": 3}, "traffic failsafe", Good, "swerve"},
		{arduPilot{}, Params{"CHUTE_ENABLED": 1}, "parachute failsafe", Good, "open its parachute" + runsOn},
		{arduPilot{}, Params{"OA_TYPE": 1, "OA_MARGIN_MAX": 5, "FENCE_ENABLE": 1}, "swerving", Caution, "within 5 m"},
		{arduPilot{}, Params{"OA_TYPE": 2, "FENCE_ENABLE": 1}, "swerving", Good, ""},
		{arduPilot{}, Params{"OA_TYPE": 3, "PRX2_TYPE": 4}, "radar", Caution, "every second swath backwards"},
		{arduPilot{}, Params{"OA_TYPE": 2, "PRX1_TYPE": 4}, "radar", Caution, "take no notice"},

		{px4{}, nil, "radio failsafe", Good, "fly home" + runsOn},
		{px4{}, Params{"COM_RCL_EXCEPT": 1}, "radio failsafe", Good, "carry on"},
		{px4{}, Params{"COM_RCL_EXCEPT": 2}, "radio failsafe", Good, "fly home"},
		{px4{}, Params{"COM_RC_IN_MODE": 4}, "radio failsafe", Good, "carry on"},
		{px4{}, Params{"NAV_RCL_ACT": 6}, "radio failsafe", Caution, "fall"},
		{px4{}, Params{"NAV_DLL_ACT": 2, "COM_FAIL_ACT_T": 5}, "station failsafe", Caution,
			"hover for 5 s, then fly home" + runsOn},
		{px4{}, Params{"NAV_DLL_ACT": 2, "COM_DLL_EXCEPT": 1}, "station failsafe", Good, "carry on"},
		{px4{}, Params{"GF_ACTION": 4}, "fence failsafe", Caution, "fall"},
		{px4{}, Params{"COM_WIND_MAX": 8}, "wind failsafe", Good, "fly home"},
		{px4{}, Params{"COM_WIND_MAX": 8, "COM_WIND_MAX_ACT": 1}, "wind failsafe", Good, ""},
		{px4{}, Params{"COM_WIND_MAX": -1, "COM_WIND_MAX_ACT": 3}, "wind failsafe", Good, ""},
		{px4{}, Params{"COM_POS_LOW_EPH": 2, "COM_POS_LOW_ACT": 5, "COM_FAIL_ACT_T": 5}, "accuracy failsafe", Good,
			"will land"},
		{px4{}, Params{"CBRK_FLIGHTTERM": 121212}, "attitude failsafe", Good, ""},
		{px4{}, Params{"CBRK_FLIGHTTERM": 0}, "attitude failsafe", Caution, "fall"},
		{px4{}, Params{"PWM_MAIN_FAIL5": -1}, "pump after termination", Good, "PWM_MAIN_FAIL5"},
		{px4{}, Params{"PWM_MAIN_FAIL5": 1500}, "pump after termination", Unsafe, "would start the pump"},
		{px4{}, Params{"COM_FLT_TIME_MAX": 600}, "flight time failsafe", Good, "COM_FLT_TIME_MAX is 600"},
		{px4{}, Params{"COM_FLTT_LOW_ACT": 3}, "endurance failsafe", Good, "fly home"},
		{px4{}, Params{"COM_IMB_PROP_ACT": -1}, "propeller failsafe", Good, ""},
		{px4{}, Params{"COM_ACT_FAIL_ACT": 2}, "motor failsafe", Good, "land"},
		{px4{}, Params{"NAV_TRAFF_AVOID": 4}, "traffic failsafe", Good, "hover where it is"},
	} {
		s, _ := sprayerSetup(t, c.firmware, func(*Setup) {})
		params, names := joined(rightCopter, rightPX4, c.set), c.firmware.ParamNames(s)
		maps.DeleteFunc(params, func(name string, _ float64) bool { return !slices.Contains(names, name) })
		var got Finding
		for _, f := range c.firmware.Inspect(params, Version{Major: 4, Minor: 6}, s) {
			if f.Subject == c.subject {
				got = f
			}
		}
		if got.Verdict != c.verdict || !strings.Contains(got.Detail, c.words) || c.words == "" && got.Detail != "" {
			t.Errorf("%s with %v: %+v", c.subject, c.set, got)
		}
	}
}

func TestAFailsafeThatWasNotReadForbidsTheLaunch(t *testing.T) {
	for name, firmware := range map[string]Firmware{
		"FS_THR_ENABLE": arduPilot{}, "FS_GCS_ENABLE": arduPilot{}, "NAV_RCL_ACT": px4{}, "NAV_DLL_ACT": px4{},
	} {
		params := joined(rightCopter, rightPX4)
		delete(params, name)
		if !slices.ContainsFunc(faultsOf(t, firmware, params, func(*Setup) {}), func(f Finding) bool {
			return f.Verdict == Unsafe && strings.Contains(f.Detail, "no value for "+name)
		}) {
			t.Errorf("%s was not missed", name)
		}
	}
}

// The operator agrees to some of the cures, round after round.
func TestNoCureSwitchesOnAFenceThatCutsTheJob(t *testing.T) {
	random, switchedOn := rand.New(rand.NewPCG(9, 9)), 0
	for range 300 {
		params := joined(rightCopter, stockFences, Params{
			"FENCE_TYPE": float64(random.IntN(16)), "FENCE_RADIUS": float64(150 * (1 + random.IntN(4))),
			"FENCE_ALT_MAX": float64(10 + random.IntN(40)), "FENCE_ALT_MIN": float64(-random.IntN(4)),
		})
		for range 4 {
			for _, f := range faultsOf(t, arduPilot{}, params, func(s *Setup) { s.Return = farm }) {
				if f.Param != "" && random.IntN(2) == 0 {
					params[f.Param] = f.Value
				}
			}
		}
		if params["FENCE_ENABLE"] == 0 {
			continue
		}
		switchedOn++
		if params.hasBit("FENCE_TYPE", copterCircle) && params["FENCE_RADIUS"] < farm.ReachM ||
			params.hasBit("FENCE_TYPE", copterCeiling) && params["FENCE_ALT_MAX"] < farm.HeightM ||
			params.hasBit("FENCE_TYPE", copterFloor) && params["FENCE_ALT_MIN"] > farm.HeightM-farm.HighestM {
			t.Fatalf("the fence is on with %s",
				params.setting("FENCE_TYPE", "FENCE_RADIUS", "FENCE_ALT_MAX", "FENCE_ALT_MIN"))
		}
	}
	if switchedOn < 100 {
		t.Errorf("the fence came on only %d times", switchedOn)
	}
}
