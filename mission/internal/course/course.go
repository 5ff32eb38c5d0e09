// Package course turns a planned sortie into the mission that is put on the aircraft, and finds an aircraft's place on
// that mission's path.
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

// FirstWaypoint is the index of a course's first point after the take-off.
const FirstWaypoint = 2

// Course is one sortie as it is put on the aircraft.
type Course struct {
	Points  []Point // from the ground at the depot to the transit layer above it again
	Legs    []Leg
	Mission mavlink.Mission
}

// Point is a place on a course, and what happens there.
type Point struct {
	flightpath.Waypoint
	Gate       bool // it is only a line that the aircraft crosses on its way to the next point
	HeadingDeg float64
	Item       int // the mission item that flies here
}

// Leg is a planned stretch to spray, and the indexes of the points at which the mission switches the pump for it.
type Leg struct {
	Stretch   planner.Stretch
	PumpLevel float64 // a share of the job's rate
	On, Off   int
}

// Build turns a planned sortie into a mission. groundM is the depot's altitude, or nil when that is not known.
//
// The mission flies the plan's path and no other. It adds only how to fly it: where to stop, which way to face, and the
// pump's lead, by which a swath's ends move outward along its own line.
func Build(p *aircraft.Profile, sortie planner.Sortie, groundM *float64) Course {
	var c Course
	var path []flightpath.Waypoint
	for _, leg := range sortie.Legs {
		for i, w := range leg.Path {
			pump := flightpath.SwitchAt(leg.Kind == planner.Spray, i, len(leg.Path))
			path = flightpath.Append(path,
				flightpath.Waypoint{Point: w.Point, Height: w.Height, Layer: leg.Layers[i], Pump: pump})
		}
		if leg.Kind == planner.Spray {
			c.Legs = append(c.Legs, Leg{Stretch: leg.Stretch, PumpLevel: leg.PumpLevel})
		}
	}
	steps := sharpenEdges(p, clearEnds(stepsOf(path)))
	chooseStops(p, steps)
	steps = stopShortOfEdges(p, dropTightGates(p, steps))
	holdHeadings(steps)

	takeOff := []Point{{Waypoint: path[0]}, {Waypoint: aboveDepot(path[1])}}
	c.Points = slices.Concat(takeOff, steps, []Point{{Waypoint: aboveDepot(path[len(path)-2])}})
	c.indexLegs()
	c.encode(p, groundM)
	return c
}

// stepsOf lists the waypoints that need an item of their own. The take-off reaches the one above the depot, and so does
// the mission's ending. But one that stands on a swath's end must be able to move with that end.
func stepsOf(path []flightpath.Waypoint) (steps []Point) {
	path = path[1 : len(path)-1]
	if path[0].Pump == flightpath.Unchanged && !flightpath.Vertical(path[0], path[1]) {
		path = path[1:]
	}
	if n := len(path); path[n-1].Pump == flightpath.Unchanged && !flightpath.Vertical(path[n-1], path[n-2]) {
		path = path[:n-1]
	}
	for _, w := range path {
		steps = append(steps, Point{Waypoint: w})
	}
	return steps
}

func aboveDepot(w flightpath.Waypoint) flightpath.Waypoint {
	return flightpath.Waypoint{Point: w.Point, Height: w.Height, Layer: flightpath.Transit}
}

func (c *Course) indexLegs() {
	leg := 0
	for i, p := range c.Points {
		switch p.Pump {
		case flightpath.On:
			c.Legs[leg].On = i
		case flightpath.Off:
			c.Legs[leg].Off = i
			leg++
		}
	}
}

func (c *Course) encode(p *aircraft.Profile, groundM *float64) {
	steps := c.Points[FirstWaypoint : len(c.Points)-1]
	route := mavlink.Route{
		Depot: p.Coordinate(c.Points[0].Point), GroundM: groundM, OwnEnding: p.Setup.OwnEnding,
		TakeOffM: c.Points[FirstWaypoint-1].Height, ArriveM: c.Points[len(c.Points)-1].Height,
	}
	for _, point := range steps {
		step := mavlink.Step{Coordinate: p.Coordinate(point.Point), HeightM: point.Height, HeadingDeg: point.HeadingDeg}
		if point.Gate {
			step.Pass = mavlink.PassGate
		} else if point.Stop {
			step.Pass = mavlink.PassStop
		}
		route.Steps = append(route.Steps, step)
	}
	for _, leg := range c.Legs {
		on, off := &route.Steps[leg.On-FirstWaypoint], &route.Steps[leg.Off-FirstWaypoint]
		on.Switch, on.PumpLevel, off.Switch = mavlink.SwitchOn, leg.PumpLevel, mavlink.SwitchOff
	}
	c.Mission = p.Firmware.Encode(route, &p.Setup)
	for i := range steps {
		steps[i].Item = c.Mission.Steps[i]
	}
	c.Points[len(c.Points)-1].Item = c.Mission.Tail
}

// tail is the first item of the way home, which starts at the top of the climb from the last swath.
func (c *Course) tail() int {
	i := c.Legs[len(c.Legs)-1].Off + 1
	for i < len(c.Points)-1 &&
		(c.Points[i].Layer == flightpath.Work || flightpath.Vertical(c.Points[i-1].Waypoint, c.Points[i].Waypoint)) {
		i++
	}
	return c.Points[i].Item
}

// holdHeadings keeps the boom square to the swath ahead. Alternate swaths are flown backwards, which saves turning.
func holdHeadings(points []Point) {
	const worthTurningDeg = 5 // a boom this far askew narrows its swath by under half a percent
	heading, from := math.NaN(), 0
	for i, p := range points {
		switch p.Pump {
		case flightpath.On:
			along := points[i+1].Sub(p.Point)
			bearing := math.Atan2(along.X, along.Y) * 180 / math.Pi
			if math.IsNaN(heading) {
				heading = bearing
			} else if turn := math.Remainder(bearing-heading, 180); math.Abs(turn) > worthTurningDeg {
				heading += turn
			}
			heading = math.Mod(heading+360, 360)
			for j := from; j < len(points); j++ {
				points[j].HeadingDeg = heading
			}
		case flightpath.Off:
			from = i + 1
		}
	}
}

// Transfer is the mission's upload, and its read-back.
func (c *Course) Transfer(p *aircraft.Profile) mavlink.Transfer {
	return mavlink.Transfer{Items: c.Mission.Items, Same: p.Firmware.Same}
}

// Store keeps what it takes to follow the mission in flight.
func (c *Course) Store(frame field.Frame) journal.Course {
	stored := journal.Course{
		Tail: c.tail(), Escape: c.Mission.Escape, Total: c.Mission.Total, Items: len(c.Mission.Items),
	}
	for _, p := range c.Points {
		stored.Points = append(stored.Points, journal.Point{
			LatLon: journal.StorePoint(frame, p.Point), HeightM: p.Height, Layer: string(p.Layer), Stop: p.Stop,
			Item: p.Item,
		})
	}
	for _, leg := range c.Legs {
		stored.Legs = append(stored.Legs,
			journal.Leg{Stretch: journal.Stretch(leg.Stretch), PumpLevel: leg.PumpLevel, On: leg.On, Off: leg.Off})
	}
	return stored
}
