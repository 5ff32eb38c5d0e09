// Package aircraft holds what is known of the one aircraft that flies a job: how its firmware flies that job, what its
// telemetry and parameters say, and the pre-flight checks on those. It sends nothing and decides nothing.
package aircraft

import (
	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Firmware is all of one autopilot's ways: the public ones, and those that only sprayd needs.
type Firmware interface {
	mavlink.Firmware
	// GateOverrunM is how far the aircraft may run past the waypoint behind a gate, by the cosine of the turn there.
	GateOverrunM(s *mavlink.Setup, cosTurn float64) float64
	// PackCures say how to tell the autopilot its pack's size, and how to give its battery failsafe a level.
	PackCures() (size, failsafe string)
}

// Profile is a job as one firmware flies it.
type Profile struct {
	Firmware Firmware
	Setup    mavlink.Setup
	Spec     planner.Spec
	Site     *field.Site
}

// NewProfile settles a job's setup for a firmware, or says why that firmware cannot fly it.
func NewProfile(public mavlink.Firmware, site *field.Site, spec planner.Spec, setup mavlink.Setup) (Profile, error) {
	// A caller may have wrapped the firmware in a type of its own, which keeps only the public methods.
	named, err := mavlink.FirmwareOf(public.Autopilot())
	if err != nil {
		return Profile{}, err
	}
	firmware := named.(Firmware)
	setup.TankL, setup.Speed, setup.Accel, setup.SafeHeightM = spec.TankL, spec.Speed, spec.Accel, spec.SafeHeight
	setup.Pump.FlowLMin = spec.LitresPerMetre() * spec.Speed * 60
	setup, err = firmware.Settle(setup)
	if err != nil {
		return Profile{}, err
	}
	// A pump that does not follow the speed keeps its full flow while the aircraft speeds up and slows down.
	spec.RunWasteM = firmware.Handling(&setup).SlowEnds * spec.Speed * spec.Speed / spec.Accel
	return Profile{Firmware: firmware, Setup: setup, Spec: spec, Site: site}, nil
}

// Handling says how closely the firmware flies this job.
func (p *Profile) Handling() mavlink.Handling { return p.Firmware.Handling(&p.Setup) }

// PumpOff is the command that stops the pump.
func (p *Profile) PumpOff() mavlink.Command { return p.Firmware.SwitchPump(&p.Setup, false) }

// Coordinate turns the site's metres into degrees.
func (p *Profile) Coordinate(at field.Point) mavlink.Coordinate {
	return mavlink.Coordinate(p.Site.Frame.ToLatLon(at))
}
