package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"sprayd/internal/terminal"
	"sprayd/mission"
)

func newCheckCommand() *cobra.Command {
	var link linkFlags
	var state string
	var fix, yes bool
	cmd := &cobra.Command{
		Use:   "check JOB --link URL",
		Short: "Check an aircraft against a job",
		Long: `Run the checks that come before every launch, and say what to set for each that fails.
Nothing on the aircraft is changed without --fix. The exit status is 1 if a check would forbid the launch.`,
		Example: `  sprayd check job.yaml --link serial:COM3:57600
  sprayd check job.yaml --link tcp:127.0.0.1:5760 --fix`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			visit, _, err := link.visit(cmd, args[0], &state)
			if err != nil {
				return err
			}
			defer visit.Close()
			checks, err := visit.Checks(cmd.Context())
			if err != nil {
				return err
			}
			printChecks(cmd.OutOrStdout(), checks)
			if fix {
				checks, err = fixChecks(cmd, visit, checks, yes)
				if err != nil {
					return err
				}
			}
			if failed := atLevel(checks, mission.Alarm); len(failed) > 0 {
				return fmt.Errorf("not fit to launch: %d of %d checks fail", len(failed), len(checks))
			}
			fmt.Fprintln(cmd.OutOrStdout(), "\nFit to launch.")
			return nil
		},
	}
	link.add(cmd)
	cmd.Flags().StringVar(&state, "state", "",
		"the job's state `DIR`, to check for its next sortie (default: beside the job file)")
	cmd.Flags().BoolVar(&fix, "fix", false,
		"offer to set each parameter that would cure a check, and to install the pump guard")
	cmd.Flags().BoolVar(&yes, "yes", false, "with --fix: do so without asking")
	return cmd
}

func atLevel(checks []mission.Check, levels ...mission.Level) []mission.Check {
	elsewhere := func(c mission.Check) bool { return !slices.Contains(levels, c.Level) }
	return slices.DeleteFunc(slices.Clone(checks), elsewhere)
}

func printChecks(w io.Writer, checks []mission.Check) {
	marks := map[mission.Level]string{mission.Info: "ok", mission.Warning: "warn", mission.Alarm: "FAIL"}
	for _, check := range checks {
		fmt.Fprintf(w, "%-5s %-20s %s\n", marks[check.Level], check.Name, terminal.Plain(check.Detail))
		if check.Cure != "" {
			fmt.Fprintf(w, "%26s -> %s\n", "", check.Cure)
		}
	}
}
