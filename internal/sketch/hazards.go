package sketch

import (
	"fmt"
	"slices"
	"strings"

	"sprayd/internal/bounds"
	"sprayd/internal/overflight"
	"sprayd/planner/field"
)

// Patterns must stand once in any document that shows hazards. They tell the classes apart without colour.
const Patterns = `<defs>
<pattern id="no-fly" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">` +
	`<rect width="8" height="8" fill="#fde3e3"/><path d="M0 4h8M4 0v8" stroke="#d9606a"/></pattern>
<pattern id="no-spray" width="8" height="5" patternUnits="userSpaceOnUse">` +
	`<rect width="8" height="5" fill="#dff3f6"/><path d="M0 2.5q2 -2 4 0t4 0" fill="none" stroke="#4aa3b5"/></pattern>
</defs>
`

// look is how a class is drawn. The fills are light, so that a transfer shows on top of them. The console's
// hazards.js repeats them.
type look struct{ fill, line, dashes string }

var looks = [...]look{
	overflight.NoSpray:    {"url(#no-spray)", "#0b6577", "none"},
	overflight.NoFly:      {"url(#no-fly)", "#b3101e", "none"},
	overflight.Unmeasured: {"#fff6b8", "#333", "3 2"},
	overflight.Measured:   {"#b79b7c", "#4a2c0f", "none"},
}

func (l look) style() string {
	return fmt.Sprintf(`fill="%s" stroke="%s" stroke-width="1.4" stroke-dasharray="%s"`, l.fill, l.line, l.dashes)
}

const holeStyle = `fill="#c9ccc8" stroke="#6b706b"`

// ground draws the fields, their holes and the hazards: all that lies below the paths.
func (v view) ground(site *field.Site) string {
	var out strings.Builder
	// Holes go first: a field may lie in another's hole.
	for _, f := range site.Fields {
		if len(f.Drawn.Holes) > 0 {
			fmt.Fprintf(&out, "<path d=\"%s\" %s/>\n", v.rings(f.Drawn.Holes), holeStyle)
		}
	}
	for _, f := range site.Fields {
		fmt.Fprintf(&out, "<path d=\"%s\" fill=\"#f3f3e6\" fill-rule=\"evenodd\"/>\n", v.rings(f.Drawn.Rings()))
	}
	for _, class := range overflight.Classes() {
		for _, h := range site.Hazards {
			if overflight.ClassOf(h) == class && v.boxOf(h).Meets(v.frame()) {
				fmt.Fprintf(&out, "<path class=\"hazard\" d=\"%s\" fill-rule=\"evenodd\" %s><title>%s</title></path>\n",
					v.rings(ringsOf(h)), looks[class].style(), Escape(overflight.Plain(h.Name)))
			}
		}
	}
	return out.String()
}

func ringsOf(h field.Hazard) (rings [][]field.Point) {
	for _, polygon := range h.Area {
		rings = append(rings, polygon.Rings()...)
	}
	return rings
}

func (v view) boxOf(h field.Hazard) bounds.Box {
	ground := bounds.Of(ringsOf(h)...)
	return bounds.Of(v.placeAll([]field.Point{ground.Min, ground.Max}))
}

// groundKeys returns the legend for the holes, hazards and crossings that there are.
func groundKeys(site *field.Site, profiles []overflight.Profile) (keys []Key) {
	patch := func(style string) string { return `<path d="M1 1h26v12h-26z" ` + style + `/>` }
	if slices.ContainsFunc(site.Fields, func(f field.Field) bool { return len(f.Drawn.Holes) > 0 }) {
		keys = append(keys, Key{patch(holeStyle), "Hole in a field: assumed below the safe height"})
	}
	for _, class := range overflight.Classes() {
		if slices.ContainsFunc(site.Hazards, func(h field.Hazard) bool { return overflight.ClassOf(h) == class }) {
			keys = append(keys, Key{patch(looks[class].style()), class.Meaning()})
		}
	}
	if slices.ContainsFunc(profiles, func(p overflight.Profile) bool { return len(p.Crossings) > 0 }) {
		keys = append(keys, Key{diamond(field.Point{X: 14, Y: 7}), "Crossing, with the height flown"})
	}
	return keys
}

const diamondSize = 10

func diamond(at field.Point) string {
	return fmt.Sprintf("<path class=\"crossing\" d=\"M%.1f %.1fl5 5 -5 5 -5 -5z\" fill=\"%s\" stroke=\"#fff\"/>\n",
		at.X, at.Y-diamondSize/2, ink)
}
