// Package course turns a planned sortie into the mission that is put on the aircraft, and finds an aircraft's place on
// that mission's path.
package course

import (
	"math"

	"sprayd/mavlink"
	"sprayd/mission/internal/aircraft"
	"sprayd/mission/internal/journal"
	"sprayd/planner"
	"sprayd/planner/field"
)

// Course is one sortie as it is put on the aircraft.
type Course struct {
	Points  []Point // from the ground at the depot to the safe height above it again
	Legs    []Leg
	Mission mavlink.Mission
}

// Point is a place on a course, and what happens there.
type Point struct {
	planner.Waypoint
	Item       int // the mission item that flies here
	Pass       mavlink.Pass
	Pump       mavlink.Switch
	HeadingDeg float64
}

// Leg is a planned stretch to spray, and the indexes of the points at which the mission switches the pump for it.
type Leg struct {
	Stretch planner.Stretch
	On, Off int
}

// sameSpotM is the distance below which two points are one. A mission holds positions to about a centimetre.
const sameSpotM = 0.02

// Build turns a planned sortie into a mission. groundM is the depot's altitude, or nil when that is not known.
// People stand at the depot, so it is always left and reached at the safe height.
func Build(p *aircraft.Profile, sortie planner.Sortie, depot field.Point, groundM *float64) Course {
	var c Course
	for _, leg := range sprayingPart(sortie.Legs) {
		if leg.Kind == planner.Spray {
			c.addSpray(leg)
			continue
		}
		for _, w := range leg.Path[1:] {
			c.add(Point{Waypoint: w})
		}
	}
	high := func(at field.Point) Point {
		return Point{Waypoint: planner.Waypoint{Point: at, Height: p.Spec.SafeHeight}}
	}
	first, last := c.Points[0], c.Points[len(c.Points)-1]
	if first.Height < p.Spec.SafeHeight {
		c.Points = append([]Point{high(first.Point)}, c.Points...)
		c.Points = append(c.Points, high(last.Point))
	}
	c.Points = sharpenEdges(p, c.Points)
	chooseStops(p, c.Points)
	dropTightGates(p, c.Points)
	holdHeadings(c.Points)

	route := mavlink.Route{Depot: p.Coordinate(depot), GroundM: groundM}
	for _, point := range c.Points {
		route.Steps = append(route.Steps, mavlink.Step{
			Coordinate: p.Coordinate(point.Point), HeightM: point.Height, HeadingDeg: point.HeadingDeg,
			Pass: point.Pass, Switch: point.Pump,
		})
	}
	c.Mission = p.Firmware.Encode(route, &p.Setup)
	for i := range c.Points {
		c.Points[i].Item = c.Mission.Steps[i]
	}
	home := high(depot)
	home.Item = c.Mission.Tail
	c.Points = append(append([]Point{{Waypoint: planner.Waypoint{Point: depot}}, high(depot)}, c.Points...), home)
	c.indexLegs()
	return c
}

// sprayingPart drops the transfers from and to the depot.
func sprayingPart(legs []planner.Leg) []planner.Leg {
	for legs[0].Kind != planner.Spray {
		legs = legs[1:]
	}
	for legs[len(legs)-1].Kind != planner.Spray {
		legs = legs[:len(legs)-1]
	}
	return legs
}

// add appends a point, or joins it to the last if they stand on one spot and do not both switch the pump.
func (c *Course) add(p Point) {
	if n := len(c.Points); n > 0 {
		last := &c.Points[n-1]
		bothSwitch := last.Pump != mavlink.SwitchNone && p.Pump != mavlink.SwitchNone
		if last.Dist(p.Point) < sameSpotM && last.Height == p.Height && !bothSwitch {
			last.Pump = max(last.Pump, p.Pump)
			return
		}
	}
	c.Points = append(c.Points, p)
}

func (c *Course) addSpray(leg planner.Leg) {
	c.Legs = append(c.Legs, Leg{Stretch: leg.Stretch})
	c.add(Point{Waypoint: leg.Path[0], Pump: mavlink.SwitchOn})
	for _, w := range leg.Path[1 : len(leg.Path)-1] {
		c.add(Point{Waypoint: w})
	}
	c.add(Point{Waypoint: leg.Path[len(leg.Path)-1], Pump: mavlink.SwitchOff})
}

func (c *Course) indexLegs() {
	leg := 0
	for i, p := range c.Points {
		switch p.Pump {
		case mavlink.SwitchOn:
			c.Legs[leg].On = i
		case mavlink.SwitchOff:
			c.Legs[leg].Off = i
			leg++
		}
	}
}

// holdHeadings keeps the boom square to the swath ahead. Alternate swaths are flown backwards, which saves turning.
func holdHeadings(points []Point) {
	const worthTurningDeg = 5 // a boom this far askew narrows its swath by under half a percent
	heading, from := math.NaN(), 0
	for i, p := range points {
		switch p.Pump {
		case mavlink.SwitchOn:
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
		case mavlink.SwitchOff:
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
	stored := journal.Course{Tail: c.Mission.Tail, Total: c.Mission.Total, Items: len(c.Mission.Items)}
	for _, p := range c.Points {
		place := journal.StorePoint(frame, p.Point)
		stored.Points = append(stored.Points, journal.Point{LatLon: place, HeightM: p.Height, Item: p.Item})
	}
	for _, leg := range c.Legs {
		stored.Legs = append(stored.Legs, journal.Leg{Stretch: journal.Stretch(leg.Stretch), On: leg.On, Off: leg.Off})
	}
	return stored
}
