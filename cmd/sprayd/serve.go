package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/internal/console"
	"sprayd/internal/terminal"
	"sprayd/internal/units"
	"sprayd/mission"
)

// serveFlags are the flags that run and demo share.
type serveFlags struct {
	state, listen, token, tiles, logFormat string
	noConsole                              bool
}

func (f *serveFlags) add(cmd *cobra.Command, defaultState string) {
	flags := cmd.Flags()
	flags.StringVar(&f.state, "state", "", "keep the journal and telemetry logs in `DIR` (default: "+defaultState+")")
	flags.StringVar(&f.listen, "listen", console.DefaultListen,
		"serve the console and API at `ADDR`; beyond loopback they ask for a token")
	flags.StringVar(&f.token, "token", "", "the console's `TOKEN`, in place of a random one")
	flags.StringVar(&f.tiles, "tiles", "",
		"map imagery: a `URL` with {z}, {x} and {y}, an MBTiles file or a folder of tiles")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.BoolVar(&f.noConsole, "no-console", false, "serve no console or API")
	_ = cmd.MarkFlagDirname("state") // fails only for a flag that does not exist
}

// serve runs a daemon with its console, log and keys, until it is interrupted or the options end it.
func (f *serveFlags) serve(
	cmd *cobra.Command, job *config.Job, work mission.Job, options mission.Options,
) (err error) {
	asJSON := strings.EqualFold(f.logFormat, "json")
	if !asJSON && !strings.EqualFold(f.logFormat, "text") {
		return badInput(fmt.Errorf("--log-format is %q: use text or json", f.logFormat))
	}
	log := terminal.NewLog(cmd.ErrOrStderr(), asJSON)
	defer log.Close()
	options.Notice = log.Notice
	daemon, err := mission.Open(work, options)
	if err != nil {
		return missionFault(err)
	}
	defer func() { err = errors.Join(err, daemon.Close()) }()
	if !f.noConsole {
		cfg := console.Config{Listen: f.listen, Token: f.token, Tiles: f.tiles, Job: job, Daemon: daemon}
		server, err := console.Start(cfg)
		if _, bad := errors.AsType[console.ConfigError](err); bad {
			return badInput(err)
		} else if err != nil {
			return err
		}
		defer server.Close()
		server.Announce(cmd.OutOrStdout())
	}

	ctx, quit := context.WithCancel(cmd.Context())
	defer quit()
	leave := func() {}
	if !asJSON {
		leave = terminal.Attach(ctx, log, terminal.Controls{Daemon: daemon, Units: units.For(job.Units), Quit: quit})
	}
	err = daemon.Run(ctx)
	log.Close()
	leave()
	return f.conclude(cmd.OutOrStdout(), daemon.Status(), options, missionFault(err))
}

func (f *serveFlags) conclude(out io.Writer, status mission.Status, options mission.Options, err error) error {
	switch {
	case err != nil:
		return err
	case status.State == mission.Done:
		fmt.Fprintln(out, status.Message)
	case options.UntilDone:
		return fmt.Errorf("interrupted with %.1f %% sprayed", status.SprayedPct)
	default:
		fmt.Fprintf(out, "Stopped with %.1f %% sprayed.\n", status.SprayedPct)
	}
	return nil
}
