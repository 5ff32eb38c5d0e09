package aircraft

import (
	"fmt"
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/planner/field"
)

var compass = [...]string{"north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"}

// Where words a place so that someone at the depot can walk to it, or type it into a phone.
func (p *Profile) Where(at field.Point) string {
	way, degrees := at.Sub(p.Airspace.Depot), p.Site.Frame.ToLatLon(at)
	point := (int(math.Round(math.Atan2(way.X, way.Y)/(math.Pi/4))) + len(compass)) % len(compass)
	place := fmt.Sprintf("%.0f m %s of the depot (%.6f, %.6f)", way.Len(), compass[point], degrees.Lat, degrees.Lon)
	if i := slices.IndexFunc(p.Site.Fields, func(f field.Field) bool { return f.Drawn.Contains(at) }); i >= 0 {
		return fmt.Sprintf("in field %q, %s", p.Site.Fields[i].Name, place)
	}
	return place
}

// HazardOver names a no-fly zone or an obstacle with a height that has a place within its clearance, or nothing.
func (p *Profile) HazardOver(at field.Point) string {
	foot := p.Airspace.At(at, flightpath.Ground)
	name, _ := p.Airspace.Blocker(foot, foot, p.Site.Clearance)
	return name
}

// OverTallHazard is true where a rangefinder may see the top of an obstacle that the plan knows of.
func (p *Profile) OverTallHazard(at field.Point) bool {
	const withinM = 2 // the beam's width and tilt, and the position's age
	foot := p.Airspace.At(at, flightpath.Ground)
	_, near := p.Airspace.Blocker(foot, foot, min(withinM, p.Site.Clearance/2))
	return near
}
