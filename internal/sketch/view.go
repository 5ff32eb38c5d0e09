// Package sketch draws the pieces of SVG that the plan's picture, the printed pages and the console share: hazards,
// the labels of a map, and height profiles. All text in what it returns is escaped.
package sketch

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"sprayd/internal/bounds"
	"sprayd/planner/field"
)

const ink = "#111"

// Document returns a picture as a file of its own.
func Document(title string, p Picture) []byte {
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f"`+
		` viewBox="0 0 %.0[1]f %.0[2]f" font-family="sans-serif" font-size="13" fill="%s" stroke-linejoin="round">
<title>%s</title>
%s<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, p.Width, p.Height, ink, Escape(title), Patterns, p.Content)
}

// view is a window on a site, north up. Its own units are about a CSS pixel, from its top left corner.
type view struct {
	width, height float64
	perMetre      float64
	corner        field.Point // the site's point at the top left
}

// fit returns the view of a width that shows some ground as large as it can, within a height.
func fit(ground bounds.Box, width, tallest float64) view {
	const margin, footer = 36, 24 // room for labels, and for the scale
	size, side := ground.Size(), min(margin, width/20)
	v := view{width: width, perMetre: min((width-2*side)/max(size.X, 1), (tallest-2*margin)/max(size.Y, 1))}
	v.height = math.Round(size.Y*v.perMetre) + 2*margin + footer
	v.corner = field.Point{X: ground.Middle().X - width/2/v.perMetre, Y: ground.Max.Y + margin/v.perMetre}
	return v
}

func (v view) frame() bounds.Box { return bounds.Box{Max: field.Point{X: v.width, Y: v.height}} }

func (v view) place(at field.Point) field.Point {
	return field.Point{X: (at.X - v.corner.X) * v.perMetre, Y: (v.corner.Y - at.Y) * v.perMetre}
}

func (v view) placeAll(path []field.Point) []field.Point {
	placed := make([]field.Point, len(path))
	for i, p := range path {
		placed[i] = v.place(p)
	}
	return placed
}

// lines returns the data of an SVG path through each line on the ground.
func (v view) lines(lines [][]field.Point) string { return v.pathData(lines, "") }

// rings is like lines, and closes each one.
func (v view) rings(rings [][]field.Point) string { return v.pathData(rings, "Z") }

func (v view) pathData(paths [][]field.Point, closing string) string {
	var data strings.Builder
	for _, path := range paths {
		if len(path) > 0 {
			data.WriteString(trace(v.placeAll(path)...) + closing)
		}
	}
	return data.String()
}

// trace returns the path data of one line. A single point gives a line of no length, which shows its caps.
func trace(points ...field.Point) string {
	var data strings.Builder
	separator := "M"
	for _, p := range points {
		fmt.Fprintf(&data, "%s%g %g", separator, tenths(p.X), tenths(p.Y))
		separator = " "
	}
	if len(points) == 1 {
		data.WriteString("h0")
	}
	return data.String()
}

func tenths(x float64) float64 { return math.Round(x*10) / 10 }

// Escape makes any text safe inside an element or an attribute.
func Escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder never fails
	return out.String()
}

// roundDown returns the largest of 1, 2, 5, 10, 20... that is at most x: the length of a scale bar, or an axis's step.
func roundDown(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, step := range []float64{5, 2} {
		if step*power <= x {
			return step * power
		}
	}
	return power
}
