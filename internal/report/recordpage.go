package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"sprayd/internal/sketch"
	"sprayd/internal/units"
	"sprayd/mission"
	"sprayd/planner/field"
)

const (
	dateLayout = "2006-01-02"
	// The pump's lag leaves a sliver at many a swath's start; marks for those would hide the gaps that matter.
	// The length was chosen, not measured.
	markedGapM = 1
)

const (
	sprayedNote = "Sprayed is the length of swath over which the pump was seen running, times the swath width. " +
		"Covered is the share of the crop (the field less its margin and obstacles) that lies under those swaths, " +
		"taken as flown on their planned lines. Drift and the aircraft's wander about its line are not recorded."
	unseenNote = "Unseen ground was flown while the aircraft could not be heard. " +
		"It counts towards the rate, and never as sprayed. Gaps were missed, and are too short for the pump to follow."
)

var sourceNotes = map[string]string{
	"measured": "Volumes were measured by the aircraft's tank sensor.",
	"estimated": "Volumes were estimated from the pump's running, not measured. " +
		"The achieved rate therefore does not prove the pump's calibration.",
	"mixed": "Volumes were measured by a sensor on some sorties, " +
		"and estimated from the pump's running on those marked “est.”",
}

func (r *Record) writePage(w io.Writer) error {
	u := units.For(r.job.Units)
	rate := "–"
	if achieved, ok := r.total.rate(); ok {
		rate = u.Rate.Format(achieved)
	}
	p := page{
		Kind: "Spray record", Name: r.job.Name, Subtitle: r.subtitle(), Warnings: r.warnings(u),
		Headlines: []fact{
			{"Area sprayed", u.Area.Format(r.total.sprayed)},
			{"Crop covered", percent(r.total.covered, r.total.crop) + " %"},
			{"Applied, " + cmp.Or(r.total.source(), "none"), u.Volume.Format(r.total.litres)},
			{"Achieved rate", rate},
			{"Sorties", strconv.Itoa(len(r.sorties))},
		},
		Facts:  jobFacts(r.job, u, true),
		Map:    drawMap(r.asApplied(u), "Sprayed, coloured and numbered by sortie"),
		Tables: []table{r.fieldTable(u), r.sortieTable(u), hazardTable(r.scene.Site, u.Length)},
		Notes: slices.Concat([]string{
			sprayedNote, unseenNote,
			"A field's times are those of the sorties that worked on it, " +
				"and its volume is its share of theirs by area.",
		}, r.scene.Site.Notes),
		Signed: true,
	}
	if note, ok := sourceNotes[r.total.source()]; ok {
		p.Notes = slices.Insert(p.Notes, 0, note)
	}
	return p.write(w)
}

func (r *Record) subtitle() string {
	flown := "Not flown yet"
	if !r.total.start.IsZero() {
		flown = "Flown " + r.local(r.total.start).Format(dateLayout)
		if r.severalDays() {
			flown += " to " + r.local(r.lastTime()).Format(dateLayout)
		}
	}
	depot, made := r.scene.Site.Frame.ToLatLon(r.scene.Depot), r.made.Format(dateLayout+" 15:04 (UTC-07:00)")
	return fmt.Sprintf("%s · depot at %s · record made %s", flown, depot, made)
}

func (r *Record) local(t time.Time) time.Time { return t.In(r.made.Location()) }

func (r *Record) lastTime() time.Time {
	last := r.sorties[len(r.sorties)-1]
	if last.end.IsZero() {
		return last.start
	}
	return last.end
}

func (r *Record) severalDays() bool {
	return r.local(r.total.start).Format(dateLayout) != r.local(r.lastTime()).Format(dateLayout)
}

// clock gives the date too where the page's one date would not do.
func (r *Record) clock(t time.Time) string {
	switch {
	case t.IsZero():
		return "–"
	case r.severalDays():
		return r.local(t).Format("01-02 15:04")
	}
	return r.local(t).Format("15:04")
}

func (r *Record) warnings(u units.System) []string {
	var warnings []string
	if r.scene.Rehearsal {
		warnings = append(warnings, "These flights were simulated: no ground was sprayed.")
	}
	note := func(unit units.Unit, quantity float64, format string) {
		if text := amount(finer(unit), quantity); text != "–" {
			warnings = append(warnings, fmt.Sprintf(format, text+" "+unit.Symbol))
		}
	}
	note(u.Area, r.total.left, "%s has not been sprayed yet.")
	note(u.Area, r.total.unconfirmed, "%s is unconfirmed: it may or may not have been sprayed.")
	note(u.Area, r.total.accepted, "%s was not seen sprayed, and was accepted by the operator.")
	note(u.Area, r.total.skipped, "%s was skipped by the operator.")
	note(u.Area, r.total.twice, "%s was sprayed more than once.")
	note(u.Volume, r.total.offLitres, "%s fell off target.")
	return warnings
}

func (r *Record) asApplied(u units.System) sketch.Map {
	m := sketch.Map{Site: r.scene.Site, Depot: r.scene.Depot, Length: u.Length, SwathM: r.scene.SwathM}
	var spills [][]field.Point
	for _, flight := range r.scene.Flights {
		sortie := sketch.Sortie{Number: flight.Sortie}
		for _, stretch := range flight.Sprayed {
			sortie.Spray = append(sortie.Spray, r.path(stretch))
		}
		m.Sorties = append(m.Sorties, sortie)
		for _, spill := range flight.OffTarget {
			spills = append(spills, spill.Path)
		}
	}
	paths := map[mission.Ground][][]field.Point{}
	for _, patch := range r.scene.Patches {
		if patch.Ground != mission.GroundGap || patch.Stretch.Length() >= markedGapM {
			paths[patch.Ground] = append(paths[patch.Ground], r.path(patch.Stretch))
		}
	}
	mark := func(paths [][]field.Point, meaning string, widthPx float64, style string) {
		m.Marks = append(m.Marks, sketch.Mark{Meaning: meaning, Style: style, WidthPx: widthPx, Paths: paths})
	}
	mark(paths[mission.GroundAccepted], "Accepted unseen", 0, `stroke="url(#accepted)"`)
	mark(paths[mission.GroundUnconfirmed], "Unconfirmed", 0, `stroke="url(#unconfirmed)"`)
	mark(paths[mission.GroundLeft], "Left to spray", 1, `stroke="#777"`)
	mark(paths[mission.GroundSkipped], "Skipped", 1, `stroke="#999" stroke-dasharray="1 4"`)
	mark(paths[mission.GroundGap], "Gap", 4, `stroke="#000" stroke-linecap="square"`)
	mark(spills, "Off target", 6, `stroke="#c00018" stroke-linecap="round" stroke-dasharray="0 8"`)
	return m
}

// outcomeColumns and outcomeCells are the part that the tables of fields and of sorties share.
func outcomeColumns(u units.System) []column {
	return []column{
		{Name: "Sprayed", Unit: u.Area.Symbol}, {Name: "Applied", Unit: u.Volume.Symbol},
		{Name: "Rate", Unit: u.Rate.Symbol}, {Name: "Unseen", Unit: u.Area.Symbol},
		{Name: "Gaps", Unit: u.Area.Symbol}, {Name: "Off target", Unit: u.Volume.Symbol},
	}
}

func (r *Record) outcomeCells(t *tally, u units.System) []string {
	area := finer(u.Area)
	applied, rate := amount(u.Volume, t.litres), "–"
	if r.total.source() == "mixed" && t.source() == "estimated" {
		applied = "est. " + applied
	}
	if achieved, ok := t.rate(); ok {
		rate = u.Rate.Number(achieved)
	}
	return []string{
		amount(area, t.sprayed), applied, rate, amount(area, t.unseen),
		amount(area, t.gaps), amount(finer(u.Volume), t.offLitres),
	}
}

func (r *Record) fieldTable(u units.System) table {
	row := func(name string, t *tally) []string {
		first := []string{
			name, ranges(t.sorties), r.clock(t.start), r.clock(t.end),
			amount(finer(u.Area), t.crop), percent(t.covered, t.crop),
		}
		return slices.Concat(first, r.outcomeCells(t, u), []string{amount(finer(u.Area), t.left+t.skipped)})
	}
	t := table{Title: "Fields", Total: row("All", &r.total), Columns: slices.Concat([]column{
		{Name: "Field", Text: true}, {Name: "Sorties", Text: true}, {Name: "From"}, {Name: "To"},
		{Name: "Crop", Unit: u.Area.Symbol}, {Name: "Covered", Unit: "%"},
	}, outcomeColumns(u), []column{{Name: "Not done", Unit: u.Area.Symbol}})}
	for i := range r.fields {
		t.Rows = append(t.Rows, row(r.fieldName(i), &r.fields[i]))
	}
	if len(r.beyond.sorties) > 0 {
		t.Rows = append(t.Rows, row(r.fieldName(outside), &r.beyond))
	}
	return t
}

func (r *Record) sortieTable(u units.System) table {
	t := table{Title: "Sorties", Columns: slices.Concat([]column{
		{Name: "Sortie", Text: true}, {Name: "From"}, {Name: "To"}, {Name: "Flight", Unit: "min:s"},
		{Name: "Loaded", Unit: u.Volume.Symbol},
	}, outcomeColumns(u), []column{{Name: "Fields", Text: true}, {Name: "Ended", Text: true}})}
	for _, s := range r.sorties {
		var names []string
		for in := range s.parts {
			if in != outside {
				names = append(names, r.fieldName(in))
			}
		}
		ending := s.flight.Ending
		if s.flight.End.IsZero() {
			ending = "no landing seen yet"
		}
		first := []string{
			strconv.Itoa(s.flight.Sortie), r.clock(s.start), r.clock(s.end),
			minutes(s.flight.FlightS), amount(u.Volume, s.flight.LoadedL),
		}
		last := []string{strings.Join(names, ", "), ending}
		t.Rows = append(t.Rows, slices.Concat(first, r.outcomeCells(&s.tally, u), last))
	}
	return t
}
