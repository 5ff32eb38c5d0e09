package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/motion"
)

// FaultKind names something that goes wrong. [FaultKinds] says what each does.
type FaultKind string

// The kinds of fault.
const (
	FaultTakeover     FaultKind = "takeover"
	FaultLandAway     FaultKind = "land-away"
	FaultPilotRTL     FaultKind = "pilot-rtl"
	FaultRTLLoiterRTL FaultKind = "rtl-loiter-rtl"

	FaultBatteryFailsafe FaultKind = "battery-failsafe"
	FaultRadioFailsafe   FaultKind = "radio-failsafe"
	FaultStationFailsafe FaultKind = "gcs-failsafe"
	FaultFenceFailsafe   FaultKind = "fence-failsafe"
	FaultNavFailsafe     FaultKind = "nav-failsafe"
	FaultTerrainFailsafe FaultKind = "terrain-failsafe"

	FaultStationSkip      FaultKind = "station-skip"
	FaultStationLand      FaultKind = "station-land"
	FaultStationOverwrite FaultKind = "station-overwrite"
	FaultStationRates     FaultKind = "station-rates"

	FaultLinkDrop      FaultKind = "link-drop"
	FaultLinkDropLong  FaultKind = "link-drop-to-reboot"
	FaultGarbage       FaultKind = "garbage"
	FaultReboot        FaultKind = "reboot"
	FaultHalfBattery   FaultKind = "half-battery"
	FaultHalfTank      FaultKind = "half-tank"
	FaultDryTank       FaultKind = "dry-tank"
	FaultBlockage      FaultKind = "blockage"
	FaultHeadwind      FaultKind = "headwind"
	FaultVoltageSag    FaultKind = "voltage-sag"
	FaultGPSDegraded   FaultKind = "gps-degraded"
	FaultPrearm        FaultKind = "prearm-failure"
	FaultArmingRefused FaultKind = "arming-refused"
	FaultNoTakeoff     FaultKind = "takeoff-refused"

	FaultBatteryUnknown FaultKind = "battery-unknown"
	FaultBatteryFrozen  FaultKind = "battery-frozen"
	FaultBatteryWild    FaultKind = "battery-wild"
	FaultTankUnknown    FaultKind = "tank-unknown"
	FaultTankFrozen     FaultKind = "tank-frozen"
	FaultTankWild       FaultKind = "tank-wild"
	FaultPositionWild   FaultKind = "position-wild"
)

// Fault is a fault and when it strikes. With only Kind set, it strikes at once.
type Fault struct {
	Kind FaultKind
	// Sortie, counted from 1, makes At run from that take-off instead of from New. A fault of the preparation,
	// such as a half-filled tank, comes before that sortie instead. One whose sortie ends too soon never strikes.
	Sortie int
	At     time.Duration
	// SprayedM waits until that many metres have been sprayed in the sortie, or in any one if Sortie is 0.
	SprayedM float64
	// For and Amount mean what FaultKinds says; 0 takes the default.
	For    time.Duration
	Amount float64
}

// FaultInfo describes a kind of fault.
type FaultInfo struct {
	Kind FaultKind
	// Help says what happens; FOR and AMOUNT stand for those fields of the Fault.
	Help string
	// For and Amount are the defaults. A For of 0 lasts until the flight ends, where Help names it at all.
	For    time.Duration
	Amount float64
	// Preparation marks a fault that comes before its sortie.
	Preparation bool

	strike func(*Vehicle, Fault)
}

// FaultKinds lists the faults that can be injected.
func FaultKinds() []FaultInfo { return slices.Clone(faultKinds) }

var faultKinds = []FaultInfo{
	{FaultTakeover, "the pilot takes over, flies AMOUNT metres, and hands back after FOR", 15 * time.Second, 15, false, func(v *Vehicle, f Fault) {
		v.wander(f.Amount, false)
		v.pilotLater(f.For, v.HandBack)
	}},
	{FaultLandAway, "the pilot takes over, flies AMOUNT metres and lands there", 0, 20, false, func(v *Vehicle, f Fault) { v.wander(f.Amount, true) }},
	{FaultPilotRTL, "the pilot switches to return", 0, 0, false, func(v *Vehicle, _ Fault) { v.PilotReturn() }},
	{FaultRTLLoiterRTL, "the pilot switches to return, takes over after FOR, and returns again after as long", 8 * time.Second, 0, false, func(v *Vehicle, f Fault) {
		v.PilotReturn()
		v.pilotLater(f.For, v.TakeOver)
		v.pilotLater(2*f.For, v.PilotReturn)
	}},
	{FaultBatteryFailsafe, "the battery failsafe fires, whatever the charge", 0, 0, false, provoke},
	{FaultRadioFailsafe, "the pilot's radio is lost for FOR", 20 * time.Second, 0, false, provoke},
	{FaultStationFailsafe, "the ground station is lost for FOR", 20 * time.Second, 0, false, provoke},
	{FaultFenceFailsafe, "a fence is breached", 0, 0, false, func(v *Vehicle, f Fault) {
		provoke(v, f)
		// PX4 only holds, and leaves the rest to the pilot.
		sortie := v.record.sortie
		v.after(20*time.Second, func() {
			if v.record.sortie == sortie && v.record.command.By == ByFailsafe && v.fw.modeName() == px4Hold.name() {
				v.PilotReturn()
			}
		})
	}},
	{FaultNavFailsafe, "the position estimate fails for FOR, and the aircraft lands where it is", 30 * time.Second, 0, false, provoke},
	{FaultTerrainFailsafe, "the rangefinder fails for FOR", 20 * time.Second, 0, false, provoke},
	{FaultStationSkip, "a ground station skips AMOUNT waypoints", 0, 2, false, func(v *Vehicle, f Fault) { v.fw.stationJump(max(1, int(f.Amount))) }},
	{FaultStationLand, "a ground station jumps to the mission's landing", 0, 0, false, func(v *Vehicle, _ Fault) { v.fw.stationJump(0) }},
	{FaultStationOverwrite, "a ground station uploads a mission of the same length, AMOUNT metres further north", 0, 20, false, func(v *Vehicle, f Fault) {
		v.fw.stationOverwrite(f.Amount)
	}},
	{FaultStationRates, "a ground station sets ArduPilot's streams to AMOUNT Hz", 0, 2, false, func(v *Vehicle, f Fault) {
		v.setGroupRate(mav.MAV_DATA_STREAM_ALL, f.Amount)
	}},
	{FaultLinkDrop, "the telemetry radio carries nothing for FOR", 10 * time.Second, 0, false, func(v *Vehicle, f Fault) {
		v.faults.linkUntil = max(v.faults.linkUntil, v.until(f))
	}},
	{FaultLinkDropLong, "the telemetry radio carries nothing until FOR after the next reboot", 5 * time.Second, 0, false, func(v *Vehicle, f Fault) {
		v.faults.linkBoot, v.faults.linkUptime = v.bootedAt, f.For
	}},
	{FaultGarbage, "AMOUNT bytes a second of noise come out of both radios for FOR", 10 * time.Second, 1000, false, func(v *Vehicle, f Fault) {
		v.faults.garbageUntil, v.faults.garbage = v.until(f), f.Amount
	}},
	{FaultReboot, "the autopilot is off for FOR and reboots; in flight this waits for the disarming", 3 * time.Second, 0, false, func(v *Vehicle, f Fault) {
		v.reboot(f.For, Cause{})
	}},
	{FaultHalfBattery, "the battery fitted has only AMOUNT of a charge", 0, 0.5, true, func(v *Vehicle, f Fault) {
		if v.crew.nextCharge = min(f.Amount, 1); !v.inUse() && !v.crew.batteryUsed {
			v.charge = min(v.charge, f.Amount)
		}
	}},
	{FaultHalfTank, "the tank gets only AMOUNT of its load", 0, 0.5, true, func(v *Vehicle, f Fault) {
		if v.crew.nextTank = min(f.Amount, 1); !v.inUse() && !v.crew.tankUsed {
			v.tankL *= v.crew.nextTank
		}
	}},
	{FaultDryTank, "the tank is suddenly empty", 0, 0, false, func(v *Vehicle, _ Fault) { v.tankL = 0 }},
	{FaultBlockage, "nothing flows for FOR, although the pump runs", 0, 0, false, func(v *Vehicle, f Fault) { v.faults.blockedUntil = v.until(f) }},
	{FaultHeadwind, "for FOR, flying towards the depot costs AMOUNT times the charge", 0, 2, false, func(v *Vehicle, f Fault) {
		v.faults.windUntil, v.faults.windCost = v.until(f), f.Amount
		v.faults.windward = cmp.Or(v.body.Pos.Flat().Unit(), motion.Vec{Y: 1})
	}},
	{FaultVoltageSag, "each cell sags AMOUNT volts more under load for FOR", 0, 0.15, false, func(v *Vehicle, f Fault) {
		v.faults.sagUntil, v.faults.sag = v.until(f), min(f.Amount, 2)
	}},
	{FaultGPSDegraded, "for FOR the GPS has few satellites and is AMOUNT metres off", 20 * time.Second, 0.5, false, func(v *Vehicle, f Fault) {
		sin, cos := math.Sincos(2 * math.Pi * v.random.Float64())
		v.faults.gpsUntil, v.faults.gpsError = v.until(f), motion.Vec{X: sin, Y: cos}.Scale(f.Amount)
	}},
	{FaultPrearm, "a pre-arm check fails for FOR", 90 * time.Second, 0, true, func(v *Vehicle, f Fault) { v.faults.prearmUntil = v.until(f) }},
	{FaultArmingRefused, "AMOUNT attempts to arm are refused, although the pre-arm checks pass", 0, 1, true, func(v *Vehicle, f Fault) {
		v.faults.armRefusals = int(f.Amount)
	}},
	{FaultNoTakeoff, "AMOUNT times the aircraft arms but does not take off", 0, 1, true, func(v *Vehicle, f Fault) {
		v.faults.takeoffRefusals = int(f.Amount)
	}},
	{FaultBatteryUnknown, "the battery reads unknown for FOR", 20 * time.Second, 0, false, func(v *Vehicle, f Fault) { v.faults.battery.unknownUntil = v.until(f) }},
	{FaultBatteryFrozen, "the battery's reading sticks for FOR", time.Minute, 0, false, func(v *Vehicle, f Fault) { v.faults.battery.frozenUntil = v.until(f) }},
	{FaultBatteryWild, "the battery reads empty, once", 0, 0, false, func(v *Vehicle, _ Fault) { v.faults.battery.wild = true }},
	{FaultTankUnknown, "the tank reads unknown for FOR", 20 * time.Second, 0, false, func(v *Vehicle, f Fault) { v.faults.tank.unknownUntil = v.until(f) }},
	{FaultTankFrozen, "the tank's reading sticks for FOR", time.Minute, 0, false, func(v *Vehicle, f Fault) { v.faults.tank.frozenUntil = v.until(f) }},
	{FaultTankWild, "the tank reads empty, once", 0, 0, false, func(v *Vehicle, _ Fault) { v.faults.tank.wild = true }},
	{FaultPositionWild, "the position reads 300 m off, once", 0, 0, false, func(v *Vehicle, _ Fault) { v.faults.position.wild = true }},
}

func provoke(v *Vehicle, f Fault) {
	if v.powered {
		v.fw.provoke(f.Kind, v.until(f))
	}
}

const (
	untilLanding = time.Duration(math.MaxInt64)
	driftSpeed   = 0.2 // m/s at which a GPS error builds up and fades
)

// faultState holds the faults to come, and the effects of those that have struck.
type faultState struct {
	waiting []waitingFault

	linkUntil, garbageUntil      time.Duration
	linkBoot, linkUptime         time.Duration // the link is down until a boot after that one has lasted this long
	garbage                      float64
	blockedUntil, prearmUntil    time.Duration
	windUntil, sagUntil          time.Duration
	windward                     motion.Vec // where the wind blows to
	windCost, sag                float64
	gpsUntil                     time.Duration
	gpsError                     motion.Vec
	armRefusals, takeoffRefusals int
	battery, tank, position      sensorFault
}

type waitingFault struct {
	Fault
	info *FaultInfo
}

// Inject schedules a fault. Faults of the link act through a [Radio].
func (v *Vehicle) Inject(f Fault) error {
	info, err := f.check()
	if err != nil {
		return err
	}
	f.For, f.Amount = cmp.Or(f.For, info.For), cmp.Or(f.Amount, info.Amount)
	v.faults.waiting = append(v.faults.waiting, waitingFault{f, info})
	v.fireFaults()
	return nil
}

func (f Fault) check() (*FaultInfo, error) {
	i := slices.IndexFunc(faultKinds, func(k FaultInfo) bool { return k.Kind == f.Kind })
	if i < 0 {
		return nil, fmt.Errorf("unknown fault %q: use one of %s", f.Kind, faultNames())
	}
	if faultKinds[i].Preparation && f.SprayedM > 0 {
		return nil, fmt.Errorf("fault %s comes before a sortie, so it cannot wait for sprayed metres: give only the sortie", f.Kind)
	}
	const day = 86400
	err := checkBounds(bounds{"sortie", float64(f.Sortie), 0, 1e6}, bounds{"at", f.At.Seconds(), 0, 30 * day},
		bounds{"sprayed", f.SprayedM, 0, 1e7}, bounds{"for", f.For.Seconds(), 0, 30 * day}, bounds{"amount", f.Amount, 0, 1e5})
	if err != nil {
		return nil, fmt.Errorf("fault %s: %w", f.Kind, err)
	}
	return &faultKinds[i], nil
}

func (v *Vehicle) fireFaults() {
	for i := 0; i < len(v.faults.waiting); i++ {
		if f := &v.faults.waiting[i]; v.due(f) {
			due := *f
			v.faults.waiting = slices.Delete(v.faults.waiting, i, i+1)
			i--
			v.note(Event{Kind: EventFault, Detail: string(due.Kind)})
			due.info.strike(v, due.Fault)
		}
	}
}

func (v *Vehicle) due(f *waitingFault) bool {
	r := &v.record
	switch {
	case f.Kind == FaultReboot && f.Sortie > 0:
		return r.ended >= f.Sortie && !v.inUse() && v.now-r.endedAt >= f.At
	case f.Kind == FaultReboot && v.inUse():
		return false
	case f.Sortie == 0:
		return v.now >= f.At && (f.SprayedM == 0 || v.flying && r.sprayedM >= f.SprayedM)
	case f.info.Preparation:
		return r.ended == f.Sortie-1 && r.sortie == r.ended && v.now-r.endedAt >= f.At
	}
	return v.flying && r.sortie == f.Sortie && v.now-r.liftedAt >= f.At && r.sprayedM >= f.SprayedM
}

func (v *Vehicle) until(f Fault) time.Duration {
	if f.For == 0 {
		return untilLanding
	}
	return v.now + f.For
}

func (v *Vehicle) linkDown() bool {
	s := &v.faults
	if s.linkUptime > 0 && v.powered && v.bootedAt != s.linkBoot && v.uptime() >= s.linkUptime {
		s.linkUptime = 0
	}
	return v.now < s.linkUntil || s.linkUptime > 0
}

func (s *faultState) endOfFlight() {
	for _, until := range []*time.Duration{&s.blockedUntil, &s.windUntil, &s.sagUntil} {
		if *until == untilLanding {
			*until = 0
		}
	}
}

func (s *faultState) wantedDrift(now time.Duration) motion.Vec {
	if now < s.gpsUntil {
		return s.gpsError
	}
	return motion.Vec{}
}

func (s *faultState) refuseArming() bool { return spend(&s.armRefusals) }

func (s *faultState) refuseTakeoff() bool { return spend(&s.takeoffRefusals) }

func spend(count *int) bool {
	if *count == 0 {
		return false
	}
	*count--
	return true
}
