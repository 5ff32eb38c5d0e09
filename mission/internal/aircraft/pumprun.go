package aircraft

import (
	"math"
	"slices"
	"strings"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// pumpRuns is how a firmware runs the pump on the ground, at full output.
type pumpRuns interface {
	// PumpTimer is Good if the autopilot ends a run by itself, Caution if only sprayd can, and Unsafe if there can be
	// no run. PumpTimerParams lists the parameters that it reads.
	PumpTimer(mavlink.Params, *mavlink.Setup) mavlink.Finding
	PumpTimerParams(*mavlink.Setup) []string
	// RunPump runs the pump for so many seconds. If renew is true, the command may lapse after leaseS, and must be
	// given again before then. Otherwise it must never be sent twice.
	RunPump(params mavlink.Params, s *mavlink.Setup, seconds, leaseS float64) (c mavlink.Command, renew bool)
	EndPumpRun(*mavlink.Setup) mavlink.Command
}

// onlyInFlight are the findings on the pump that do not bear on a run on the ground.
var onlyInFlight = []string{"pump rate", "pump start speed", "pump idle level"}

// PumpRunCheck says what would stop a run of the pump on the ground if sprayd could not. It is a warning if nothing
// would, and an alarm if the pump cannot be run at all.
func (a *Aircraft) PumpRunCheck() operator.Check {
	f := a.Firmware.PumpTimer(a.Autopilot.Params, &a.Setup)
	wrong := slices.IndexFunc(a.Autopilot.Findings, func(f mavlink.Finding) bool {
		return f.Verdict == mavlink.Unsafe && strings.HasPrefix(f.Subject, "pump ") &&
			!slices.Contains(onlyInFlight, f.Subject)
	})
	if wrong >= 0 {
		f = a.Autopilot.Findings[wrong]
	}
	return checkOf(f)
}

// PumpRunWaitS is how long a run of so many seconds must wait. ArduPilot takes no step of a repeat until it has been on
// for as long as that step lasts, and would then start the pump with nobody expecting it.
// A renewed run's steps are short.
func (a *Aircraft) PumpRunWaitS(seconds float64) float64 {
	if _, renew := a.Firmware.RunPump(a.Autopilot.Params, &a.Setup, seconds, seconds); renew {
		return 0
	}
	return math.Ceil(max(0, seconds-a.Telemetry.PumpAt.Seconds()))
}
