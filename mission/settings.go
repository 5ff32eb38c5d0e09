package mission

import "sprayd/planner"

// settings are the parts of a job that a mission carries with it. An edit of them must wait for the landing.
type settings struct {
	WorkHeightM float64 `json:"work_height_m"`
	SafeHeightM float64 `json:"safe_height_m"`
	SpeedMS     float64 `json:"speed_m_s"`
	RateLHa     float64 `json:"rate_l_ha"`
	FlowLMin    float64 `json:"flow_l_min"`
}

func settingsOf(spec planner.Spec) settings {
	return settings{spec.WorkHeight, spec.SafeHeight, spec.Speed, spec.RateLHa, spec.FlowLMin}
}

// flyWith has the supervisor judge the aircraft by these settings, and says whether they differ from the last.
func (s *supervisor) flyWith(with settings) bool {
	if with == settingsOf(s.craft.spec) {
		return false
	}
	job := s.job
	spec := &job.Spec
	spec.WorkHeight, spec.SafeHeight, spec.Speed, spec.RateLHa, spec.FlowLMin = with.WorkHeightM, with.SafeHeightM, with.SpeedMS, with.RateLHa, with.FlowLMin
	craft, err := job.on(s.craft.firmware)
	if err != nil { // the pump was edited too, and cannot give that rate: the job is the better guess
		return false
	}
	*s.craft = *craft
	s.inspect()
	return true
}

// warnOfNewRate speaks up when the job asks for another flow, and sprayd has no way to set it.
func (s *supervisor) warnOfNewRate() {
	was, now := s.book.Standing.FlownWith, settingsOf(s.job.Spec)
	was.WorkHeightM, was.SafeHeightM = now.WorkHeightM, now.SafeHeightM
	if len(s.book.Flights) > 0 && was != now && s.job.Setup.Pump.FullFlowLMin == 0 {
		s.notify(Alarm, "The rate or the speed has changed since the last sortie, and the pump has no calibration, so sprayd cannot adjust it. "+
			"Set the pump to match, or give pump.full_flow_l_min.")
	}
}
