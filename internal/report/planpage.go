package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"sprayd/internal/config"
	"sprayd/internal/planfile"
	"sprayd/internal/units"
	"sprayd/planner"
	"sprayd/planner/field"
)

// PlanPage writes a plan as a printable page: its map, what the crew loads for each sortie, and what each flies over.
func PlanPage(w io.Writer, job *config.Job, planned planfile.Job) error {
	site, plan, u, brief := planned.Site, planned.Plan, planned.Units, planned.Brief()
	facts := jobFacts(job, u, false)
	if ground := brief.Ground(); ground != "" {
		facts = append(facts, fact{"Ground", ground})
	}
	fields, total := planFields(site, plan, job.Spray.SwathM)
	return page{
		Kind: "Spray plan", Name: job.Name, Subtitle: "Depot at " + job.Depot.String(),
		Headlines: []fact{
			{"Area to spray", u.Area.Format(total.sprayed)},
			{"Mix needed", u.Volume.Format(u.Volume.Up(total.litres))},
			{"Sorties", strconv.Itoa(len(plan.Sorties))},
			{"In the air", hours(plan.FlightS())},
			{"With service", hours(plan.JobS(job.Spec()))},
		},
		Warnings: brief.Assumptions(), Facts: facts,
		Map: drawMap(planned.Map(brief), "Swaths, coloured and numbered by sortie"),
		Tables: []table{
			planSortieTable(site, plan, total, u), crossingTable(brief), planFieldTable(site, fields, total, u),
		},
		Profiles: drawProfiles(brief),
		Notes: slices.Concat(site.Notes, plan.Notes, []string{
			"Load is what the tank should hold at launch, with whatever was left in it. " +
				"Times are predictions, in still air.",
		}),
	}.write(w)
}

// planFields shares each sortie's area and litres among the fields.
func planFields(site *field.Site, plan *planner.Plan, swathM float64) (fields []tally, total tally) {
	fields = make([]tally, len(site.Fields))
	for i, sortie := range plan.Sorties {
		for _, leg := range sortie.Legs {
			if leg.Kind == planner.Spray && sortie.AreaM2 > 0 {
				area := leg.Stretch.Length() * swathM
				fields[plan.Runs[leg.Stretch.Run].Field].add(&tally{
					sorties: []int{i + 1}, sprayed: area, litres: sortie.Litres * area / sortie.AreaM2,
				})
			}
		}
	}
	for i := range fields {
		fields[i].crop = site.Fields[i].CropArea()
		total.add(&fields[i])
	}
	return fields, total
}

func planSortieTable(site *field.Site, plan *planner.Plan, total tally, u units.System) table {
	t := table{Title: "Sorties", Columns: []column{
		{Name: "Sortie", Text: true}, {Name: "Before it", Text: true}, {Name: "Load", Unit: u.Volume.Symbol},
		{Name: "Uses", Unit: u.Volume.Symbol}, {Name: "Area", Unit: u.Area.Symbol},
		{Name: "Distance", Unit: u.Length.Symbol},
		{Name: "Flight", Unit: "min:s"}, {Name: "Fields", Text: true},
	}}
	for i, sortie := range plan.Sorties {
		var names []string
		for _, leg := range sortie.Legs {
			if leg.Kind != planner.Spray {
				continue
			}
			if name := site.Fields[plan.Runs[leg.Stretch.Run].Field].Name; !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(i + 1), service(sortie),
			u.Volume.Number(u.Volume.Up(sortie.LoadL)), u.Volume.Number(sortie.Litres),
			amount(finer(u.Area), sortie.AreaM2), u.Length.Number(sortie.DistanceM),
			minutes(sortie.FlightS), strings.Join(names, ", "),
		})
	}
	t.Total = []string{
		"All", "", "", u.Volume.Number(u.Volume.Up(total.litres)), amount(finer(u.Area), total.sprayed),
		u.Length.Number(plan.SprayM() + plan.TransferM()), minutes(plan.FlightS()), "",
	}
	return t
}

func service(sortie planner.Sortie) string {
	switch {
	case sortie.Refill && sortie.SwapBattery:
		return "Refill, fresh battery"
	case sortie.Refill:
		return "Refill"
	case sortie.SwapBattery:
		return "Fresh battery"
	}
	return "–"
}

func planFieldTable(site *field.Site, fields []tally, total tally, u units.System) table {
	row := func(name string, t tally) []string {
		return []string{
			name, ranges(t.sorties), amount(finer(u.Area), t.crop),
			amount(finer(u.Area), t.sprayed), amount(u.Volume, t.litres),
		}
	}
	t := table{Title: "Fields", Total: row(fmt.Sprintf("All %d", len(fields)), total), Columns: []column{
		{Name: "Field", Text: true}, {Name: "Sorties", Text: true}, {Name: "Crop", Unit: u.Area.Symbol},
		{Name: "To spray", Unit: u.Area.Symbol}, {Name: "Mix", Unit: u.Volume.Symbol},
	}}
	for i, f := range fields {
		t.Rows = append(t.Rows, row(site.Fields[i].Name, f))
	}
	return t
}
