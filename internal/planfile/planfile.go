// Package planfile renders a plan as GeoJSON, as an SVG picture and as KML.
package planfile

import (
	"fmt"
	"image/color"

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
}

// palette stays distinct under the common kinds of colour blindness. It repeats, so sorties are numbered as well.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xa3, 0x48, 0x8c, 0xff},
	{0xb5, 0x89, 0x00, 0xff}, {0x3d, 0x9f, 0xd6, 0xff}, {0x33, 0x22, 0x88, 0xff},
}

// DrawnSwathShare is how much of a swath's width a plan draws. It was chosen so that single runs can be told apart.
const DrawnSwathShare = 0.8

// SortieColour is the colour of the sortie with this index, from 0, in every picture.
func SortieColour(index int) color.RGBA { return palette[index%len(palette)] }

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
