package mission

import (
	"math"

	"sprayd/mavlink"
	"sprayd/planner/field"
)

// fenceSides fits both firmwares' smallest fence stores.
const fenceSides = 24

// fence is a convex polygon that stands marginM clear of the fields and the depot, so every transfer lies inside it too.
func (a *aircraft) fence(depot field.Point, marginM float64) []field.Point {
	var normals [fenceSides]field.Point
	var reaches [fenceSides]float64
	for i := range fenceSides {
		normals[i].Y, normals[i].X = math.Sincos(2 * math.Pi * float64(i) / fenceSides)
		reaches[i] = depot.Dot(normals[i])
		for _, f := range a.site.Fields {
			for _, p := range f.Drawn.Outer {
				reaches[i] = max(reaches[i], p.Dot(normals[i]))
			}
		}
		reaches[i] += marginM
	}
	corners := make([]field.Point, fenceSides)
	for i := range fenceSides {
		j := (i + 1) % fenceSides
		m, n := normals[i], normals[j]
		corners[i] = field.Point{X: reaches[i]*n.Y - reaches[j]*m.Y, Y: reaches[j]*m.X - reaches[i]*n.X}.Scale(1 / m.Cross(n))
	}
	return corners
}

func (a *aircraft) fenceTransfer(depot field.Point, marginM float64) mavlink.Transfer {
	var corners []mavlink.Coordinate
	for _, corner := range a.fence(depot, marginM) {
		corners = append(corners, a.coordinate(corner))
	}
	return mavlink.FenceTransfer(corners)
}

func (a *aircraft) missionTransfer(c *course) mavlink.Transfer {
	return mavlink.Transfer{Items: c.mission.Items, Same: a.firmware.Same}
}
