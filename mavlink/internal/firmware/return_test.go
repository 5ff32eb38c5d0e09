package firmware

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

var (
	farm = ReturnNeeds{
		HeightM: 25.4, AboveGroundM: 20, HighestM: 27, MaxHeightM: 30, ReachM: 420, Because: "Tree 3", Walls: "Yard",
	}
	stockFences = Params{
		"FENCE_ENABLE": 0, "FENCE_TYPE": 7, "FENCE_ALT_MAX": 100, "FENCE_RADIUS": 300, "FENCE_MARGIN": 2,
		"FENCE_ALT_MIN": -10, "FENCE_ACTION": 1, "OA_TYPE": 0, "OA_MARGIN_MAX": 5, "OA_OPTIONS": 1,
	}
	rightPX4 = Params{
		"PWM_MAIN_FUNC5": 301, "RTL_RETURN_ALT": 11, "RTL_CONE_ANG": 0, "RTL_TYPE": 0, "RTL_LAND_DELAY": 0,
		"COM_LOW_BAT_ACT": 3, "NAV_DLL_ACT": 0, "NAV_RCL_ACT": 2,
	}
)

func joined(all ...Params) Params {
	params := Params{}
	for _, p := range all {
		maps.Copy(params, p)
	}
	return params
}

// faultsOf gives the firmware only the parameters that it asks for.
func faultsOf(t *testing.T, firmware Firmware, params Params, change func(*Setup)) []Finding {
	t.Helper()
	s, err := sprayerSetup(t, firmware, change)
	if err != nil {
		t.Fatal(err)
	}
	read, names := maps.Clone(params), firmware.ParamNames(s)
	maps.DeleteFunc(read, func(name string, _ float64) bool { return !slices.Contains(names, name) })
	return slices.DeleteFunc(firmware.Inspect(read, Version{Major: 4, Minor: 6}, s), func(f Finding) bool {
		return f.Verdict == Good || f.Subject == s.Pump.calibration().Subject
	})
}

func TestTheCuresSetUpTheReturn(t *testing.T) {
	goRound := Params{"RTL_ALT": 2600, "OA_TYPE": 2, "OA_MARGIN_MAX": 3, "OA_OPTIONS": 5}
	for name, c := range map[string]struct {
		firmware  Firmware
		set, want Params
	}{
		"stock": {arduPilot{}, nil, joined(goRound, Params{"FENCE_ENABLE": 1, "FENCE_TYPE": 5})},
		"the user's own circle, ceiling and floor": {arduPilot{},
			Params{"FENCE_ENABLE": 1, "FENCE_TYPE": 11, "FENCE_ALT_MAX": 27, "FENCE_ALT_MIN": -1},
			joined(goRound, Params{"FENCE_TYPE": 15, "FENCE_ALT_MAX": 36, "FENCE_RADIUS": 450, "FENCE_ALT_MIN": -2})},
		"a low ceiling that is off": {arduPilot{}, Params{"FENCE_ALT_MAX": 20},
			joined(goRound, Params{"FENCE_ENABLE": 1, "FENCE_TYPE": 5, "FENCE_ALT_MAX": 36})},
		"a radar": {arduPilot{}, Params{"OA_TYPE": 1, "RTL_CONE_SLOPE": 3},
			joined(goRound, Params{"FENCE_ENABLE": 1, "FENCE_TYPE": 5, "OA_TYPE": 3, "RTL_CONE_SLOPE": 0})},
		"PX4": {px4{}, Params{"GF_ACTION": 2, "GF_MAX_HOR_DIST": 300, "GF_MAX_VER_DIST": 20, "RTL_CONE_ANG": 45},
			Params{"RTL_RETURN_ALT": 29, "GF_MAX_HOR_DIST": 450, "GF_MAX_VER_DIST": 36, "RTL_CONE_ANG": 0}},
	} {
		params, cures := joined(rightCopter, rightPX4, stockFences, c.set), Params{}
		onFarm := func(s *Setup) { s.Return = farm }
		for range 2 { // the fence is switched on only in the round after it has been made harmless
			for _, f := range faultsOf(t, c.firmware, joined(params, cures), onFarm) {
				if f.Param != "" {
					cures[f.Param] = f.Value
				}
			}
		}
		if !maps.Equal(cures, c.want) {
			t.Errorf("%s: the cures are %v", name, cures)
		}
		for _, f := range faultsOf(t, c.firmware, joined(params, cures), onFarm) {
			if f.Verdict == Unsafe || f.Param != "" {
				t.Errorf("%s: after them, %+v", name, f)
			}
		}
	}
}

func TestWhatNoParameterCuresIsSaid(t *testing.T) {
	smallBoard := joined(rightCopter, Params{"RTL_ALT": 2600})
	following := joined(rightCopter, Params{"WPNAV_RFND_USE": 1, "RTL_ALT_TYPE": 1, "RNGFND1_TYPE": 10,
		"RNGFND1_ORIENT": 0, "RNGFND1_MAX_CM": 4000})
	lidar := Params{"RNGFNDA_TYPE": 20, "RNGFNDA_ORIENT": 25, "RNGFNDA_MAX": 12}
	for name, c := range map[string]struct {
		firmware Firmware
		params   Params
		needs    ReturnNeeds
		terrain  bool
		verdict  Verdict
		words    string
	}{
		"no path planner": {arduPilot{}, smallBoard, farm, false, Caution, "over or into Yard"},
		"PX4":             {px4{}, rightPX4, ReturnNeeds{Walls: "Yard"}, false, Caution, "over or into Yard"},
		"a deep valley": {arduPilot{}, smallBoard, ReturnNeeds{HeightM: 20, HighestM: 45, MaxHeightM: 30}, false,
			Caution, "may fly 51 m above the ground"},
		"a return that may follow the ground": {arduPilot{}, joined(rightCopter, Params{"RTL_ALT_TYPE": 1}),
			ReturnNeeds{HeightM: 8, AboveGroundM: 17, Because: "Wire"}, false, Unsafe, "Wire, which takes 17 m"},
		"a rangefinder that points ahead": {arduPilot{}, following, ReturnNeeds{}, true, Unsafe, "downward"},
		"a second that points down":       {arduPilot{}, joined(following, lidar), ReturnNeeds{}, true, Good, ""},
		"one that is too short": {arduPilot{}, joined(following, lidar, Params{"RTL_ALT": 1500}), ReturnNeeds{}, true,
			Unsafe, "lose the ground in a return at 15 m"},
		"a hill, should it fail": {arduPilot{}, joined(following, lidar),
			ReturnNeeds{HeightM: 14, AboveGroundM: 8, Because: "the hill"}, true, Caution, "too low for the hill"},
	} {
		faults := faultsOf(t, c.firmware, c.params, func(s *Setup) { s.Return, s.Terrain = c.needs, c.terrain })
		if len(faults) != min(1, len(c.words)) ||
			c.words != "" && (faults[0].Verdict != c.verdict || !strings.Contains(faults[0].Detail, c.words)) {
			t.Errorf("%s: %+v", name, faults)
		}
	}
}
