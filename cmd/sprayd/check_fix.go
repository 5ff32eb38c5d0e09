package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"sprayd/mission"
)

// A fixer makes the changes to an aircraft that its operator agrees to.
type fixer struct {
	visit   *mission.Visit
	out     io.Writer
	answers *bufio.Scanner // nil agrees to everything

	asked        map[change]bool
	changed      bool
	needsRestart []string // what takes effect only then
}

type change struct {
	param string
	value float64
}

// fixChecks makes the changes that are agreed to, and checks again.
func fixChecks(cmd *cobra.Command, visit *mission.Visit, checks []mission.Check, yes bool) ([]mission.Check, error) {
	f := &fixer{visit: visit, out: cmd.OutOrStdout(), asked: map[change]bool{}}
	if !yes {
		f.answers = bufio.NewScanner(cmd.InOrStdin())
	}
	checks, err := f.setParams(cmd.Context(), checks)
	if err == nil && visit.LacksGuard() {
		checks, err = f.offerGuard(cmd.Context(), checks)
	}
	if err != nil {
		return nil, err
	}
	if !f.changed {
		fmt.Fprintln(f.out, "\nNo parameter was changed.")
		return checks, nil
	}
	printChecks(f.out, atLevel(checks, mission.Alarm, mission.Warning))
	for _, what := range f.needsRestart {
		fmt.Fprintf(f.out, "\nRestart the autopilot now: %s takes effect only then.\n", what)
	}
	return checks, nil
}

// setParams goes on until there is no new change to ask about, since one can bring further parameters to light.
func (f *fixer) setParams(ctx context.Context, checks []mission.Check) ([]mission.Check, error) {
	for {
		agreed, err := f.agreeOn(checks)
		if err != nil || len(agreed) == 0 {
			return checks, err
		}
		if err := f.visit.Fix(ctx, agreed); err != nil {
			return nil, err
		}
		f.changed = true
		fmt.Fprintln(f.out)
		for _, check := range agreed {
			fmt.Fprintf(f.out, "%s is now %g.\n", check.Param, check.Value)
			if strings.Contains(check.Cure, "restart the autopilot") {
				f.needsRestart = append(f.needsRestart, check.Param)
			}
		}
		if checks, err = f.visit.Checks(ctx); err != nil {
			return nil, err
		}
	}
}

// agreeOn asks about each change that has not been asked about before.
func (f *fixer) agreeOn(checks []mission.Check) (agreed []mission.Check, err error) {
	for _, check := range checks {
		if check.Param == "" || f.asked[change{check.Param, check.Value}] {
			continue
		}
		f.asked[change{check.Param, check.Value}] = true
		switch yes, answered := f.ask(fmt.Sprintf("Set %s to %g?", check.Param, check.Value)); {
		case !answered:
			const silence = "no answer came, so nothing was changed by these questions: " +
				"add --yes to set them without asking"
			return nil, errors.Join(f.answers.Err(), errors.New(silence))
		case yes:
			agreed = append(agreed, check)
		}
	}
	return agreed, nil
}

func (f *fixer) ask(question string) (yes, answered bool) {
	if f.answers == nil {
		return true, true
	}
	fmt.Fprintf(f.out, "%s [y/N] ", question)
	answered = f.answers.Scan()
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(f.answers.Text()))), answered
}

// offerGuard takes silence for a no, and a failure for a warning: the guard is advised, not required.
func (f *fixer) offerGuard(ctx context.Context, checks []mission.Check) ([]mission.Check, error) {
	const question = "Install the pump guard, and switch scripting on? Any other script on the card will run too."
	if yes, _ := f.ask(question); !yes {
		return checks, nil
	}
	if err := f.visit.InstallGuard(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		fmt.Fprintf(f.out, "\nThe pump guard was not installed: %v.\n"+
			"To copy it to the card by hand, write it with `sprayd guard JOB`.\n", err)
		return checks, nil
	}
	fmt.Fprintln(f.out, "\nThe pump guard is on the card and verified, and scripting is on.")
	f.changed, f.needsRestart = true, append(f.needsRestart, "the pump guard")
	checks, err := f.visit.Checks(ctx)
	if err != nil {
		return nil, err
	}
	return f.setParams(ctx, checks)
}
