package sketch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"sprayd/internal/bounds"
	"sprayd/internal/overflight"
	"sprayd/internal/scanline"
	"sprayd/planner/field"
)

// These were chosen by eye, on a map of 400 trees.
const (
	firstNames  = 6     // crossings, and hazards, that are labelled before the rest take the room
	roomAName   = 20000 // square pixels of map for each hazard that is named
	smallShape  = 60    // pixels across, up to which a label keeps off all of a hazard, not just its edge
	sameHeights = 70    // pixels within which one label serves equal crossings of one hazard
)

// lettering is a map's labels in the making.
type lettering struct {
	sheet
	Map
	view view
	// given holds the crossings whose heights are written, in the view's units.
	given map[alike][]field.Point
}

// alike are the crossings of one hazard at one height.
type alike struct {
	hazard int
	text   string
}

// labels draws all that lies above a map's paths, as far as there is room. It also counts the hazards left unnamed.
func (v view) labels(m Map) (svg string, unnamed int) {
	l := &lettering{sheet: sheet{frame: v.frame()}, Map: m, view: v, given: map[alike][]field.Point{}}
	for _, h := range l.Site.Hazards {
		if box := v.boxOf(h); box.Size().Len() < smallShape && box.Meets(l.frame) {
			l.shapes = append(l.shapes, box)
		} else {
			for _, at := range v.edgeOf(h, lineHeight) {
				l.shapes = append(l.shapes, bounds.Around(at, 2, 2))
			}
		}
	}
	crossings := l.markCrossings()
	l.drawFixtures()
	l.giveHeights(crossings[:min(firstNames, len(crossings))])
	hazards := l.byImportance()
	first := min(firstNames, len(hazards))
	named := l.nameHazards(hazards[:first], first)
	l.giveHeights(crossings)
	l.numberSorties()
	l.nameFields()
	named += l.nameHazards(hazards[first:], int(v.width*v.height/roomAName)-named)
	return l.group(), len(l.Site.Hazards) - named
}

// drawFixtures draws the scale, the north arrow and the depot.
func (l *lettering) drawFixtures() {
	v := l.view
	bar := roundDown(l.Length.Value(v.width / 5 / v.perMetre))
	text := fmt.Sprintf("%g %s", bar, l.Length.Symbol)
	left := field.Point{X: 12, Y: v.height - 10}
	right, tick := left.Add(field.Point{X: bar * l.Length.Size * v.perMetre}), field.Point{Y: 6}
	l.line(ink, 1.4, left.Sub(tick), left, right, right.Sub(tick))
	room := labelBox(right.Add(field.Point{X: TextWidth(text, fontSize)/2 + 8, Y: -3}), text)
	l.plate(room, "#fff", ink, text)

	north := field.Point{X: v.width - 16, Y: 26}
	fmt.Fprintf(l, "<path d=\"M%.1f 8l6 20 -6 -4 -6 4z\" fill=\"%s\"/>\n", north.X, ink)
	l.text(north.Add(field.Point{Y: 12}), ink, "N")

	depot := v.place(l.Depot)
	fmt.Fprintf(l, `<rect x="%.1f" y="%.1f" width="12" height="12" fill="%s" stroke="#fff" stroke-width="2"/>`,
		depot.X-6, depot.Y-6, ink)
	l.taken = append(l.taken,
		bounds.Of([]field.Point{left, room.Min, room.Max}), bounds.Around(north, 16, 40), bounds.Around(depot, 14, 14))
	if room, found := l.claimNear([]field.Point{depot}, "Depot", ink); found {
		l.plate(room, "#fff", ink, "Depot")
	}
}

// markCrossings marks every crossing. It returns them in the order in which they matter.
func (l *lettering) markCrossings() []overflight.Crossing {
	var crossings []overflight.Crossing
	for _, profile := range l.Profiles {
		crossings = append(crossings, profile.Crossings...)
	}
	for _, c := range crossings {
		at := l.view.place(c.At)
		l.WriteString(diamond(at))
		l.claim(bounds.Around(at, diamondSize, diamondSize))
	}
	return byWeight(l.Site, crossings)
}

// byWeight puts the lowest crossing of each hazard before any second one, so that a busy wire cannot take all the
// room. Among either sort, the tallest hazards lead.
func byWeight(site *field.Site, crossings []overflight.Crossing) []overflight.Crossing {
	var firsts, repeats []overflight.Crossing
	seen := map[int]bool{}
	for _, c := range slices.SortedStableFunc(slices.Values(crossings), func(a, b overflight.Crossing) int {
		return cmp.Or(cmp.Compare(site.Hazards[b.Hazard].Top(), site.Hazards[a.Hazard].Top()),
			cmp.Compare(a.Height, b.Height))
	}) {
		if seen[c.Hazard] {
			repeats = append(repeats, c)
		} else {
			firsts, seen[c.Hazard] = append(firsts, c), true
		}
	}
	return append(firsts, repeats...)
}

func (l *lettering) giveHeights(crossings []overflight.Crossing) {
	for _, c := range crossings {
		at, key := l.view.place(c.At), alike{c.Hazard, overflight.Height(c.Height, l.Length)}
		if slices.ContainsFunc(l.given[key], func(p field.Point) bool { return p.Dist(at) < sameHeights }) {
			continue
		}
		if room, found := l.claimNear([]field.Point{at}, key.text, ink); found {
			l.plate(room, ink, "#fff", key.text)
			l.given[key] = append(l.given[key], at)
		}
	}
}

// byImportance orders the hazards: no-fly zones, then those that are crossed most, then the largest and the tallest.
func (l *lettering) byImportance() []field.Hazard {
	tallies := overflight.Tallies(l.Site, l.Profiles)
	ranks := make([][]float64, len(tallies))
	order := make([]int, len(tallies))
	for i, h := range l.Site.Hazards {
		across := math.Floor(l.view.boxOf(h).Size().Len() / smallShape)
		order[i], ranks[i] = i, []float64{0, float64(tallies[i].Crossings), across, h.Height}
		if h.Kind == field.NoFly {
			ranks[i][0] = 1
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(ranks[b], ranks[a]) })
	hazards := make([]field.Hazard, len(order))
	for k, i := range order {
		hazards[k] = l.Site.Hazards[i]
	}
	return hazards
}

// nameHazards names at most so many of the hazards, and returns how many it did.
func (l *lettering) nameHazards(hazards []field.Hazard, most int) (named int) {
	for _, h := range hazards {
		if named >= most {
			break
		}
		text, colour := overflight.Caption(h, l.Length), looks[overflight.ClassOf(h)].line
		if room, found := l.claimNear(l.anchors(h), text, colour); found {
			l.plate(room, "#fff", colour, text)
			named++
		}
	}
	return named
}

// anchors returns points of a hazard that are in view: its middle, and then along its edge from the view's middle out.
func (l *lettering) anchors(h field.Hazard) []field.Point {
	const stepPx, most = 25, 40 // chosen
	var middles []field.Point
	for _, polygon := range h.Area {
		if middle, _ := scanline.Label(polygon); l.frame.Holds(l.view.place(middle)) {
			middles = append(middles, l.view.place(middle))
		}
	}
	edge, centre := l.view.edgeOf(h, stepPx), l.frame.Middle()
	slices.SortFunc(edge, func(a, b field.Point) int { return cmp.Compare(a.Dist(centre), b.Dist(centre)) })
	return append(middles, edge[:min(len(edge), most)]...)
}

// edgeOf returns evenly spaced points along as much of a hazard's edge as is in view.
func (v view) edgeOf(h field.Hazard, stepPx float64) (edge []field.Point) {
	for _, polygon := range h.Area {
		ring := v.placeAll(polygon.Outer)
		aheadPx := 0.0 // to the next point
		for i, a := range ring {
			along := ring[(i+1)%len(ring)].Sub(a)
			for ; aheadPx < along.Len(); aheadPx += stepPx {
				if at := a.Add(along.Unit().Scale(aheadPx)); v.frame().Holds(at) {
					edge = append(edge, at)
				}
			}
			aheadPx -= along.Len()
		}
	}
	return edge
}

func (l *lettering) numberSorties() {
	for _, sortie := range l.Sorties {
		for i := range sortie.Spray {
			swath := sortie.Spray[(i+len(sortie.Spray)/2)%len(sortie.Spray)]
			at := l.view.place(swath[0].Add(swath[len(swath)-1]).Scale(0.5))
			if l.claimClear(bounds.Around(at, 24, 24)) {
				l.WriteString(Badge(at, sortie.Number))
				break
			}
		}
	}
}

// Badge draws a sortie's number in a ring of its colour.
func Badge(at field.Point, number int) string {
	return fmt.Sprintf(`<circle cx="%.1f" cy="%.1f" r="11" fill="#fff" stroke="%s" stroke-width="2"/>`+
		`<text x="%.1f" y="%.1f" font-size="11" font-weight="bold" text-anchor="middle" fill="%s">%d</text>`+"\n",
		at.X, at.Y, colourOf(number), at.X, at.Y+4, ink, number)
}

func (l *lettering) nameFields() {
	for _, f := range l.Site.Fields {
		middle, _ := scanline.Label(f.Drawn)
		text := overflight.Short(f.Name)
		for _, shiftPx := range []field.Point{{}, {Y: -24}, {Y: 24}, {X: -48}, {X: 48}, {Y: -48}, {Y: 48}} {
			at := middle.Add(shiftPx.Scale(1 / l.view.perMetre))
			if room := labelBox(l.view.place(at), text); f.Drawn.Contains(at) && l.claimClear(room) {
				l.plate(room, "#fff", ink, text)
				break
			}
		}
	}
}
