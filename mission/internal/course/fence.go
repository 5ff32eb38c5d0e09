package course

import (
	"math"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/planner/field"
)

// fenceSides fits both firmwares' smallest fence stores.
const fenceSides = 24

// Fence is a convex polygon that stands marginM clear of the fields and the depot, so every transfer lies inside it.
func Fence(site *field.Site, depot field.Point, marginM float64) []field.Point {
	var normals [fenceSides]field.Point
	var reaches [fenceSides]float64
	for i := range fenceSides {
		normals[i].Y, normals[i].X = math.Sincos(2 * math.Pi * float64(i) / fenceSides)
		reaches[i] = depot.Dot(normals[i])
		for _, f := range site.Fields {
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
		corner := field.Point{X: reaches[i]*n.Y - reaches[j]*m.Y, Y: reaches[j]*m.X - reaches[i]*n.X}
		corners[i] = corner.Scale(1 / m.Cross(n))
	}
	return corners
}

// FenceTransfer is the upload of [Fence].
func FenceTransfer(p *aircraft.Profile, depot field.Point, marginM float64) mavlink.Transfer {
	var corners []mavlink.Coordinate
	for _, corner := range Fence(p.Site, depot, marginM) {
		corners = append(corners, p.Coordinate(corner))
	}
	return mavlink.FenceTransfer(corners)
}
