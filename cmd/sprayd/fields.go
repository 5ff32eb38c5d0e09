package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/units"
	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

func newFieldsCommand() *cobra.Command {
	var (
		asJSON  bool
		options fieldfile.Options
		system  = "metric"
	)
	cmd := &cobra.Command{
		Use:   "fields FILE...",
		Short: "List the fields and hazards in boundary files",
		Long: `List the fields in boundary files, with the numbers and names that a job's select key takes, and the
hazards with their kinds and heights.

The format is recognised by content: GeoJSON, KML, KMZ, shapefile, ISOXML, GPX, WKT, QGroundControl plan,
Mission Planner polygon or fence, AgOpenGPS, or a list of corners in CSV or text; loose or zipped.`,
		Example: `  sprayd fields farm.kmz
  sprayd fields parcels.zip --json
  sprayd fields poles.kml --obstacles
  sprayd fields corners.txt --depot 48.2355,15.0218`,
		Args: boundaryFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			endOnFirstSignal()
			catalog, err := config.ReadCatalog(args, options)
			if err != nil {
				return badInput(err)
			}
			if options.Depot != nil {
				catalog.NoteIfFar(*options.Depot)
			}
			if !asJSON {
				printCatalog(cmd.OutOrStdout(), catalog, units.For(system))
			}
			if err := catalog.Err(); err != nil {
				return badInput(fmt.Errorf("%s: %w", strings.Join(args, ", "), err))
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(summarize(catalog))
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&options.AsObstacles, "obstacles", false, "read the files as obstacle files")
	cmd.Flags().Func("depot", "a place near the fields, `LAT,LON`; settles which of the two a bare list gives first",
		intoPosition(&options.Depot))
	cmd.Flags().Func("units", "`metric|us` (default metric)", func(name string) error {
		system = strings.ToLower(name)
		if system != "metric" && system != "us" {
			return errors.New("give metric or us")
		}
		return nil
	})
	return cmd
}

func boundaryFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s needs a boundary file, such as a KML, GeoJSON or zipped shapefile", cmd.Name())
	}
	return nil
}

func intoPosition(target **field.LatLon) func(string) error {
	return func(text string) error {
		at, err := fieldfile.ParsePosition(text)
		*target = &at
		return err
	}
}

type catalogSummary struct {
	Fields    int             `json:"fields"`
	Holes     int             `json:"holes"`
	AreaM2    float64         `json:"area_m2"`
	Obstacles int             `json:"obstacles"`
	List      []fieldSummary  `json:"list"`
	Hazards   []hazardSummary `json:"hazards,omitempty"`
	Notes     []string        `json:"notes,omitempty"`
}

type fieldSummary struct {
	Number int     `json:"number"`
	Name   string  `json:"name"`
	Holes  int     `json:"holes"`
	AreaM2 float64 `json:"area_m2"`
	field.LatLon
}

// solidKind is the word in files for [field.Solid].
const solidKind = "obstacle"

type hazardSummary struct {
	Name    string  `json:"name"`
	Kind    string  `json:"kind"`
	HeightM float64 `json:"height_m,omitempty"`
	Shape   string  `json:"shape"`
	RadiusM float64 `json:"radius_m,omitempty"`
	field.LatLon
}

func summarizeHazard(o field.Obstacle) hazardSummary {
	hundredths := func(x float64) float64 { return math.Round(x*100) / 100 }
	shape := "line"
	if o.Closed {
		shape = "area"
	} else if len(o.Points) == 1 {
		shape = "point"
	}
	return hazardSummary{
		Name: o.Name, Kind: cmp.Or(string(o.Kind), solidKind), HeightM: hundredths(o.Height),
		Shape: shape, RadiusM: hundredths(o.Radius), LatLon: roundedMiddle(field.Outline{Outer: o.Points}),
	}
}

func roundedMiddle(outline field.Outline) field.LatLon {
	at := config.Middle(outline)
	return field.LatLon{Lat: math.Round(at.Lat*1e6) / 1e6, Lon: math.Round(at.Lon*1e6) / 1e6}
}

func summarize(catalog *config.Catalog) catalogSummary {
	tenths := func(x float64) float64 { return math.Round(x*10) / 10 }
	summary := catalogSummary{Fields: len(catalog.Fields), Obstacles: len(catalog.Obstacles), Notes: catalog.Notes}
	summary.List = make([]fieldSummary, 0, len(catalog.Fields))
	for i, f := range catalog.Fields {
		area, at := f.Area(), roundedMiddle(f)
		summary.List = append(summary.List, fieldSummary{i + 1, f.Name, len(f.Holes), tenths(area), at})
		summary.Holes, summary.AreaM2 = summary.Holes+len(f.Holes), summary.AreaM2+area
	}
	summary.AreaM2 = tenths(summary.AreaM2)
	for _, o := range catalog.Obstacles {
		summary.Hazards = append(summary.Hazards, summarizeHazard(o))
	}
	return summary
}

func printCatalog(w io.Writer, catalog *config.Catalog, u units.System) {
	summary := summarize(catalog)
	if summary.Fields > 0 {
		printFields(w, summary.List, u)
	}
	if summary.Obstacles > 0 {
		printHazards(w, summary.Hazards, u)
	}
	fmt.Fprintf(w, "%s: %s, %s, %s", strings.Join(catalog.Formats, ", "),
		planfile.Count(summary.Fields, "field"), planfile.Count(summary.Holes, "hole"), u.Area.Format(summary.AreaM2))
	if summary.Obstacles > 0 {
		fmt.Fprintf(w, ", and %s", planfile.Count(summary.Obstacles, "obstacle"))
	}
	fmt.Fprintln(w)
	printNotes(w, summary.Notes)
}

func printFields(w io.Writer, fields []fieldSummary, u units.System) {
	table := planfile.NewTable(w, "number", "area "+u.Area.Symbol, "holes", "latitude", "longitude", "name")
	for _, f := range fields {
		table.Row(strconv.Itoa(f.Number), u.Area.Number(f.AreaM2), strconv.Itoa(f.Holes),
			fmt.Sprintf("%.5f", f.Lat), fmt.Sprintf("%.5f", f.Lon), f.Name)
	}
	table.Flush()
	fmt.Fprintln(w)
}

func printHazards(w io.Writer, hazards []hazardSummary, u units.System) {
	length := u.Length
	length.Decimals = 1
	table := planfile.NewTable(w, "hazard", "height "+length.Symbol, "shape", "radius "+length.Symbol,
		"latitude", "longitude", "name")
	for _, h := range hazards {
		height, radius := "-", "-"
		if h.HeightM > 0 {
			height = length.Number(h.HeightM)
		} else if h.Kind == solidKind {
			height = "unknown"
		}
		if h.RadiusM > 0 {
			radius = length.Number(h.RadiusM)
		}
		table.Row(h.Kind, height, h.Shape, radius, fmt.Sprintf("%.5f", h.Lat), fmt.Sprintf("%.5f", h.Lon), h.Name)
	}
	table.Flush()
	fmt.Fprintln(w)
}
