package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
)

func newInitCommand() *cobra.Command {
	var (
		start config.Start
		out   string
	)
	cmd := &cobra.Command{
		Use:   "init FILE...",
		Short: "Write a commented job file for your fields",
		Long: `Write a commented job file for the fields in boundary files. It plans at once, with an example aircraft;
put in your own aircraft, product and depot before you fly. An existing file is never overwritten.`,
		Example: `  sprayd init farm.kml
  sprayd init parcels.zip --select "Long Acre" --select 12 --depot 48.2355,15.0218 --out monday.yaml`,
		Args: boundaryFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			endOnFirstSignal()
			start.Files = args
			if info, err := os.Stat(out); err == nil && info.IsDir() {
				out = filepath.Join(out, "job.yaml")
			}
			text, notes, err := start.JobFile(out)
			if err != nil {
				return badInput(err)
			}
			if err := createFile(out, text); errors.Is(err, fs.ErrExist) {
				return badInput(fmt.Errorf("%s exists already and is left as it is; name another file with --out", out))
			} else if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Before you fly, set the lines marked CHANGE.\n", out)
			fmt.Fprintf(cmd.OutOrStdout(), "To plan it now: sprayd plan \"%s\" --out plan\n", out)
			printNotes(cmd.OutOrStdout(), notes)
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "job.yaml", "the job `FILE` to write")
	cmd.Flags().Func("depot", "where the aircraft takes off, `LAT,LON` (default: a corner of a field)",
		intoPosition(&start.Depot))
	cmd.Flags().StringArrayVar(&start.Select, "select", nil,
		"spray only this field, by `NAME` or number; may be repeated")
	return cmd
}

// createFile writes a file that must not exist yet.
func createFile(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	err = errors.Join(err, file.Close())
	if err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
