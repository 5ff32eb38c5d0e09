package mission

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"

	"sprayd/mavlink"
	"sprayd/sim"
)

// guardAfter sends a command, waits for its effect, and gives the check of the guard.
func guardAfter(ctx context.Context, t *testing.T, visit *Visit, command mavlink.Command) Check {
	t.Helper()
	start := time.Now()
	send := func(client *mavlink.Client, now time.Time, op mavlink.Op) { client.Command(now, op, command) }
	if err := visit.do(ctx, send); err != nil {
		t.Error(err)
	}
	if err := visit.until(ctx, func(now time.Time) bool { return now.Sub(start) > 20*time.Second }); err != nil {
		t.Error(err)
	}
	return checkNamed(ctx, t, visit, "pump guard")
}

func TestTheGuardCountsFromTheRestartAfterItsInstallationUntilItDies(t *testing.T) {
	restart := mavlink.Command{ID: ardupilotmega.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, Params: [7]float32{1}}
	stopScripts := mavlink.Command{ID: ardupilotmega.MAV_CMD_SCRIPTING, Params: [7]float32{2}}
	visitSimulator(t, plainJob(t), sim.Config{}, func(ctx context.Context, visit *Visit) {
		if err := visit.InstallGuard(ctx); err != nil {
			t.Error(err)
		}
		if c := guardAfter(ctx, t, visit, mavlink.VersionCommand()); c.Level != Warning || !visit.LacksGuard() {
			t.Errorf("before the restart: %+v", c)
		}
		if c := guardAfter(ctx, t, visit, restart); c.Level != Info || visit.LacksGuard() {
			t.Errorf("after the restart: %+v", c)
		}
		if c := guardAfter(ctx, t, visit, stopScripts); c.Level != Warning {
			t.Errorf("after the script has ended: %+v", c)
		}
	})
}

func TestTheCheckOfTheGuardOnEachKindOfBoard(t *testing.T) {
	for _, c := range []struct {
		cfg             sim.Config
		detail, refusal string
		offered         bool
	}{
		{sim.Config{Scripting: sim.ScriptingGuard}, "the guard runs", "", false},
		{sim.Config{Scripting: sim.ScriptingGuard, Pump: sim.PumpRelay}, "relay 0, but", "", true},
		{sim.Config{Scripting: sim.ScriptingNoCard}, "no guard runs", "card is missing", true},
		{sim.Config{Scripting: sim.ScriptingAbsent}, "runs no scripts", "runs no scripts", false},
	} {
		visitSimulator(t, plainJob(t), c.cfg, func(ctx context.Context, visit *Visit) {
			check := checkNamed(ctx, t, visit, "pump guard")
			if !strings.Contains(check.Detail, c.detail) || check.Level == Alarm || visit.LacksGuard() != c.offered {
				t.Errorf("want %q, got %+v", c.detail, check)
			}
			err := visit.InstallGuard(ctx)
			if (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("want %q, got %v", c.refusal, err)
			}
			if err != nil && visit.details().Aircraft.Autopilot.Params["SCR_ENABLE"] != 0 {
				t.Error("scripting was switched on without the guard")
			}
		})
	}
}
