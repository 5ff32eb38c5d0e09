package flightpath

import (
	"math"

	"sprayd/planner/field"
)

// How far above the wanted height a path over a relief may run, to save waypoints. It never runs below. Both are
// chosen: the first leaves room for an autopilot's own error in the height of the spray.
const (
	workSlackM    = 0.4
	transitSlackM = 0.5
)

// Course is a line on the map, to be flown at a height above the ground.
type Course struct {
	Points      []field.Point
	AboveGround float64
	Layer       Layer
}

// station is a sample of a course.
type station struct {
	field.Point
	alongM, floor float64
	turn          bool
}

// Steepest is the slope that the aircraft can climb at full speed. Paths are flown both ways, so it holds for descents.
func (a *Airspace) Steepest() float64 {
	if a.Speed > 0 && a.ClimbRate > 0 {
		return a.ClimbRate / a.Speed
	}
	return 1
}

// Follow gives a course its heights, and the few further waypoints that it takes to follow the ground. The path is
// never lower than wanted and never steeper than the aircraft can climb, so before steeper ground it climbs early. Its
// ends are no lower than the heights given for them; [math.Inf] of -1 leaves an end free.
func (a *Airspace) Follow(c Course, start, end float64) []Waypoint {
	if a.site.Relief == nil {
		path := make([]Waypoint, len(c.Points))
		for i, p := range c.Points {
			path[i] = Waypoint{Point: p, Height: c.AboveGround, Layer: c.Layer}
		}
		return path
	}
	stations, slope := a.survey(c), a.Steepest()
	first, last := &stations[0], &stations[len(stations)-1]
	first.floor, last.floor = max(first.floor, start), max(last.floor, end)
	for i := 1; i < len(stations); i++ {
		before, at := &stations[i-1], &stations[i]
		at.floor = max(at.floor, before.floor-slope*(at.alongM-before.alongM))
	}
	for i := len(stations) - 2; i >= 0; i-- {
		at, after := &stations[i], &stations[i+1]
		at.floor = max(at.floor, after.floor-slope*(after.alongM-at.alongM))
	}
	return thin(stations, slope, c.Layer)
}

func (a *Airspace) survey(c Course) []station {
	t, count := a.terrain(), 1
	for i := 1; i < len(c.Points); i++ {
		count += segment{c.Points[i-1], c.Points[i]}.pieces(t.stepM)
	}
	stations := append(make([]station, 0, count), station{Point: c.Points[0], floor: t.at(c.Points[0]) + c.AboveGround})
	for i := 1; i < len(c.Points); i++ {
		line, startM := segment{c.Points[i-1], c.Points[i]}, stations[len(stations)-1].alongM
		metres, steps := line.length(), line.pieces(t.stepM)
		for k := 1; k <= steps && metres > 0; k++ {
			share, p := float64(k)/float64(steps), line.to
			if k < steps {
				p = line.at(share)
			}
			stations = append(stations, station{p, startM + share*metres, t.at(p) + c.AboveGround, k == steps})
		}
	}
	// A ridge may stand between two stations. The ends keep their heights, so that paths can be joined.
	before, lift := stations[0].floor, 0.0
	for i := 1; i < len(stations); i++ {
		from, to := &stations[i-1], &stations[i]
		ridge := t.ridge(segment{from.Point, to.Point}, before-c.AboveGround, to.floor-c.AboveGround)
		if before = to.floor; i > 1 {
			from.floor += max(lift, ridge)
		}
		lift = ridge
	}
	return stations
}

// thin draws straight lines between the stations' floors and a slack above them, each as long as it can be. The path
// starts and ends on the floor.
func thin(stations []station, slope float64, layer Layer) []Waypoint {
	slackM := transitSlackM
	if layer == Work {
		slackM = workSlackM
	}
	last := stations[len(stations)-1]
	path := append(make([]Waypoint, 0, 8), Waypoint{Point: stations[0].Point, Height: stations[0].floor, Layer: layer})
	for from := 0; from < len(stations)-1; {
		height, startM := path[len(path)-1].Height, stations[from].alongM
		low, high, to := -slope, slope, from // the slopes that pass all stations so far
		for to == from || !stations[to].turn {
			next := &stations[to+1]
			ceiling, run := min(next.floor+slackM, last.floor+slope*(last.alongM-next.alongM)), next.alongM-startM
			newLow, newHigh := max(low, (next.floor-height)/run), min(high, (ceiling-height)/run)
			if newLow > newHigh+1e-12 && to > from {
				break
			}
			low, high, to = newLow, newHigh, to+1
		}
		height = math.Max(height+low*(stations[to].alongM-startM), stations[to].floor)
		path, from = append(path, Waypoint{Point: stations[to].Point, Height: height, Layer: layer}), to
	}
	path[len(path)-1].Height = last.floor
	return path
}
