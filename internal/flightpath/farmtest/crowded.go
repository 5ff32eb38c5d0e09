package farmtest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"sprayd/planner/field"
)

// Farm is a layout with a name.
type Farm struct {
	Name string
	field.Layout
}

// Crowded lists farms with many hazards, or with hazards of many vertices, each on level ground and on hills. All have
// one field of 15 ha, from 30 to 330 m north of the depot.
func Crowded() (farms []Farm) {
	hills := Relief(func(p field.Point) float64 { return p.Y/25 + 3*math.Sin(p.X/50)*math.Cos(p.Y/45) })
	add := func(name string, obstacles []field.Obstacle) {
		l := field.Layout{
			Origin: Origin, Margin: 1.5, SafetyDistance: 1, Obstacles: obstacles,
			Fields: []field.Outline{{Outer: Box(-250, 30, 250, 330)}},
		}
		farms = append(farms, Farm{name + "/level", l})
		l.Relief = hills
		farms = append(farms, Farm{name + "/hills", l})
	}
	for _, count := range []int{50, 100, 200, 500} {
		add(fmt.Sprint("trees", count), Trees(count))
	}
	add("wood", wood(field.Obstacle{Height: 22}))
	add("nofly", wood(field.Obstacle{Kind: field.NoFly}))
	add("poles", poleLine())
	return farms
}

// Trees scatters trees of 4 to 30 m over the field of [Crowded]. About one in nine is too tall to cross.
func Trees(count int) (trees []field.Obstacle) {
	random := rand.New(rand.NewPCG(1, 4))
	in := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for range count {
		at := LatLons(in(-250, 250), in(30, 330))
		trees = append(trees, field.Obstacle{Points: at, Radius: in(1, 4), Height: in(4, 30)})
	}
	return trees
}

// wood gives an obstacle a ragged outline of 400 vertices.
func wood(o field.Obstacle) []field.Obstacle {
	const vertices = 400
	random := rand.New(rand.NewPCG(2, 4))
	for i := range vertices {
		angle := 2 * math.Pi * float64(i) / vertices
		radius := 80 + 15*math.Sin(5*angle) + 4*random.Float64()
		o.Points = append(o.Points, LatLons(1.6*radius*math.Cos(angle), 170+radius*math.Sin(angle))...)
	}
	o.Closed = true
	return []field.Obstacle{o}
}

// poleLine is 60 poles and their wire, which cross the field four times.
func poleLine() (obstacles []field.Obstacle) {
	const rows, polesInRow = 4, 15
	wire := field.Obstacle{Name: "wire", Height: 9, Radius: 1}
	for i := range rows * polesInRow {
		row, x := i/polesInRow, 38*float64(i%polesInRow)-266
		if row%2 == 1 {
			x = -x
		}
		at := LatLons(x, 75+70*float64(row)+6*math.Sin(x/90))
		wire.Points = append(wire.Points, at...)
		obstacles = append(obstacles, field.Obstacle{Points: at, Radius: 0.5, Height: float64(10 + i%3)})
	}
	return append(obstacles, wire)
}
