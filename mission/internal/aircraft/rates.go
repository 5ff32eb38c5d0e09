package aircraft

import (
	"fmt"

	"sprayd/mission/internal/operator"
)

// SlowTelemetry is true while the position or the pump is reported at well under the five a second that were asked for.
// The limit was chosen to pass a radio that loses a quarter of all messages.
func (l *Link) SlowTelemetry() bool {
	const leastHz = 3
	return l.Health.TelemetryHz > 0 && l.Health.TelemetryHz < leastHz
}

// checkRates warns and no more, since a slow stream puts ground in doubt but never credits any.
func (a *Aircraft) checkRates(list *operator.Checklist) {
	const arrives, lossyPct = "the position and the pump are reported %.1f times a second", 30
	health := a.Link.Health
	if health.RefusedRates != "" {
		list.Warn("telemetry", "install a newer or fuller build of the firmware",
			"the autopilot refuses to send %s", health.RefusedRates)
	}
	if !a.Link.SlowTelemetry() {
		if health.TelemetryHz > 0 {
			list.Pass("telemetry rate", arrives, health.TelemetryHz)
		}
		return
	}
	advice := a.Firmware.SlowTelemetry(a.Autopilot.Params)
	if health.LossPct > lossyPct {
		advice.Param = ""
		advice.Cure = fmt.Sprintf("improve the radio link, which loses %.0f %% of messages", health.LossPct)
	}
	list.Add(operator.Check{
		Name: "telemetry rate", Level: operator.Warning, Cure: advice.Cure, Param: advice.Param, Value: advice.Value,
		Detail: fmt.Sprintf(arrives+", not 5, so sprayd will react later, and may leave ground unconfirmed",
			health.TelemetryHz),
	})
}
