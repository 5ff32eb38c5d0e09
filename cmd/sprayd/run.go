package main

import (
	"github.com/spf13/cobra"
)

func newRunCommand() *cobra.Command {
	var link linkFlags
	var daemon serveFlags
	var gcs []string
	var autoLaunch bool
	cmd := &cobra.Command{
		Use:   "run JOB --link URL",
		Short: "Fly a job, sortie by sortie",
		Long: `Fly a job: upload each sortie, launch it on your command, watch the tank and battery,
and plan what is left after each landing.
Work it from the web console, with sprayd ctl, or with the keys that the status line shows.

Progress is kept in the state folder, so the same command continues the job.
Ctrl-C does not steer the aircraft, but cuts off any --gcs station, which may start a failsafe.
It says what will follow.`,
		Example: `  sprayd run job.yaml --link serial:COM3:57600
  sprayd run job.yaml --link serial:/dev/ttyUSB0:57600 --listen 0.0.0.0:8090
  sprayd run job.yaml --link tcp:127.0.0.1:5760 --auto-launch`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			job, work, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			options, err := link.options(cmd, job)
			if err != nil {
				return err
			}
			options.Stations, err = stations(cmd, gcs, link.url)
			if err != nil {
				return err
			}
			options.StateDir = stateDir(job, daemon.state)
			options.AutoLaunch, options.UntilDone = autoLaunch, autoLaunch
			return daemon.serve(cmd, job, work, options)
		},
	}
	link.add(cmd)
	addStationFlag(cmd, &gcs, defaultStation)
	daemon.add(cmd, "beside the job file")
	cmd.Flags().BoolVar(&autoLaunch, "auto-launch", false,
		"play the crew, and exit when the job is done; for simulators only")
	return cmd
}
