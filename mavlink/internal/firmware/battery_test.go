package firmware

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/internal/battery"
	"sprayd/internal/failsafe"
)

var soundBattery = Params{
	"BATT_MONITOR": 4, "BATT_CAPACITY": 16000, "BATT_LOW_MAH": 2000, "BATT_LOW_VOLT": 10.5, "BATT_FS_LOW_ACT": 6,
	"BATT_FS_CRT_ACT": 0, "BATT_LOW_TIMER": 10, "MOT_BAT_VOLT_MAX": 50.4,
}

// readInRounds gives only the parameters that are asked for.
func readInRounds(all Params, s *Setup) Params {
	read := Params{}
	for range 3 {
		for _, name := range slices.Concat(arduPilot{}.ParamNames(s), arduPilot{}.FurtherParams(read, s)) {
			if value, has := all[name]; has {
				read[name] = value
			}
		}
	}
	return read
}

func TestEveryMonitorIsJudged(t *testing.T) {
	flow := func(s *Setup) { s.Tank, s.TankMonitor, s.TankL = TankFlow, 1, 10 }
	button := func(n int) func(*Setup) { return func(s *Setup) { s.Tank, s.TankButton = TankSwitch, n } }
	meter := Params{"BATT2_MONITOR": 11, "BATT2_CAPACITY": 10000, "BATT2_FS_LOW_ACT": 0, "BATT2_FS_CRT_ACT": 0}
	pin := Params{"BTN_ENABLE": 1, "BTN_PIN1": 54, "BTN_REPORT_SEND": 1200}
	for name, c := range map[string]struct {
		set     Params
		job     func(*Setup)
		verdict Verdict
		cure    string
	}{
		"sound":                  {},
		"lands after the return": {set: Params{"BATT_CRT_MAH": 1000, "BATT_FS_CRT_ACT": 1}},
		"only a critical level": {
			Params{"BATT_LOW_MAH": 0, "BATT_CRT_MAH": 1000}, nil, Unsafe, "set BATT_FS_CRT_ACT to 6"},
		"a critical voltage may come first": {
			Params{"BATT_CRT_VOLT": 42, "BATT_LOW_VOLT": 0, "BATT_FS_CRT_ACT": 1}, nil, Caution, "set BATT_FS_CRT_ACT"},
		"cuts the motors":    {Params{"BATT_CRT_MAH": 1000, "BATT_FS_CRT_ACT": 5}, nil, Caution, "set BATT_FS_CRT_ACT"},
		"levels out of turn": {Params{"BATT_CRT_MAH": 3000}, nil, Unsafe, "set it below BATT_LOW_MAH"},
		"a second pack's plain return": {
			Params{"BATT5_MONITOR": 4, "BATT5_LOW_VOLT": 43, "BATT5_FS_LOW_ACT": 2}, nil, Unsafe,
			"set BATT5_FS_LOW_ACT"},
		"a small pack's plain return": {
			Params{"BATT2_MONITOR": 3, "BATT2_LOW_VOLT": 14, "BATT2_FS_LOW_ACT": 2}, nil, Unsafe, "set BATT2_FS_LOW"},
		"a small pack's landing": {
			Params{"BATT2_MONITOR": 3, "BATT2_CRT_VOLT": 13, "BATT2_FS_CRT_ACT": 1}, nil, Unsafe, "set BATT2_FS_CRT"},
		"the ESCs' monitor": {Params{"BATT2_MONITOR": 9, "BATT2_CAPACITY": 3300}, nil, Caution, "if it measures"},
		"the sixteenth monitor": {
			Params{"BATTA_MONITOR": 0, "BATTG_MONITOR": 3, "BATTG_LOW_VOLT": 43, "BATTG_FS_LOW_ACT": 0}, nil, Unsafe,
			"set BATTG_FS_LOW_ACT to 6"},
		"only a tank": {
			Params{"BATT_MONITOR": 11, "BATT_LOW_MAH": 0, "BATT_LOW_VOLT": 0}, nil, Unsafe, "set up a battery monitor"},
		"a sum that adds the tank": {
			joined(meter, Params{"BATT_MONITOR": 10, "BATT_SUM_MASK": 0, "BATT3_MONITOR": 4, "BATT3_CAPACITY": 16000}),
			flow, Unsafe, "set the bits"},
		"a flow meter": {set: meter, job: flow},
		"a tank's critical voltage": {
			joined(meter, Params{"BATT2_CRT_VOLT": 9}), flow, Unsafe, "set BATT2_CRT_VOLT to 0",
		},
		"a tank's level with its return": {
			joined(meter, Params{"BATT2_CRT_MAH": 300, "BATT2_FS_CRT_ACT": 6}), flow, Caution, "set the tank's levels"},
		"a switch":                {set: pin, job: button(1)},
		"a switch with no pin":    {joined(pin, Params{"BTN_PIN2": -1}), button(2), Unsafe, "set it to the switch's"},
		"a fifth button":          {pin, button(5), Unsafe, "set tank.button"},
		"a switch's brief report": {joined(pin, Params{"BTN_REPORT_SEND": 10}), button(1), Unsafe, "set BTN_REPORT"},
		"a switch's no report":    {joined(pin, Params{"BTN_REPORT_SEND": 0}), button(1), Unsafe, "set BTN_REPORT"},
	} {
		s := &Setup{Tank: TankEstimate}
		if c.job != nil {
			c.job(s)
		}
		faults := slices.DeleteFunc(arduPilot{}.batteryFindings(readInRounds(joined(soundBattery, c.set), s), s),
			func(f Finding) bool { return f.Verdict == Good })
		if len(faults) != min(1, len(c.cure)) ||
			c.cure != "" && (faults[0].Verdict != c.verdict || !strings.HasPrefix(faults[0].Cure, c.cure)) {
			t.Errorf("%s: %+v", name, faults)
		}
	}
}

func TestPartsOfASumCountOnlyAsWholePacks(t *testing.T) {
	sum := joined(soundBattery, Params{"BATT_MONITOR": 10, "BATT2_MONITOR": 4, "BATT3_MONITOR": 4})
	for capacity, want := range map[float64]battery.Source{8000: battery.Counted, 3300: battery.VoltsOnly} {
		maps.Copy(sum, Params{"BATT2_CAPACITY": capacity, "BATT3_CAPACITY": capacity})
		if packs := (arduPilot{}).Batteries(sum, &Setup{}).Packs; packs[1].Source != want || !packs[1].Summed {
			t.Errorf("parts of %v mAh: %+v", capacity, packs)
		}
	}
}

func TestWhereEachMonitorsChargeComesFrom(t *testing.T) {
	for name, c := range map[string]struct {
		set  Params
		pack int
		want battery.Source
	}{
		"NeoDesign":          {Params{"BATT_MONITOR": 15}, 0, battery.Measured},
		"a sum of CAN packs": {Params{"BATT_MONITOR": 10, "BATT2_MONITOR": 8, "BATT3_MONITOR": 8}, 0, battery.Either},
		"the ESCs' monitor":  {Params{"BATT2_MONITOR": 9, "BATT2_CAPACITY": 3300}, 1, battery.VoltsOnly},
		"the only monitor":   {Params{"BATT_CAPACITY": 3300, "BATT_LOW_MAH": 0}, 0, battery.Counted},
	} {
		packs := arduPilot{}.Batteries(joined(soundBattery, c.set), &Setup{}).Packs
		if packs[c.pack].Source != c.want {
			t.Errorf("%s: %+v", name, packs)
		}
	}
}

func TestOnlyMonitorsThatCanCountAreReset(t *testing.T) {
	params := Params{
		"BATT_MONITOR": 10, "BATT2_MONITOR": 4, "BATT3_MONITOR": 7, "BATT4_MONITOR": 8, "BATT5_MONITOR": 8,
		"BATT5_OPTIONS": 1, "BATT6_MONITOR": 11,
	}
	var masks []float32
	for _, c := range (arduPilot{}).RenewPacks(params, true) {
		masks = append(masks, c.Params[0])
	}
	if !slices.Equal(masks, []float32{0b10011, 0b1000}) {
		t.Errorf("masks %v", masks)
	}
}

func TestEachLevelThatIsSetIsAFailsafe(t *testing.T) {
	var got []string
	for _, f := range copterBatteryFailsafes(joined(soundBattery,
		Params{"BATT2_MONITOR": 12, "BATT2_CRT_MAH": 300, "BATT2_FS_CRT_ACT": 2, "BATT_FS_CRT_ACT": 1})) {
		got = append(got, f.Name+", "+f.Setting+": "+f.Will(failsafe.InMission))
	}
	want := []string{
		"low battery, BATT_FS_LOW_ACT is 6: stop the pump and fly home",
		"critical tank, BATT2_FS_CRT_ACT is 2: fly home",
	}
	if !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func TestPX4sFirstBatteryMayHaveAnyID(t *testing.T) {
	var tm Telemetry
	for _, id := range []uint8{124, 99, 124} {
		tm.Absorb(&ardupilotmega.MessageBatteryStatus{Id: id, BatteryRemaining: int8(id - 50)}, px4{}, &Setup{})
	}
	if tm.Battery.Charge != 0.49 {
		t.Errorf("%+v", tm.Battery)
	}
}

func TestSilentFuelSensorIsExplainedByFirmware(t *testing.T) {
	for want, got := range map[string]string{
		"ArduPilot does not send": arduPilot{}.FuelCure(nil, Version{Major: 4, Minor: 6}),
		"update to 1.16":          px4{}.FuelCure(nil, Version{Major: 1, Minor: 15}),
		"UAVCAN_SUB_FUEL":         px4{}.FuelCure(Params{"UAVCAN_SUB_FUEL": 0}, Version{Major: 1, Minor: 16}),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}
