package planfile

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"sprayd/internal/scanline"
	"sprayd/planner"
	"sprayd/planner/field"
)

// The picture's layout, in pixels.
const (
	pageWidth   = 900
	pageMargin  = 30
	titleHeight = 74
	mapHeight   = 820 // at most
	rowHeight   = 22
	ink         = "#26302a"
)

// canvas draws metres on a page, north up.
type canvas struct {
	bytes.Buffer
	topLeft field.Point // the ground at the page's (0, 0)
	scale   float64     // pixels a metre
	bottom  float64     // of the map
}

// SVG returns a picture of the plan, coloured by sortie. It needs nothing from outside itself.
func (j Job) SVG() ([]byte, error) {
	c := j.newCanvas()
	j.drawGround(c)
	j.drawSorties(c)
	j.drawLabels(c)
	height := j.drawKey(c)

	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" viewBox="0 0 %[1]d %.0[2]f"`+
		` font-family="sans-serif" font-size="13" fill="%s" stroke-linejoin="round">
<title>%s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, pageWidth, height, ink, escape(j.Name), c.Bytes())
	return out.Bytes(), nil
}

func (j Job) newCanvas() *canvas {
	low, high := j.Depot, j.Depot
	for _, f := range j.Site.Fields {
		for _, p := range f.Drawn.Outer {
			low = field.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}
			high = field.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
		}
	}
	size := high.Sub(low)
	c := &canvas{scale: min((pageWidth-2*pageMargin)/size.X, mapHeight/size.Y)}
	c.topLeft = field.Point{X: (low.X+high.X)/2 - pageWidth/2/c.scale, Y: high.Y + titleHeight/c.scale}
	c.bottom = titleHeight + size.Y*c.scale + pageMargin
	return c
}

func (c *canvas) at(p field.Point) (x, y float64) {
	return (p.X - c.topLeft.X) * c.scale, (c.topLeft.Y - p.Y) * c.scale
}

// trace appends a line to the data of a path.
func (c *canvas) trace(data *strings.Builder, points ...field.Point) {
	command := 'M'
	for _, p := range points {
		x, y := c.at(p)
		fmt.Fprintf(data, "%c%.1f %.1f", command, x, y)
		command = 'L'
	}
}

func (c *canvas) path(data, style string) {
	if data != "" {
		fmt.Fprintf(c, "<path d=\"%s\" %s/>\n", data, style)
	}
}

func (c *canvas) area(rings [][]field.Point, style string) {
	var data strings.Builder
	for _, ring := range rings {
		c.trace(&data, ring...)
		data.WriteByte('Z')
	}
	c.path(data.String(), style)
}

func (c *canvas) text(x, y float64, style, text string) {
	fmt.Fprintf(c, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, style, escape(text))
}

// label writes centred text with a white rim, which keeps it legible over swaths.
func (c *canvas) label(x, y float64, text string) {
	c.text(x, y, `text-anchor="middle" font-weight="bold" stroke="#fff" stroke-width="4"`, text)
	c.text(x, y, `text-anchor="middle" font-weight="bold"`, text)
}

func (c *canvas) badge(x, y float64, sortie int) {
	fmt.Fprintf(c, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"10\" fill=\"%s\" stroke=\"#fff\" stroke-width=\"1.5\"/>\n",
		x, y, hex(sortie))
	c.text(x, y+4, `text-anchor="middle" font-size="11" font-weight="bold" fill="#fff"`, fmt.Sprint(sortie+1))
}

func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder never fails
	return out.String()
}

func hex(sortie int) string {
	colour := SortieColour(sortie)
	return fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B)
}

const obstacleStyle = `fill="#b9bcb8" stroke="#6b706b"`

func (j Job) drawGround(c *canvas) {
	// Holes go first: a field may lie in another's hole.
	for _, f := range j.Site.Fields {
		c.area(f.Drawn.Holes, obstacleStyle)
	}
	for _, f := range j.Site.Fields {
		c.area(f.Drawn.Rings(), `fill="#f1f4e8" fill-rule="evenodd" stroke="#6b706b"`)
	}
	fmt.Fprintf(c, "<clipPath id=\"map\"><rect y=\"%d\" width=\"%d\" height=\"%.0f\"/></clipPath>\n",
		titleHeight-14, pageWidth, c.bottom-titleHeight)
	for _, o := range j.Site.Obstacles {
		c.area(o.Rings(), obstacleStyle+` fill-rule="evenodd" clip-path="url(#map)"`)
	}
}

func lineStyle(colour string, width float64, more string) string {
	return fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%.1f" %s`, colour, width, more)
}

const (
	swathLook = `stroke-opacity=".5"`
	highLook  = `stroke-dasharray="6 4"`
)

func (j Job) drawSorties(c *canvas) {
	type strokes struct{ spray, low, high strings.Builder }
	sorties := make([]strokes, len(j.Plan.Sorties))
	for i, sortie := range j.Plan.Sorties {
		for _, leg := range sortie.Legs {
			for k := 1; k < len(leg.Path); k++ {
				a, b := leg.Path[k-1], leg.Path[k]
				switch {
				case a.Point == b.Point:
				case leg.Kind == planner.Spray:
					c.trace(&sorties[i].spray, a.Point, b.Point)
				case leg.Layers[k-1] == planner.LayerTransit:
					c.trace(&sorties[i].high, a.Point, b.Point)
				default:
					c.trace(&sorties[i].low, a.Point, b.Point)
				}
			}
		}
		c.path(sorties[i].spray.String(), lineStyle(hex(i), max(0.5, DrawnSwathShare*j.Spec.SwathM*c.scale), swathLook))
	}
	// Transfers get thinner as there are more of them. The widths, in pixels, were chosen for looks.
	const thinnest, thickest, allTogether = 0.4, 1.6, 30
	width := max(thinnest, min(thickest, allTogether/float64(len(sorties)+1)))
	for i := range sorties {
		c.path(sorties[i].low.String(), lineStyle(hex(i), width, ""))
		c.path(sorties[i].high.String(), lineStyle(hex(i), width, highLook))
	}
}

func (j Job) drawLabels(c *canvas) {
	// A label that would cover another is left out.
	type box struct{ x, y, halfWidth float64 }
	var taken []box
	free := func(x, y, halfWidth float64) bool {
		for _, b := range taken {
			if math.Abs(b.x-x) < b.halfWidth+halfWidth && math.Abs(b.y-y) < rowHeight {
				return false
			}
		}
		taken = append(taken, box{x, y, halfWidth})
		return true
	}
	x, y := c.at(j.Depot)
	taken = append(taken, box{x, y, 10}, box{x, y + 16, 22})
	fmt.Fprintf(c, "<rect x=\"%.1f\" y=\"%.1f\" width=\"12\" height=\"12\" stroke=\"#fff\" stroke-width=\"2\"/>\n",
		x-6, y-6)
	c.label(x, y+21, "Depot")

	for _, f := range j.Site.Fields {
		halfWidth := 4 * float64(len([]rune(f.Name)))
		at, room := scanline.Label(f.Drawn)
		if x, y := c.at(at); room*c.scale > halfWidth && free(x, y, halfWidth) {
			c.label(x, y+4, f.Name)
		}
	}
	for i, sortie := range j.Plan.Sorties {
		var longest planner.Stretch
		for _, leg := range sortie.Legs {
			if leg.Kind == planner.Spray && leg.Stretch.Length() > longest.Length() {
				longest = leg.Stretch
			}
		}
		for _, share := range []float64{0.5, 0.25, 0.75, 0.1, 0.9} {
			if longest.Length() == 0 {
				break
			}
			at := j.Plan.Runs[longest.Run].At(longest.From + share*(longest.To-longest.From))
			if x, y := c.at(at); free(x, y, 11) {
				c.badge(x, y, i)
				break
			}
		}
	}
}

// drawKey adds the title, the scale and the key, and returns the page's height.
func (j Job) drawKey(c *canvas) float64 {
	u := j.Units
	c.text(pageMargin, 30, `font-size="19" font-weight="bold"`, j.Name)
	summary := fmt.Sprintf("Sorties: %d. Spraying: %s. Transfers: %s. In the air: %.1f min. North is up.",
		len(j.Plan.Sorties), u.Length.Format(j.Plan.SprayM()), u.Length.Format(j.Plan.TransferM()), j.Plan.FlightS()/60)
	c.text(pageMargin, 51, "", summary)

	y := c.bottom + 12
	for i, sample := range []struct{ style, meaning string }{
		{lineStyle(ink, 10, swathLook), "spraying"},
		{lineStyle(ink, 1.6, ""), "transfer at work height"},
		{lineStyle(ink, 1.6, highLook), "transfer at safe height"},
	} {
		x := []float64{pageMargin, 150, 370}[i]
		c.path(fmt.Sprintf("M%.0f %.0fh30", x, y-4), sample.style)
		c.text(x+38, y, "", sample.meaning)
	}
	const longestBar = 160
	bar := RoundDown(u.Length.Value(longestBar / c.scale))
	pixels := bar * u.Length.Size * c.scale
	c.path(fmt.Sprintf("M%d %.0fv6h-%.1fv-6", pageWidth-pageMargin, y-8, pixels), lineStyle(ink, 1.6, ""))
	c.text(pageWidth-pageMargin-pixels-8, y, `text-anchor="end"`, fmt.Sprintf("%g %s", bar, u.Length.Symbol))

	const mostListed = 24
	y += 10
	for i, sortie := range j.Plan.Sorties {
		if len(j.Plan.Sorties) > mostListed {
			break
		}
		if i%2 == 0 {
			y += rowHeight + 2
		}
		x := float64(pageMargin + i%2*(pageWidth/2-pageMargin))
		c.badge(x+10, y-4, i)
		c.text(x+28, y, "", j.describe(sortie))
	}
	return y + pageMargin - 6
}

// RoundDown returns the largest of 1, 2, 5, 10, 20... that is at most x: the length of a scale bar.
func RoundDown(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, step := range []float64{5, 2} {
		if step*power <= x {
			return step * power
		}
	}
	return power
}
