package report

import (
	"fmt"
	"math"
	"strings"

	"sprayd/internal/planfile"
	"sprayd/internal/scanline"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

func sortieColour(sortie int) string {
	c := planfile.SortieColour(max(sortie-1, 0))
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// picture is a map for the page's SVG. Its units are about a CSS pixel, with y downwards.
type picture struct {
	Width, Height    float64
	Fields           []string // path data
	Holes, Obstacles string
	Strokes          []stroke
	Names, Badges    []label
	Depot            field.Point
	Scale            label // X is the bar's length

	corner    field.Point // the site's point at the top left
	perMetre  float64
	takenRoom []box
}

// stroke is a set of lines drawn alike.
type stroke struct {
	Class, Colour, Path string
	Width               float64
}

type label struct {
	field.Point
	Text, Colour string
}

// newPicture draws the site, leaving room for the paths in also.
func newPicture(site *field.Site, depot field.Point, length units.Unit, also ...[]field.Point) *picture {
	const width, tallest, margin, footer = 900, 700, 36, 24
	extent := append([][]field.Point{{depot}}, also...)
	for _, f := range site.Fields {
		extent = append(extent, f.Drawn.Outer)
	}
	bounds := boxOf(extent...)
	size := bounds.max.Sub(bounds.min)
	p := &picture{Width: width, perMetre: min((width-2*margin)/max(size.X, 1), (tallest-2*margin)/max(size.Y, 1))}
	p.Height = math.Round(size.Y*p.perMetre) + 2*margin + footer
	p.corner = field.Point{X: bounds.min.X - (width/p.perMetre-size.X)/2, Y: bounds.max.Y + margin/p.perMetre}
	p.Depot = p.place(depot)
	p.claim(p.Depot, 10)
	p.claim(p.Depot.Add(field.Point{Y: 20}), 22)

	for _, f := range site.Fields {
		p.Fields = append(p.Fields, p.pathData(f.Drawn.Rings(), "Z"))
		p.Holes += p.pathData(f.Drawn.Holes, "Z")
		name := []rune(f.Name)
		if len(name) > 28 {
			name = append(name[:27], '…')
		}
		middle, _ := scanline.Label(f.Drawn)
		if at := p.place(middle); p.claim(at, 4*float64(len(name))) {
			p.Names = append(p.Names, label{Point: at, Text: string(name)})
		}
	}
	for _, obstacle := range site.Obstacles {
		p.Obstacles += p.pathData(obstacle.Rings(), "Z")
	}
	bar := planfile.RoundDown(length.Value(width / 5 / p.perMetre))
	p.Scale.X = math.Round(bar * length.Size * p.perMetre)
	p.Scale.Text = fmt.Sprintf("%g %s", bar, length.Symbol)
	return p
}

func (p *picture) place(at field.Point) field.Point {
	return field.Point{
		X: math.Round((at.X-p.corner.X)*p.perMetre*10) / 10, Y: math.Round((p.corner.Y-at.Y)*p.perMetre*10) / 10,
	}
}

// claim takes the room for a label, unless another has it.
func (p *picture) claim(at field.Point, halfWidth float64) bool {
	half := field.Point{X: halfWidth, Y: 10}
	room := box{at.Sub(half), at.Add(half)}
	for _, taken := range p.takenRoom {
		if taken.meets(room) {
			return false
		}
	}
	p.takenRoom = append(p.takenRoom, room)
	return true
}

func (p *picture) pathData(paths [][]field.Point, closing string) string {
	var data strings.Builder
	for _, path := range paths {
		if len(path) == 0 {
			continue
		}
		data.WriteString("M")
		for _, point := range path {
			at := p.place(point)
			fmt.Fprintf(&data, "%g %g ", at.X, at.Y)
		}
		if len(path) == 1 {
			data.WriteString("h0")
		}
		data.WriteString(closing)
	}
	return data.String()
}

// draw adds lines that are widthM wide on the ground, but never too thin to see.
func (p *picture) draw(class, colour string, widthM float64, paths [][]field.Point) {
	if len(paths) > 0 {
		width := max(1, math.Round(widthM*p.perMetre*100)/100)
		p.Strokes = append(p.Strokes, stroke{class, colour, p.pathData(paths, ""), width})
	}
}

// drawSortie adds a sortie's swaths, and its number so that colour is not the only key.
func (p *picture) drawSortie(sortie int, widthM float64, swaths [][]field.Point) {
	p.draw("swath", sortieColour(sortie), widthM, swaths)
	for i := range swaths {
		swath := swaths[(i+len(swaths)/2)%len(swaths)]
		if at := p.place(swath[0].Add(swath[len(swath)-1]).Scale(0.5)); p.claim(at, 12) {
			p.Badges = append(p.Badges, label{at, fmt.Sprint(sortie), sortieColour(sortie)})
			return
		}
	}
}

// Has says whether the legend needs an entry for a class of stroke.
func (p *picture) Has(class string) bool {
	for _, s := range p.Strokes {
		if s.Class == class {
			return true
		}
	}
	return false
}
