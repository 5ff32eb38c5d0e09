package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"sprayd/internal/config"
	"sprayd/internal/sketch"
	"sprayd/internal/units"
)

// Policy is the content security policy of the pages: they run no script and load nothing.
const Policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

// page is what the record and the plan have in common. All its text is escaped by the template.
type page struct {
	Kind, Name, Subtitle string
	Warnings             []string
	Headlines            []fact
	Facts                []fact
	Map                  siteMap
	Tables               []table // one without rows is left out
	Profiles             *profiles
	Notes                []string
	Signed               bool // it ends with a line for the operator's signature
}

type fact struct{ Name, Value string }

type table struct {
	Title   string
	Columns []column
	Rows    [][]string
	Total   []string
}

type column struct {
	Name, Unit string
	Text       bool // set to the left, and may wrap
}

// Policy is for the template.
func (page) Policy() string { return Policy }

// Patterns is for the template.
func (page) Patterns() template.HTML { return sketch.Patterns }

func (p page) write(w io.Writer) error { return pageTemplate.Execute(w, p) }

// jobFacts lists what the job file says. A record keeps the empty lines, to be filled in with a pen.
func jobFacts(job *config.Job, u units.System, keepEmpty bool) []fact {
	target := fact{"Target rate", u.Rate.Format(job.Spray.RateLHa)}
	if job.Spray.FlowLMin > 0 {
		target = fact{"Target flow", u.Flow.Format(job.Spray.FlowLMin)}
	}
	fine := u.Length
	fine.Decimals = 1
	heightAndSpeed := fine.Format(job.Flight.WorkHeightM) + ", " + u.Speed.Format(job.Flight.SpeedMS)
	facts := []fact{
		{"Product", job.Record.Product}, target,
		{"Operator", job.Record.Operator}, {"Swath", fine.Format(job.Spray.SwathM)},
		{"Weather", job.Record.Weather}, {"Height, speed", heightAndSpeed},
		{"Notes", job.Record.Notes}, {"Edge margin", fine.Format(job.Spray.MarginM)},
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Value == "" && !keepEmpty })
}

// minutes writes a flight's time as 7:05.
func minutes(seconds float64) string {
	whole := int(math.Round(seconds))
	return fmt.Sprintf("%d:%02d", whole/60, whole%60)
}

// hours writes a job's time as 2 h 05 min.
func hours(seconds float64) string {
	whole := int(math.Round(seconds / 60))
	if whole < 60 {
		return fmt.Sprintf("%d min", whole)
	}
	return fmt.Sprintf("%d h %02d min", whole/60, whole%60)
}

// ranges writes rising numbers as 1–3, 7.
func ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		first, part := i, strconv.Itoa(numbers[i])
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i > first {
			part += "–" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

// amount writes a table's cell: a dash for none, and never zero for something.
func amount(unit units.Unit, metric float64) string {
	const trace = 1e-3
	least := math.Pow(10, -float64(unit.Decimals)) * unit.Size
	switch {
	case metric < trace:
		return "–"
	case metric < least/2:
		return "<" + unit.Number(least)
	}
	return unit.Number(metric)
}

// finer returns the unit with one more decimal: one sortie is often under a hectare.
func finer(unit units.Unit) units.Unit {
	unit.Decimals++
	return unit
}

func percent(part, whole float64) string {
	if whole == 0 {
		return "–"
	}
	return strconv.FormatFloat(100*part/whole, 'f', 1, 64)
}
