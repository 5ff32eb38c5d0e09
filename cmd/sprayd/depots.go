package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/units"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

func newDepotsCommand() *cobra.Command {
	var (
		places       []string
		firmwareName string
		asJSON       bool
	)
	cmd := &cobra.Command{
		Use:   "depots JOB",
		Short: "Rank places for the depot by the time that each would save",
		Long: `Plan the job from other depots and rank them by job time, flights and service together.

Without --at, places along the field edges are tried. sprayd does not know where a vehicle can get to, or what
stands there: choose the best place that is open and that you can reach.`,
		Example: `  sprayd depots job.yaml
  sprayd depots job.yaml --at 48.2355,15.0218 --at 48.2361,15.0240
  sprayd depots job.yaml --at gates.kml`,
		Args:              oneArgument("a job file"),
		ValidArgsFunction: completeJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			job, work, err := loadMission(cmd, args[0])
			if err != nil {
				return err
			}
			_, request, err := planRequest(work, firmwareName)
			if err != nil {
				return err
			}
			candidates, names, err := depotCandidates(places, request.Site)
			if err != nil {
				return badInput(fmt.Errorf("--at: %w", err))
			}
			progress := newProgressLine(cmd.ErrOrStderr())
			request.Options.Progress = progress.show
			ranks, err := planner.RankDepots(cmd.Context(), request, candidates)
			progress.clear()
			if err != nil {
				return planFault(cmd, job, err)
			}
			rows := depotRows(request, ranks, names)
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(rows)
			}
			printDepots(cmd.OutOrStdout(), rows, units.For(job.Units))
			var notes []string
			for _, at := range candidates {
				if !slices.ContainsFunc(ranks, func(rank planner.DepotRank) bool { return rank.At == at }) {
					place := request.Site.Frame.ToLatLon(at)
					notes = append(notes, fmt.Sprintf("%v is left out: some ground is out of range from there", place))
				}
			}
			if cmd.Context().Err() != nil {
				notes = append(notes, "the search was interrupted, so the times are rough")
			}
			printNotes(cmd.OutOrStdout(), notes)
			return nil
		},
	}
	cmd.Flags().StringArrayVar(&places, "at", nil, "a candidate, as `LAT,LON` or a file of points; may be repeated")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array")
	addFirmwareFlag(cmd, &firmwareName)
	config.AddPlanFlags(cmd.Flags())
	return cmd
}

// depotCandidates reads each place as a position, or else as a file of points.
func depotCandidates(places []string, site *field.Site) ([]field.Point, map[field.Point]string, error) {
	var candidates []field.Point
	frame, names := site.Frame, map[field.Point]string{}
	for _, place := range places {
		at, notPosition := fieldfile.ParsePosition(place)
		if notPosition == nil {
			candidates = append(candidates, frame.ToLocal(at))
			continue
		}
		if _, err := os.Stat(place); err != nil {
			return nil, nil, fmt.Errorf("%w, and there is no such file", notPosition)
		}
		options := fieldfile.Options{Depot: new(frame.Origin()), AsObstacles: true, AsPlaces: true}
		drawing, err := fieldfile.Read(place, options)
		if err != nil {
			return nil, nil, err
		}
		before := len(candidates)
		for _, mark := range drawing.Obstacles {
			if len(mark.Points) == 1 {
				at := frame.ToLocal(mark.Points[0])
				candidates, names[at] = append(candidates, at), mark.Name
			}
		}
		if len(candidates) == before {
			const cure = "mark each candidate with a placemark or a named row"
			return nil, nil, fmt.Errorf("%s holds no points; %s", place, cure)
		}
	}
	if i := slices.IndexFunc(candidates, site.InObstacle); i >= 0 {
		return nil, nil, fmt.Errorf("%v is in or under an obstacle; leave it out", frame.ToLatLon(candidates[i]))
	}
	return candidates, names, nil
}

type depotRow struct {
	field.LatLon
	Name    string  `json:"name,omitempty"`
	MovedM  float64 `json:"moved_m"`
	Sorties int     `json:"sorties"`
	JobS    float64 `json:"job_s"`
	SavedS  float64 `json:"saved_s"`
}

func depotRows(request planner.Request, ranks []planner.DepotRank, names map[field.Point]string) []depotRow {
	rows := make([]depotRow, len(ranks))
	for i, rank := range ranks {
		moved := rank.At.Dist(request.Depot)
		rows[i] = depotRow{
			LatLon: request.Site.Frame.ToLatLon(rank.At), Name: names[rank.At], MovedM: math.Round(moved),
			Sorties: rank.Sorties, JobS: math.Round(rank.JobS), SavedS: math.Round(rank.SavedS),
		}
		const samePlaceM = 0.1 // chosen well above the rounding of a written position
		if moved < samePlaceM && rows[i].Name == "" {
			rows[i].Name = "the job's depot"
		}
	}
	return rows
}

func printDepots(w io.Writer, rows []depotRow, u units.System) {
	table := planfile.NewTable(w, "rank", "latitude", "longitude", "moved "+u.Length.Symbol,
		"sorties", "job minutes", "minutes saved", "")
	for i, row := range rows {
		savedTenths := int(math.Round(row.SavedS / 6)) // of a minute; a whole number, so that -0.0 is never shown
		table.Row(strconv.Itoa(i+1), fmt.Sprintf("%.6f", row.Lat), fmt.Sprintf("%.6f", row.Lon),
			u.Length.Number(row.MovedM), strconv.Itoa(row.Sorties),
			fmt.Sprintf("%.1f", row.JobS/60), fmt.Sprintf("%.1f", float64(savedTenths)/10), row.Name)
	}
	table.Flush()
	if len(rows) > 0 && rows[0].SavedS > 0 {
		best := rows[0]
		fmt.Fprintf(w, "\nTo use the first, write in the job:  depot: {lat: %.6f, lon: %.6f}\n", best.Lat, best.Lon)
	} else {
		fmt.Fprintln(w, "\nNone of these saves time over the job's depot.")
	}
}
