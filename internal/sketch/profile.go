package sketch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"sprayd/internal/bounds"
	"sprayd/internal/overflight"
	"sprayd/internal/units"
	"sprayd/planner/field"
)

const profileHeight = 200

// The room for the axes round a profile's plot.
const plotLeft, plotRight, plotBottom = 54, 6, 20

// Colours of a profile that do not depend on the sortie.
const (
	earth     = "#dcd9c0"
	earthLine = "#77734f"
	gridLine  = "#ddd"
)

// SideView is a sortie's height profile, with what is needed to draw it.
type SideView struct {
	Site    *field.Site
	Sortie  int // from 1; it gives the spraying its colour
	Profile overflight.Profile
	Length  units.Unit
}

// plot is a side view in the making.
type plot struct {
	sheet
	SideView
	area      bounds.Box
	low, high float64 // the heights at its bottom and its top
}

// Draw returns the profile at a width.
func (s SideView) Draw(width float64) Picture {
	if s.Profile.LengthM() == 0 {
		return Picture{Width: width, Height: profileHeight}
	}
	p := &plot{SideView: s, area: bounds.Box{
		Min: field.Point{X: plotLeft, Y: 8}, Max: field.Point{X: width - plotRight, Y: profileHeight - plotBottom},
	}}
	if len(s.Profile.Crossings) > 0 {
		p.area.Min.Y = calloutHeight
	}
	p.frame = bounds.Box{Max: field.Point{X: width, Y: p.area.Max.Y}}
	p.fitHeights()
	p.drawAxes()
	p.drawGround()
	p.drawHazards()
	p.drawPath()
	p.nameCrossings()
	return Picture{width, profileHeight, p.group()}
}

// ProfileKeys returns the legend of the profiles, other than for the hazards, which look as they do on the map.
func ProfileKeys(profiles []overflight.Profile) []Key {
	keys := []Key{
		{`<path d="M0 7h28" stroke="#0072b2" stroke-width="5"/>`, "Spraying"},
		{`<path d="M0 7h28" stroke="` + ink + `" stroke-width="1.2"/>`, "Pump off"},
		{`<path d="M0 4h28v9h-28z" fill="` + earth + `"/><path d="M0 4h28" stroke="` + earthLine + `"/>`, "Ground"},
	}
	for _, p := range profiles {
		if slices.ContainsFunc(p.Crossings, func(c overflight.Crossing) bool { return c.Beside }) {
			sample := `<path d="M10 1h8v12h-8z" ` + looks[overflight.Measured].style() + besideStyle + `/>`
			return append(keys, Key{sample, "Passed within the clearance of its side"})
		}
	}
	return keys
}

const besideStyle = ` opacity=".4"`

func (p *plot) fitHeights() {
	take := func(height float64) {
		if !math.IsNaN(height) {
			p.low, p.high = min(p.low, height), max(p.high, height)
		}
	}
	for _, s := range p.Profile.Samples {
		take(s.Height)
		take(s.Ground)
	}
	for _, c := range p.Profile.Crossings {
		for _, s := range p.Profile.Between(c.FromM, c.ToM) {
			take(s.Ground + p.Site.Hazards[c.Hazard].Height)
		}
	}
	spare := max(p.high-p.low, 1) / 12
	p.low, p.high = p.low-spare, p.high+spare
}

func (p *plot) at(alongM, height float64) field.Point {
	size := p.area.Size()
	return field.Point{
		X: p.area.Min.X + size.X*alongM/p.Profile.LengthM(), Y: p.area.Max.Y - size.Y*(height-p.low)/(p.high-p.low),
	}
}

func (p *plot) drawAxes() {
	// Steps are rounded down, so ticks stand at least 0.4 of these pixels apart.
	const heightStepPx, distanceStepPx = 42, 170
	unit, size := p.Length, p.area.Size()
	tick := func(at field.Point, anchor string, value float64) {
		fmt.Fprintf(p, `<text x="%.1f" y="%.1f" text-anchor="%s" font-size="11" font-weight="normal" fill="#444">`+
			"%.0f %s</text>\n", at.X, at.Y, anchor, value+0, unit.Symbol) // adding 0 drops the sign of -0
	}
	step := max(roundDown(unit.Value(p.high-p.low)*heightStepPx/size.Y), 1)
	for value := step * math.Ceil(unit.Value(p.low)/step); value <= unit.Value(p.high); value += step {
		left := p.at(0, value*unit.Size)
		p.line(gridLine, 1, left, left.Add(field.Point{X: size.X}))
		tick(left.Add(field.Point{X: -5, Y: 4}), "end", value)
	}
	step = max(roundDown(unit.Value(p.Profile.LengthM())*distanceStepPx/size.X), 1)
	for value := 0.0; value <= unit.Value(p.Profile.LengthM()); value += step {
		foot := p.at(value*unit.Size, p.low)
		p.line(earthLine, 1, foot, foot.Add(field.Point{Y: 4}))
		if foot.X < p.area.Max.X-22 {
			tick(foot.Add(field.Point{Y: 15}), "middle", value)
		}
	}
}

// runs returns the longest runs of samples whose segments all pass a test.
func runs(samples []overflight.Sample, pass func(a, b overflight.Sample) bool) (found [][]overflight.Sample) {
	start := 0
	for i := 1; i <= len(samples); i++ {
		if i < len(samples) && pass(samples[i-1], samples[i]) {
			continue
		}
		if i-start > 1 {
			found = append(found, samples[start:i])
		}
		start = i
	}
	return found
}

func groundKnown(a, b overflight.Sample) bool { return !math.IsNaN(a.Ground + b.Ground) }

// aboveGround returns the line that runs at a height over the samples' ground.
func (p *plot) aboveGround(samples []overflight.Sample, height float64) []field.Point {
	line := make([]field.Point, len(samples))
	for i, s := range samples {
		line[i] = p.at(s.AlongM, min(s.Ground+height, p.high))
	}
	return line
}

func (p *plot) drawGround() {
	for _, run := range runs(p.Profile.Samples, groundKnown) {
		surface := p.aboveGround(run, 0)
		outline := append(slices.Clone(surface), p.at(run[len(run)-1].AlongM, p.low), p.at(run[0].AlongM, p.low))
		fmt.Fprintf(p, "<path class=\"ground\" d=\"%sZ\" fill=\"%s\"/>\n", trace(outline...), earth)
		p.line(earthLine, 1, surface...)
	}
}

func (p *plot) drawHazards() {
	// A wire would be thinner than a pixel, and a hazard without a height would not show at all.
	const narrowestPx, flatPx = 4, 6
	metresAPx := p.Profile.LengthM() / p.area.Size().X
	for _, c := range p.Profile.Crossings {
		h := p.Site.Hazards[c.Hazard]
		height := cmp.Or(h.Top(), flatPx*(p.high-p.low)/p.area.Size().Y)
		style := looks[overflight.ClassOf(h)].style()
		if c.Beside {
			style += besideStyle
		}
		for _, run := range runs(p.Profile.Between(c.FromM, c.ToM), groundKnown) {
			widerM := max(narrowestPx*metresAPx-(c.ToM-c.FromM), 0) / 2
			run[0].AlongM -= widerM
			run[len(run)-1].AlongM += widerM
			foot := p.aboveGround(run, 0)
			slices.Reverse(foot)
			fmt.Fprintf(p, "<path class=\"block\" d=\"%sZ\" %s><title>%s</title></path>\n",
				trace(append(p.aboveGround(run, height), foot...)...), style, Escape(c.Words(p.Site, p.Length)))
		}
	}
}

func (p *plot) flown(samples []overflight.Sample) []field.Point {
	line := make([]field.Point, len(samples))
	for i, s := range samples {
		line[i] = p.at(s.AlongM, s.Height)
	}
	return line
}

func (p *plot) drawPath() {
	p.line(ink, 1.2, p.flown(p.Profile.Samples)...)
	data := ""
	for _, run := range runs(p.Profile.Samples, func(_, b overflight.Sample) bool { return b.Spray }) {
		data += trace(p.flown(run)...)
	}
	fmt.Fprintf(p, "<path class=\"spraying\" d=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"5\"/>\n", data,
		colourOf(p.Sortie))
}
