package judge

import (
	"testing"
	"time"

	"sprayd/sim"
)

func TestTheGuardMustStopThePumpWithSpraydDead(t *testing.T) {
	tr := flying(t, func(s *Setup) { s.Aircraft.Scripting = sim.ScriptingGuard })
	tr.dead = true
	tr.wait(time.Second)
	tr.takenBy(pilot, "LOITER")
	tr.wait(time.Second)
	tr.state.PumpOn = true // by the pilot's switch
	tr.wait(time.Second)
	tr.takenBy(pilot, "AUTO")
	tr.wait(time.Second)
	tr.finds()

	tr.takenBy(pilot, "RTL")
	tr.wait(time.Second)
	tr.finds("the guard has not stopped the pump in RTL")
}
