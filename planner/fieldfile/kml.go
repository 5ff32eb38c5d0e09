package fieldfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"sprayd/planner/field"
)

type kml struct {
	*reader
	first   int // the index of the current placemark's first shape
	about   attributes
	dataKey string
	polygon int
	track   []field.LatLon
	linked  bool
}

func (k *kml) start(path xmlPath, attrs xmlAttrs) error {
	switch path.up(0) {
	case "placemark":
		k.first, k.about = len(k.shapes), attributes{}
	case "polygon":
		k.polygon = k.newPolygon()
	case "data", "simpledata":
		k.dataKey = attrs.get("name")
	case "networklink":
		k.linked = true
	}
	return nil
}

func (k *kml) end(path xmlPath, text string) error {
	switch element, parent := path.up(0), path.up(1); {
	case element == "name" && parent == "placemark":
		return k.about.set("name", text)
	case element == "simpledata", element == "value" && parent == "data":
		return k.about.set(k.dataKey, text)
	case element == "placemark":
		k.about.applyTo(k.shapes[k.first:])
	case element == "coordinates":
		return k.coordinates(path, text)
	case element == "coord" && parent == "track":
		cells := append(strings.Fields(clip(text)), "", "")
		if cells[0] == "" { // a fix with no position
			return nil
		}
		at, err := parsePair(cells[1], cells[0])
		k.track = append(k.track, at)
		return errors.Join(err, k.count(1))
	case element == "track":
		points := k.track
		k.track = nil
		return k.add(shape{form: track, points: points})
	case len(path) == 1 && k.linked:
		if len(k.shapes) == 0 {
			return errors.New("this KML only links to other files; " +
				"open it in Google Earth and save the places themselves, or export it without the network link")
		}
		k.note("it links to other files, which are not followed")
	}
	return nil
}

func (k *kml) coordinates(path xmlPath, text string) error {
	form, isGeometry := map[string]form{"linearring": area, "linestring": line, "point": point}[path.up(1)]
	if !isGeometry { // the corners of an image overlay
		return nil
	}
	if err := k.count(strings.Count(text, ",")/2 + 1); err != nil {
		return err
	}
	points, err := kmlTuples(text)
	if err != nil {
		return err
	}
	polygon := 0
	if path.up(2) == "polygon" || path.up(3) == "polygon" {
		polygon = k.polygon
	}
	return k.addAll(form, polygon, points)
}

var spacedComma = regexp.MustCompile(`[ \t]*,\s*`)

// kmlTuples reads "lon,lat[,height] ...". It forgives spaces beside the commas, as Google Earth does.
func kmlTuples(text string) ([]field.LatLon, error) {
	if strings.Contains(text, ", ") || strings.Contains(text, " ,") || strings.Contains(text, ",\t") {
		text = spacedComma.ReplaceAllString(text, ",")
	}
	var points []field.LatLon
	for tuple := range strings.FieldsSeq(text) {
		cells := strings.SplitN(strings.TrimSuffix(tuple, ","), ",", 7)
		// An exporter in a decimal-comma locale writes 15,02,48,23,0.
		n, noPoint := len(cells), !strings.Contains(tuple, ".")
		if n >= 4 && n <= 6 && noPoint && len(cells[1]) > 3 && len(cells[3]) > 3 {
			cells = []string{cells[0] + "." + cells[1], cells[2] + "." + cells[3]}
		} else if n < 2 || n > 3 {
			return nil, fmt.Errorf("the coordinates %q are not longitude,latitude,height with spaces between "+
				"the points", clip(tuple))
		} else if n == 3 && noPoint && len(cells[1]) > 3 {
			return nil, fmt.Errorf("the coordinates %q seem to have a decimal comma; write decimal points", clip(tuple))
		}
		at, err := parsePair(cells[1], cells[0])
		if err != nil {
			return nil, err
		}
		points = append(points, at)
	}
	return points, nil
}
