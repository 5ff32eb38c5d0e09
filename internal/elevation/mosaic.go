package elevation

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sprayd/planner/field"
)

const (
	// A relief's posts are closer than its source's, so that the bends of the source survive. The limits are chosen.
	postsPerCell, closestSpacingM, widestSpacingM = 4, 1, 4
	// mostPosts bounds a relief to 16 MB. A wide job gets a wider spacing.
	mostPosts = 4_000_000
)

// mosaic is a relief that is being filled from layers, finest first.
type mosaic struct {
	frame           field.Frame
	relief          *field.Relief
	used            []*grid
	coarsest        float64 // metres
	notes, cautions []string
}

func newMosaic(space *airspace, cell float64) *mosaic {
	size := space.high.Sub(space.low)
	spacing := min(max(cell/postsPerCell, closestSpacingM), widestSpacingM)
	spacing = max(spacing, math.Sqrt(size.X*size.Y/mostPosts))
	// The depot is a post, since every height counts from it.
	west, south := math.Floor(space.low.X/spacing), math.Floor(space.low.Y/spacing)
	columns, rows := int(space.high.X/spacing-west)+2, int(space.high.Y/spacing-south)+2
	return &mosaic{frame: space.site.Frame, relief: &field.Relief{
		SouthWest: field.Point{X: west, Y: south}.Scale(spacing),
		Spacing:   spacing,
		Columns:   columns,
		Altitudes: slices.Repeat([]float32{unknown}, columns*rows),
	}}
}

// add fills the holes from a layer. Surveys count from datums that differ by up to 100 m, so the layer is first moved
// to meet what is known.
func (m *mosaic) add(l layer) error {
	altitudes, used, err := l.sample(m.frame, m.relief)
	if err != nil {
		return err
	}
	shift, met := m.stepTo(altitudes)
	filled := false
	for i, a := range altitudes {
		if isHole(m.relief.Altitudes[i]) && !isHole(a) {
			m.relief.Altitudes[i], filled = a+shift, true
		}
	}
	switch {
	case !filled:
		return nil
	case met:
		m.notes = append(m.notes, fmt.Sprintf("%s does not cover all the flights; the rest is from %s, moved by "+
			"%+.1f m to meet it", namesOf(m.used), namesOf(used), shift))
	case len(m.used) > 0:
		m.cautions = append(m.cautions, fmt.Sprintf("%s and %s do not meet, and are taken to count from one datum",
			namesOf(m.used), namesOf(used)))
	}
	for _, g := range used {
		for _, note := range g.notes {
			m.notes = append(m.notes, g.name+": "+note)
		}
		for _, caution := range g.cautions {
			m.cautions = append(m.cautions, g.name+": "+caution)
		}
	}
	m.used, m.coarsest = append(m.used, used...), l.cell
	return nil
}

// stepTo returns how far the known ground stands above a new layer, along the line where that takes over. It compares
// the two at one post where they overlap, and otherwise at neighbouring posts.
func (m *mosaic) stepTo(altitudes []float32) (metres float32, met bool) {
	var steps differences
	known, columns := m.relief.Altitudes, m.relief.Columns
	for i := columns; i < len(known)-columns; i++ {
		if !isHole(known[i]) || isHole(altitudes[i]) || i%columns == 0 || i%columns == columns-1 {
			continue
		}
		for _, beside := range [...]int{i - 1, i + 1, i - columns, i + columns} {
			if isHole(altitudes[beside]) {
				steps.add(known[beside] - altitudes[i])
			} else {
				steps.add(known[beside] - altitudes[beside])
			}
		}
	}
	return steps.median(), len(steps) > 0
}

func namesOf(grids []*grid) string {
	const most = 3
	var names []string
	for _, g := range grids[:min(len(grids), most)] {
		names = append(names, g.name)
	}
	if len(grids) > most {
		names = append(names, fmt.Sprintf("%d more", len(grids)-most))
	}
	return strings.Join(names, ", ")
}
