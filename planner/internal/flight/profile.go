package flight

import (
	"math"
	"slices"
	"sort"

	"sprayd/internal/flightpath"
)

// profile is a whole run as it is flown over a relief. Every stretch of the run is flown along it, so the height of a
// stop does not depend on how the run is cut.
type profile []profilePoint

type profilePoint struct {
	flightpath.Waypoint
	alongM, flownM float64 // from the run's start: on the map, and with the slopes
}

func newProfile(a *flightpath.Airspace, run Run) profile {
	course := flightpath.Course{Points: run.Path, AboveGround: a.WorkHeight, Layer: flightpath.Work}
	path := a.Follow(course, math.Inf(-1), math.Inf(-1))
	p := make(profile, len(path))
	for i, w := range path {
		p[i].Waypoint = w
		if i > 0 {
			p[i].alongM = p[i-1].alongM + w.Dist(path[i-1].Point)
			p[i].flownM = p[i-1].flownM + flightpath.Length(path[i-1:i+1])
		}
	}
	return p
}

// at returns the height and the metres flown at a place on the run, and the index of the point after it.
func (p profile) at(alongM float64) (height, flownM float64, next int) {
	next = 1 + sort.Search(len(p)-2, func(i int) bool { return p[i+1].alongM > alongM })
	a, b := &p[next-1], &p[next]
	share := min(max((alongM-a.alongM)/(b.alongM-a.alongM), 0), 1)
	return a.Height + share*(b.Height-a.Height), a.flownM + share*(b.flownM-a.flownM), next
}

// measure returns the metres flown over a stretch, and the most waypoints that lie between its ends.
func (p profile) measure(s Stretch) (metres float64, waypoints int) {
	_, fromM, first := p.at(min(s.From, s.To))
	_, toM, last := p.at(max(s.From, s.To))
	return toM - fromM, last - first
}

// inside lists the waypoints between the ends of a stretch, in flying order.
func (p profile) inside(s Stretch) (path []flightpath.Waypoint) {
	const apartM = 0.1 // chosen: any nearer to an end, and a mission's rounding would blur the way to it
	for _, point := range p {
		if point.alongM > min(s.From, s.To)+apartM && point.alongM < max(s.From, s.To)-apartM {
			path = append(path, point.Waypoint)
		}
	}
	if s.From > s.To {
		slices.Reverse(path)
	}
	return path
}

// SprayPath returns the waypoints of the spray leg over a stretch.
func (g *Ground) SprayPath(s Stretch) (path []flightpath.Waypoint) {
	if g.profiles == nil {
		for _, p := range g.Runs[s.Run].Between(s.From, s.To) {
			path = append(path, g.At(p, flightpath.Work))
		}
		return path
	}
	path = append(path, g.Stop(s.Run, s.From).waypoint())
	return append(append(path, g.profiles[s.Run].inside(s)...), g.Stop(s.Run, s.To).waypoint())
}
