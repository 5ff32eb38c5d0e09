package sim

import "sprayd/sim/internal/fault"

// FaultKind names something that goes wrong. [FaultKinds] says what each does.
type FaultKind = fault.FaultKind

// The kinds of fault.
const (
	FaultTakeover     = fault.FaultTakeover
	FaultLandAway     = fault.FaultLandAway
	FaultPilotRTL     = fault.FaultPilotRTL
	FaultRTLLoiterRTL = fault.FaultRTLLoiterRTL

	FaultBatteryFailsafe = fault.FaultBatteryFailsafe
	FaultRadioFailsafe   = fault.FaultRadioFailsafe
	FaultStationFailsafe = fault.FaultStationFailsafe
	FaultFenceFailsafe   = fault.FaultFenceFailsafe
	FaultNavFailsafe     = fault.FaultNavFailsafe
	FaultTerrainFailsafe = fault.FaultTerrainFailsafe

	FaultStationSkip      = fault.FaultStationSkip
	FaultStationLand      = fault.FaultStationLand
	FaultStationOverwrite = fault.FaultStationOverwrite
	FaultStationRates     = fault.FaultStationRates

	FaultLinkDrop      = fault.FaultLinkDrop
	FaultLinkDropLong  = fault.FaultLinkDropLong
	FaultGarbage       = fault.FaultGarbage
	FaultReboot        = fault.FaultReboot
	FaultHalfBattery   = fault.FaultHalfBattery
	FaultHalfTank      = fault.FaultHalfTank
	FaultDryTank       = fault.FaultDryTank
	FaultBlockage      = fault.FaultBlockage
	FaultHeadwind      = fault.FaultHeadwind
	FaultVoltageSag    = fault.FaultVoltageSag
	FaultGPSDegraded   = fault.FaultGPSDegraded
	FaultPrearm        = fault.FaultPrearm
	FaultArmingRefused = fault.FaultArmingRefused
	FaultNoTakeoff     = fault.FaultNoTakeoff

	FaultStationDownload  = fault.FaultStationDownload
	FaultStationChangeAlt = fault.FaultStationChangeAlt
	FaultCommandRefused   = fault.FaultCommandRefused
	FaultRTKLost          = fault.FaultRTKLost
	FaultFirstGPSLost     = fault.FaultFirstGPSLost
	FaultAltitudeWander   = fault.FaultAltitudeWander

	FaultStuck     = fault.FaultStuck
	FaultDowned    = fault.FaultDowned
	FaultCrash     = fault.FaultCrash
	FaultBaroDrift = fault.FaultBaroDrift

	FaultTakeoverYaw    = fault.FaultTakeoverYaw
	FaultYawStick       = fault.FaultYawStick
	FaultPumpUnreported = fault.FaultPumpUnreported
	FaultPumpReadsOff   = fault.FaultPumpReadsOff
	FaultDryLines       = fault.FaultDryLines

	FaultBatteryUnknown = fault.FaultBatteryUnknown
	FaultBatteryFrozen  = fault.FaultBatteryFrozen
	FaultBatteryWild    = fault.FaultBatteryWild
	FaultTankUnknown    = fault.FaultTankUnknown
	FaultTankFrozen     = fault.FaultTankFrozen
	FaultTankWild       = fault.FaultTankWild
	FaultPositionWild   = fault.FaultPositionWild
)

// Fault is a fault and when it strikes. With only Kind set, it strikes at once.
type Fault = fault.Fault

// FaultInfo describes a kind of fault.
type FaultInfo = fault.FaultInfo

// FaultKinds lists the faults that can be injected.
func FaultKinds() []FaultInfo { return fault.Kinds() }

// ParseFault reads a fault as String writes it: its kind, then any of sortie, at, sprayed, for and amount,
// as in "link-drop,sortie=2,sprayed=120,for=1m". A time without a unit is in seconds.
func ParseFault(text string) (Fault, error) { return fault.Parse(text) }
