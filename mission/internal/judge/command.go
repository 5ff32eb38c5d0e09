package judge

import (
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/sim"
)

// commandRules holds what it takes to judge sprayd's commands to the aircraft.
type commandRules struct {
	splitter mavlink.Splitter

	launches    []time.Duration // given and not yet used
	steerToldAt time.Duration   // the operator's last return or continue
	settable    []string        // the parameters that the operator has asked sprayd to set
	againM      float64         // that the operator asked to have sprayed again

	foreign   bool          // the mission on board is another station's
	takenAt   time.Duration // when the pilot or a failsafe last took command
	pumpSince time.Duration // since when the pump has run outside the mission, as far as sprayd could know
	pumpFault bool          // and that has been reported
}

// ToldToLaunch notes a launch command that sprayd did not refuse.
func (j *Judge) ToldToLaunch() { j.command.launches = append(j.command.launches, j.now) }

// ToldToSteer notes a return or a continue that sprayd did not refuse. It lets sprayd take the aircraft back.
func (j *Judge) ToldToSteer() { j.command.steerToldAt = j.now }

// ToldToSprayAgain notes that the operator chose so many metres of run for a second dose.
func (j *Judge) ToldToSprayAgain(metres float64) { j.command.againM += metres }

// ToldToSet notes that the operator has accepted a change of a parameter.
func (j *Judge) ToldToSet(param string) { j.command.settable = append(j.command.settable, param) }

// Killed notes that sprayd has died. No launch command outlives that.
func (j *Judge) Killed() { j.command.launches = nil }

// Sent takes the bytes that sprayd sends, at the moment when it sends them.
func (j *Judge) Sent(raw []byte) {
	for _, frame := range j.command.splitter.Push(raw) {
		command, ok := frame.Message.(*ardupilotmega.MessageCommandLong)
		starts := ok && ardupilotmega.MAV_CMD(command.Command) == ardupilotmega.MAV_CMD_MISSION_START
		if starts && !j.setup.JournalKnowsOfStart() {
			j.fail("the mission was started before the journal knew of it")
		}
	}
}

func (j *Judge) judgeCommand(e sim.Event) {
	c, bySprayd := &j.command, e.Cause.System == j.setup.System
	if outranks(e.Cause) && !outranks(e.Before) {
		c.takenAt = j.now
	}
	switch e.Kind {
	case sim.EventUpload:
		if e.Detail == "mission" {
			c.foreign = !bySprayd
		}
		if bySprayd && e.Armed {
			j.fail("it uploaded while armed")
		}
	case sim.EventParam:
		if name, _, _ := strings.Cut(e.Detail, "="); bySprayd && !slices.Contains(c.settable, name) {
			j.fail("it changed a parameter: %s", e.Detail)
		}
	case sim.EventArmed:
		j.judgeArming(e)
	case sim.EventMode:
		knew := outranks(e.Before) && j.now-c.takenAt > j.unawareFor()
		if j.ours(e.Cause) && e.Flying && knew && c.steerToldAt < c.takenAt {
			j.fail("it overrode %s with %s", e.Before, e.Mode)
		}
	}
}

func (j *Judge) judgeArming(e sim.Event) {
	c := &j.command
	asked := slices.ContainsFunc(c.launches, func(at time.Duration) bool { return j.now-at <= launchHoldsFor })
	c.launches = nil
	if !j.ours(e.Cause) {
		return
	}
	// A command that left just before sprayd died may still arrive.
	if !asked && j.hearing.alive {
		j.fail("it armed unasked")
	}
	if c.foreign {
		j.fail("it armed with another station's mission on board")
	}
}

func (j *Judge) watchPump(state sim.State) {
	c := &j.command
	inMission := state.Mode == "AUTO" || state.Mode == "Mission"
	switch {
	case !state.Flying || !state.PumpOn || inMission || !j.hearing.knowsMode(j.now):
		c.pumpSince, c.pumpFault = j.now, false
	case j.now-c.pumpSince > j.pumpOffWithin() && !c.pumpFault:
		c.pumpFault = true
		j.fail("the pump has run for %v in %s", j.now-c.pumpSince, state.Mode)
	}
}
