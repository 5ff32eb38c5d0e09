package firmware

import "fmt"

func (arduPilot) SlowTelemetry(Params) Finding {
	return Finding{Cure: "let the ground station finish downloading parameters or files; " +
		"if it stays slow, lower the station's own rates or use a faster radio"}
}

// px4RateParam limits TELEM1, where the radio usually is, to 1,200 bytes a second unless it is changed.
const px4RateParam = "MAV_0_RATE"

// It thins all streams alike until they fit the port's limit.
func (px4) SlowTelemetry(params Params) Finding {
	const enough = 2880 // what 0 gives at 57,600 baud
	if limit := params[px4RateParam]; limit > 0 && limit < enough {
		return Finding{Param: px4RateParam, Cure: fmt.Sprintf("set %s to 0 and restart the autopilot: "+
			"it now holds that port to %g bytes a second", px4RateParam, limit)}
	}
	return Finding{Cure: fmt.Sprintf("give this port's MAV_n_RATE %d or more and restart the autopilot, "+
		"or use a faster radio", enough)}
}
