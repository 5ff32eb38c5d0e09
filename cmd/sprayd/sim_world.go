package main

import (
	"maps"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner"
	"sprayd/planner/field"
	"sprayd/sim"
)

// simFenceRoomM is how far the fence's circle lies beyond all that the job draws. It was chosen.
const simFenceRoomM = 100

// giveSimTheSite gives the simulator the site's ground and hazards, and an aircraft that is set up to clear them.
func giveSimTheSite(cfg *sim.Config, site *field.Site, spec planner.Spec, fenceMarginM float64) {
	for _, h := range site.Hazards {
		if h.Top() > 0 {
			cfg.Hazards = append(cfg.Hazards,
				sim.Hazard{Name: h.Name, Rings: simRings(site, h), Height: h.Height, NoFly: h.Kind == field.NoFly})
		}
	}
	if site.Relief != nil {
		relief := withoutHoles(*site.Relief)
		cfg.Ground = func(lat, lon float64) float64 {
			return altitudeNearest(relief, site.Frame.ToLocal(field.LatLon{Lat: lat, Lon: lon}))
		}
	}
	needs := flightpath.NewAirspace(site, field.Point{}, flightpath.Limits{
		WorkHeight: spec.WorkHeight, SafeHeight: spec.SafeHeight, MaxHeight: spec.MaxHeight,
		Speed: spec.Speed, ClimbRate: spec.ClimbRate,
	}).ReturnNeeds()
	if heightM := max(needs.Height, needs.AboveGround); heightM > cfg.SafeHeight {
		cfg.SafeHeight = math.Ceil(heightM)
	}
	if cfg.Firmware == sim.PX4 {
		return
	}
	cfg.Params["FENCE_RADIUS"] = max(300, math.Ceil(farthestM(site)+fenceMarginM+simFenceRoomM))
	if len(needs.Walls) > 0 {
		maps.Copy(cfg.Params, map[string]float64{"FENCE_ENABLE": 1, "OA_TYPE": 2, "OA_OPTIONS": 5, "OA_MARGIN_MAX": 3})
	}
}

func simRings(site *field.Site, h field.Hazard) (rings [][]sim.LatLon) {
	for _, polygon := range h.Area {
		for _, ring := range polygon.Rings() {
			var corners []sim.LatLon
			for _, p := range ring {
				corners = append(corners, sim.LatLon(site.Frame.ToLatLon(p)))
			}
			rings = append(rings, corners)
		}
	}
	return rings
}

// farthestM is the distance from the depot to the farthest corner of the low zone or of an obstacle.
func farthestM(site *field.Site) (metres float64) {
	for _, polygon := range slices.Concat(site.LowZone(), site.Obstacles) {
		for _, p := range polygon.Outer {
			metres = max(metres, p.Dist(field.Point{}))
		}
	}
	return metres
}

// withoutHoles gives each unknown post the altitude of the nearest known one: a simulated pilot may fly anywhere.
func withoutHoles(r field.Relief) *field.Relief {
	r.Altitudes = slices.Clone(r.Altitudes)
	var known []int
	for i, altitude := range r.Altitudes {
		if !math.IsNaN(float64(altitude)) {
			known = append(known, i)
		}
	}
	for ; len(known) > 0; known = known[1:] {
		i := known[0]
		for _, n := range [...]int{i - 1, i + 1, i - r.Columns, i + r.Columns} {
			beside := n >= 0 && n < len(r.Altitudes) && (n/r.Columns == i/r.Columns || n%r.Columns == i%r.Columns)
			if beside && math.IsNaN(float64(r.Altitudes[n])) {
				r.Altitudes[n], known = r.Altitudes[i], append(known, n)
			}
		}
	}
	return &r
}

// altitudeNearest carries the altitude at the grid's edge on beyond it.
func altitudeNearest(r *field.Relief, p field.Point) float64 {
	const insideM = 1e-6 // against rounding
	within := func(at, first float64, posts int) float64 {
		return min(max(at, first), first+float64(posts-1)*r.Spacing-insideM)
	}
	altitude, _ := r.At(field.Point{
		X: within(p.X, r.SouthWest.X, r.Columns), Y: within(p.Y, r.SouthWest.Y, len(r.Altitudes)/r.Columns),
	})
	return altitude
}
