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

// planKeyAnnotation marks the flags of AddPlanFlags, so that another command's own --seed is not taken for one.
const planKeyAnnotation = "sprayd_job_key"

// AddPlanFlags adds the flags that override the job's plan section.
func AddPlanFlags(flags *pflag.FlagSet) {
	for _, flag := range []struct{ name, usage string }{
		{"method", "`optimized|paper`: search for the best plan (default), or use the published method"},
		{"objective", "what the optimiser saves, `time|distance` (default time)"},
		{"heading", "swath direction: `common|per-field|DEGREES` clockwise from north (default: the best found)"},
		{"order", "`field|swath`: finish each field before the next, or take any swath next (default: the best found)"},
		{"refill", "`all|on-demand`: renew tank and battery at each landing (default), or only what is needed"},
		{"resume", "`breakpoint|reorder`: after a landing keep the order of the swaths (default), or plan the rest afresh"},
		{"effort", "search `N` times as long as usual (default 1)"},
		{"seed", "the search's random seed `N`; the same job and seed give the same plan"},
	} {
		flags.String(flag.name, "", flag.usage)
		flags.Lookup(flag.name).Annotations = map[string][]string{planKeyAnnotation: {"plan." + flag.name}}
	}
}

// CompletePlanFlags lets the shell complete the values of the plan flags, on a command that has them.
func CompletePlanFlags(cmd *cobra.Command) {
	for name, words := range planWords {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Annotations[planKeyAnnotation] != nil {
			// This fails only for a flag that has its completion already.
			_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
		}
	}
}

// FlagsFromEnv sets each flag that was not given from its variable: SPRAYD_LINK for --link, and so on. The variable of a
// flag that may be repeated holds its values with commas between them.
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
