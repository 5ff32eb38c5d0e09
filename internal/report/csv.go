package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"sprayd/internal/units"
	"sprayd/mission"
)

// csvRow is the account of one scope: the job, a field, a sortie, or a sortie in one field.
type csvRow struct {
	scope, sortie, field string
	*tally
	flight *mission.Flight // for the scope of a whole sortie
}

type csvColumn struct {
	name string
	cell func(csvRow) string
}

func (r *Record) writeCSV(w io.Writer) error {
	// Without a byte-order mark, Excel reads names in the local code page.
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	columns := r.csvColumns()
	lines := [][]string{nil}
	for _, column := range columns {
		lines[0] = append(lines[0], column.name)
	}
	for _, row := range r.csvRows() {
		line := make([]string, len(columns))
		for i, column := range columns {
			line[i] = escapeFormula(column.cell(row))
		}
		lines = append(lines, line)
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out.WriteAll(lines)
}

func (r *Record) csvRows() []csvRow {
	rows := []csvRow{{scope: "job", tally: &r.total}}
	for i := range r.fields {
		rows = append(rows, csvRow{scope: "field", field: r.fieldName(i), tally: &r.fields[i]})
	}
	if len(r.beyond.sorties) > 0 {
		rows = append(rows, csvRow{scope: "field", field: r.fieldName(outside), tally: &r.beyond})
	}
	for _, s := range r.sorties {
		number := strconv.Itoa(s.flight.Sortie)
		rows = append(rows, csvRow{scope: "sortie", sortie: number, tally: &s.tally, flight: &s.flight})
		for in, part := range s.parts {
			rows = append(rows, csvRow{scope: "sortie-field", sortie: number, field: r.fieldName(in), tally: part})
		}
	}
	return rows
}

func (r *Record) csvColumns() []csvColumn {
	u := units.For(r.job.Units)
	// A quantity's column ends in its unit, and is empty in the rows that it does not apply to.
	quantity := func(name string, unit units.Unit, value func(csvRow) (float64, bool)) csvColumn {
		unit.Decimals += 2
		name += "_" + strings.ToLower(strings.ReplaceAll(unit.Symbol, "/", "_"))
		return csvColumn{name, func(row csvRow) string {
			if metric, applies := value(row); applies {
				return unit.Number(metric)
			}
			return ""
		}}
	}
	ofFlight := func(value func(*mission.Flight) float64) func(csvRow) (float64, bool) {
		return func(row csvRow) (float64, bool) {
			if row.flight == nil {
				return 0, false
			}
			return value(row.flight), true
		}
	}
	fixed := func(name, text string) csvColumn { return csvColumn{name, func(csvRow) string { return text }} }
	seconds := units.Unit{Symbol: "s", Size: 1}
	return []csvColumn{
		fixed("job", r.job.Name),
		{"scope", func(row csvRow) string { return row.scope }},
		{"sortie", func(row csvRow) string { return row.sortie }},
		{"field", func(row csvRow) string { return row.field }},
		{"start", func(row csvRow) string { return r.stamp(row.start) }},
		{"end", func(row csvRow) string { return r.stamp(row.end) }},
		quantity("crop", u.Area, func(row csvRow) (float64, bool) { return row.crop, row.sortie == "" }),
		quantity("covered", u.Area, func(row csvRow) (float64, bool) { return row.covered, row.sortie == "" }),
		quantity("sprayed", u.Area, func(row csvRow) (float64, bool) { return row.sprayed, true }),
		quantity("applied", u.Volume, func(row csvRow) (float64, bool) { return row.litres, true }),
		{"volume_source", csvRow.source},
		quantity("rate", u.Rate, csvRow.rate),
		quantity("accepted", u.Area, func(row csvRow) (float64, bool) { return row.accepted, true }),
		quantity("unconfirmed", u.Area, func(row csvRow) (float64, bool) { return row.unconfirmed, true }),
		quantity("gaps", u.Area, func(row csvRow) (float64, bool) { return row.gaps, true }),
		quantity("sprayed_again", u.Area, func(row csvRow) (float64, bool) { return row.twice, row.sortie == "" }),
		quantity("left", u.Area, func(row csvRow) (float64, bool) { return row.left, row.sortie == "" }),
		quantity("skipped", u.Area, func(row csvRow) (float64, bool) { return row.skipped, row.sortie == "" }),
		quantity("off_target", u.Volume, func(row csvRow) (float64, bool) { return row.offLitres, true }),
		quantity("off_target", u.Length, func(row csvRow) (float64, bool) { return row.offM, true }),
		quantity("loaded", u.Volume, ofFlight(func(f *mission.Flight) float64 { return f.LoadedL })),
		quantity("distance", u.Length, ofFlight(func(f *mission.Flight) float64 { return f.DistanceM })),
		quantity("flight", seconds, ofFlight(func(f *mission.Flight) float64 { return f.FlightS })),
		{"ended", func(row csvRow) string {
			if row.flight == nil {
				return ""
			}
			return row.flight.Ending
		}},
		fixed("product", r.job.Record.Product),
		fixed("operator", r.job.Record.Operator),
		fixed("weather", r.job.Record.Weather),
		fixed("notes", r.job.Record.Notes),
	}
}

func (r *Record) stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return r.local(t).Format(time.RFC3339)
}

// escapeFormula keeps a spreadsheet from running a cell as a formula, by an apostrophe before the sign that would start
// one. Where lists are separated by semicolons, a cell may also start after one of those, a tab or a line break.
func escapeFormula(cell string) string {
	var out strings.Builder
	atStart := true
	for _, c := range cell {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", c) {
			out.WriteByte('\'')
		}
		out.WriteRune(c)
		atStart = strings.ContainsRune(";\t\r\n", c) || atStart && (unicode.IsSpace(c) || c == '"')
	}
	return out.String()
}
