package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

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
	cmd.Flags().BoolVar(&fix, "fix", false, "offer to set each parameter that would cure a check")
	cmd.Flags().BoolVar(&yes, "yes", false, "with --fix: set them without asking")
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

// fixChecks makes the changes that are agreed to, and checks again. A change can bring further parameters to light, so
// it goes on until there is no new one to ask about.
func fixChecks(cmd *cobra.Command, visit *mission.Visit, checks []mission.Check, yes bool) ([]mission.Check, error) {
	out, answers := cmd.OutOrStdout(), bufio.NewScanner(cmd.InOrStdin())
	asked := map[change]bool{}
	var made []mission.Check
	for {
		agreed, err := agreeOn(out, answers, checks, asked, yes)
		if err != nil {
			return nil, err
		}
		if len(agreed) == 0 {
			break
		}
		if err := visit.Fix(cmd.Context(), agreed); err != nil {
			return nil, err
		}
		fmt.Fprintln(out)
		for _, check := range agreed {
			fmt.Fprintf(out, "%s is now %g.\n", check.Param, check.Value)
		}
		made = append(made, agreed...)
		if checks, err = visit.Checks(cmd.Context()); err != nil {
			return nil, err
		}
	}
	if len(made) == 0 {
		fmt.Fprintln(out, "\nNo parameter was changed.")
		return checks, nil
	}
	printChecks(out, atLevel(checks, mission.Alarm, mission.Warning))
	for _, check := range made {
		if strings.Contains(check.Cure, "restart the autopilot") {
			fmt.Fprintf(out, "\nRestart the autopilot now: %s takes effect only then.\n", check.Param)
		}
	}
	return checks, nil
}

type change struct {
	param string
	value float64
}

// agreeOn asks about each change that has not been asked about before.
func agreeOn(
	out io.Writer, answers *bufio.Scanner, checks []mission.Check, asked map[change]bool, yes bool,
) (agreed []mission.Check, err error) {
	for _, check := range checks {
		if check.Param == "" || asked[change{check.Param, check.Value}] {
			continue
		}
		asked[change{check.Param, check.Value}] = true
		if !yes {
			fmt.Fprintf(out, "Set %s to %g? [y/N] ", check.Param, check.Value)
			if !answers.Scan() {
				const silence = "no answer came, so nothing was changed by these questions: " +
					"add --yes to set them without asking"
				return nil, errors.Join(answers.Err(), errors.New(silence))
			}
			if !slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answers.Text()))) {
				continue
			}
		}
		agreed = append(agreed, check)
	}
	return agreed, nil
}
