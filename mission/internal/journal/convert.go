package journal

import (
	"sprayd/mission/internal/gauge"
	"sprayd/mission/internal/reason"
	"sprayd/planner"
	"sprayd/planner/field"
)

// These functions carry the values that several packages store to and from the journal's own types.

// StorePoint turns metres into degrees.
func StorePoint(frame field.Frame, p field.Point) LatLon { return LatLon(frame.ToLatLon(p)) }

// Load turns degrees into metres.
func (p LatLon) Load(frame field.Frame) field.Point { return frame.ToLocal(field.LatLon(p)) }

// StorePath turns metres into degrees.
func StorePath(frame field.Frame, path []field.Point) []LatLon {
	stored := make([]LatLon, len(path))
	for i, p := range path {
		stored[i] = StorePoint(frame, p)
	}
	return stored
}

// LoadPath turns degrees into metres.
func LoadPath(frame field.Frame, stored []LatLon) []field.Point {
	path := make([]field.Point, len(stored))
	for i, p := range stored {
		path[i] = p.Load(frame)
	}
	return path
}

// Load returns the planner's stretch.
func (s Stretch) Load() planner.Stretch { return planner.Stretch(s) }

// StoreStretches converts a list.
func StoreStretches(stretches []planner.Stretch) (stored []Stretch) {
	for _, s := range stretches {
		stored = append(stored, Stretch(s))
	}
	return stored
}

// LoadStretches converts a list.
func LoadStretches(stored []Stretch) (stretches []planner.Stretch) {
	for _, s := range stored {
		stretches = append(stretches, s.Load())
	}
	return stretches
}

// StoreReason converts a reason.
func StoreReason(r reason.Reason) Reason { return Reason{Kind: string(r.Kind), Detail: r.Detail} }

// Load converts a reason.
func (r Reason) Load() reason.Reason {
	return reason.Reason{Kind: reason.Kind(r.Kind), Detail: r.Detail}
}

// StoreTank keeps what a gauge needs after a restart.
func StoreTank(t gauge.Tank) Tank {
	return Tank{
		LoadedL: t.LoadedL, PumpedL: t.PumpedL, Sensed: t.Sensed, BaseL: t.BaseL, StepL: t.StepL,
		SensedL: t.SensedL, SensedAtL: t.SensedAtL, TrustedL: t.TrustedL,
	}
}

// Load returns a gauge that goes on from the stored count.
func (t Tank) Load() *gauge.Tank {
	return &gauge.Tank{
		LoadedL: t.LoadedL, PumpedL: t.PumpedL, Sensed: t.Sensed, BaseL: t.BaseL, StepL: t.StepL,
		SensedL: t.SensedL, SensedAtL: t.SensedAtL, TrustedL: t.TrustedL,
	}
}

// SettingsOf picks the settings that a mission carries with it.
func SettingsOf(spec planner.Spec) Settings {
	return Settings{
		WorkHeightM: spec.WorkHeight, SafeHeightM: spec.SafeHeight, SpeedMS: spec.Speed,
		RateLHa: spec.RateLHa, FlowLMin: spec.FlowLMin,
	}
}

// Apply returns the spec with these settings in place of its own.
func (s Settings) Apply(spec planner.Spec) planner.Spec {
	spec.WorkHeight, spec.SafeHeight, spec.Speed = s.WorkHeightM, s.SafeHeightM, s.SpeedMS
	spec.RateLHa, spec.FlowLMin = s.RateLHa, s.FlowLMin
	return spec
}
