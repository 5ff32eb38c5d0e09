package flightpath

import (
	"math/rand/v2"
	"testing"

	"sprayd/internal/flightpath/farmtest"
	"sprayd/planner/field"
)

// BenchmarkCrowded times what a flight asks of an airspace, from places all over the field.
func BenchmarkCrowded(b *testing.B) {
	for _, farm := range farmtest.Crowded() {
		b.Run(farm.Name, func(b *testing.B) {
			a, random := over(b, farm.Layout), rand.New(rand.NewPCG(1, 5))
			anywhere := func() Waypoint {
				return a.At(field.Point{X: 500*random.Float64() - 250, Y: 30 + 300*random.Float64()}, Work)
			}
			b.Run("ReturnNeeds", func(b *testing.B) {
				for b.Loop() {
					a = NewAirspace(a.site, a.Depot, limits)
					a.ReturnNeeds()
				}
			})
			b.Run("WayBack", func(b *testing.B) {
				for b.Loop() {
					from := anywhere()
					a.WayBack(from.Point, from.Height, 0)
				}
			})
			b.Run("Blocker", func(b *testing.B) {
				for b.Loop() {
					from, to := anywhere(), anywhere()
					from.Height, to.Height = from.Height+30, to.Height+35
					a.Blocker(from, to, a.site.Clearance)
				}
			})
		})
	}
}
