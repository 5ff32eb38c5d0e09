package firmware

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
)

func sprayerSetup(t *testing.T, firmware Firmware, change func(*Setup)) (*Setup, error) {
	t.Helper()
	s := Setup{
		Pump: Pump{Actuator: 1, OffUS: 1000, FullUS: 2000, FlowLMin: 2.7}, Tank: TankEstimate, TankL: 12,
		TankMonitor: 1, Speed: 5, Accel: 2.5, SafeHeightM: 8,
	}
	change(&s)
	s, err := firmware.Settle(s)
	return &s, err
}

func TestCalibrationGivesThePumpSetting(t *testing.T) {
	for _, c := range []struct {
		firmware Firmware
		kind     PumpKind
		full     float64
		param    int
		want     float32
		refusal  string
	}{
		{firmware: arduPilot{}, kind: PumpServo, full: 4.5, param: 1, want: 1600},
		{firmware: arduPilot{}, kind: PumpServo, param: 1, want: 2000},
		{firmware: arduPilot{}, kind: PumpRelay, full: 2.75, param: 1, want: 1},
		{firmware: px4{}, full: 3.6, want: 0.5},
		{firmware: px4{}, full: 2, refusal: "lower flight.speed_m_s to 3.7"},
		{firmware: arduPilot{}, full: 50, refusal: "too low an output"},
		{firmware: arduPilot{}, kind: PumpRelay, full: 3.24, refusal: "set flight.speed_m_s to 6.0"},
		{firmware: px4{}, kind: PumpRelay, refusal: "use actuator"},
		{firmware: arduPilot{}, kind: PumpActuator, refusal: "only PX4"},
	} {
		s, err := sprayerSetup(t, c.firmware, func(s *Setup) { s.Pump.Kind, s.Pump.FullFlowLMin = c.kind, c.full })
		if (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v: %v", c, err)
		} else if err == nil && !nearly(c.firmware.SwitchPump(s, true).Params[c.param], c.want, 1e-4) {
			t.Errorf("%+v: got %v", c, c.firmware.SwitchPump(s, true))
		}
	}
}

var rightCopter = Params{
	"SPRAY_ENABLE": 1, "SERVO9_FUNCTION": 22, "SERVO9_MIN": 1000, "SERVO9_MAX": 2000, "SPRAY_PUMP_RATE": 10,
	"SPRAY_SPEED_MIN": 100,
	"RTL_ALT":         800, "RTL_CONE_SLOPE": 0, "RTL_ALT_FINAL": 0, "BATT_MONITOR": 4, "BATT_FS_LOW_ACT": 6,
	"FS_THR_ENABLE": 6, "FS_GCS_ENABLE": 6,
	"MIS_RESTART": 0, "WPNAV_RADIUS": 200, "WPNAV_ACCEL": 250, "WP_YAW_BEHAVIOR": 0,
}

func TestEachUnsafeParameterNamesItsCure(t *testing.T) {
	for _, c := range []struct {
		set    Params
		remove string
		full   float64
		cure   string
	}{
		{},
		{set: Params{"RTL_ALT_M": 8}, remove: "RTL_ALT"},
		{set: Params{"RTL_ALT": 500}, cure: "set RTL_ALT to 800"},
		{set: Params{"RTL_ALT_M": 5}, remove: "RTL_ALT", cure: "set RTL_ALT_M to 8"},
		{remove: "RTL_ALT", cure: "check that this firmware has the feature"},
		{set: Params{"RTL_CONE_SLOPE": 3}, cure: "set RTL_CONE_SLOPE to 0"},
		{set: Params{"FS_THR_ENABLE": 1}, cure: "set FS_THR_ENABLE to 6"},
		{set: Params{"RALLY_TOTAL": 2}, cure: "delete the rally points"},
		{set: Params{"SERVO9_FUNCTION": 0}, cure: "set SERVO9_FUNCTION to 22"},
		{set: Params{"SERVO9_FUNCTION": 33}, cure: "set pump.output in the job"}, // a motor
		{set: Params{"SERVO9_REVERSED": 1}, cure: "set SERVO9_REVERSED to 0"},
		{set: Params{"SPRAY_SPEED_MIN": 0, "SPRAY_PUMP_MIN": 10}, cure: "set SPRAY_SPEED_MIN to 100"},
		{set: Params{"FENCE_ENABLE": 1, "FENCE_TYPE": 7, "FENCE_ALT_MAX": 9}, cure: "set FENCE_ALT_MAX to 18"},
		{full: 4.5, cure: "set SPRAY_PUMP_RATE to 12"},
	} {
		params := maps.Clone(rightCopter)
		maps.Copy(params, c.set)
		delete(params, c.remove)
		s, _ := sprayerSetup(t, arduPilot{}, func(s *Setup) { s.Pump.FullFlowLMin = c.full })
		faults := slices.DeleteFunc(arduPilot{}.Inspect(params, Version{Major: 4, Minor: 6}, s),
			func(f Finding) bool { return f.Verdict == Good })
		if last := len(faults) - 1; c.full == 0 {
			if last < 0 || faults[last].Verdict != Caution ||
				!strings.Contains(faults[last].Cure, "pump.full_flow_l_min") {
				t.Fatalf("%+v: no caution of the missing calibration in %+v", c, faults)
			}
			faults = faults[:last]
		}
		if len(faults) != min(1, len(c.cure)) ||
			c.cure != "" && (faults[0].Verdict != Unsafe || !strings.HasPrefix(faults[0].Cure, c.cure)) {
			t.Errorf("%+v: %+v", c, faults)
		}
	}
}

func TestNoFixTouchesAnOutputThatHasAnotherJob(t *testing.T) {
	params := Params{
		"SERVO9_FUNCTION": 37, "SERVO9_MIN": 1100, "SERVO9_MAX": 1900, "SERVO9_REVERSED": 1, "RELAY1_FUNCTION": 3,
		"PWM_MAIN_FUNC5": 105, "PWM_MAIN_MIN5": 1100, "PWM_MAIN_MAX5": 1900, "PWM_MAIN_DIS5": 1050, "PWM_MAIN_REV": 16,
	}
	for kind, firmware := range map[PumpKind]Firmware{
		PumpSprayer: arduPilot{}, PumpServo: arduPilot{}, PumpRelay: arduPilot{}, PumpActuator: px4{},
	} {
		s, _ := sprayerSetup(t, firmware, func(s *Setup) { s.Pump.Kind = kind })
		findings := firmware.Inspect(params, Version{Major: 9}, s)
		if slices.ContainsFunc(findings, func(f Finding) bool {
			return f.Param != "" ||
				f.Subject == "pump output" && f.Verdict != Unsafe
		}) {
			t.Errorf("%s: %+v", kind, findings)
		}
	}
}

func TestTelemetryReadsAwkwardValues(t *testing.T) {
	s, _ := sprayerSetup(t, arduPilot{}, func(s *Setup) { s.Tank = TankLevel })
	var tm Telemetry
	cells := [10]uint16(slices.Repeat([]uint16{math.MaxUint16}, 10))
	cells[0], cells[1] = 65534, 8466
	tm.Absorb(&ardupilotmega.MessageBatteryStatus{Voltages: cells, BatteryRemaining: 80, CurrentConsumed: -1},
		arduPilot{}, s)
	if b := tm.Battery; b.Volts != 74 || b.Charge != 0.8 || !math.IsNaN(b.UsedMAh) {
		t.Errorf("an 18-cell pack reads %+v", b)
	}
	tm.Absorb(&ardupilotmega.MessageBatteryStatus{Id: 1, BatteryRemaining: -1}, arduPilot{}, s)
	if !math.IsNaN(tm.Tank.LeftL) || tm.Battery.Charge != 0.8 {
		t.Errorf("a dead level sensor reads %+v", tm.Tank)
	}
	const uptime = 80 * time.Minute // past the wrap of a 32-bit microsecond count
	tm.Absorb(&ardupilotmega.MessageGlobalPositionInt{TimeBootMs: uint32(uptime.Milliseconds())}, arduPilot{}, s)
	tm.Absorb(&ardupilotmega.MessageServoOutputRaw{TimeUsec: uint32((uptime.Microseconds() + 5000) % (1 << 32)),
		Servo9Raw: 1500}, arduPilot{}, s)
	if tm.PumpAt != uptime+5*time.Millisecond || tm.PumpLevel != 0.5 {
		t.Errorf("the pump is at %v at %v", tm.PumpLevel, tm.PumpAt)
	}
}

func TestTelemetryNeedsUnderAKilobyteASecond(t *testing.T) {
	const framing, heartbeat, secondGPS = 12, 9, 124
	fullSize := map[uint32]int{33: 28, 36: 37, 147: 54, 1: 43, 42: 18, 245: 2, 24: 52, 371: 26, 132: 39}
	s, _ := sprayerSetup(t, px4{}, func(s *Setup) { s.Tank = TankFuel })
	bytes := float64(framing + heartbeat)
	for _, rate := range s.Rates() {
		if rate.ID == secondGPS {
			t.Logf("%.0f bytes a second from a second GPS, which few aircraft have", (framing+57)/rate.Every.Seconds())
			continue
		}
		if fullSize[rate.ID] == 0 {
			t.Fatalf("no size for message %d", rate.ID)
		}
		bytes += float64(framing+fullSize[rate.ID]) / rate.Every.Seconds()
	}
	t.Logf("%.0f bytes a second", bytes)
	if bytes > 1000 {
		t.Error("too much")
	}
}
