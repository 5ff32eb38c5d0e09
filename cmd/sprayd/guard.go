package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"sprayd/mission"
)

func newGuardCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "guard JOB",
		Short: "Write the pump guard for ArduPilot, to copy to its card by hand",
		Long: `Write the script that stops the job's pump whenever the aircraft leaves its mission or disarms.
sprayd check --fix installs the same script over the link.`,
		Example: `  sprayd guard job.yaml
  sprayd guard job.yaml --out E:\APM\scripts`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			_, work, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			name, text, err := mission.GuardScript(work)
			if err != nil {
				return badInput(err)
			}
			path := filepath.Join(out, name)
			if err := replaceFile(path, text); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Put it in APM/scripts on the autopilot's card, "+
				"set SCR_ENABLE to 1, and restart the autopilot.\n", path)
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", ".", "the `DIR` to write it to")
	return cmd
}
