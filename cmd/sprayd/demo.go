package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"sprayd/configs"
	"sprayd/internal/config"
	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/sim"
)

type demoFlags struct {
	daemon  serveFlags
	sim     simFlags
	gcs     []string
	ownCrew bool
}

// A person at the console needs time to react; the automatic crew does not. Both speeds were chosen.
const demoSpeedup, handSpeedup = 40, 5

func newDemoCommand() *cobra.Command {
	var f demoFlags
	cmd := &cobra.Command{
		Use:   "demo [JOB]",
		Short: "Watch a simulated aircraft fly a job",
		Long: `Run a simulator, a crew and the daemon in one, on a built-in job or on yours.
Open the console's link to watch.
With --no-console it exits when the job is done; otherwise it serves the console until Ctrl-C.`,
		Example: `  sprayd demo
  sprayd demo job.yaml --no-console --state flown
  sprayd demo --crew=false --fault takeover,sortie=1,sprayed=100`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeJob,
		RunE:              f.run,
	}
	f.daemon.add(cmd, "a temporary folder")
	addStationFlag(cmd, &f.gcs)
	flags := cmd.Flags()
	flags.Float64Var(&f.sim.speedup, "speedup", demoSpeedup,
		fmt.Sprintf("simulated seconds per real second; %d with --crew=false", handSpeedup))
	flags.StringVar(&f.sim.firmware, "firmware", string(sim.ArduPilot), "ardupilot or px4")
	completeFirmware(cmd)
	flags.StringArrayVar(&f.sim.faults, "fault", nil, "a `FAULT` to rehearse, as for sprayd sim; may be repeated")
	flags.BoolVar(&f.ownCrew, "crew", true, "service and launch automatically; with =false, you do it at the console")
	config.AddPlanFlags(flags)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command, args []string) error {
	if !f.ownCrew && !cmd.Flags().Changed("speedup") {
		f.sim.speedup = handSpeedup
	}
	scratch, err := os.MkdirTemp("", "sprayd-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if len(args) == 0 {
		path, err := configs.WriteDemo(scratch)
		if err != nil {
			return err
		}
		args = []string{path}
	}
	job, work, err := loadMission(cmd, args[0])
	if err != nil {
		return err
	}
	vehicle, serveOptions, err := f.sim.vehicle(job, work.Site)
	if err != nil {
		return badInput(err)
	}
	options := mission.Options{StateDir: f.daemon.state, AutoLaunch: f.ownCrew, UntilDone: f.daemon.noConsole}
	if options.StateDir == "" {
		options.StateDir = filepath.Join(scratch, "state")
	}
	options.Stations, err = stations(cmd, f.gcs, "")
	if err != nil {
		return err
	}

	air, ground := net.Pipe()
	options.Link = mavlink.StreamEndpoint("simulator", ground)
	ctx, stop := context.WithCancel(context.Background())
	simulated := make(chan error)
	go func() { simulated <- sim.Serve(ctx, vehicle, air, serveOptions) }()
	err = f.daemon.serve(cmd, job, work, options)
	stop()
	return errors.Join(err, <-simulated, air.Close())
}
