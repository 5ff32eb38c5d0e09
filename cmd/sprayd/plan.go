package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/report"
	"sprayd/internal/units"
	"sprayd/mavlink"
	"sprayd/mission"
	"sprayd/planner"
)

func newPlanCommand() *cobra.Command {
	var out, firmwareName string
	cmd := &cobra.Command{
		Use:   "plan JOB",
		Short: "Cut a job into sorties, and write the plan's files",
		Long: `Cut a job into sorties and print what to load for each. With --out, also write the plan's files.

Ctrl-C ends the search early and keeps the best plan so far.`,
		Example: `  sprayd plan job.yaml --out plan
  sprayd plan job.yaml --out plan --heading 15 --order field
  sprayd plan job.yaml --method paper`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			job, work, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			firmware, request, err := planRequest(work, firmwareName)
			if err != nil {
				return err
			}
			// A folder that cannot be made should not cost a long search first.
			if out != "" {
				if err := os.MkdirAll(out, 0o755); err != nil {
					return badInput(fmt.Errorf("--out: %w", err))
				}
			}
			progress := newProgressLine(cmd.ErrOrStderr())
			request.Options.Progress = progress.show
			plan, err := planner.Make(cmd.Context(), request)
			progress.clear()
			if err != nil {
				return planFault(cmd, job, err)
			}
			if cmd.Context().Err() != nil {
				plan.Notes = append(plan.Notes, "the search was interrupted; this is the best plan found until then")
			}
			if request.Spec.RunWasteM > 0 {
				plan.Notes = append(plan.Notes, "this pump does not follow the speed, "+
					"so the litres include its overdose where the aircraft speeds up and slows down")
			}
			planned := planfile.Job{
				Name: job.Name, Site: request.Site, Depot: request.Depot, Spec: request.Spec,
				Plan: plan, Units: units.For(job.Units), TerrainFollowing: job.Flight.TerrainFollowing,
			}
			planned.WriteTables(cmd.OutOrStdout())
			printNotes(cmd.OutOrStdout(), slices.Concat(request.Site.Notes, plan.Notes))
			if out == "" {
				fmt.Fprintln(cmd.OutOrStdout(), "\nNothing was written: add --out DIR for the plan's files.")
				return nil
			}
			outputs := append(planOutputs(job, planned), sortieOutputs(work, firmware, plan)...)
			if err := writePlanOutputs(cmd.OutOrStdout(), out, job, outputs); err != nil {
				return err
			}
			return removeOldSorties(out, outputs)
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "write the plan's files into `DIR`")
	_ = cmd.MarkFlagDirname("out") // fails only for a flag that does not exist
	addFirmwareFlag(cmd, &firmwareName)
	config.AddPlanFlags(cmd.Flags())
	return cmd
}

// planOutput is one file of a plan.
type planOutput struct {
	name   string // under --out, with forward slashes
	render func() ([]byte, error)
}

// planOutputs lists the files that show the whole job.
func planOutputs(job *config.Job, planned planfile.Job) []planOutput {
	return []planOutput{
		{"plan.geojson", planned.GeoJSON},
		{"plan.svg", planned.SVG},
		{"plan.kml", planned.KML},
		{"plan.html", func() ([]byte, error) {
			var page bytes.Buffer
			err := report.PlanPage(&page, job, planned)
			return page.Bytes(), err
		}},
	}
}

func addFirmwareFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "firmware", "",
		"plan for ardupilot or px4 (default: ardupilot, unless the job's pump is PX4's)")
	completeFirmware(cmd)
}

func completeFirmware(cmd *cobra.Command) {
	names := cobra.FixedCompletions([]string{"ardupilot", "px4"}, cobra.ShellCompDirectiveNoFileComp)
	// It fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("firmware", names)
}

// planRequest asks for the whole job to be planned as the named firmware flies it.
func planRequest(work mission.Job, firmwareName string) (mavlink.Firmware, planner.Request, error) {
	firmware, err := work.Firmware(firmwareName)
	if err != nil {
		return nil, planner.Request{}, badInput(err)
	}
	request, err := work.Request(firmware)
	return firmware, request, badInput(err)
}

// planFault explains a planner's error. The planner is pure, so short of an interruption the fault is in the job.
func planFault(cmd *cobra.Command, job *config.Job, err error) error {
	if cause := cmd.Context().Err(); cause != nil && errors.Is(err, cause) {
		return errors.New("interrupted before a first plan was found")
	}
	if _, ok := errors.AsType[*planner.RangeError](err); ok {
		return badInput(fmt.Errorf("%s: depot, vehicle.range_m: %w", job.Path, err))
	}
	return badInput(fmt.Errorf("%s: %w", job.Path, err))
}

// writePlanOutputs renders every file before it writes any, so that a failure does not leave two plans mixed.
func writePlanOutputs(w io.Writer, dir string, job *config.Job, outputs []planOutput) error {
	inputs := slices.Concat(job.Fields, job.Obstacles, []string{job.Elevation})
	contents := make([][]byte, len(outputs))
	names := make([]string, len(outputs))
	for i, output := range outputs {
		path := filepath.Join(dir, output.name)
		if slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, path) }) {
			const overwrite = "--out: the plan would overwrite %s, which the job reads; choose another folder"
			return badInput(fmt.Errorf(overwrite, path))
		}
		var err error
		contents[i], err = output.render()
		if err != nil {
			return fmt.Errorf("%s: %w", output.name, err)
		}
		names[i] = output.name
	}
	for i, name := range names {
		if err := replaceFile(filepath.Join(dir, name), contents[i]); err != nil {
			return err
		}
	}
	const mostNamed = 6
	if len(names) > mostNamed {
		names = append(names[:mostNamed-1], fmt.Sprintf("and %d more", len(names)-mostNamed+1))
	}
	fmt.Fprintf(w, "\nWritten to %s: %s\n", dir, strings.Join(names, ", "))
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// replaceFile leaves either the old file or the whole new one, never a part.
func replaceFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	partial := fmt.Sprintf("%s.%d.part", path, os.Getpid())
	defer os.Remove(partial)
	if err := os.WriteFile(partial, data, 0o644); err != nil {
		return err
	}
	return os.Rename(partial, path)
}

func printNotes(w io.Writer, notes []string) {
	if len(notes) > 0 {
		fmt.Fprintln(w)
	}
	for _, note := range notes {
		fmt.Fprintln(w, "Note:", note)
	}
}

// progressLine shows a search that takes a while: redrawn in place on a terminal, and now and then in a log.
type progressLine struct {
	w        io.Writer
	terminal bool
	every    time.Duration
	due      time.Time
	width    int // of what stands on the terminal's line
}

func newProgressLine(w io.Writer) *progressLine {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &progressLine{w: w, terminal: true, every: 200 * time.Millisecond, due: time.Now().Add(time.Second)}
	}
	return &progressLine{w: w, every: 5 * time.Second, due: time.Now().Add(5 * time.Second)}
}

func (p *progressLine) show(progress planner.Progress) {
	if time.Now().Before(p.due) {
		return
	}
	p.due = time.Now().Add(p.every)
	text := fmt.Sprintf("Planning: %.0f %% done; Ctrl-C keeps the best so far", 100*progress.Done)
	if progress.Sorties > 0 {
		text += fmt.Sprintf(" (sorties: %d)", progress.Sorties)
	}
	if !p.terminal {
		fmt.Fprintln(p.w, text)
		return
	}
	p.width = max(p.width, len(text))
	fmt.Fprintf(p.w, "\r%-*s", p.width, text)
}

func (p *progressLine) clear() {
	if p.width > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.width, "")
	}
}
