package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/internal/report"
	"sprayd/mission"
)

func newReportCommand() *cobra.Command {
	var state, out string
	var daemon daemonFlags
	cmd := &cobra.Command{
		Use:   "report JOB",
		Short: "Write the record of what was sprayed",
		Long: `Write the spray record of a job, finished or not:
a printable page with the as-applied map, GeoJSON and CSV.

It reads the job's journal. While a daemon is running the job, it asks that daemon instead, at --listen.`,
		Example:           `  sprayd report job.yaml --out record`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			job, err := config.Load(args[0], nil)
			if err != nil {
				return badInput(err)
			}
			site, err := job.Site()
			if err != nil {
				return badInput(err)
			}
			var files []planOutput
			scene, err := mission.ReadScene(stateDir(job, state), site)
			switch {
			case errors.Is(err, mission.ErrLocked):
				files, err = recordFromDaemon(cmd.Context(), &daemon, job)
				if err != nil {
					return fmt.Errorf("a daemon is running this job, so the record must come from it, but %w", err)
				}
			case err != nil:
				return missionFault(err)
			default:
				record := report.NewRecord(job, scene, time.Now())
				files = recordFiles(func(format report.Format) ([]byte, error) {
					var content bytes.Buffer
					err := format.Write(record, &content)
					return content.Bytes(), err
				})
			}
			return writePlanOutputs(cmd.OutOrStdout(), out, job, files)
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", ".", "write the record's files into `DIR`")
	cmd.Flags().StringVar(&state, "state", "", "the `DIR` of the journal, if the job was run with --state")
	daemon.add(cmd.Flags())
	// These fail only for a flag that does not exist.
	_ = errors.Join(cmd.MarkFlagDirname("out"), cmd.MarkFlagDirname("state"))
	return cmd
}

func recordFiles(render func(report.Format) ([]byte, error)) []planOutput {
	var files []planOutput
	for _, format := range report.Formats() {
		files = append(files, planOutput{format.File, func() ([]byte, error) { return render(format) }})
	}
	return files
}

func recordFromDaemon(ctx context.Context, daemon *daemonFlags, job *config.Job) ([]planOutput, error) {
	client, err := daemon.client()
	if err != nil {
		return nil, err
	}
	running, err := client.Job(ctx)
	if err != nil {
		return nil, err
	}
	if running.Name != job.Name || running.Depot != job.Depot {
		return nil, fmt.Errorf("the daemon at this address runs another job, %q at %s: "+
			"give the right one with --listen", running.Name, running.Depot)
	}
	return recordFiles(func(format report.Format) ([]byte, error) { return client.Get(ctx, format.File) }), nil
}
