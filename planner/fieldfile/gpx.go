package fieldfile

import (
	"errors"
	"slices"

	"sprayd/planner/field"
)

type gpx struct {
	*reader
	name     string
	segments [][]field.LatLon // of the current track or route
	waypoint field.LatLon
}

func (g *gpx) start(path xmlPath, attrs xmlAttrs) error {
	switch element := path.up(0); element {
	case "trk", "rte":
		g.name, g.segments = "", nil
	case "wpt", "trkpt", "rtept":
		at, err := parsePair(attrs.get("lat"), attrs.get("lon"))
		if element == "wpt" {
			g.name, g.waypoint = "", at
		} else if last := len(g.segments) - 1; last < 0 {
			g.segments = [][]field.LatLon{{at}}
		} else {
			g.segments[last] = append(g.segments[last], at)
		}
		return errors.Join(err, g.count(1))
	}
	return nil
}

func (g *gpx) end(path xmlPath, text string) error {
	switch path.up(0) {
	case "name":
		if len(path) == 3 && path.up(1) != "metadata" {
			g.name = text
		}
	case "wpt":
		return g.add(shape{name: g.name, form: point, points: []field.LatLon{g.waypoint}})
	case "trkseg":
		if last := len(g.segments) - 1; last >= 0 && g.segments[last] != nil {
			g.segments = append(g.segments, nil)
		}
	case "rte":
		return g.add(shape{name: g.name, form: line, points: slices.Concat(g.segments...)})
	case "trk":
		return g.addTrack()
	}
	return nil
}

// addTrack joins the segments, since a receiver starts a new one at each pause or lost fix. A segment that is a loop
// by itself stays apart.
func (g *gpx) addTrack() error {
	var joined []field.LatLon
	for _, segment := range g.segments {
		if !isLoop(segment) {
			joined = append(joined, segment...)
		} else if err := g.add(shape{name: g.name, form: track, points: segment}); err != nil {
			return err
		}
	}
	return g.add(shape{name: g.name, form: track, points: joined})
}
