package sim_test

import (
	"testing"
	"time"

	mav "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"sprayd/sim"
)

func TestOnlyTheGuardStopsAPumpWhenTheMissionIsLeft(t *testing.T) {
	for pump, items := range map[sim.PumpKind][2]item{
		sim.PumpSprayer: {do(cmdSprayer, 1, 0), do(cmdSprayer, 0, 0)},
		sim.PumpServo:   {do(mav.MAV_CMD_DO_SET_SERVO, 9, 2000), do(mav.MAV_CMD_DO_SET_SERVO, 9, 1000)},
		sim.PumpRelay:   {do(mav.MAV_CMD_DO_SET_RELAY, 0, 1), do(mav.MAV_CMD_DO_SET_RELAY, 0, 0)},
	} {
		for _, scripting := range []sim.Scripting{sim.ScriptingOff, sim.ScriptingGuard} {
			t.Run(string(pump)+" "+string(scripting), func(t *testing.T) {
				g, on := start(t, sim.Config{Pump: pump, Scripting: scripting}), items[0]
				runs := func() bool {
					g.wait(200 * time.Millisecond)
					return g.v.State().PumpOn || g.v.State().SprayerOn
				}
				g.launch(copterSwaths(1, on, items[1]))
				g.until("it was mid-swath", func() bool { return g.now.north > 50 })
				g.must(mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)
				equal(t, "pumping on the way home", runs(), scripting == sim.ScriptingOff)
				g.must(on.Command, on.Param1, on.Param2)
				equal(t, "pumping when switched on again", runs(), true)
				g.untilDisarmed()
				equal(t, "pumping when disarmed", runs(), scripting == sim.ScriptingOff)
				g.must(on.Command, on.Param1, on.Param2)
				equal(t, "pumping in a ground test", runs(), true)
			})
		}
	}
}
