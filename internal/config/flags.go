package config

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const envPrefix = "SPRAYD_"

// AddPlanFlags adds the flags that override the job's plan section.
func AddPlanFlags(flags *pflag.FlagSet) {
	for _, flag := range []struct{ name, alsoTakes, usage string }{
		{"method", "", "search for the best plan (default), or use the published method"},
		{"objective", "", "what the optimiser saves (default time)"},
		{"heading", "DEGREES", "the swaths' direction, clockwise from north (default: the best found)"},
		{"order", "", "finish each field first, or take any swath next (default: the best found)"},
		{"refill", "", "renew tank and battery at each landing (default), or only what is needed"},
		{"resume", "", "after a landing keep the swaths' order (default), or plan the rest afresh"},
		{"effort", "N", "search N times as long as usual (default 1)"},
		{"seed", "N", "the search's random seed; the same job and seed give the same plan"},
	} {
		form := strings.Trim(strings.Join(planChoices[flag.name], "|")+"|"+flag.alsoTakes, "|")
		flags.Var(&planFlag{form: form}, flag.name, flag.usage)
	}
}

// planFlag holds a flag's text for [Load] to check. Its type keeps another command's own --seed from being taken for
// it.
type planFlag struct{ text, form string }

func (f *planFlag) Set(text string) error { f.text = text; return nil }
func (f *planFlag) String() string        { return f.text }
func (f *planFlag) Type() string          { return f.form }

func isPlanFlag(flag *pflag.Flag) bool {
	_, ok := flag.Value.(*planFlag)
	return ok
}

// CompletePlanFlags lets the shell complete the values of the plan flags, on a command that has them.
func CompletePlanFlags(cmd *cobra.Command) {
	for name, choices := range planChoices {
		if flag := cmd.Flags().Lookup(name); flag != nil && isPlanFlag(flag) {
			// This fails only for a flag that has its completion already.
			_ = cmd.RegisterFlagCompletionFunc(name,
				cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
		}
	}
}

// FlagsFromEnv sets each flag that was not given from its variable: SPRAYD_LINK for --link, and so on. The variable of
// a flag that may be repeated holds its values with commas between them.
func FlagsFromEnv(flags *pflag.FlagSet) error {
	var faults []error
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := envName(flag.Name)
		value := os.Getenv(variable)
		if flag.Changed || value == "" || flag.Name == "help" || flag.Name == "version" {
			return
		}
		values := []string{value}
		if _, repeats := flag.Value.(pflag.SliceValue); repeats {
			values = strings.Split(value, ",")
		}
		for _, value := range values {
			if err := flags.Set(flag.Name, strings.TrimSpace(value)); err != nil {
				faults = append(faults, fmt.Errorf("%s: %w", variable, err))
			}
		}
	})
	return errors.Join(faults...)
}

// envName returns the variable for a flag or a key.
func envName(name string) string {
	return envPrefix + strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(name))
}
