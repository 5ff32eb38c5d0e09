package flightpath

import (
	"math/rand/v2"
	"testing"

	"sprayd/planner/field"
)

func TestAGridMissesNoSolid(t *testing.T) {
	const reach = 6
	random := rand.New(rand.NewPCG(1, 7))
	within := func(metres float64) field.Point {
		return field.Point{X: random.Float64() - 0.5, Y: random.Float64() - 0.5}.Scale(2 * metres)
	}
	var solids []*solid
	for range 200 {
		solids = append(solids, &solid{disc: disc{within(200), 17 * random.Float64()}})
	}
	g := newGrid(solids, reach)
	for range 1000 {
		from, to := within(300), within(300)
		for _, line := range []segment{
			{from, to}, {from, from}, {from, field.Point{X: from.X, Y: to.Y}}, {from, field.Point{X: to.X, Y: from.Y}},
		} {
			tested := make(map[*solid]bool)
			g.find(line, func(s *solid) bool { tested[s] = true; return false })
			for _, s := range solids {
				if line.passesWithin(s.centre, s.radius+reach) && !tested[s] {
					t.Fatalf("%v misses %v", line, s.disc)
				}
			}
		}
	}
}
