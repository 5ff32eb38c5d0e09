package planfile

import (
	"fmt"
	"strings"

	"sprayd/internal/overflight"
	"sprayd/internal/sketch"
	"sprayd/planner/field"
)

// The picture's layout, in pixels.
const (
	pageWidth  = 900
	pageMargin = 30
	mapHeight  = 820 // at most
	textSize   = 13
	rowHeight  = 20
)

// mostListed is how many sorties the picture lists. It was chosen; plan.html has them all.
const mostListed = 24

// Map returns the plan from above.
func (j Job) Map(brief overflight.Brief) sketch.Map {
	const drawnShare = 0.8 // of a swath's width; chosen so that single runs can be told apart
	m := sketch.Map{
		Site: j.Site, Depot: j.Depot, Length: j.Units.Length, SwathM: drawnShare * j.Spec.SwathM,
		Profiles: brief.Profiles,
	}
	for i, sortie := range j.Plan.Sorties {
		m.Sorties = append(m.Sorties, sketch.Sortie{Number: i + 1, Lines: overflight.LinesOf(sortie)})
	}
	return m
}

// SVG returns a picture of the plan, coloured by sortie. It needs nothing from outside itself.
func (j Job) SVG() ([]byte, error) {
	brief, length := j.Brief(), j.Units.Length
	c := &column{y: 30}
	c.text(pageMargin, `font-size="19" font-weight="bold"`, j.Name)
	c.paragraph(fmt.Sprintf("Sorties: %d. Spraying: %s. Transfers: %s. In the air: %.1f min.", len(j.Plan.Sorties),
		length.Format(j.Plan.SprayM()), length.Format(j.Plan.TransferM()), j.Plan.FlightS()/60))

	drawing := j.Map(brief)
	picture, unnamed := drawing.Draw(pageWidth, mapHeight)
	c.picture(0, picture)
	c.legend(drawing.Keys("Spraying"))
	if unnamed > 0 {
		c.paragraph("Not named on this map: " + Count(unnamed, "hazard") + ". The page plan.html lists them all.")
	}
	for _, text := range append(brief.Assumptions(), brief.Ground()) {
		c.paragraph(text)
	}
	j.listSorties(c, brief)

	return sketch.Document(j.Name, sketch.Picture{Width: pageWidth, Height: c.y + 10, Content: c.String()}), nil
}

// listSorties gives each sortie a line, and its profile where there is anything to fly over.
func (j Job) listSorties(c *column, brief overflight.Brief) {
	if len(j.Plan.Sorties) > mostListed {
		c.paragraph("The page plan.html gives each sortie's load and height profile.")
		return
	}
	withProfiles := len(j.Site.Hazards) > 0 || j.Site.Relief != nil
	for i, sortie := range j.Plan.Sorties {
		c.y += rowHeight + 6
		c.WriteString(sketch.Badge(field.Point{X: pageMargin + 11, Y: c.y - 4}, i+1))
		c.text(pageMargin+30, "", j.describe(sortie))
		if withProfiles {
			side := sketch.SideView{Site: j.Site, Sortie: i + 1, Profile: brief.Profiles[i], Length: brief.Length}
			c.picture(pageMargin, side.Draw(pageWidth-2*pageMargin))
		}
	}
	if withProfiles {
		c.legend(sketch.ProfileKeys(brief.Profiles))
	}
	c.y += 10
}

// column sets things below each other.
type column struct {
	strings.Builder
	y float64 // the bottom of the last
}

func (c *column) text(x float64, style, text string) {
	fmt.Fprintf(c, "<text x=\"%.0f\" y=\"%.0f\" %s>%s</text>\n", x, c.y, style, sketch.Escape(text))
}

// textWidth guesses how wide plain text is, which is narrower than bold.
func textWidth(text string) float64 { return 0.88 * sketch.TextWidth(text, textSize) }

// paragraph breaks a text into lines, since SVG does not.
func (c *column) paragraph(text string) {
	for words := strings.Fields(text); len(words) > 0; {
		n := 1
		for n < len(words) && textWidth(strings.Join(words[:n+1], " ")) < pageWidth-2*pageMargin {
			n++
		}
		c.y += rowHeight
		c.text(pageMargin, "", strings.Join(words[:n], " "))
		words = words[n:]
	}
}

// picture adds a picture in an element of its own, which cuts off what reaches beyond it.
func (c *column) picture(x float64, p sketch.Picture) {
	c.y += 8
	fmt.Fprintf(c, "<svg x=\"%.0f\" y=\"%.0f\" width=\"%g\" height=\"%g\">\n%s</svg>\n",
		x, c.y, p.Width, p.Height, p.Content)
	c.y += p.Height
}

func (c *column) legend(keys []sketch.Key) {
	const samplePx, gapPx = 34, 16
	x := float64(pageWidth)
	for _, key := range keys {
		width := samplePx + textWidth(key.Meaning)
		if x+width > pageWidth-pageMargin {
			x, c.y = pageMargin, c.y+rowHeight
		}
		fmt.Fprintf(c, "<g transform=\"translate(%.0f %.0f)\">%s</g>", x, c.y-12, key.Sample)
		c.text(x+samplePx, "", key.Meaning)
		x += width + gapPx
	}
	c.y += 6
}
