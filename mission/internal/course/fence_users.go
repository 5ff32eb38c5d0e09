package course

import (
	"errors"
	"fmt"
	"slices"

	"github.com/paulmach/orb/planar"

	"sprayd/mavlink"
	"sprayd/planner/field"
)

// UsersFences are the fences that were found on the aircraft, other than sprayd's.
type UsersFences struct {
	Replaced bool             // one was a boundary, and has to give way to the job's
	kept     [][]mavlink.Item // each a polygon, a circle or a return point
}

// ErrFenceInTheWay means that the autopilot would turn back, or take a way round that nobody has checked for hazards.
var ErrFenceInTheWay = errors.New("a fence on the aircraft lies across the sortie")

// FenceInTheWayCure goes with [ErrFenceInTheWay].
const FenceInTheWayCure = "change or delete that fence in the ground station, or add its ground to the job as no-fly"

// Obstruct gives [ErrFenceInTheWay] if a course enters an exclusion, or if there are boundaries and none holds it.
func (u *UsersFences) Obstruct(c *Course, frame field.Frame) error {
	var leaves error
	held := false
	for _, zone := range u.kept {
		switch at, in, crossed := c.meets(zone, frame); zone[0].Command {
		case exclusion, exclusionCircle:
			if in || crossed {
				return fmt.Errorf("%w: an exclusion, near %v", ErrFenceInTheWay, frame.ToLatLon(at))
			}
		case inclusion, inclusionCircle:
			held = held || in && !crossed
			leaves = fmt.Errorf("%w: a boundary, near %v", ErrFenceInTheWay, frame.ToLatLon(at))
		}
	}
	if held {
		return nil
	}
	return leaves
}

// meets says whether the course starts in a zone, and whether it crosses the zone's edge on its way to some point.
func (c *Course) meets(zone []mavlink.Item, frame field.Frame) (at field.Point, startsIn, crossed bool) {
	ring := make([]field.Point, len(zone))
	for i, item := range zone {
		ring[i] = frame.ToLocal(field.LatLon{Lat: float64(item.X) / 1e7, Lon: float64(item.Y) / 1e7})
	}
	contains := field.Polygon{Outer: ring}.Contains
	cuts := func(a, b field.Point) bool {
		before := ring[len(ring)-1]
		return slices.ContainsFunc(ring, func(corner field.Point) bool {
			from := before
			before = corner
			return crosses(a, b, from, corner)
		})
	}
	if kind := zone[0].Command; kind == inclusionCircle || kind == exclusionCircle {
		centre, radiusM := ring[0], float64(zone[0].Params[0])
		contains = func(p field.Point) bool { return p.Dist(centre) < radiusM }
		cuts = func(a, b field.Point) bool {
			nearestM := planar.DistanceFromSegment(orbPoint(a), orbPoint(b), orbPoint(centre))
			return nearestM < radiusM && max(a.Dist(centre), b.Dist(centre)) >= radiusM
		}
	}
	start := c.Points[0].Point
	for i, p := range c.Points[1:] {
		if cuts(c.Points[i].Point, p.Point) {
			return p.Point, contains(start), true
		}
	}
	return start, contains(start), false
}
