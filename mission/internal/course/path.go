package course

import (
	"math"
	"slices"

	"sprayd/internal/flightpath"
	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Path is a course in flight: it tells where each mission item leads, and how far along the course a position is.
// It never changes. Distances along it count from take-off. Vertical climbs are included, and a slope counts as on the
// map, as a swath's length does.
type Path struct {
	Points  []PathPoint
	Legs    []PathLeg
	Tail    int     // the first item of the way home
	Escape  int     // the item to jump to for the autopilot's own return
	Total   int     // the count of items that the autopilot reports for this mission
	LandedS float64 // from the arming to the disarming, as planned

	items   int
	canJump bool
	frame   field.Frame
}

// PathPoint is a point of a [Path].
type PathPoint struct {
	planner.Waypoint
	Item           int
	HeadingDeg     float64 // that the mission holds on the way here
	AlongM, AfterS float64 // from take-off, as planned
}

// PathLeg is a spray leg of a [Path].
type PathLeg struct {
	Leg
	Line       planner.Run // the ground that it sprays, in the direction flown
	FromM, ToM float64     // where that starts and ends along the path
	LitresPerM float64
}

// LoadPath makes a path of a stored course.
func LoadPath(p *aircraft.Profile, stored journal.Course, runs []planner.Run) *Path {
	path := &Path{
		Tail: stored.Tail, Escape: stored.Escape, Total: stored.Total, items: stored.Items, frame: p.Site.Frame,
	}
	_, path.canJump = p.Firmware.JumpHome(stored.Escape)
	waypoints := loadWaypoints(stored, p.Site.Frame)
	times := p.Clock().Times(append(waypoints, waypoints[0]))
	points := make([]Point, len(waypoints))
	for i, w := range waypoints {
		points[i].Waypoint = w
	}
	holdHeadings(points)
	for i, w := range waypoints {
		point := PathPoint{Item: stored.Points[i].Item, HeadingDeg: points[i].HeadingDeg, AfterS: times[i]}
		point.Point, point.Height = w.Point, w.Height
		if i > 0 {
			before := path.Points[i-1]
			point.AlongM = before.AlongM + point.Dist(before.Point)
			if flightpath.Vertical(waypoints[i-1], w) {
				point.AlongM += math.Abs(point.Height - before.Height)
			}
		}
		path.Points = append(path.Points, point)
	}
	path.LandedS = times[len(waypoints)]
	for _, s := range stored.Legs {
		leg := PathLeg{Leg: Leg{Stretch: s.Stretch.Load(), PumpLevel: s.PumpLevel, On: s.On, Off: s.Off}}
		leg.LitresPerM = s.PumpLevel * p.Spec.LitresPerMetre()
		line := runs[leg.Stretch.Run].Between(leg.Stretch.From, leg.Stretch.To)
		off, end := path.Points[leg.Off], line[len(line)-1] // the pump may be switched a little beyond the end
		leg.Line = planner.Run{Path: line}
		leg.ToM = off.AlongM - off.Sub(end).Dot(end.Sub(line[len(line)-2]).Unit())
		leg.FromM = leg.ToM - leg.Stretch.Length()
		path.Legs = append(path.Legs, leg)
	}
	return path
}

func loadWaypoints(stored journal.Course, frame field.Frame) []flightpath.Waypoint {
	waypoints := make([]flightpath.Waypoint, len(stored.Points))
	for i, p := range stored.Points {
		waypoints[i] = flightpath.Waypoint{
			Point: p.Load(frame), Height: p.HeightM, Layer: flightpath.Layer(p.Layer), Stop: p.Stop,
		}
	}
	for _, leg := range stored.Legs {
		waypoints[leg.On].Pump, waypoints[leg.Off].Pump = flightpath.On, flightpath.Off
	}
	return waypoints
}

// End is the last point, above the depot.
func (p *Path) End() PathPoint { return p.Points[len(p.Points)-1] }

// Escaping is true for an item that hands the aircraft to the autopilot's own return.
func (p *Path) Escaping(item int) bool { return p.canJump && item >= p.Escape }

// PointOf is the index of the point that a mission item flies to. It is never 0.
func (p *Path) PointOf(item int) int {
	i, _ := slices.BinarySearchFunc(p.Points, item, func(point PathPoint, item int) int { return point.Item - item })
	return min(max(i, 1), len(p.Points)-1)
}

// Segment is the straight flight that a mission item makes.
func (p *Path) Segment(item int) (from, to PathPoint) {
	i := p.PointOf(item)
	return p.Points[i-1], p.Points[i]
}

// Nearest is the point nearest to here on a mission item's segment.
func (p *Path) Nearest(item int, here planner.Waypoint) planner.Waypoint {
	from, to := p.Segment(item)
	near, _ := nearestOn(from.Waypoint, to.Waypoint, here)
	return near
}

// NearestSpray is the point nearest to a place on the spray leg that [Path.LegNear] gives.
func (p *Path) NearestSpray(item int, at field.Point) planner.Waypoint {
	onMap := func(at field.Point) planner.Waypoint { return planner.Waypoint{Point: at} }
	leg := p.LegNear(item)
	best := p.Points[leg.On].Waypoint
	for i := leg.On; i < leg.Off; i++ {
		a, b := p.Points[i].Waypoint, p.Points[i+1].Waypoint
		near, share := nearestOn(onMap(a.Point), onMap(b.Point), onMap(at))
		if near.Height = a.Height + share*(b.Height-a.Height); near.Dist(at) < best.Dist(at) {
			best = near
		}
	}
	return best
}

// LegAt is the spray leg that a mission item flies, or else the next one. It is len(Legs) when there is none.
func (p *Path) LegAt(item int) int {
	i, _ := slices.BinarySearchFunc(p.Legs, item, func(leg PathLeg, item int) int {
		return p.Points[leg.Off].Item - item
	})
	return i
}

// Part turns metres along a leg into a stretch of its run.
func (l PathLeg) Part(from, to float64) planner.Stretch {
	s := l.Stretch
	length, sign := s.Length(), math.Copysign(1, s.To-s.From)
	along := func(metres float64) float64 { return s.From + sign*min(max(metres, 0), length) }
	return planner.Stretch{Run: s.Run, From: along(from), To: along(to)}
}

// Place is how far a path has been flown.
type Place struct {
	AlongM, AfterS float64
	// OnPath is false when the aircraft is not near the path. The place is then the start of its item's segment.
	OnPath bool
}

// Locate finds a position on the path, near the item that the autopilot names.
func (p *Path) Locate(here planner.Waypoint, item int) Place {
	const (
		window      = 4   // segments either way: the item may be a second old, and a turn has several short ones
		withinM     = 2.5 // an autopilot's waypoint radius of 2 m, and some tracking error
		perSegmentM = 0.1 // only breaks a tie, in favour of the named item
	)
	named, bestM := p.PointOf(item), math.Inf(1)
	var best Place
	for i := max(1, named-window); i <= min(named+window, len(p.Points)-1); i++ {
		a, b := p.Points[i-1], p.Points[i]
		near, share := nearestOn(a.Waypoint, b.Waypoint, here)
		missM := math.Hypot(near.Dist(here.Point), near.Height-here.Height) + perSegmentM*math.Abs(float64(i-named))
		if missM < bestM {
			bestM, best = missM, Place{a.AlongM + share*(b.AlongM-a.AlongM), a.AfterS + share*(b.AfterS-a.AfterS), true}
		}
	}
	if bestM > withinM {
		return Place{AlongM: p.Points[named-1].AlongM, AfterS: p.Points[named-1].AfterS}
	}
	return best
}

// nearestOn is the point of the segment from a to b nearest to p, and its share of the way.
func nearestOn(a, b, p planner.Waypoint) (planner.Waypoint, float64) {
	flat, rise := b.Sub(a.Point), b.Height-a.Height
	share := 0.0
	if size := flat.Dot(flat) + rise*rise; size > 0 {
		share = min(max((p.Sub(a.Point).Dot(flat)+(p.Height-a.Height)*rise)/size, 0), 1)
	}
	return planner.Waypoint{Point: a.Add(flat.Scale(share)), Height: a.Height + rise*share}, share
}

// At is the point of the path so many metres from take-off.
func (p *Path) At(alongM float64) field.Point {
	for i, b := range p.Points[1:] {
		if a := p.Points[i]; b.AlongM > alongM {
			return a.Add(b.Sub(a.Point).Scale((alongM - a.AlongM) / (b.AlongM - a.AlongM)))
		}
	}
	return p.End().Point
}

// ReadBack compares the mission on board with the path. The journal keeps only the waypoints' places, not the items.
func (p *Path) ReadBack() mavlink.Transfer {
	const withinM = 0.1 // well above a stored position's rounding
	places := map[int]field.Point{}
	for _, point := range p.Points[FirstWaypoint : len(p.Points)-1] {
		places[point.Item] = point.Point
	}
	return mavlink.Transfer{Items: make([]mavlink.Item, p.items), Same: func(seq int, _, got mavlink.Item) bool {
		place, isWaypoint := places[seq]
		at := p.frame.ToLocal(field.LatLon{Lat: float64(got.X) / 1e7, Lon: float64(got.Y) / 1e7})
		return !isWaypoint || at.Dist(place) < withinM
	}}
}
