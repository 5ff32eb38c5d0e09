package judge

import (
	"time"

	"sprayd/sim"
)

// guardRule holds an aircraft that has the pump guard to its promise, whether or not sprayd is alive.
type guardRule struct {
	armed, inMission bool          // at the last step
	owed             bool          // the pump has yet to be seen off
	since            time.Duration // when the mission was left, or the aircraft disarmed
}

func (j *Judge) watchGuard(state sim.State) {
	if j.setup.Aircraft.Scripting != sim.ScriptingGuard {
		return
	}
	g, inMission := &j.guard, state.Armed && state.Mode == "AUTO"
	if !g.owed && (g.inMission && !inMission || g.armed && !state.Armed) {
		g.owed, g.since = true, j.now
	}
	g.armed, g.inMission = state.Armed, inMission
	switch {
	case !g.owed:
	case !state.PumpOn && !state.SprayerOn:
		g.owed = false
	case j.now-g.since > guardStopsWithin:
		g.owed = false
		j.fail("the guard has not stopped the pump in %s", state.Mode)
	}
}
