// Package planfile renders a plan as GeoJSON, as an SVG picture and as KML.
package planfile

import (
	"fmt"

	"sprayd/internal/overflight"
	"sprayd/internal/units"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Job is a plan with what is needed to draw it.
type Job struct {
	Name  string
	Site  *field.Site
	Depot field.Point
	Spec  planner.Spec
	Plan  *planner.Plan
	Units units.System
	// TerrainFollowing is set when the aircraft holds its height by a rangefinder.
	TerrainFollowing bool
}

// Brief works out what the plan passes over.
func (j Job) Brief() overflight.Brief {
	return overflight.Brief{
		Site: j.Site, Basis: overflight.BasisOf(j.Site, j.TerrainFollowing), SafeHeight: j.Spec.SafeHeight,
		Length: j.Units.Length, Profiles: overflight.Profiles(j.Site, j.Depot, j.Plan.Sorties),
	}
}

func (j Job) describe(s planner.Sortie) string {
	u := j.Units
	return fmt.Sprintf("%s, load %s, %s, %.1f min",
		u.Area.Format(s.AreaM2), u.Volume.Format(u.Volume.Up(s.LoadL)), u.Length.Format(s.DistanceM), s.FlightS/60)
}

// closed returns a ring in degrees, with its first point repeated at the end.
func (j Job) closed(ring []field.Point) []field.LatLon {
	points := make([]field.LatLon, len(ring)+1)
	for i := range points {
		points[i] = j.Site.Frame.ToLatLon(ring[i%len(ring)])
	}
	return points
}

// fieldOf names the field that a leg sprays, or returns "" for a transfer.
func (j Job) fieldOf(leg planner.Leg) string {
	if leg.Kind != planner.Spray {
		return ""
	}
	return j.Site.Fields[j.Plan.Runs[leg.Stretch.Run].Field].Name
}
