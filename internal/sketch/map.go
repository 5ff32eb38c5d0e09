package sketch

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"sprayd/internal/bounds"
	"sprayd/internal/overflight"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

// palette stays distinct under the common kinds of colour blindness. It repeats, so sorties are numbered as well.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xa3, 0x48, 0x8c, 0xff},
	{0xb5, 0x89, 0x00, 0xff}, {0x3d, 0x9f, 0xd6, 0xff}, {0x33, 0x22, 0x88, 0xff},
}

// Palette returns the colours of the first sorties. Later ones repeat them.
func Palette() []color.RGBA { return slices.Clone(palette) }

func colourOf(sortie int) string {
	c := palette[max(sortie-1, 0)%len(palette)]
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// Map is a site from above, with a plan or a record on it.
type Map struct {
	Site     *field.Site
	Depot    field.Point
	Length   units.Unit
	SwathM   float64 // as it is drawn
	Sorties  []Sortie
	Marks    []Mark
	Profiles []overflight.Profile // of a plan; a record has none
}

// Sortie is a sortie's lines, and its number from 1.
type Sortie struct {
	Number int
	overflight.Lines
}

// Mark is a set of lines that are drawn alike, above the swaths.
type Mark struct {
	Meaning string
	Style   string  // SVG attributes
	WidthPx float64 // 0 for the width of a swath
	Paths   [][]field.Point
}

// Picture is the content of an SVG element, with its size.
type Picture struct {
	Width, Height float64
	Content       string
}

const (
	swathStyle = `stroke-opacity=".55"`
	highStyle  = `stroke-dasharray="6 4"`
)

// Draw returns the map at a width, and as large as a height allows. It also counts the hazards that it could not name.
func (m Map) Draw(width, tallest float64) (picture Picture, unnamed int) {
	v := fit(m.extent(), width, tallest)
	var out strings.Builder
	stroke := func(class, data string, width float64, style string) {
		if data != "" {
			fmt.Fprintf(&out, "<path class=\"%s\" d=\"%s\" fill=\"none\" stroke-width=\"%.2f\" %s/>\n",
				class, data, width, style)
		}
	}
	inColour := func(s Sortie, style string) string { return `stroke="` + colourOf(s.Number) + `" ` + style }

	out.WriteString(v.ground(m.Site))
	swathPx := max(m.SwathM*v.perMetre, 0.5)
	for _, s := range m.Sorties {
		stroke("swath", v.lines(s.Spray), swathPx, inColour(s, swathStyle))
	}
	for _, mark := range m.Marks {
		stroke("mark", v.lines(mark.Paths), mark.width(swathPx), mark.Style)
	}
	for _, f := range m.Site.Fields {
		stroke("edge", v.rings(f.Drawn.Rings()), 1, `stroke="#444"`)
	}
	// Transfers get thinner as there are more of them. The widths, in pixels, were chosen for looks.
	const thinnest, thickest, allTogether = 0.4, 1.6, 30
	transferPx := max(thinnest, min(thickest, allTogether/float64(len(m.Sorties)+1)))
	for _, s := range m.Sorties {
		stroke("transfer", v.lines(s.Low), transferPx, inColour(s, ""))
		stroke("transfer", v.lines(s.High), transferPx, inColour(s, highStyle))
	}
	labels, unnamed := v.labels(m)
	return Picture{v.width, v.height, out.String() + labels}, unnamed
}

func (m Mark) width(swathPx float64) float64 {
	if m.WidthPx > 0 {
		return m.WidthPx
	}
	return swathPx
}

// extent is the ground that the map shows. Hazards count only where they are near, since a wire may run on for miles.
func (m Map) extent() bounds.Box {
	all := [][]field.Point{{m.Depot}}
	for _, f := range m.Site.Fields {
		all = append(all, f.Drawn.Outer)
	}
	for _, s := range m.Sorties {
		all = slices.Concat(all, s.Low, s.High)
	}
	for _, mark := range m.Marks {
		all = append(all, mark.Paths...)
	}
	const nearM = 30 // chosen: about the fall of a tall tree
	near := bounds.Of(all...).Grown(nearM)
	for _, h := range m.Site.Hazards {
		if box := bounds.Of(ringsOf(h)...); near.Holds(box.Min, box.Max) {
			all = append(all, []field.Point{box.Min, box.Max})
		}
	}
	return bounds.Of(all...)
}

// Key is one entry of a legend. Its sample is SVG for a box of 28 by 14.
type Key struct{ Sample, Meaning string }

// Keys returns the legend of all that is on the map, given what its swaths mean.
func (m Map) Keys(swaths string) (keys []Key) {
	line := func(paths [][]field.Point, width float64, style, meaning string) {
		sample := fmt.Sprintf(`<path d="M2 7h24" stroke-width="%g" %s/>`, width, style)
		if key := (Key{sample, meaning}); len(paths) > 0 && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	for _, s := range m.Sorties {
		line(s.Spray, 12, `stroke="`+colourOf(1)+`" `+swathStyle, swaths)
		line(s.Low, 1.6, `stroke="`+ink+`"`, "Transfer at work height")
		line(s.High, 1.6, `stroke="`+ink+`" `+highStyle, "Transfer at safe height or above")
	}
	for _, mark := range m.Marks {
		line(mark.Paths, mark.width(12), mark.Style, mark.Meaning)
	}
	return append(keys, groundKeys(m.Site, m.Profiles)...)
}
