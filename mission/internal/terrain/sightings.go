package terrain

import (
	"cmp"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Sighting is a place where a rangefinder found the ground, or something on it, away from where the plan had it.
type Sighting struct {
	At      field.Point
	GroundM float64 // above the depot
	RisingM float64 // how much more it seemed about to rise, where the aircraft turned back
}

// Drift is how far the autopilot's height wandered between two times on its clock. Above 0, it overstated the height.
type Drift struct{ FromS, ToS, Metres float64 }

// by takes the drift to have been steady.
func (d Drift) by(s float64) float64 {
	if d.ToS <= d.FromS {
		return 0
	}
	return d.Metres * min(max((s-d.FromS)/(d.ToS-d.FromS), 0), 1)
}

// Sightings lists what the flight saw that could matter to a later one, less the drift that its landing showed.
// It leaves out what a height that wanders by so much could explain.
func (l *Lookout) Sightings(drift Drift, wanderM, workM float64) []Sighting {
	const (
		share = 0.75 // of the difference that turns an aircraft back
		most  = 500  // a few kilometres of track; the journal holds them
	)
	var notable []Reading
	for _, r := range l.seen {
		// From high up, what is left of the error of a tilt would pass for a hollow.
		fromWork := r.RangeM+r.riseM() < workM+HighByM
		r.GroundM -= drift.by(r.S)
		rises := r.riseM()+max(0, r.risingM-wanderM)-wanderM > share*(1-lowShare)*workM
		if rises || fromWork && r.riseM()+wanderM < -share*HighByM {
			notable = append(notable, r)
		}
	}
	size := func(r Reading) float64 { return math.Abs(r.riseM()) + r.risingM }
	slices.SortStableFunc(notable, func(a, b Reading) int { return cmp.Compare(size(b), size(a)) })
	var sightings []Sighting
	for _, r := range notable[:min(most, len(notable))] {
		sightings = append(sightings, Sighting{r.At, r.GroundM, r.risingM})
	}
	return sightings
}

// Conflict is a place where the evidence puts the ground too near a sortie's path, or too far below its spray.
type Conflict struct {
	At       field.Point
	PlannedM float64 // the height above the ground that the plan has there
	LeftM    float64 // and what the evidence leaves of it
	Rising   bool    // the ground went on rising from there
	// InTransit is set when the ground only takes too much from the safe height.
	InTransit bool
	Hazard    string // that the ground lifts into the path, if that is the trouble
}

// Rises is true when the ground is higher than planned.
func (c Conflict) Rises() bool { return c.LeftM < c.PlannedM }

// worse picks the conflict to name: the nearest ground, or else the farthest. Either may be nil.
func worse(a, b *Conflict) *Conflict {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case a.Rises() || b.Rises():
		if b.Rises() && (!a.Rises() || b.LeftM < a.LeftM) {
			return b
		}
	case b.LeftM > a.LeftM:
		return b
	}
	return a
}

// Against finds the place where the sightings would most surely turn this sortie back, or nil.
func Against(
	sightings []Sighting, sortie planner.Sortie, site *field.Site, spec planner.Spec, airspace *flightpath.Airspace,
) (worst *Conflict) {
	const (
		marginM = 0.1 // so that ground that turned one sortie back stops the next on the ground
		besideM = 2.5 // beyond the boom's half, for the wander of both flights
		underM  = 1   // from the path, the aircraft itself passes over it
	)
	for _, s := range sightings {
		// A hedge that was seen from above says nothing of the swath beside it.
		inCrop, riseM := site.InCrop(s.At), s.GroundM-airspace.Ground(s.At)
		forEachSegment(sortie, func(a, b planner.Waypoint, sprays bool) {
			near := nearestOn(a, b, s.At)
			c := Conflict{At: s.At, PlannedM: near.Height - airspace.Ground(near.Point), Rising: s.RisingM > 0}
			c.LeftM = c.PlannedM - riseM
			low := c.PlannedM < (spec.WorkHeight+spec.SafeHeight)/2
			if offM := near.Dist(s.At); offM > spec.SwathM/2+besideM || low && !inCrop && offM > underM {
				return
			}
			over := planner.Waypoint{Point: s.At, Height: near.Height}
			c.Hazard = Lifted(airspace, site.Clearance, over, over, riseM+marginM)
			tooLow := c.LeftM-s.RisingM < lowShare*spec.WorkHeight+marginM
			c.InTransit = !low && !tooLow && c.Rising && SpoilsTransit(riseM+marginM, s.RisingM, c.PlannedM, spec)
			if tooLow || c.InTransit || c.Hazard != "" || sprays && c.LeftM > c.PlannedM+HighByM-marginM {
				worst = worse(worst, &c)
			}
		})
	}
	return worst
}

// Lifted names a hazard that a flight clears as planned, but by less than half of the clearance if the ground under it
// is so much higher.
func Lifted(airspace *flightpath.Airspace, clearance float64, from, to planner.Waypoint, riseM float64) string {
	blocker := func(riseM float64) (string, bool) {
		return airspace.Blocker(flightpath.Waypoint{Point: from.Point, Height: from.Height - riseM},
			flightpath.Waypoint{Point: to.Point, Height: to.Height - riseM}, clearance/2)
	}
	name, _ := blocker(riseM)
	if _, anyway := blocker(0); anyway {
		return ""
	}
	return name
}

// forEachSegment visits a sortie's straight flights, apart from its climbs and descents.
func forEachSegment(sortie planner.Sortie, visit func(a, b planner.Waypoint, sprays bool)) {
	for _, leg := range sortie.Legs {
		for i := 1; i < len(leg.Path); i++ {
			if a, b := leg.Path[i-1], leg.Path[i]; a.Point != b.Point {
				visit(a, b, leg.Kind == planner.Spray)
			}
		}
	}
}

func between(a, b planner.Waypoint, share float64) planner.Waypoint {
	return planner.Waypoint{Point: a.Add(b.Sub(a.Point).Scale(share)), Height: a.Height + share*(b.Height-a.Height)}
}

func nearestOn(a, b planner.Waypoint, p field.Point) planner.Waypoint {
	along := b.Sub(a.Point)
	return between(a, b, min(max(p.Sub(a.Point).Dot(along)/along.Dot(along), 0), 1))
}

type cell struct{ x, y int }

func cellOf(p field.Point, sideM float64) cell {
	return cell{int(math.Floor(p.X / sideM)), int(math.Floor(p.Y / sideM))}
}
