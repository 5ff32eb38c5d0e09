package fieldfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"sprayd/planner/field"
)

type kml struct {
	*reader
	first    int // the index of the current placemark's first shape
	about    attributes
	dataKey  string
	polygon  int
	track    []field.LatLon
	trackTop height
	linked   bool
	// geometries are the open ones, innermost last.
	geometries []kmlGeometry
}

// kmlGeometry gathers the altitudes of a geometry. What they count from may be said before or after them.
type kmlGeometry struct {
	mode      string
	altitudes []kmlAltitude
}

// kmlAltitude is the greatest altitude of one shape.
type kmlAltitude struct {
	shape int
	height
}

var kmlGeometries = []string{"point", "linestring", "linearring", "polygon", "multigeometry", "track", "multitrack"}

func (k *kml) start(path xmlPath, attrs xmlAttrs) error {
	if slices.Contains(kmlGeometries, path.up(0)) {
		k.geometries = append(k.geometries, kmlGeometry{})
	}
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
	if slices.Contains(kmlGeometries, path.up(0)) {
		defer k.endGeometry()
	}
	switch element, parent := path.up(0), path.up(1); {
	case element == "name" && parent == "placemark":
		return k.about.set(k.column("name"), text)
	case element == "description" && parent == "placemark":
		k.describe(&k.about, text)
	case element == "altitudemode" && slices.Contains(kmlGeometries, parent):
		k.geometries[len(k.geometries)-1].mode = strings.ToLower(strings.TrimSpace(text))
	case element == "simpledata", element == "value" && parent == "data":
		return k.about.set(k.column(k.dataKey), text)
	case element == "placemark":
		k.about.applyTo(k.shapes[k.first:])
	case element == "coordinates":
		return k.coordinates(path, text)
	case element == "coord" && parent == "track":
		cells := append(strings.Fields(clip(text)), "", "", "")
		if cells[0] == "" { // a fix with no position
			return nil
		}
		at, err := parsePair(cells[1], cells[0])
		k.track, k.trackTop = append(k.track, at), k.trackTop.or(kmlHeight(cells[2:3]))
		return errors.Join(err, k.count(1))
	case element == "track":
		points, top := k.track, k.trackTop
		k.track, k.trackTop = nil, height{}
		return k.addRaised(track, 0, points, top)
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
	points, top, err := kmlTuples(text)
	if err != nil {
		return err
	}
	polygon := 0
	if path.up(2) == "polygon" || path.up(3) == "polygon" {
		polygon = k.polygon
	}
	return k.addRaised(form, polygon, points, top)
}

// addRaised adds shapes, and keeps their altitude until their geometry ends.
func (k *kml) addRaised(form form, polygon int, points []field.LatLon, top height) error {
	first, geometry := len(k.shapes), &k.geometries[len(k.geometries)-1]
	err := k.addAll(form, polygon, points)
	for i := first; i < len(k.shapes) && (top.metres > 0 || top.fault != nil); i++ {
		geometry.altitudes = append(geometry.altitudes, kmlAltitude{i, top})
	}
	return err
}

// endGeometry turns altitudes into heights. A geometry that does not say what they count from leaves that to the one
// around it.
func (k *kml) endGeometry() {
	last := len(k.geometries) - 1
	ended := k.geometries[last]
	k.geometries = k.geometries[:last]
	if ended.mode == "" && last > 0 {
		k.geometries[last-1].altitudes = append(k.geometries[last-1].altitudes, ended.altitudes...)
		return
	}
	for _, altitude := range ended.altitudes {
		switch ended.mode {
		case "relativetoground", "relativetoseafloor":
			k.shapes[altitude.shape].height = altitude.height
		case "absolute":
			k.shapes[altitude.shape].height.passedOver = "an absolute altitude, which counts from sea level"
		default:
			k.shapes[altitude.shape].height.passedOver = "the altitude of a shape that is clamped to the ground"
		}
	}
}

// kmlHeight reads the cells that follow a latitude: none, one, or the two halves of a number with a decimal comma.
func kmlHeight(cells []string) height {
	text := strings.Join(cells, ".")
	if metres, ok := parseNumber(text); ok || text == "" {
		return height{metres: max(metres, 0)}
	}
	return readHeight(text, 1)
}

var spacedComma = regexp.MustCompile(`[ \t]*,\s*`)

// kmlTuples reads "lon,lat[,height] ...". It forgives spaces beside the commas, as Google Earth does. top is
// the greatest altitude.
func kmlTuples(text string) (points []field.LatLon, top height, err error) {
	if strings.Contains(text, ", ") || strings.Contains(text, " ,") || strings.Contains(text, ",\t") {
		text = spacedComma.ReplaceAllString(text, ",")
	}
	for tuple := range strings.FieldsSeq(text) {
		cells := strings.SplitN(strings.TrimSuffix(tuple, ","), ",", 7)
		// An exporter in a decimal-comma locale writes 15,02,48,23,0.
		n, noPoint := len(cells), !strings.Contains(tuple, ".")
		if n >= 4 && n <= 6 && noPoint && len(cells[1]) > 3 && len(cells[3]) > 3 {
			cells = append([]string{cells[0] + "." + cells[1], cells[2] + "." + cells[3]}, cells[4:]...)
		} else if n < 2 || n > 3 {
			return nil, top, fmt.Errorf("the coordinates %q are not longitude,latitude,height with spaces between "+
				"the points", clip(tuple))
		} else if n == 3 && noPoint && len(cells[1]) > 3 {
			return nil, top, fmt.Errorf("the coordinates %q seem to have a decimal comma; write decimal points",
				clip(tuple))
		}
		at, err := parsePair(cells[1], cells[0])
		if err != nil {
			return nil, top, err
		}
		points, top = append(points, at), top.or(kmlHeight(cells[2:]))
	}
	return points, top, nil
}
