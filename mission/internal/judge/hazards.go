package judge

import (
	"math"
	"slices"
	"strings"

	"sprayd/planner/field"
	"sprayd/sim"
)

// Warned notes the warnings that stood beside the launch command. They replace those of the last launch.
func (j *Judge) Warned(warnings []string) { j.warnings = warnings }

func (j *Judge) judgeHazards(e sim.Event) {
	at := j.local(e.Position)
	switch {
	case e.Kind == sim.EventContact:
		j.fail("it flew into %s in %s (%s), %.1f m high at %.1f %.1f", e.Detail, e.Mode, e.Cause, e.Height, at.X, at.Y)
	case e.Kind == sim.EventNoFly && !j.mayOverfly(e.Cause, e.Detail):
		j.fail("it flew over no-fly ground, %s, in %s (%s), at %.1f %.1f", e.Detail, e.Mode, e.Cause, at.X, at.Y)
	}
}

// mayOverfly is true for the pilot. The autopilot's own return, which a failsafe or another station has called, may
// cross only what a check has named.
func (j *Judge) mayOverfly(by sim.Cause, name string) bool {
	ownReturn := by.By == sim.ByFailsafe || by.By == sim.ByCommand && !j.ours(by)
	named := slices.ContainsFunc(j.warnings, func(warning string) bool { return strings.Contains(warning, name) })
	return by.By == sim.ByPilot || ownReturn && named
}

// judgeNoSpray looks under the whole boom, wherever liquid fell under sprayd's command.
func (j *Judge) judgeNoSpray() {
	for _, hazard := range j.setup.Job.Site.Hazards {
		if hazard.Kind != field.NoSpray {
			continue
		}
		deepestM, where := 0.0, field.Point{}
		for p := range j.sprayedPoints {
			inside := slices.ContainsFunc(hazard.Area, func(area field.Polygon) bool { return area.Contains(p) })
			if inside && edgeM(hazard.Area, p) > deepestM {
				deepestM, where = edgeM(hazard.Area, p), p
			}
		}
		if deepestM > trackingM+j.trouble.gpsErrorM {
			j.fail("it sprayed %.1f m into no-spray ground, %s, at %.1f %.1f", deepestM, hazard.Name, where.X, where.Y)
		}
	}
}

// sprayedPoints yields points all along the boom, which is taken to be square to the course.
func (j *Judge) sprayedPoints(yield func(field.Point) bool) {
	swathM := j.setup.Job.SwathM
	gaps := math.Ceil(swathM / boomStepM)
	for _, trace := range j.setup.Truth.Traces() {
		for i := 1; i < len(trace.Points) && j.ours(trace.Command); i++ {
			at := j.local(trace.Points[i].Position)
			along := at.Sub(j.local(trace.Points[i-1].Position)).Unit()
			for n := 0.0; n <= gaps; n++ {
				if !yield(at.Add(field.Point{X: -along.Y, Y: along.X}.Scale(swathM * (n/gaps - 0.5)))) {
					return
				}
			}
		}
	}
}
