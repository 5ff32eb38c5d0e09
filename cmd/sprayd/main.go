// Command sprayd plans and flies crop-spraying jobs on ArduPilot and PX4.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
)

// subcommands lists the commands in the order that --help shows them.
func subcommands() []*cobra.Command {
	return []*cobra.Command{
		newDemoCommand(),
		newInitCommand(),
		newFieldsCommand(),
		newPlanCommand(),
		newDepotsCommand(),
		newCheckCommand(),
		newGuardCommand(),
		newRunCommand(),
		newCtlCommand(),
		newReportCommand(),
		newUploadCommand(),
		newSimCommand(),
	}
}

// version is set by the release build; other builds take theirs from the module's build information.
var version string

// Exit statuses.
const (
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// Once the first signal has cancelled ctx, a second one ends the process in the ordinary way.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, newRootCommand()))
}

// endOnFirstSignal is for a command with nothing to save or wind down, which need not watch its context.
func endOnFirstSignal() { signal.Reset(os.Interrupt, syscall.SIGTERM) }

// execute runs the command line, prints any error and returns the exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	noteStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(root.ErrOrStderr(), "sprayd:", strings.TrimSpace(err.Error()))
	if !started {
		fmt.Fprintf(root.ErrOrStderr(), "See '%s --help'.\n", cmd.CommandPath())
		return exitBadInput
	}
	if _, ok := errors.AsType[inputError](err); ok {
		return exitBadInput
	}
	return exitFailed
}

// noteStart sets started when a command's own work begins. Any error before that is about the command line.
func noteStart(cmd *cobra.Command, started *bool) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return work(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteStart(sub, started)
	}
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "sprayd",
		Short: "Plan and fly crop-spraying jobs on ArduPilot and PX4",
		Long: `sprayd plans a spraying job, flies it sortie by sortie, and keeps track of which ground is done.

Every flag can also be set by a variable: SPRAYD_LINK stands for --link.
Exit status: 0 done, 1 failed, 2 bad input.`,
		Example: `  sprayd demo                        watch a simulated job
  sprayd init fields.kml             write job.yaml for your own fields
  sprayd plan job.yaml --out plan    plan it
  sprayd run job.yaml --link serial:COM3:57600`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return config.FlagsFromEnv(cmd.Flags())
		},
	}
	root.SetVersionTemplate(fmt.Sprintf("sprayd {{.Version}} %s/%s\n", runtime.GOOS, runtime.GOARCH))
	for _, cmd := range subcommands() {
		config.CompletePlanFlags(cmd)
		root.AddCommand(cmd)
	}
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "devel"
}

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks err as a fault in what the user gave, for exit status 2. It passes nil through.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// completeJob offers job files to the shell for a command's first argument.
func completeJob(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return []string{"yaml", "yml", "toml", "json"}, cobra.ShellCompDirectiveFilterFileExt
}

// oneArgument accepts exactly one argument, and says what it is when it is missing.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		case len(args) > 1:
			return fmt.Errorf("%s takes one argument, %s, but got %d; put a path with spaces in quotes",
				cmd.Name(), what, len(args))
		}
		return nil
	}
}
