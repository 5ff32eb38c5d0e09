package main

import (
	"context"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"sprayd/configs"
	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

// fixSimulator runs the fixing of check --fix on the demo job's aircraft, and gives what it printed.
func fixSimulator(t *testing.T, scripting sim.Scripting, typed string, yes bool) string {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cmd, out := newCheckCommand(), &strings.Builder{}
	path, err := configs.WriteDemo(t.TempDir())
	must(err)
	job, work, err := loadMission(cmd, path)
	must(err)
	work.Options.Effort = 0.01
	cfg, err := simConfig(job, "ardupilot")
	must(err)
	cfg.Scripting = scripting
	vehicle, err := sim.New(cfg)
	must(err)

	air, ground := net.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = sim.Serve(ctx, vehicle, air, sim.ServeOptions{Speedup: 1}) })
	defer running.Wait()
	defer air.Close()
	defer stop()
	visit, err := mission.Connect(ctx, work, mission.Options{Link: mavlink.StreamEndpoint("simulator", ground)})
	must(err)
	defer visit.Close()
	cmd.SetContext(ctx)
	cmd.SetIn(strings.NewReader(typed))
	cmd.SetOut(out)
	_, err = fixChecks(cmd, visit, nil, yes)
	must(err)
	return out.String()
}

func TestFixInstallsTheGuardOnlyIfAgreedAndPossible(t *testing.T) {
	const installed, unchanged = "Restart the autopilot now: the pump guard", "No parameter was changed"
	for name, c := range map[string]struct {
		scripting   sim.Scripting
		typed, want string
		yes, asks   bool
	}{
		"agreed":       {sim.ScriptingOff, "y\n", installed, false, true},
		"--yes":        {sim.ScriptingOff, "", installed, true, false},
		"declined":     {sim.ScriptingOff, "n\n", unchanged, false, true},
		"unanswered":   {sim.ScriptingOff, "", unchanged, false, true},
		"no card":      {sim.ScriptingNoCard, "", "`sprayd guard JOB`", true, false},
		"no scripting": {sim.ScriptingAbsent, "y\n", unchanged, false, false},
		"running":      {sim.ScriptingGuard, "y\n", unchanged, false, false},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				said := fixSimulator(t, c.scripting, c.typed, c.yes)
				if !strings.Contains(said, c.want) || strings.Contains(said, "[y/N]") != c.asks {
					t.Errorf("want %q, got:\n%s", c.want, said)
				}
			})
		})
	}
}
