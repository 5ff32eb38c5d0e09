package sketch

import (
	"cmp"
	"slices"

	"sprayd/internal/overflight"
	"sprayd/planner/field"
)

// callout is the label of a crossing in a profile: the hazard's name, its height, and the height flown. The callouts
// stand in one row above the plot, in flying order, so the lines that lead down from them never cross.
type callout struct {
	hazard            field.Hazard
	name, fact, flown string
	mark              field.Point
	x, width          float64
}

// calloutHeight is the room for the row, and for its lines to slant in.
const calloutHeight = 3*lineHeight + 16

// nameCrossings marks every crossing, and gives a callout to as many as the row holds.
func (p *plot) nameCrossings() {
	var all []callout
	for _, c := range byWeight(p.Site, p.Profile.Crossings) {
		all = append(all, p.calloutFor(c))
	}
	for _, c := range spread(all, p.frame.Max.X) {
		colour := looks[overflight.ClassOf(c.hazard)].line
		row := func(n float64) field.Point { return field.Point{X: c.x, Y: n * lineHeight} }
		p.line(colour, 0.6, row(3), field.Point{X: c.mark.X, Y: calloutHeight}, c.mark)
		p.text(row(0.6), colour, c.name)
		p.text(row(1.5), colour, c.fact)
		p.plate(labelBox(row(2.5), c.flown), ink, "#fff", c.flown)
	}
	for _, c := range all {
		p.WriteString(diamond(c.mark))
	}
}

func (p *plot) calloutFor(crossing overflight.Crossing) callout {
	h, middle := p.Site.Hazards[crossing.Hazard], p.Profile.At((crossing.FromM+crossing.ToM)/2)
	c := callout{
		hazard: h, name: overflight.Short(h.Name), fact: overflight.Fact(h, p.Length),
		flown: overflight.Height(crossing.Height, p.Length), mark: p.at(middle.AlongM, middle.Height),
	}
	for _, text := range []string{c.name, c.fact, c.flown} {
		c.width = max(c.width, TextWidth(text, fontSize)+10)
	}
	return c
}

// spread takes callouts while a row of this width holds them, and sets each as near its mark as the others allow.
func spread(wanted []callout, width float64) (row []callout) {
	free := width
	for _, c := range wanted {
		if c.width <= free {
			row, free = append(row, c), free-c.width
		}
	}
	slices.SortStableFunc(row, func(a, b callout) int { return cmp.Compare(a.mark.X, b.mark.X) })
	edge := 0.0
	for i, c := range row {
		row[i].x = max(c.mark.X, edge+c.width/2)
		edge = row[i].x + c.width/2
	}
	edge = width
	for i, c := range slices.Backward(row) {
		row[i].x = min(c.x, edge-c.width/2)
		edge = row[i].x - c.width/2
	}
	return row
}
