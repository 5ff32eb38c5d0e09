package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"sprayd/internal/console"
	"sprayd/internal/terminal"
	"sprayd/mission"
)

// A pumpCommand is given its arguments, and the last of them as a number.
type pumpCommand func(cmd *cobra.Command, args []string, number *float64) error

func newCtlPumpCommands(daemon *daemonFlags) []*cobra.Command {
	var p console.Arguments
	var commands []*cobra.Command
	// add adds the command for a verb. Its last argument, if it has any, is a number.
	add := func(verb mission.Verb, arguments, short string, run pumpCommand) *cobra.Command {
		names := strings.Fields(arguments)
		cmd := &cobra.Command{
			Use: strings.TrimSpace(string(verb) + " " + arguments), Short: short,
			Args: cobra.ExactArgs(len(names)), ValidArgsFunction: cobra.NoFileCompletions,
			RunE: func(cmd *cobra.Command, args []string) error {
				var number *float64
				if len(args) > 0 {
					if err := intoFloat(&number)(args[len(args)-1]); err != nil {
						return badInput(err)
					}
				}
				return run(cmd, args, number)
			},
		}
		if len(names) == 1 {
			cmd.Args = oneArgument(arguments)
		}
		commands = append(commands, cmd)
		return cmd
	}
	for verb, short := range map[mission.Verb]string{
		mission.Prime:     "Run the pump on the ground; stand clear of the nozzles first",
		mission.Calibrate: "Run the pump on the ground while the crew catches the flow",
	} {
		add(verb, "SECONDS", short, func(cmd *cobra.Command, _ []string, seconds *float64) error {
			p.Seconds = *seconds
			return runPump(cmd, daemon, verb, p)
		}).Flags().BoolVar(&p.WithoutTimer, "without-timer", false, "agree to a run that only sprayd can stop")
	}
	calibration := func(verb mission.Verb, arguments, short string) *cobra.Command {
		return add(verb, arguments, short, func(cmd *cobra.Command, _ []string, litres *float64) error {
			p.Litres = litres
			status, err := ask(cmd.Context(), daemon, verb, p)
			if err != nil {
				return err
			}
			return printCalibration(cmd.OutOrStdout(), verb, status)
		})
	}
	calibration(mission.Caught, "LITRES", "Calibrate the pump by what was caught from all the nozzles").
		Flags().BoolVar(&p.Sure, "sure", false, "take a figure that is far from the one before")
	calibration(mission.Left, "LITRES", "Propose a calibration from what the last sortie left in the tank")
	calibration(mission.Correct, "", "Take the proposed calibration")
	calibration(mission.UndoCalibration, "", "Go back to the calibration before the latest")
	add(mission.SetParam, "NAME VALUE", "Make the change of a parameter that a check names",
		func(cmd *cobra.Command, args []string, value *float64) error {
			p.Param, p.Value = args[0], value
			_, err := ask(cmd.Context(), daemon, mission.SetParam, p)
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Setting %s to %g. The checks will show whether it took.\n",
					p.Param, *value)
			}
			return err
		})
	return commands
}

// runPump stays until the run has ended, so that Ctrl-C can stop it.
func runPump(cmd *cobra.Command, daemon *daemonFlags, verb mission.Verb, p console.Arguments) error {
	const pollEvery = 100 * time.Millisecond
	client, err := daemon.client()
	if err != nil {
		return err
	}
	status, err := client.Status(cmd.Context())
	if err != nil {
		return err
	}
	if !(p.Seconds > 0) {
		return badInput(fmt.Errorf("%s takes a number of seconds above 0", verb))
	}
	p.Number = status.Pump.NextRun
	ctx, interrupted, out := context.WithoutCancel(cmd.Context()), cmd.Context().Done(), cmd.OutOrStdout()
	timer, available := status.Pump.Timer, status.Pump.Unavailable == ""
	if status, err = ask(ctx, daemon, verb, p); err != nil {
		if timer.Level == mission.Warning && timer.Param != "" && !p.WithoutTimer && available {
			err = fmt.Errorf("%w\nUse `sprayd ctl set-param %s %g`, or add --without-timer",
				err, timer.Param, timer.Value)
		}
		return err
	}
	fmt.Fprintf(out, "Running the pump for %g s; Ctrl-C stops it. Note: %s.\n", p.Seconds, terminal.Plain(timer.Detail))
	for status.Pump.Run != nil {
		select {
		case <-interrupted:
			interrupted = nil
			_, _ = client.Tell(ctx, mission.StopPump, console.Arguments{}) // the status shows whether it stopped
		case <-time.After(pollEvery):
		}
		if status, err = client.Status(ctx); err != nil {
			return fmt.Errorf("look whether the pump has stopped: %w", err)
		} else if !status.Link.Up {
			return errors.New(terminal.Plain(status.Message))
		}
	}
	fmt.Fprintln(out, terminal.Plain(status.Pump.Outcome))
	switch {
	case status.Pump.CatchS != nil:
		fmt.Fprintln(out, "Next: sprayd ctl caught LITRES")
	case verb == mission.Calibrate || !status.Pump.Ran:
		return errors.New("the run came to nothing")
	}
	return nil
}

func printCalibration(w io.Writer, verb mission.Verb, s console.Status) error {
	pump := s.Pump
	if c := pump.Correction; verb == mission.Left && c != nil && c.NewLMin != nil {
		fmt.Fprintf(w, "The pump's full flow would change from %g to %g L/min (%+.1f %%).\n",
			c.OldLMin, *c.NewLMin, 100*(*c.NewLMin/c.OldLMin-1))
		if c.Problem != "" {
			fmt.Fprintf(w, "The job could then not be launched: %s.\n", terminal.Plain(c.Problem))
		}
		fmt.Fprintln(w, "To take it: sprayd ctl correct")
		return nil
	}
	if pump.Problem != "" {
		return fmt.Errorf("no launch is possible: %s. If the figure is wrong, give it again, "+
			"or use `sprayd ctl undo-calibration`", terminal.Plain(pump.Problem))
	}
	fmt.Fprintln(w, strings.TrimSpace("Pump: "+terminal.Plain(calibrationText(pump))+". "+pump.Keep))
	for _, check := range s.Checks {
		if check.Name == "pump rate" && check.Param != "" {
			fmt.Fprintf(w, "The autopilot must follow: sprayd ctl set-param %s %g\n", check.Param, check.Value)
		}
	}
	return nil
}

func calibrationText(pump mission.Pump) string {
	if pump.FullFlowLMin == 0 {
		return "not calibrated; " + pump.Origin
	}
	return fmt.Sprintf("%g L/min at full output; %s", pump.FullFlowLMin, pump.Origin)
}

func printPumpStatus(line func(name, text string), s console.Status) {
	if s.Pump.Origin == "" { // an older daemon's
		return
	}
	line("Pump", calibrationText(s.Pump))
	if c := s.Pump.Correction; c != nil && c.Declined != "" {
		line("", c.Declined)
	} else if c != nil {
		line("", fmt.Sprintf("sortie %d should have left %.1f L; to correct by what it did: sprayd ctl left LITRES",
			c.Sortie, c.CountedL))
	}
}
