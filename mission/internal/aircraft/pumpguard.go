package aircraft

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"sprayd/mavlink"
	"sprayd/mission/internal/operator"
)

// guardWays are a firmware's ways with the pump guard, a script that stops the pump with no help from the ground.
type guardWays interface {
	// GuardScript is the guard for the job's pump, if the firmware runs scripts.
	GuardScript(*mavlink.Setup) (mavlink.File, bool)
	// ScriptSwitch names the parameter that is set to 1 to run scripts, if this board has it.
	ScriptSwitch(mavlink.Params) (name string, has bool)
	IsGuardReport(message.Message) bool
	// InspectGuard judges the guard by its latest report, which is nil while it is silent. It gives false if the
	// firmware has no guard.
	InspectGuard(report message.Message, params mavlink.Params, s *mavlink.Setup) (mavlink.Finding, bool)
}

// guardSilentBeats is how many heartbeats without a report show that no guard runs. Both come once a second. On a link
// that loses a tenth of its frames, chance alone does that about once in 150,000 reports.
const guardSilentBeats = 5

// guardWatch measures the guard's silence in heartbeats and not in time, so that a lost link is no evidence against it.
type guardWatch struct {
	report      message.Message // nil while it is silent
	silentBeats int
}

func (g *guardWatch) hear(msg message.Message, firmware guardWays) {
	if _, isBeat := msg.(*ardupilotmega.MessageHeartbeat); isBeat {
		if g.silentBeats++; g.silentBeats >= guardSilentBeats {
			g.report = nil
		}
	} else if firmware.IsGuardReport(msg) {
		*g = guardWatch{report: msg}
	}
}

func (a *Aircraft) guardFinding() (mavlink.Finding, bool) {
	return a.Firmware.InspectGuard(a.guard.report, a.Autopilot.Params, &a.Setup)
}

// PumpGuarded is true while this version of the guard is heard running, for this job's pump. The pump then stops by
// itself whenever the mission is left. While the link is down, it is what was last known.
func (a *Aircraft) PumpGuarded() bool {
	if a.guard.report == nil {
		return false
	}
	finding, applies := a.guardFinding()
	return applies && finding.Verdict == mavlink.Good
}

// GuardSettled is false while a guard may be running that has not had the time to be heard.
func (a *Aircraft) GuardSettled() bool {
	name, _ := a.Firmware.ScriptSwitch(a.Autopilot.Params)
	return a.guard.report != nil || a.guard.silentBeats >= guardSilentBeats || a.Autopilot.Params[name] == 0
}

func (a *Aircraft) checkGuard(list *operator.Checklist) {
	if f, applies := a.guardFinding(); applies && a.Autopilot.Known() {
		list.Add(checkOf(f))
	}
}
