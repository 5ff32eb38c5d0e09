package field

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Shares of a ring's area that must be in another for it to count as inside.
// Real boundaries poke over each other a little, so none is 1. All are chosen.
const (
	insideOwnShape = 0.5
	insideOther    = 0.95
	sameArea       = 0.999
	// A ring of under half the size is inside when most of it is, as a pond on the field's edge.
	insideLarger = 0.5
)

// member is a ring on its way to being a field or a hole.
type member struct {
	Ring
	label string
	area  float64
	flat  []Point // longitude and latitude, which is good enough for containment
	box   box

	ownHoles []*member // the holes that the file gave it
	holeOf   *member
	repeats  bool
	ground   *zone // inside it and outside ownHoles
}

// Group sorts rings into fields and holes by how they contain each other: a
// ring inside a field is a hole, and a ring inside a hole is a field again.
// The rings of one [Ring.Shape] are paired first, so a field that exactly fills
// its neighbour's hole stays a field. Fields keep the order of their rings,
// with the outer ring counter-clockwise and the holes clockwise.
//
// The notes say what was left out or taken for an obstacle. A ring that crosses
// itself is an error.
func Group(rings []Ring) ([]Outline, []string, error) {
	members, notes, err := newMembers(rings)
	if err != nil {
		return nil, nil, err
	}
	bySize := slices.Clone(members)
	slices.SortStableFunc(bySize, func(a, b *member) int { return cmp.Compare(b.area, a.area) })
	boxes := make([]box, len(bySize))
	for i, m := range bySize {
		boxes[i] = m.box
	}
	index := newBoxIndex(boxes)
	// container returns the smallest eligible ring that holds the share of bySize[i].
	container := func(i int, share float64, eligible func(*member) bool) *member {
		var samples []sample
		for _, j := range slices.Backward(index.meeting(boxes[i])) {
			if outer := bySize[j]; j < i && eligible(outer) {
				if samples == nil {
					samples = sampleArea(bySize[i].flat, boxes[i])
				}
				if outer.holds(samples, share) {
					return outer
				}
			}
		}
		return nil
	}

	for i, m := range bySize {
		if m.Shape == 0 {
			continue
		}
		outer := container(i, insideOwnShape, func(o *member) bool { return o.Shape == m.Shape })
		if outer != nil && m.area > sameArea*outer.area {
			m.repeats = true
		} else if outer != nil && outer.holeOf == nil && !outer.repeats {
			m.holeOf = outer
		}
	}
	ownHole := make(map[*member]bool)
	for _, m := range members {
		if m.holeOf != nil {
			m.holeOf.ownHoles, m.holeOf.ground, ownHole[m] = append(m.holeOf.ownHoles, m), nil, true
		}
	}
	for i, m := range bySize {
		if ownHole[m] || m.repeats {
			continue
		}
		standing := func(o *member) bool { return !ownHole[o] && !o.repeats }
		if twin := container(i, 0, func(o *member) bool { return standing(o) && m.sameRing(o) }); twin != nil {
			m.repeats = true
			twin.ownHoles, twin.ground = append(twin.ownHoles, holesNotIn(twin, m)...), nil
			notes = append(notes, fmt.Sprintf("%s repeats %s and is left out", m.label, twin.label))
		} else if outer := container(i, insideOther, standing); outer != nil && outer.holeOf == nil {
			m.holeOf = outer
			if m.Shape != 0 {
				notes = append(notes,
					fmt.Sprintf("%s lies inside %s and is taken as an obstacle in it", m.label, outer.label))
			}
		} else if outer == nil {
			largerField := func(o *member) bool { return standing(o) && o.holeOf == nil && o.area > 2*m.area }
			m.holeOf = container(i, insideLarger, largerField)
			if m.holeOf != nil {
				notes = append(notes, fmt.Sprintf("%s lies mostly inside %s and is taken as an obstacle in it; "+
					"if it is a field, redraw it", m.label, m.holeOf.label))
			}
		}
	}
	return outlines(members, ownHole), notes, nil
}

// sameRing reports whether a ring that is no smaller encloses the same ground, whatever holes each has.
func (m *member) sameRing(larger *member) bool {
	return m.area > sameArea*larger.area && (&member{flat: larger.flat}).holds(sampleArea(m.flat, m.box), insideOther)
}

// holesNotIn returns the holes that only the repeated copy of a field has.
func holesNotIn(kept, repeated *member) []*member {
	return slices.DeleteFunc(slices.Clone(repeated.ownHoles), func(hole *member) bool {
		return !kept.holds(sampleArea(hole.flat, hole.box), insideOwnShape)
	})
}

func newMembers(rings []Ring) (members []*member, notes []string, err error) {
	for i, ring := range rings {
		m := &member{Ring: ring, label: fmt.Sprintf("boundary %d", i+1)}
		if ring.Name != "" {
			m.label = fmt.Sprintf("boundary %q", ring.Name)
		}
		m.Points, m.area, err = tidyRing(ring.Points)
		if errors.Is(err, errNoArea) {
			notes = append(notes, fmt.Sprintf("%s %v and is left out", m.label, err))
			continue
		} else if err != nil {
			return nil, nil, fmt.Errorf("%s %w", m.label, err)
		}
		members = append(members, m)
		for _, p := range m.Points {
			m.flat = append(m.flat, Point{math.Remainder(p.Lon-members[0].Points[0].Lon, 360), p.Lat})
		}
		m.box = boxOf(m.flat...)
	}
	return members, notes, nil
}

func outlines(members []*member, ownHole map[*member]bool) []Outline {
	drawnApart := make(map[*member][]*member)
	for _, m := range members {
		if m.holeOf != nil && !ownHole[m] {
			drawnApart[m.holeOf] = append(drawnApart[m.holeOf], m)
		}
	}
	var fields []Outline
	for _, m := range members {
		if m.holeOf != nil || m.repeats {
			continue
		}
		outline := Outline{Name: m.Name, Outer: m.Points}
		for _, hole := range slices.Concat(m.ownHoles, drawnApart[m]) {
			slices.Reverse(hole.Points)
			outline.Holes = append(outline.Holes, hole.Points)
		}
		fields = append(fields, outline)
	}
	return fields
}

// sample is a point that stands for a share of a ring's area.
type sample struct {
	at    Point
	share float64
}

// sampleArea spreads points over the inside of a ring. Unlike its vertices,
// they do not lie on the boundary that it shares with a neighbour.
func sampleArea(ring []Point, bounds box) []sample {
	const lines, perSpan = 16, 8 // chosen, so that a sample stands for about 1 % of the area
	var samples []sample
	total := 0.0
	for line := range lines {
		y := bounds.low.Y + (float64(line)+0.5)/lines*(bounds.high.Y-bounds.low.Y)
		var xs []float64
		for i, a := range ring {
			if b := ring[(i+1)%len(ring)]; (a.Y > y) != (b.Y > y) {
				xs = append(xs, a.X+(y-a.Y)/(b.Y-a.Y)*(b.X-a.X))
			}
		}
		slices.Sort(xs)
		for span := range slices.Chunk(xs, 2) {
			step := (span[1] - span[0]) / perSpan
			for k := range perSpan {
				samples = append(samples, sample{Point{span[0] + (float64(k)+0.5)*step, y}, step})
				total += step
			}
		}
	}
	for i := range samples {
		samples[i].share /= total
	}
	return samples
}

func (m *member) holds(samples []sample, share float64) bool {
	if m.ground == nil {
		polygon := Polygon{Outer: m.flat}
		for _, hole := range m.ownHoles {
			polygon.Holes = append(polygon.Holes, hole.flat)
		}
		m.ground = newZone(polygon)
	}
	inside := 0.0
	for _, s := range samples {
		if m.ground.contains(s.at) {
			inside += s.share
		}
	}
	return inside >= share
}
