package swath

import (
	"cmp"
	"maps"
	"slices"

	"sprayd/planner/field"
)

// neighbours returns groups of fields that a swath can cross between at the
// work height: each cluster of them, and the pairs with the longest borders.
func (c Cutter) neighbours(fields []int) [][]int {
	const fewestSwaths = 5 // chosen: a shorter border is not worth lining up for
	borders := c.borders(fields)
	pairs := slices.SortedFunc(maps.Keys(borders), func(a, b [2]int) int {
		return cmp.Or(cmp.Compare(borders[b], borders[a]), slices.Compare(a[:], b[:]))
	})
	pairs = slices.DeleteFunc(pairs, func(pair [2]int) bool { return borders[pair] < fewestSwaths })

	// Joining along the longest borders first gives ever larger groups, one for each join.
	cluster := make(map[int][]int)
	for _, f := range fields {
		cluster[f] = []int{f}
	}
	var groups [][]int
	for _, pair := range pairs {
		if a, b := cluster[pair[0]], cluster[pair[1]]; a[0] != b[0] {
			joined := slices.Concat(a, b)
			for _, f := range joined {
				cluster[f] = joined
			}
			groups = append(groups, joined)
		}
	}
	return groups
}

// borders counts, for pairs of fields, the swath widths of edge across which they can be flown low.
func (c Cutter) borders(fields []int) map[[2]int]int {
	borders := make(map[[2]int]int)
	for _, f := range fields {
		for _, polygon := range c.Site.Fields[f].Crop {
			for _, ring := range polygon.Rings() {
				ahead := 0.0
				for i, a := range ring {
					edge := ring[(i+1)%len(ring)].Sub(a)
					along := edge.Unit()
					for ; ahead < edge.Len(); ahead += c.Width {
						at := a.Add(along.Scale(ahead))
						beyond := at.Add(field.Point{X: along.Y, Y: -along.X}.Scale(c.Width / 2))
						if !c.Site.InCrop(beyond) || !c.Site.LowLeg(at, beyond) {
							continue
						}
						k := slices.IndexFunc(fields, func(g int) bool { return g > f && c.holds(g, beyond) })
						if k >= 0 {
							borders[[2]int{f, fields[k]}]++
						}
					}
					ahead -= edge.Len()
				}
			}
		}
	}
	return borders
}

func (c Cutter) holds(fieldIndex int, p field.Point) bool {
	crop := c.Site.Fields[fieldIndex].Crop
	return slices.ContainsFunc(crop, func(polygon field.Polygon) bool { return polygon.Contains(p) })
}
