package fault

import (
	"cmp"
	"math"
	"slices"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/motion"
	"sprayd/sim/internal/truth"
)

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

	strike func(*autopilot.Base, Fault)
}

// Kinds lists the faults that can be injected.
func Kinds() []FaultInfo { return slices.Clone(kinds) }

// kinds is every kind of fault. A new one needs a constant, a row here, and an alias in package sim.
var kinds = slices.Concat(flightKinds, linkKinds)

var flightKinds = []FaultInfo{
	{
		Kind: FaultTakeover, For: 15 * time.Second, Amount: 15,
		Help: "the pilot takes over, flies AMOUNT metres, and hands back after FOR",
		strike: func(b *autopilot.Base, f Fault) {
			b.PilotWander(f.Amount, false)
			b.HandBackLater(f.For)
		},
	},
	{
		Kind: FaultTakeoverYaw, For: 8 * time.Second, Amount: 90,
		Help: "the pilot takes over, turns the nose by AMOUNT degrees, and hands back after FOR",
		strike: func(b *autopilot.Base, f Fault) {
			b.TakeOver()
			b.PilotYaw(f.Amount, endOf(b, f))
			b.HandBackLater(f.For)
		},
	},
	{
		Kind: FaultYawStick, Amount: 90,
		Help:   "with no change of mode, the pilot's stick turns the nose by AMOUNT degrees and keeps it there for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.PilotYaw(f.Amount, endOf(b, f)) },
	},
	{
		Kind: FaultLandAway, Amount: 20,
		Help:   "the pilot takes over, flies AMOUNT metres and lands there",
		strike: func(b *autopilot.Base, f Fault) { b.PilotWander(f.Amount, true) },
	},
	{
		Kind:   FaultPilotRTL,
		Help:   "the pilot switches to return",
		strike: func(b *autopilot.Base, _ Fault) { b.PilotReturn() },
	},
	{
		Kind: FaultRTLLoiterRTL, For: 8 * time.Second,
		Help: "the pilot switches to return, takes over after FOR, and returns again after as long",
		strike: func(b *autopilot.Base, f Fault) {
			b.PilotReturn()
			b.PilotLater(f.For, b.TakeOver)
			b.PilotLater(2*f.For, b.PilotReturn)
		},
	},
	{
		Kind:   FaultBatteryFailsafe,
		Help:   "the battery failsafe fires, whatever the charge",
		strike: provoke(autopilot.BatteryFailure),
	},
	{
		Kind: FaultRadioFailsafe, For: 20 * time.Second,
		Help:   "the pilot's radio is lost for FOR",
		strike: provoke(autopilot.RadioFailure),
	},
	{
		Kind: FaultStationFailsafe, For: 20 * time.Second,
		Help:   "the ground station is lost for FOR",
		strike: provoke(autopilot.StationFailure),
	},
	{
		Kind:   FaultFenceFailsafe,
		Help:   "a fence is breached",
		strike: breachFence,
	},
	{
		Kind: FaultNavFailsafe, For: 30 * time.Second,
		Help:   "the position estimate fails for FOR, and the aircraft lands where it is",
		strike: provoke(autopilot.NavFailure),
	},
	{
		Kind: FaultTerrainFailsafe, For: 20 * time.Second,
		Help:   "the rangefinder fails for FOR",
		strike: provoke(autopilot.TerrainFailure),
	},
	{
		Kind: FaultStationSkip, Amount: 2,
		Help:   "a ground station skips AMOUNT waypoints",
		strike: func(b *autopilot.Base, f Fault) { b.Firmware.StationJump(max(1, int(f.Amount))) },
	},
	{
		Kind:   FaultStationLand,
		Help:   "a ground station jumps to the mission's landing",
		strike: func(b *autopilot.Base, _ Fault) { b.Firmware.StationJump(0) },
	},
	{
		Kind: FaultStationOverwrite, Amount: 20,
		Help: "a ground station uploads a mission of the same length, AMOUNT metres further north",
		strike: func(b *autopilot.Base, f Fault) {
			b.Firmware.StationOverwrite(f.Amount)
		},
	},
	{
		Kind: FaultStationRates, Amount: 2,
		Help: "a ground station sets ArduPilot's streams to AMOUNT Hz",
		strike: func(b *autopilot.Base, f Fault) {
			b.Streams.SetGroupRate(mav.MAV_DATA_STREAM_ALL, f.Amount, b.Now)
		},
	},
	{
		Kind: FaultLinkDrop, For: 10 * time.Second,
		Help: "the telemetry radio carries nothing for FOR",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.LinkUntil = max(b.Effects.LinkUntil, endOf(b, f))
		},
	},
	{
		Kind: FaultLinkDropLong, For: 5 * time.Second,
		Help: "the telemetry radio carries nothing until FOR after the next reboot",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.LinkBoot, b.Effects.LinkUptime = b.BootedAt, f.For
		},
	},
	{
		Kind: FaultGarbage, For: 10 * time.Second, Amount: 1000,
		Help: "AMOUNT bytes a second of noise come out of both radios for FOR",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.GarbageUntil, b.Effects.Garbage = endOf(b, f), f.Amount
		},
	},
	{
		Kind: FaultReboot, For: 3 * time.Second,
		Help: "the autopilot is off for FOR and reboots; in flight this waits for the disarming",
		strike: func(b *autopilot.Base, f Fault) {
			b.PowerCycle(f.For, truth.Cause{})
		},
	},
	{
		Kind: FaultHalfBattery, Amount: 0.5, Preparation: true,
		Help: "the battery fitted has only AMOUNT of a charge",
		strike: func(b *autopilot.Base, f Fault) {
			b.Crew.ChargeShare = min(f.Amount, 1)
			if !b.InUse() && !b.Crew.BatteryUsed {
				b.Charge = min(b.Charge, f.Amount)
			}
		},
	},
	{
		Kind: FaultHalfTank, Amount: 0.5, Preparation: true,
		Help: "the tank gets only AMOUNT of its load",
		strike: func(b *autopilot.Base, f Fault) {
			b.Crew.TankShare = min(f.Amount, 1)
			if !b.InUse() && !b.Crew.TankUsed {
				b.TankL *= b.Crew.TankShare
			}
		},
	},
	{
		Kind:   FaultDryTank,
		Help:   "the tank is suddenly empty",
		strike: func(b *autopilot.Base, _ Fault) { b.TankL = 0 },
	},
	{
		Kind:   FaultBlockage,
		Help:   "nothing flows for FOR, although the pump runs",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.BlockedUntil = endOf(b, f) },
	},
	{
		Kind: FaultDryLines, For: 4 * time.Second, Preparation: true,
		Help:   "the pump must run for FOR before anything flows",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.Priming = f.For },
	},
	{
		Kind:   FaultPumpUnreported,
		Help:   "the autopilot does not report its outputs for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.PumpUnsentUntil = endOf(b, f) },
	},
	{
		Kind:   FaultPumpReadsOff,
		Help:   "the pump is reported as off for FOR, whatever it does",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.PumpOffUntil = endOf(b, f) },
	},
	{
		Kind: FaultHeadwind, Amount: 2,
		Help: "for FOR, flying towards the depot costs AMOUNT times the charge",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.WindUntil, b.Effects.WindCost = endOf(b, f), f.Amount
			b.Effects.Downwind = cmp.Or(b.Body.Pos.Flat().Unit(), motion.Vec{Y: 1})
		},
	},
	{
		Kind: FaultVoltageSag, Amount: 0.15,
		Help: "each cell sags AMOUNT volts more under load for FOR",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.SagUntil, b.Effects.Sag = endOf(b, f), min(f.Amount, 2)
		},
	},
	{
		Kind: FaultGPSDegraded, For: 20 * time.Second, Amount: 0.5,
		Help: "for FOR the GPS has few satellites and is AMOUNT metres off",
		strike: func(b *autopilot.Base, f Fault) {
			sin, cos := math.Sincos(2 * math.Pi * b.Random.Float64())
			b.Effects.GPSUntil, b.Effects.GPSError = endOf(b, f), motion.Vec{X: sin, Y: cos}.Scale(f.Amount)
		},
	},
	{
		Kind: FaultPrearm, For: 90 * time.Second, Preparation: true,
		Help:   "a pre-arm check fails for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.PrearmUntil = endOf(b, f) },
	},
	{
		Kind: FaultArmingRefused, Amount: 1, Preparation: true,
		Help: "AMOUNT attempts to arm are refused, although the pre-arm checks pass",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.ArmRefusals = int(f.Amount)
		},
	},
	{
		Kind: FaultNoTakeoff, Amount: 1, Preparation: true,
		Help: "AMOUNT times the aircraft arms but does not take off",
		strike: func(b *autopilot.Base, f Fault) {
			b.Effects.TakeoffRefusals = int(f.Amount)
		},
	},
	{
		Kind: FaultBatteryUnknown, For: 20 * time.Second,
		Help:   "the battery reads unknown for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.Battery.UnknownUntil = endOf(b, f) },
	},
	{
		Kind: FaultBatteryFrozen, For: time.Minute,
		Help:   "the battery's reading sticks for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.Battery.FrozenUntil = endOf(b, f) },
	},
	{
		Kind:   FaultBatteryWild,
		Help:   "the battery reads empty, once",
		strike: func(b *autopilot.Base, _ Fault) { b.Effects.Battery.Wild = true },
	},
	{
		Kind: FaultTankUnknown, For: 20 * time.Second,
		Help:   "the tank reads unknown for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.Tank.UnknownUntil = endOf(b, f) },
	},
	{
		Kind: FaultTankFrozen, For: time.Minute,
		Help:   "the tank's reading sticks for FOR",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.Tank.FrozenUntil = endOf(b, f) },
	},
	{
		Kind:   FaultTankWild,
		Help:   "the tank reads empty, once; a switch does so for 0.8 s, as the liquid sloshes",
		strike: func(b *autopilot.Base, _ Fault) { b.Effects.Tank.Wild = true },
	},
	{
		Kind:   FaultPositionWild,
		Help:   "the position reads 300 m off, once",
		strike: func(b *autopilot.Base, _ Fault) { b.Effects.Position.Wild = true },
	},
	{
		Kind:   FaultStuck,
		Help:   "the aircraft is caught where it is, and hangs there armed and in its mode",
		strike: func(b *autopilot.Base, _ Fault) { b.Snag() },
	},
	{
		Kind:   FaultDowned,
		Help:   "the aircraft drops to the ground, and lies there armed and in its mode",
		strike: func(b *autopilot.Base, _ Fault) { b.Drop() },
	},
	{
		Kind:   FaultCrash,
		Help:   "the aircraft falls and turns over, and the autopilot disarms",
		strike: func(b *autopilot.Base, _ Fault) { b.Tumble() },
	},
	{
		Kind: FaultBaroDrift, Amount: 0.25,
		Help:   "from then on the altitude gains AMOUNT metres a minute, so the aircraft sinks; negative, it rises",
		strike: func(b *autopilot.Base, f Fault) { b.Effects.BaroDrift = f.Amount },
	},
}

func provoke(kind autopilot.Failure) func(*autopilot.Base, Fault) {
	return func(b *autopilot.Base, f Fault) {
		if b.Powered {
			b.Firmware.Provoke(kind, endOf(b, f))
		}
	}
}

// pilotPatience is how long a pilot watches an aircraft hold before bringing it home. It was chosen.
const pilotPatience = 20 * time.Second

func breachFence(b *autopilot.Base, f Fault) {
	provoke(autopilot.FenceFailure)(b, f)
	sortie := b.Record.Sortie
	b.After(pilotPatience, func() {
		if b.Record.Sortie == sortie && b.Record.Commander.By == truth.ByFailsafe && b.Firmware.AwaitsPilot() {
			b.PilotReturn()
		}
	})
}

// endOf is when the effect of a fault that strikes now ends.
func endOf(b *autopilot.Base, f Fault) time.Duration {
	if f.For == 0 {
		return aircraft.UntilLanding
	}
	return b.Now + f.For
}
