package mission

import (
	"context"
	"time"

	"sprayd/mavlink"
)

// until runs the visit until enough says so, and tells the user meanwhile what it waits for. Every wait of a visit goes
// through here, so that none is silent.
func (v *Visit) until(ctx context.Context, enough func(now time.Time) bool) error {
	return v.runner.Until(ctx, func(now time.Time) bool {
		if enough(now) {
			return true
		}
		if report := *v.onProgress; report != nil {
			report(v.progress())
		}
		return false
	})
}

// progress is the client's own, or else the first thing that the visit still lacks.
func (v *Visit) progress() mavlink.Progress {
	step := "waiting for telemetry"
	switch d, work := v.details(), v.engine.Progress(); {
	case !d.Aircraft.Link.Ever:
		step = "connecting"
	case !d.Aircraft.Link.Up:
		step = "waiting for the link to come back"
	case work.Step != "":
		return work
	case !d.Aircraft.Autopilot.Known() || !d.ParamsCurrent:
		step = "waiting for the autopilot to answer"
	case d.Planning:
		step = "planning"
	case !d.Surveyed && d.Plan != nil:
		step = "reading the autopilot's terrain data"
	}
	return mavlink.Progress{Step: step}
}
