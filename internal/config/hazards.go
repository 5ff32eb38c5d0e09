package config

import (
	"fmt"
	"slices"

	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

// readObstacles reads the job's obstacle files. It leaves out the marked hazards, which its boundary files have given.
func (j *Job) readObstacles(
	fields []field.Outline, marked []field.Obstacle,
) (obstacles []field.Obstacle, notes []string, err error) {
	for _, path := range j.Obstacles {
		options := fieldfile.Options{Depot: &j.Depot, AsObstacles: true, Radius: j.ObstacleRadiusM}
		drawing, err := fieldfile.Read(path, options)
		if err != nil {
			return nil, nil, err
		}
		found := drawing.Obstacles
		if slices.Contains(j.Fields, path) {
			found = unmarked(found, marked)
		}
		// Obstacles that were misplaced, say by swapped coordinates, would otherwise just be missing from the plan.
		far := j.beyondReach(found)
		if len(far) > 0 && len(far) == len(found) {
			const misplaced = "%s: nothing in it is within %d km of the depot; its first position is %v, " +
				"so check the order of latitude and longitude"
			return nil, nil, fmt.Errorf(misplaced, path, maxReachM/1000, found[0].Points[0])
		}
		if err := j.checkTypos(far, fields); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", path, err)
		}
		if len(far) > 0 {
			const leftOut = "%d of its obstacles, the first at %v, are over %d km from the depot and left out"
			drawing.Notes = append(drawing.Notes, fmt.Sprintf(leftOut, len(far), far[0].Points[0], maxReachM/1000))
		}
		obstacles, notes = append(obstacles, found...), append(notes, fileNotes(path, drawing.Notes)...)
	}
	return obstacles, notes, nil
}

// unmarked returns what a boundary file adds by being an obstacle file too: the points and lines that it does not mark
// as hazards. Its areas are the fields, their holes, or marked.
func unmarked(found, marked []field.Obstacle) []field.Obstacle {
	byStart := map[field.LatLon][]field.Obstacle{}
	for _, o := range marked {
		byStart[o.Points[0]] = append(byStart[o.Points[0]], o)
	}
	return slices.DeleteFunc(found, func(o field.Obstacle) bool {
		return o.Closed || slices.ContainsFunc(byStart[o.Points[0]], func(m field.Obstacle) bool {
			return m.Kind == o.Kind && m.Height == o.Height && m.Radius == o.Radius && slices.Equal(m.Points, o.Points)
		})
	})
}

// beyondReach returns the obstacles that lie outside the extent of any job.
func (j *Job) beyondReach(obstacles []field.Obstacle) []field.Obstacle {
	return slices.DeleteFunc(slices.Clone(obstacles), func(o field.Obstacle) bool { return j.mayReach(o, maxReachM) })
}

// checkTypos refuses a far obstacle that one typo has taken out of the job.
func (j *Job) checkTypos(far []field.Obstacle, fields []field.Outline) error {
	reach := j.obstacleReach(fields)
	for _, o := range far {
		for _, typo := range likelyTypos(o.Points[0]) {
			if distanceM(j.Depot, typo.meant) <= reach {
				return fmt.Errorf("the obstacle at %v seems meant for %v: %s", o.Points[0], typo.meant, typo.cause)
			}
		}
	}
	return nil
}

// beyondM is a margin past the farthest corner that flight may go round. It is chosen, not measured.
const beyondM = 300

// obstacleReach is how far from the depot an obstacle can matter, unless a detour leads further.
func (j *Job) obstacleReach(fields []field.Outline) float64 {
	_, farthest := extremes(j.Depot, fields)
	return sphereMargin*farthest.metres + j.Spray.MarginM + beyondM
}

// within drops the obstacles that are nowhere near the job, so that a file for a whole district costs nothing.
func (j *Job) within(obstacles []field.Obstacle, fields []field.Outline) []field.Obstacle {
	reach, outAndBack := j.obstacleReach(fields), max(j.Vehicle.RangeM, j.Vehicle.EmptyRangeM)/2
	// The way round what cannot be flown over may lead far from the fields, and there meet the next such thing.
	barriers := slices.DeleteFunc(slices.Clone(obstacles), func(o field.Obstacle) bool { return !j.isBarrier(o) })
	for before := 0.0; reach > before; {
		before = reach
		for _, o := range barriers {
			if j.mayReach(o, reach) {
				reach = max(reach, min(outAndBack, j.farSide(o)+beyondM))
			}
		}
	}
	return slices.DeleteFunc(obstacles, func(o field.Obstacle) bool { return !j.mayReach(o, reach) })
}

func (j *Job) isBarrier(o field.Obstacle) bool {
	return o.Kind == field.NoFly || o.Height > 0 && o.Height+j.Flight.ClearanceM > j.Flight.MaxHeightM
}

// farSide is the metres from the depot within which all of an obstacle lies.
func (j *Job) farSide(o field.Obstacle) float64 {
	_, farthest := extremes(j.Depot, []field.Outline{{Outer: o.Points}})
	return sphereMargin*farthest.metres + o.Radius
}

// mayReach is false only when all of an obstacle is further than metres from the depot.
func (j *Job) mayReach(o field.Obstacle, metres float64) bool {
	size := 0.0
	for _, p := range o.Points {
		size = max(size, distanceM(o.Points[0], p))
	}
	return distanceM(j.Depot, o.Points[0])-sphereMargin*size-o.Radius <= metres
}
