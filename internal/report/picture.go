package report

import (
	"html/template"

	"sprayd/internal/sketch"
)

// figure is a drawing made twice, since the labels of a wide one would shrink to nothing on a phone.
type figure struct {
	Title, Caption string
	Wide, Narrow   picture
}

// The widths of a figure's drawings, in CSS pixels.
const widePx, narrowPx = 900, 380

// picture and key hold SVG from package sketch, which has escaped all text in it.
type picture struct {
	Width, Height float64
	Content       template.HTML
}

type key struct {
	Sample  template.HTML
	Meaning string
}

func toPicture(p sketch.Picture) picture { return picture{p.Width, p.Height, template.HTML(p.Content)} }

func toKeys(drawn []sketch.Key) (keys []key) {
	for _, k := range drawn {
		keys = append(keys, key{template.HTML(k.Sample), k.Meaning})
	}
	return keys
}

// siteMap is a page's map with its legend.
type siteMap struct {
	figure
	Keys    []key
	Crowded bool // some hazard is not named on it
}

func drawMap(m sketch.Map, swathsMean string) siteMap {
	const tallestPx = 700
	wide, unnamedWide := m.Draw(widePx, tallestPx)
	narrow, unnamedNarrow := m.Draw(narrowPx, tallestPx)
	return siteMap{
		figure: figure{Title: "Map of the fields, north up", Wide: toPicture(wide), Narrow: toPicture(narrow)},
		Keys:   toKeys(m.Keys(swathsMean)), Crowded: unnamedWide+unnamedNarrow > 0,
	}
}

// profiles is a plan's sorties as seen from the side.
type profiles struct {
	Meaning string
	Keys    []key
	Figures []figure
}
