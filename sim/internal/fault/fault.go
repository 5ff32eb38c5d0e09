package fault

import (
	"fmt"
	"slices"
	"time"

	"sprayd/sim/internal/config"
)

// FaultKind names something that goes wrong. [Kinds] says what each does.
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

	FaultStuck     FaultKind = "stuck"
	FaultDowned    FaultKind = "downed"
	FaultCrash     FaultKind = "crash"
	FaultBaroDrift FaultKind = "baro-drift"

	FaultTakeoverYaw    FaultKind = "takeover-yaw"
	FaultYawStick       FaultKind = "yaw-stick"
	FaultPumpUnreported FaultKind = "pump-unreported"
	FaultPumpReadsOff   FaultKind = "pump-reads-off"
	FaultDryLines       FaultKind = "dry-lines"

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
	// For and Amount mean what Kinds says; 0 takes the default.
	For    time.Duration
	Amount float64
}

func (f Fault) check() (*FaultInfo, error) {
	i := slices.IndexFunc(kinds, func(k FaultInfo) bool { return k.Kind == f.Kind })
	if i < 0 {
		return nil, fmt.Errorf("unknown fault %q: use one of %s", f.Kind, kindNames())
	}
	if kinds[i].Preparation && f.SprayedM > 0 {
		return nil, fmt.Errorf("fault %s comes before a sortie, so it cannot wait for sprayed metres: "+
			"give only the sortie", f.Kind)
	}
	const day = 86400
	amount := config.Within("amount", f.Amount, 0, 1e5)
	if f.Kind == FaultBaroDrift {
		amount = config.Within("amount", f.Amount, -config.MostDrift, config.MostDrift)
	}
	err := config.CheckBounds(
		config.Within("sortie", float64(f.Sortie), 0, 1e6),
		config.Within("at", f.At.Seconds(), 0, 30*day),
		config.Within("sprayed", f.SprayedM, 0, 1e7),
		config.Within("for", f.For.Seconds(), 0, 30*day),
		amount,
	)
	if err != nil {
		return nil, fmt.Errorf("fault %s: %w", f.Kind, err)
	}
	return &kinds[i], nil
}
