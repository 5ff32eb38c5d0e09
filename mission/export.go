package mission

import (
	"sprayd/mavlink"
	"sprayd/mission/internal/course"
	"sprayd/mission/internal/job"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Files is one sortie as the files that ground stations open.
type Files struct {
	Waypoints []byte // for Mission Planner and MAVProxy
	Plan      []byte // for QGroundControl
}

// Export gives a sortie of the job's plan as the items that the daemon would upload.
// Heights are above the take-off point, since the depot's altitude is not known without the aircraft.
func Export(j Job, firmware mavlink.Firmware, sortie planner.Sortie) (Files, error) {
	profile, err := job.Profile(j, firmware)
	if err != nil {
		return Files{}, err
	}
	var depot field.Point
	sortie, err = course.Complete(profile.Airspace, sortie)
	if err != nil {
		return Files{}, &JobError{Err: err}
	}
	c := course.Build(&profile, sortie, nil)
	waypoints, plan, err := c.Files(&profile, course.NewFences(&profile, nil, depot, j.FenceMarginM))
	return Files{Waypoints: waypoints, Plan: plan}, err
}
