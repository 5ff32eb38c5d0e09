package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"sprayd/internal/console"
	"sprayd/internal/terminal"
	"sprayd/internal/units"
	"sprayd/mission"
	"sprayd/planner"
)

// daemonFlags say where a running daemon is. They have the names of run's flags, so that one variable serves both.
type daemonFlags struct{ listen, token string }

func (d *daemonFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&d.listen, "listen", console.DefaultListen, "the daemon's `ADDR`, or the link that it printed")
	flags.StringVar(&d.token, "token", "", "the daemon's `TOKEN`, if it has one")
}

func (d *daemonFlags) client() (*console.Client, error) {
	client, err := console.NewClient(d.listen, d.token)
	return client, badInput(err)
}

func newCtlCommand() *cobra.Command {
	var daemon daemonFlags
	ctl := &cobra.Command{
		Use:   "ctl VERB",
		Short: "Ask or tell a running daemon",
		Example: `  sprayd ctl status
  sprayd ctl serviced --litres 9.5
  sprayd ctl launch
  sprayd ctl skip "North meadow"`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			const verbs = "status, serviced, launch or return"
			return badInput(fmt.Errorf("ctl needs a verb, such as %s: see 'sprayd ctl --help'", verbs))
		},
	}
	daemon.add(ctl.PersistentFlags())
	ctl.AddCommand(newCtlStatusCommand(&daemon))
	ctl.AddCommand(newCtlVerbCommands(&daemon)...)
	ctl.AddCommand(newCtlPumpCommands(&daemon)...)
	return ctl
}

func newCtlVerbCommands(daemon *daemonFlags) []*cobra.Command {
	var p console.Arguments
	var commands []*cobra.Command
	// add adds the command for a verb. read, if not nil, takes its one argument.
	add := func(verb mission.Verb, argument, short string, read func(string) error) *cobra.Command {
		cmd := &cobra.Command{
			Use: strings.TrimSpace(string(verb) + " " + argument), Short: short,
			Args: cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
			RunE: func(cmd *cobra.Command, args []string) error {
				if read != nil {
					if err := read(args[0]); err != nil {
						return badInput(err)
					}
				}
				return tell(cmd, daemon, verb, p)
			},
		}
		if read != nil {
			cmd.Args = oneArgument(argument)
		}
		commands = append(commands, cmd)
		return cmd
	}
	readField := func(name string) error { p.Field = name; return nil }

	serviced := add(mission.Serviced, "",
		"Say that the tank is full and the battery fresh, or what was really done", nil)
	flags := serviced.Flags()
	flags.Func("litres", "the tank now holds `N` litres", intoFloat(&p.Litres))
	flags.BoolVar(&p.KeepTank, "keep-tank", false, "nothing was added to the tank")
	flags.BoolVar(&p.KeepBattery, "keep-battery", false, "the battery stayed in")
	add(mission.Launch, "", "Arm and fly the next sortie; stand clear first", nil).
		Flags().Func("sortie", "launch only if sortie `N` is the next", intoInt(&p.Sortie))
	add(mission.Pause, "", "Stop the pump and hover", nil)
	add(mission.Continue, "", "Go on after a pause, or take the aircraft back from the pilot", nil)
	add(mission.Return, "", "Stop the pump, fly to the depot and land", nil)
	add(mission.Accept, "", "Take all unconfirmed ground as sprayed", nil).
		Flags().BoolVar(&p.Likely, "likely", false, "only the ground that was probably sprayed")
	add(mission.Respray, "", "Spray all unconfirmed ground again", nil)
	again := add(mission.SprayAgain, "RUN", "Put a run, or a stretch of it, back among the work", intoInt(&p.Run))
	flags = again.Flags()
	flags.Func("from", "start `M` metres along the run (default: its start)", intoFloat(&p.FromM))
	flags.Func("to", "end `M` metres along the run (default: its end)", intoFloat(&p.ToM))
	add(mission.SkipField, "FIELD", "Leave out the field of this name", readField)
	add(mission.RestoreField, "FIELD", "Put a skipped field back", readField)
	add(mission.SetResume, "breakpoint|reorder", "Keep the order of the swaths, or plan the rest afresh",
		func(policy string) error { p.Resume = planner.Resume(policy); return nil })
	add(mission.ForgetReadings, "", "Forget the rangefinder's readings that forbid the next sortie", nil)
	add(mission.Retry, "", "Try again what the autopilot refused or did not answer", nil)
	add(mission.StopPump, "", "Stop the pump on the ground", nil)
	add(mission.MoveDepot, "", "Move the depot to where the aircraft stands", nil)
	add(mission.Choose, "SYSTEM", "Choose one of several aircraft by its system id", intoInt(&p.System))
	return commands
}

// intoFloat and intoInt read an option whose absence differs from zero.
func intoFloat(target **float64) func(string) error {
	return func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("%q is not a number such as 9.5", text)
		}
		*target = &value
		return nil
	}
}

func intoInt(target **int) func(string) error {
	return func(text string) error {
		value, err := strconv.Atoi(text)
		if err != nil {
			return fmt.Errorf("%q is not a whole number", text)
		}
		*target = &value
		return nil
	}
}

// ask gives the daemon a command, and words any refusal.
func ask(ctx context.Context, daemon *daemonFlags, verb mission.Verb, p console.Arguments) (console.Status, error) {
	client, err := daemon.client()
	if err != nil {
		return console.Status{}, err
	}
	status, err := client.Tell(ctx, verb, p)
	if failure, ok := errors.AsType[*console.Failure](err); ok {
		err = fmt.Errorf("%s refused: %s", verb, terminal.Plain(failure.Reason))
		if failure.Code == http.StatusBadRequest {
			err = badInput(err)
		}
	}
	return status, err
}

func tell(cmd *cobra.Command, daemon *daemonFlags, verb mission.Verb, p console.Arguments) error {
	status, err := ask(cmd.Context(), daemon, verb, p)
	if err != nil {
		return err
	}
	if status.Alarm != nil {
		fmt.Fprint(cmd.OutOrStdout(), terminal.Banner(*status.Alarm))
	}
	if verb == mission.Serviced {
		fmt.Fprintf(cmd.OutOrStdout(), "The tank is taken to hold %.1f L.\n", status.TankL)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", status.State, terminal.Plain(status.Message))
	return nil
}

func newCtlStatusCommand(daemon *daemonFlags) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use: "status", Short: "Show what the job is doing, and what to do next", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			client, err := daemon.client()
			if err != nil {
				return err
			}
			if asJSON {
				body, err := client.Get(cmd.Context(), "status")
				if err == nil {
					_, err = cmd.OutOrStdout().Write(body)
				}
				return err
			}
			job, err := client.Job(cmd.Context())
			if err != nil {
				return err
			}
			status, err := client.Status(cmd.Context())
			if err == nil {
				printCtlStatus(cmd.OutOrStdout(), status, units.For(job.Units))
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the API's JSON")
	return cmd
}

func printCtlStatus(w io.Writer, s console.Status, u units.System) {
	line := func(name, text string) { fmt.Fprintf(w, "%-12s %s\n", name, terminal.Plain(text)) }
	seconds := func(s float64) string { return (time.Duration(s) * time.Second).String() }

	if s.Alarm != nil {
		fmt.Fprint(w, terminal.Banner(*s.Alarm))
	}
	line("State", fmt.Sprintf("%s, sortie %d of %d", s.State, s.Sortie, s.Sorties))
	if s.Alarm == nil || s.Message != s.Alarm.Text {
		line("", terminal.InUnits(s.Message, s.Next, u))
	}
	sprayed, left := u.Area.Format(s.SprayedM2), u.Area.Format(s.LeftM2)
	line("Sprayed", fmt.Sprintf("%.1f %% (%s), %s left", s.SprayedPct, sprayed, left))
	if s.UnconfirmedM2 > 0 {
		area := u.Area.Format(s.UnconfirmedM2)
		line("Unconfirmed", fmt.Sprintf("%s: accept or respray it (advice: %s)", area, s.UnconfirmedAdvice))
	}
	tank, battery, link := u.Volume.Format(s.TankL)+", estimated", "unknown", "down; the readings above are stale"
	if s.TankMeasured {
		tank = u.Volume.Format(s.TankL) + ", measured"
	}
	if s.BatteryPct != nil {
		battery = fmt.Sprintf("%.0f %%", *s.BatteryPct)
	}
	if s.Link.Up {
		link = fmt.Sprintf("%s, %.0f %% loss, %.0f ms", s.Link.Firmware, s.Link.LossPct, s.Link.RoundTripMS)
	}
	line("Tank", tank)
	printPumpStatus(line, s)
	line("Battery", battery)
	if s.AboveGroundM != nil {
		line("To ground", terminal.AboveGround(*s.AboveGroundM, u))
	}
	line("Link", strings.TrimSuffix(link+": "+s.Link.Problem, ": "))
	if s.LandingInS != nil {
		line("Landing in", seconds(*s.LandingInS))
	}
	if s.FinishInS != nil && s.State != mission.Done {
		line("Finish in", seconds(*s.FinishInS))
	}
	for _, cost := range s.Resumes {
		line("Resume", fmt.Sprintf("%s: %d sorties, %s", cost.Resume, cost.Sorties, seconds(cost.JobS)))
	}
	for _, check := range s.Checks {
		if check.Level != mission.Info {
			line("Check", strings.TrimSuffix(fmt.Sprintf("%s: %s; %s", check.Level, check.Detail, check.Cure), "; "))
		}
	}
	if s.Next.Text != "" {
		line("Next", terminal.InUnits(s.Next.Text, s.Next, u))
	}
}
