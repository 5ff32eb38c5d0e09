package fieldfile

import (
	"errors"
	"slices"

	"sprayd/planner/field"
)

type gpx struct {
	*reader
	first    int // the index of the first shape of the current waypoint, track or route
	about    attributes
	segments [][]field.LatLon // of the current track or route
	waypoint field.LatLon
}

func (g *gpx) start(path xmlPath, attrs xmlAttrs) error {
	switch element := path.up(0); element {
	case "trk", "rte":
		g.first, g.about, g.segments = len(g.shapes), attributes{}, nil
	case "wpt", "trkpt", "rtept":
		at, err := parsePair(attrs.get("lat"), attrs.get("lon"))
		if element == "wpt" {
			g.first, g.about, g.waypoint = len(g.shapes), attributes{}, at
		} else if last := len(g.segments) - 1; last < 0 {
			g.segments = [][]field.LatLon{{at}}
		} else {
			g.segments[last] = append(g.segments[last], at)
		}
		return errors.Join(err, g.count(1))
	}
	return nil
}

func (g *gpx) end(path xmlPath, text string) (err error) {
	switch element := path.up(0); element {
	case "wpt":
		err = g.add(shape{form: point, points: []field.LatLon{g.waypoint}})
	case "rte":
		err = g.add(shape{form: line, points: slices.Concat(g.segments...)})
	case "trk":
		err = g.addTrack()
	case "trkseg":
		if last := len(g.segments) - 1; last >= 0 && g.segments[last] != nil {
			g.segments = append(g.segments, nil)
		}
		return nil
	default:
		return g.attribute(path, text)
	}
	g.about.applyTo(g.shapes[g.first:])
	return err
}

// attribute reads an element that may tell of a whole waypoint, track or route: its own, or one of its extensions.
func (g *gpx) attribute(path xmlPath, text string) error {
	if len(path) < 3 || path[1] == "metadata" {
		return nil
	}
	switch c, own := g.column(path.up(0)), len(path) == 3; {
	case own && (c.key == "desc" || c.key == "cmt"):
		g.describe(&g.about, text)
	case own, path[2] == "extensions" && c.topic != nameTopic:
		return g.about.set(c, text)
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
		} else if err := g.add(shape{form: track, points: segment}); err != nil {
			return err
		}
	}
	return g.add(shape{form: track, points: joined})
}
