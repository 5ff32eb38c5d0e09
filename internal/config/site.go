package config

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

// maxReachM is the limit on a job's extent: how far from the depot any of its ground may lie.
const maxReachM = 50_000

// sphereMargin covers the error of [distanceM], which takes the earth for a sphere. It is that error, rounded up.
const sphereMargin = 1.01

// Site reads the job's boundary and obstacle files, and returns its ground with the origin at the depot. What the
// readers assumed or left out comes first in the site's notes.
func (j *Job) Site() (*field.Site, error) {
	catalog, err := ReadCatalog(j.Fields, fieldfile.Options{Depot: &j.Depot, Radius: j.ObstacleRadiusM})
	if err != nil {
		return nil, j.fault("fields", err)
	}
	fields, err := catalog.Pick(j.Select)
	if err != nil {
		key := "fields"
		if len(j.Select) > 0 {
			key = "select"
		}
		return nil, j.fault(key, err)
	}
	if err := j.checkReach(fields); err != nil {
		return nil, err
	}
	if err := j.checkTypos(j.beyondReach(catalog.Obstacles), fields); err != nil {
		return nil, j.fault("fields", err)
	}
	obstacles, obstacleNotes, err := j.readObstacles(fields, catalog.Obstacles)
	if err != nil {
		return nil, j.fault("obstacles", err)
	}
	site, err := j.newSite(field.Layout{
		Origin:         j.Depot,
		Fields:         fields,
		Obstacles:      j.within(slices.Concat(catalog.Obstacles, obstacles), fields),
		Margin:         j.Spray.MarginM,
		SafetyDistance: j.Flight.SafetyDistanceM,
		Clearance:      j.Flight.ClearanceM,
	})
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(site.Fields, func(f field.Field) bool { return len(f.Crop) > 0 }) {
		err := fmt.Errorf("a margin of %g m and the obstacles leave nothing to spray", j.Spray.MarginM)
		return nil, j.fault("spray.margin_m", err)
	}
	if site.InObstacle(field.Point{}) {
		const blocked = "%v is in or under an obstacle, into which the aircraft would climb; move it into the open"
		return nil, j.fault("depot", fmt.Errorf(blocked, j.Depot))
	}
	if j.Flight.SafeHeightM == j.Flight.WorkHeightM {
		const level = "flight.safe_height_m equals the work height, so obstacles and field edges are crossed at %g m"
		site.Notes = append(site.Notes, fmt.Sprintf(level, j.Flight.WorkHeightM))
	}
	// Points and lines in a boundary file are not left out when it is an obstacle file too.
	notes := slices.DeleteFunc(catalog.Notes, func(note string) bool {
		aboutFile := func(path string) bool { return strings.HasPrefix(note, filepath.Base(path)+": ") }
		return strings.HasSuffix(note, "under obstacles as well") && slices.ContainsFunc(j.Obstacles, aboutFile)
	})
	obstacleNotes = slices.DeleteFunc(obstacleNotes, func(note string) bool { return slices.Contains(notes, note) })
	site.Notes = slices.Concat(j.notes, notes, obstacleNotes, site.Notes)
	return site, nil
}

func (j *Job) fault(key string, err error) error { return fmt.Errorf("%s: %s: %w", j.Path, key, err) }

// checkReach names the depot when it is not at the fields, and the fields when they are too spread out for one job.
func (j *Job) checkReach(fields []field.Outline) error {
	reach := min(maxReachM, max(j.Vehicle.RangeM, j.Vehicle.EmptyRangeM))
	nearest, farthest := extremes(j.Depot, fields)
	if nearest.metres > reach && nearest.metres > farthest.metres/2 || nearest.metres > maxReachM {
		cure := "put it where the aircraft takes off"
		for _, typo := range likelyTypos(j.Depot) {
			if near, _ := extremes(typo.meant, fields); near.metres <= reach {
				cure = "here or in the boundary file, " + typo.cause
			}
		}
		return j.fault("depot", fmt.Errorf("%v is %.1f km from the nearest field, %q at %v, and out of range; %s",
			j.Depot, nearest.metres/1000, nearest.field, nearest.at, cure))
	}
	if farthest.metres > maxReachM {
		const tooWide = "%q reaches %.0f km from the depot, and the limit on a job's extent is %d km; " +
			"pick the fields with select"
		return j.fault("fields", fmt.Errorf(tooWide, farthest.field, farthest.metres/1000, maxReachM/1000))
	}
	return nil
}

// A typo is a common mistake in writing a position.
type typo struct {
	meant field.LatLon
	cause string
}

func likelyTypos(at field.LatLon) []typo {
	return []typo{
		{field.LatLon{Lat: at.Lon, Lon: at.Lat}, "latitude and longitude are swapped"},
		{field.LatLon{Lat: at.Lat, Lon: -at.Lon}, "the longitude has the wrong sign; west is negative"},
		{field.LatLon{Lat: -at.Lat, Lon: at.Lon}, "the latitude has the wrong sign; south is negative"},
	}
}

// NoteIfFar adds a note when a place that was given as near the fields is not.
func (c *Catalog) NoteIfFar(depot field.LatLon) {
	if nearest, _ := extremes(depot, c.Fields); len(c.Fields) > 0 && nearest.metres > maxReachM {
		const far = "the nearest field is %.0f km from the depot; check the order and signs of latitude and longitude"
		c.Notes = append(c.Notes, fmt.Sprintf(far, nearest.metres/1000))
	}
}

type vertex struct {
	field  string
	at     field.LatLon
	metres float64
}

func extremes(from field.LatLon, fields []field.Outline) (nearest, farthest vertex) {
	nearest.metres = math.Inf(1)
	for _, f := range fields {
		for _, p := range f.Outer {
			v := vertex{f.Name, p, distanceM(from, p)}
			if v.metres < nearest.metres {
				nearest = v
			}
			if v.metres > farthest.metres {
				farthest = v
			}
		}
	}
	return nearest, farthest
}

// distanceM returns the metres between any two places on earth, to 0.7 percent.
func distanceM(a, b field.LatLon) float64 {
	metres := geo.DistanceHaversine(orb.Point{a.Lon, a.Lat}, orb.Point{b.Lon, b.Lat})
	if math.IsNaN(metres) { // rounding does this to places on opposite sides of the earth
		return math.Pi * orb.EarthRadius
	}
	return metres
}
