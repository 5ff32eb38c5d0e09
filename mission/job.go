package mission

import (
	"cmp"

	"sprayd/mavlink"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Job is what to spray, and with what. The depot is the origin of the site's frame.
type Job struct {
	Site    *field.Site
	Spec    planner.Spec
	Options planner.Options
	// Setup describes the pump and the tank sensor. What Spec also says is taken from Spec.
	Setup mavlink.Setup

	FenceMarginM float64 // from the fields to the fence, when Setup asks for one
	MinLaunchV   float64 // 0: the voltage only corrects a counted charge
}

// Firmware returns the named firmware, if it can fly the job. With no name it returns ArduPilot, or PX4 if only that can.
func (j Job) Firmware(name string) (mavlink.Firmware, error) {
	firmware, err := mavlink.FirmwareNamed(cmp.Or(name, "ardupilot"))
	if err != nil {
		return nil, &JobError{err}
	}
	if _, err = j.on(firmware); err != nil && name == "" && j.Setup.Pump.Kind == mavlink.PumpActuator {
		return j.Firmware("px4")
	}
	return firmware, err
}

// Request is the job's first plan, as the daemon makes it for this firmware.
func (j Job) Request(firmware mavlink.Firmware) (planner.Request, error) {
	craft, err := j.on(firmware)
	return planner.Request{Site: j.Site, Spec: craft.spec, Options: j.Options}, err
}

// aircraft is a job as one firmware flies it.
type aircraft struct {
	firmware mavlink.Firmware
	setup    mavlink.Setup
	spec     planner.Spec
	site     *field.Site
}

func (j Job) on(firmware mavlink.Firmware) (*aircraft, error) {
	spec, setup := j.Spec, j.Setup
	setup.TankL, setup.Speed, setup.Accel, setup.SafeHeightM = spec.TankL, spec.Speed, spec.Accel, spec.SafeHeight
	setup.Pump.FlowLMin = spec.LitresPerMetre() * spec.Speed * 60
	setup, err := firmware.Settle(setup)
	if err != nil {
		return &aircraft{}, &JobError{err}
	}
	// A pump that does not follow the speed keeps its full flow while the aircraft speeds up and slows down.
	spec.RunWasteM = firmware.Handling(&setup).SlowEnds * spec.Speed * spec.Speed / spec.Accel
	return &aircraft{firmware: firmware, setup: setup, spec: spec, site: j.Site}, nil
}

// JobError says that a job cannot be flown as it is written, or not with this aircraft or this saved state.
type JobError struct{ Err error }

func (e *JobError) Error() string { return e.Err.Error() }
func (e *JobError) Unwrap() error { return e.Err }

func (a *aircraft) coordinate(p field.Point) mavlink.Coordinate {
	return mavlink.Coordinate(a.site.Frame.ToLatLon(p))
}
