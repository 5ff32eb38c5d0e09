package sim

import (
	"cmp"
	"fmt"
	"time"

	"sprayd/sim/internal/aircraft"
	"sprayd/sim/internal/ardupilot"
	"sprayd/sim/internal/autopilot"
	"sprayd/sim/internal/config"
	"sprayd/sim/internal/fault"
	"sprayd/sim/internal/px4"
)

// Vehicle is a simulated aircraft with its autopilot, tank and battery.
type Vehicle struct {
	aircraft  *aircraft.Aircraft
	autopilot *autopilot.Base
	faults    fault.Schedule
}

// firmwares holds what each firmware's package offers.
var firmwares = map[Firmware]struct {
	defaults func(Config) Config
	check    func(Config) error
	install  func(*autopilot.Base)
}{
	ArduPilot: {ardupilot.WithDefaults, ardupilot.Check, ardupilot.Install},
	PX4:       {px4.WithDefaults, px4.Check, px4.Install},
}

// New returns an aircraft standing at the depot, switched on and ready to arm, with a full tank and battery.
func New(cfg Config) (*Vehicle, error) {
	cfg.Firmware = cmp.Or(cfg.Firmware, ArduPilot)
	firmware, known := firmwares[cfg.Firmware]
	if !known {
		return nil, fmt.Errorf("simulator: unknown firmware %q: use ardupilot or px4", cfg.Firmware)
	}
	cfg = config.WithDefaults(firmware.defaults(cfg))
	if err := cmp.Or(firmware.check(cfg), config.Check(cfg)); err != nil {
		return nil, fmt.Errorf("simulator: %w", err)
	}
	v := &Vehicle{aircraft: aircraft.New(cfg)}
	v.autopilot = autopilot.NewBase(v.aircraft)
	firmware.install(v.autopilot)
	if err := v.autopilot.Params.Override(cfg.Params); err != nil {
		return nil, fmt.Errorf("simulator: %w", err)
	}
	v.faults = fault.NewSchedule(v.autopilot)
	v.aircraft.OnTick = v.faults.Fire
	v.aircraft.StartWarm()
	return v, nil
}

// Receive takes bytes from the link: any part of a frame, or many frames. Replies are ready for Drain at once.
func (v *Vehicle) Receive(data []byte) { v.autopilot.Receive(data) }

// Step lets time pass.
func (v *Vehicle) Step(dt time.Duration) { v.aircraft.Run(dt, nil) }

// Drain returns the whole frames sent since the last call. The caller may keep them.
func (v *Vehicle) Drain() [][]byte { return v.autopilot.Drain() }

// Inject schedules a fault. Faults of the link act through a [Radio].
func (v *Vehicle) Inject(f Fault) error { return v.faults.Inject(f) }

// State returns the truth now.
func (v *Vehicle) State() State { return v.aircraft.State() }

// Events returns all that has happened, oldest first. The caller must not change it.
func (v *Vehicle) Events() []Event { return v.aircraft.Events() }

// Traces returns where liquid has fallen, oldest first. The last may still grow, and the caller must not change them.
func (v *Vehicle) Traces() []Trace { return v.aircraft.Traces() }

// ErrInUse is returned for work on an aircraft that is armed or in the air.
var ErrInUse = aircraft.ErrInUse

// Fill leaves this many litres in the tank, or as many as it holds.
func (v *Vehicle) Fill(litres float64) error { return v.aircraft.Fill(litres) }

// SwapBattery fits a battery with this share of a full charge. The autopilot stays on and keeps its count,
// as in a hot swap; call Reboot as well for the usual kind.
func (v *Vehicle) SwapBattery(charge float64) error { return v.aircraft.SwapBattery(charge) }

// Reboot switches the aircraft off for a while and on again. It also mends a crashed one.
func (v *Vehicle) Reboot(off time.Duration) error { return v.aircraft.Reboot(off) }

// Carry sets the aircraft down at another place.
func (v *Vehicle) Carry(lat, lon float64) error { return v.aircraft.Carry(lat, lon) }

// TakeOver has the pilot switch to LOITER, or Position on PX4, and hover. Like all the pilot's acts, it does nothing on
// the ground.
func (v *Vehicle) TakeOver() { v.aircraft.TakeOver() }

// PilotFlyTo has the pilot take over and fly to a place. At a height of 0 the pilot flies there level, lands and
// disarms.
func (v *Vehicle) PilotFlyTo(p Position) { v.aircraft.PilotFlyTo(p) }

// HandBack has the pilot switch back to the mission.
func (v *Vehicle) HandBack() { v.aircraft.HandBack() }

// PilotReturn has the pilot switch to return-to-launch.
func (v *Vehicle) PilotReturn() { v.aircraft.PilotReturn() }

// PilotDisarm has the pilot stop the motors, as for an aircraft that is stuck. One that is in the air falls.
func (v *Vehicle) PilotDisarm() { v.aircraft.PilotDisarm() }
