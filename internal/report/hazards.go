package report

import (
	"fmt"
	"strconv"
	"strings"

	"sprayd/internal/overflight"
	"sprayd/internal/sketch"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

// hazardTable lists every hazard, since a map may have no room to name them all.
func hazardTable(site *field.Site, length units.Unit) table {
	t := table{Title: "Hazards", Columns: []column{
		{Name: "Hazard", Text: true}, {Name: "Kind"}, {Name: "Height"},
	}}
	for _, tally := range overflight.Tallies(site, nil) {
		height, _, _ := tally.Heights(length)
		t.Rows = append(t.Rows, []string{overflight.Plain(tally.Name), overflight.Kind(tally.Hazard), height})
	}
	return t
}

// crossingTable is the table of hazards, with what a plan does over each.
func crossingTable(brief overflight.Brief) table {
	t := hazardTable(brief.Site, brief.Length)
	t.Columns = append(t.Columns, column{Name: "Crossings"}, column{Name: "Lowest", Unit: "above ground"},
		column{Name: "Above its top"}, column{Name: "Sorties", Text: true})
	for i, tally := range overflight.Tallies(brief.Site, brief.Profiles) {
		_, lowest, gap := tally.Heights(brief.Length)
		t.Rows[i] = append(t.Rows[i], strconv.Itoa(tally.Crossings), lowest, gap, ranges(tally.Sorties))
	}
	return t
}

func drawProfiles(brief overflight.Brief) *profiles {
	p := &profiles{Meaning: brief.Basis.Meaning(), Keys: toKeys(sketch.ProfileKeys(brief.Profiles))}
	for i, profile := range brief.Profiles {
		side := sketch.SideView{Site: brief.Site, Sortie: i + 1, Profile: profile, Length: brief.Length}
		p.Figures = append(p.Figures, figure{
			Title: fmt.Sprintf("Sortie %d", i+1), Caption: listCrossings(brief, profile),
			Wide: toPicture(side.Draw(widePx)), Narrow: toPicture(side.Draw(narrowPx)),
		})
	}
	return p
}

// listCrossings tells of every crossing in flying order, since a profile may have no room to label them all.
func listCrossings(brief overflight.Brief, profile overflight.Profile) string {
	var told []string
	for _, c := range profile.Crossings {
		told = append(told, c.Words(brief.Site, brief.Length))
	}
	if len(told) == 0 {
		return ""
	}
	return "Passes " + strings.Join(told, "; ") + "."
}
