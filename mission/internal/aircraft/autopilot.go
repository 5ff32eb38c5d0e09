package aircraft

import (
	"maps"
	"slices"

	"sprayd/internal/failsafe"
	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// Autopilot is what the autopilot has said of its setup.
type Autopilot struct {
	Params   mavlink.Params // nil until read
	Findings []mavlink.Finding

	Failsafes failsafe.Set

	hasVersion  bool
	rallyPoints int
}

// HasVersion is true once the firmware's version has been heard.
func (a *Autopilot) HasVersion() bool { return a.hasVersion }

// Known is true once the firmware's version and its parameters have been read.
func (a *Autopilot) Known() bool { return a.Params != nil && a.hasVersion }

// Unsafe is true while some finding forbids a launch.
func (a *Autopilot) Unsafe() bool {
	return slices.ContainsFunc(a.Findings, func(f mavlink.Finding) bool { return f.Verdict == mavlink.Unsafe })
}

// with returns the known parameters, overlaid with newer values.
func (a *Autopilot) with(values map[string]float64) mavlink.Params {
	params := mavlink.Params{}
	maps.Copy(params, a.Params)
	maps.Copy(params, values)
	return params
}

// ParamNames lists the parameters to read, going by those that are known and by newer values.
func (a *Aircraft) ParamNames(newer mavlink.Params) []string {
	names := slices.Concat(a.Firmware.ParamNames(&a.Setup), a.Firmware.FurtherParams(a.Autopilot.with(newer), &a.Setup))
	slices.Sort(names)
	return slices.Compact(names)
}

func (a *Autopilot) inspect(p *Profile, version mavlink.Version) {
	if a.Params == nil {
		return
	}
	p.Spec.Timing, a.Failsafes = p.Firmware.Timing(a.Params, &p.Setup), p.Firmware.Failsafes(a.Params, &p.Setup)
	if !a.hasVersion {
		return
	}
	a.Findings = p.Firmware.Inspect(a.Params, version, &p.Setup)
	if a.rallyPoints > 0 {
		held := operator.Count(a.rallyPoints, "rally point")
		a.Findings = append(a.Findings, mavlink.Finding{
			Subject: "rally points", Verdict: mavlink.Unsafe, Cure: "delete the rally points in the ground station",
			Detail: "the aircraft holds " + held + ": it would land at the nearest",
		})
	}
}
