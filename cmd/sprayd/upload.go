package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"sprayd/internal/units"
)

func newUploadCommand() *cobra.Command {
	var link linkFlags
	var sortie int
	cmd := &cobra.Command{
		Use:   "upload JOB --sortie N --link URL",
		Short: "Put one sortie on an aircraft, to fly from your own ground station",
		Long: `Plan the job as sprayd plan does, upload one sortie and read it back.
Give the same planning flags for every sortie.
Nothing then watches the tank, records what was sprayed, or stops the pump if you leave the mission.`,
		Example:           `  sprayd upload job.yaml --sortie 2 --link serial:COM3:57600`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			if sortie < 1 {
				return badInput(errors.New("upload needs --sortie N, counted from 1 as sprayd plan lists them"))
			}
			visit, job, err := link.visit(cmd, args[0], nil)
			if err != nil {
				return err
			}
			defer visit.Close()
			planned, items, err := visit.Upload(cmd.Context(), sortie)
			if err != nil {
				return missionFault(err)
			}
			printChecks(cmd.OutOrStdout(), visit.Faults())
			load := units.For(job.Units).Volume.Format(planned.LoadL)
			fmt.Fprintf(cmd.OutOrStdout(), "Sortie %d is on board and read back: %d items. Load %s.\n",
				sortie, items, load)
			return nil
		},
	}
	link.add(cmd)
	cmd.Flags().IntVar(&sortie, "sortie", 0, "the sortie's `NUMBER`, from 1")
	return cmd
}
