package planfile

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"sprayd/internal/overflight"
	"sprayd/planner"
)

// WriteTables prints the plan for a terminal: the combinations that were tried, if any, a row for each hazard and
// each sortie, and what is known of the ground. The plan's own notes say what is assumed of the hazards.
func (j Job) WriteTables(w io.Writer) {
	crop := 0.0
	for _, f := range j.Site.Fields {
		crop += f.CropArea()
	}
	fmt.Fprintf(w, "%s: %s to spray in %s\n\n", j.Name, j.Units.Area.Format(crop), Count(len(j.Site.Fields), "field"))
	if len(j.Plan.Trials) > 1 {
		j.writeTrials(w)
	}
	brief := j.Brief()
	if len(j.Site.Hazards) > 0 {
		writeHazards(w, brief)
	}
	j.writeSorties(w)
	length := j.Units.Length
	fmt.Fprintf(w, "\n%s: %s spraying, %s of transfers, %s with service.\n", Count(len(j.Plan.Sorties), "sortie"),
		length.Format(j.Plan.SprayM()), length.Format(j.Plan.TransferM()), Duration(j.Plan.JobS(j.Spec)))
	if brief.Basis == overflight.Level {
		fmt.Fprintf(w, "\nCaution: %s\n", overflight.LevelAssumption)
	} else {
		fmt.Fprintf(w, "\n%s\n", brief.Ground())
	}
}

func writeHazards(w io.Writer, brief overflight.Brief) {
	table := NewTable(w, "kind", "height", "crossings", "lowest", "above its top", "hazard")
	for _, t := range overflight.Tallies(brief.Site, brief.Profiles) {
		height, lowest, gap := t.Heights(brief.Length)
		table.Row(overflight.Kind(t.Hazard), height, strconv.Itoa(t.Crossings), lowest, gap, overflight.Plain(t.Name))
	}
	table.Flush()
	fmt.Fprintln(w)
}

func (j Job) writeTrials(w io.Writer) {
	length := j.Units.Length
	table := NewTable(w, "heading", "order", "refill", "resume", "sorties",
		"spray "+length.Symbol, "transfer "+length.Symbol, "minutes", "")
	for _, t := range j.Plan.Trials {
		mark := ""
		if t.Chosen {
			mark = "<- kept"
		}
		table.Row(string(t.Heading), string(t.Order), string(t.Refill), string(t.Resume), strconv.Itoa(t.Sorties),
			length.Number(t.SprayM), length.Number(t.TransferM), minutes(t.FlightS), mark)
	}
	table.Flush()
	fmt.Fprintln(w)
}

func (j Job) writeSorties(w io.Writer) {
	u := j.Units
	table := NewTable(w, "sortie", "area "+u.Area.Symbol, "load "+u.Volume.Symbol,
		"distance "+u.Length.Symbol, "minutes", "tank", "battery", "fields")
	var total planner.Sortie
	for i, s := range j.Plan.Sorties {
		tank, battery := "keep", "stays in"
		if s.Refill {
			tank = "fill"
		}
		if i == 0 {
			battery = "fresh"
		} else if s.SwapBattery {
			battery = "swap"
		}
		table.Row(strconv.Itoa(i+1), u.Area.Number(s.AreaM2), u.Volume.Number(u.Volume.Up(s.LoadL)),
			u.Length.Number(s.DistanceM), minutes(s.FlightS), tank, battery, j.fieldsOf(s))
		total.AreaM2 += s.AreaM2
		total.Litres += s.Litres
		total.DistanceM += s.DistanceM
	}
	// Loads count what stays in the tank again, so the mix to make is the sum of what is used.
	table.Row("total", u.Area.Number(total.AreaM2), u.Volume.Number(u.Volume.Up(total.Litres)),
		u.Length.Number(total.DistanceM), minutes(j.Plan.FlightS()), "", "", "")
	table.Flush()
}

func (j Job) fieldsOf(s planner.Sortie) string {
	const mostNamed = 4
	var names []string
	for _, leg := range s.Legs {
		if name := j.fieldOf(leg); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > mostNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNamed-1], ", "), len(names)-mostNamed+1)
	}
	return strings.Join(names, ", ")
}

// Table aligns columns to the right, except the last. That one is free text in any script, whose width is not known.
type Table struct{ w *tabwriter.Writer }

// NewTable starts a table with its headings.
func NewTable(w io.Writer, headings ...string) Table {
	t := Table{tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)}
	t.Row(headings...)
	return t
}

// Row adds a row.
func (t Table) Row(cells ...string) {
	last := len(cells) - 1
	row := strings.TrimRight(strings.Join(cells[:last], "\t"), "\t") + "\t"
	if cells[last] != "" {
		row = strings.Join(cells[:last], "\t") + "\t  " + cells[last]
	}
	fmt.Fprintln(t.w, row)
}

// Flush prints the table.
func (t Table) Flush() { _ = t.w.Flush() }

// Count gives a number with its noun: "1 field", "3 fields".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func minutes(seconds float64) string { return strconv.FormatFloat(seconds/60, 'f', 1, 64) }

// Duration gives seconds as "25 min" or "3 h 05 min".
func Duration(seconds float64) string {
	whole := int(seconds/60 + 0.5)
	if whole < 60 {
		return fmt.Sprintf("%d min", whole)
	}
	return fmt.Sprintf("%d h %02d min", whole/60, whole%60)
}
