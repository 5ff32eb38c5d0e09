// Package job owns a job's ground: what is to be sprayed, what is left of it, and what the operator or an edit of the
// job's files has changed. It knows no aircraft's state, and no plan but the order of the latest one.
package job

import (
	"cmp"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner"
	"sprayd/planner/field"
)

// The mission package exports the types of this file by alias.

// Job is what to spray, and with what. The depot is the origin of the site's frame.
type Job struct {
	Site    *field.Site
	Spec    planner.Spec // its RunWasteM and Timing are taken from the firmware
	Options planner.Options
	// Setup describes the pump and the tank sensor. What Spec also says is taken from Spec.
	Setup mavlink.Setup

	FenceMarginM float64 // from the fields to the fence, when Setup asks for one
	MinLaunchV   float64 // 0: the voltage only corrects a counted charge
}

// Firmware returns the named firmware, if it can fly the job.
// With no name it returns ArduPilot, or PX4 if only that can.
func (j Job) Firmware(name string) (mavlink.Firmware, error) {
	firmware, err := mavlink.FirmwareNamed(cmp.Or(name, "ardupilot"))
	if err != nil {
		return nil, &JobError{err}
	}
	_, err = Profile(j, firmware)
	if err != nil && name == "" && j.Setup.Pump.Kind == mavlink.PumpActuator {
		return j.Firmware("px4")
	}
	return firmware, err
}

// Request is the job's first plan, as the daemon makes it for this firmware.
func (j Job) Request(firmware mavlink.Firmware) (planner.Request, error) {
	profile, err := Profile(j, firmware)
	return planner.Request{Site: j.Site, Spec: profile.Spec, Options: j.Options}, err
}

// Profile is the job as one firmware flies it.
func Profile(j Job, firmware mavlink.Firmware) (aircraft.Profile, error) {
	profile, err := aircraft.NewProfile(firmware, j.Site, j.Spec, j.Setup)
	if err != nil {
		return profile, &JobError{err}
	}
	return profile, nil
}

// JobError says that a job cannot be flown as it is written, or not with this aircraft or this saved state.
type JobError struct{ Err error }

func (e *JobError) Error() string { return e.Err.Error() }
func (e *JobError) Unwrap() error { return e.Err }
