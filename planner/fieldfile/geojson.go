package fieldfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"sprayd/planner/field"
)

// geoJSON reads a document as a stream, so that memory follows the vertices kept and not the file's size.
type geoJSON struct {
	*reader
	decoder *json.Decoder
	system  *referenceSystem // from a legacy crs member
	values  int              // features, geometries and the arrays of them
}

var (
	planMark      = regexp.MustCompile(`"fileType"\s*:\s*"(Plan|GeoFence)"`)
	errTooNested  = fmt.Errorf("it is nested over %d deep, the limit", maxNesting)
	errNotGeoJSON = errors.New("this JSON is not GeoJSON; " + howToConvert)
)

func (r *reader) json(text string) error {
	if err := checkAmount(text, maxMarks, "JSON values", ","); err != nil {
		return err
	}
	text = relaxJSON(text)
	if strings.Contains(text, `"fileType"`) && planMark.MatchString(text) {
		return r.qgcPlan(text)
	}
	r.drawing.Format = "GeoJSON"
	g := geoJSON{reader: r, decoder: json.NewDecoder(strings.NewReader(text))}
	g.decoder.UseNumber()
	first := len(r.shapes)
	for g.decoder.More() {
		if err := g.value(0); err != nil {
			return locateJSON(err, text, g.decoder.InputOffset())
		}
	}
	if _, err := g.decoder.Token(); !errors.Is(err, io.EOF) {
		return locateJSON(err, text, g.decoder.InputOffset())
	}
	return r.toWGS84(g.system, r.shapes[first:])
}

func locateJSON(err error, text string, offset int64) error {
	_, syntax := errors.AsType[*json.SyntaxError](err)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("malformed JSON: the file is cut short; export it again")
	}
	line := 1 + strings.Count(text[:min(offset, int64(len(text)))], "\n")
	if syntax {
		return fmt.Errorf("malformed JSON at or after line %d: %w", line, err)
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// value reads a GeoJSON object, an array of them, or null.
func (g *geoJSON) value(depth int) error {
	if depth > maxNesting {
		return errTooNested
	}
	const valuesPerShape = 4 // a chosen margin, for the features and collections round each shape
	g.values++
	if g.values > valuesPerShape*maxShapes {
		return fmt.Errorf("it has over %d shapes, the limit; %s", maxShapes, cutItDown)
	}
	token, err := g.decoder.Token()
	switch {
	case err != nil || token == nil:
		return err
	case token == json.Delim('{'):
		return g.object(depth)
	case token != json.Delim('['):
		return errNotGeoJSON
	}
	for g.decoder.More() {
		if err := g.value(depth + 1); err != nil {
			return err
		}
	}
	_, err = g.decoder.Token()
	return err
}

// members calls read for each key of the object whose opening brace has been taken. read must take the value.
func (g *geoJSON) members(read func(key string) error) error {
	for g.decoder.More() {
		token, err := g.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if err := read(strings.ToLower(strings.TrimSpace(key))); err != nil {
			return err
		}
	}
	_, err := g.decoder.Token()
	return err
}

// ignored takes any JSON value and keeps none of it.
type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

// scalar is a string or a number as its text. Other values leave it empty.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, (*string)(s))
	}
	if data[0] == '-' || data[0] >= '0' && data[0] <= '9' {
		*s = scalar(data)
	}
	return nil
}

func (g *geoJSON) object(depth int) error {
	var (
		kind        scalar
		coordinates json.RawMessage
		about       attributes
		first       = len(g.shapes)
	)
	err := g.members(func(key string) error {
		switch key {
		case "type":
			return g.decoder.Decode(&kind)
		case "features", "geometry", "geometries":
			return g.value(depth + 1)
		case "coordinates":
			if coordinates != nil {
				return errors.New("a geometry has two coordinates members; keep one")
			}
			return g.decoder.Decode(&coordinates)
		case "properties":
			return g.properties(&about)
		case "crs":
			return g.crs()
		case "rings", "arcs":
			return errNotGeoJSON // Esri JSON and TopoJSON
		}
		return g.decoder.Decode(&ignored{})
	})
	if err == nil && coordinates != nil {
		err = g.geometry(strings.ToLower(strings.TrimSpace(string(kind))), coordinates)
	}
	if !strings.EqualFold(string(kind), "FeatureCollection") {
		about.applyTo(g.shapes[first:])
	}
	return err
}

func (g *geoJSON) properties(about *attributes) error {
	token, err := g.decoder.Token()
	if err != nil {
		return err
	}
	if token == json.Delim('[') { // PHP writes an empty object so
		token, err = g.decoder.Token()
		if err == nil && token != json.Delim(']') {
			return errNotGeoJSON
		}
	}
	if token != json.Delim('{') {
		return err
	}
	return g.members(func(key string) error {
		var value scalar
		c, into := g.column(key), json.Unmarshaler(&value)
		if c.topic == heightTopic {
			into = (*anyText)(&value)
		}
		if err := g.decoder.Decode(into); err != nil {
			return err
		}
		return about.set(c, string(value))
	})
}

// anyText is a scalar that also keeps other values as their JSON, so that they can be refused and not lost.
type anyText scalar

func (t *anyText) UnmarshalJSON(data []byte) error {
	*t = anyText(data)
	return (*scalar)(t).UnmarshalJSON(data)
}

func (g *geoJSON) crs() error {
	var crs *struct{ Properties struct{ Name, Code scalar } }
	if err := g.decoder.Decode(&crs); err != nil || crs == nil {
		return err
	}
	system, err := namedSystem(string(crs.Properties.Name + crs.Properties.Code))
	if err != nil {
		return err
	}
	if g.system != nil && g.system.Name != system.Name {
		return fmt.Errorf("it mixes the reference systems %s and %s; %s", g.system.Name, system.Name, howToConvert)
	}
	g.system = system
	return nil
}

// position is longitude and latitude. Decoding into it drops any height.
type position [2]scalar

func (g *geoJSON) geometry(kind string, coordinates json.RawMessage) error {
	// Each position opens one bracket and holds a few commas, so this bounds what decoding allocates.
	text := string(coordinates)
	if err := g.count(max(strings.Count(text, "["), strings.Count(text, ",")/4)); err != nil {
		return err
	}
	layout, known := map[string]struct {
		form  form
		depth int // of brackets above a position
	}{
		"point": {point, 0}, "multipoint": {point, 1}, "linestring": {line, 1}, "multilinestring": {line, 2},
		"polygon": {area, 2}, "multipolygon": {area, 3},
	}[kind]
	if !known {
		return fmt.Errorf("the geometry type %q is not GeoJSON; use Polygon or MultiPolygon", clip(kind))
	}
	if strings.Trim(text, "[] \t\n") == "" || text == "null" {
		return nil
	}
	// Every type is read as a MultiPolygon, by adding the brackets that it lacks.
	var polygons [][][]position
	text = strings.Repeat("[", 3-layout.depth) + text + strings.Repeat("]", 3-layout.depth)
	if err := json.Unmarshal([]byte(text), &polygons); err != nil {
		return fmt.Errorf("the coordinates are not nested as those of a %s must be; check its brackets and its type",
			kind)
	}
	for _, rings := range polygons {
		polygon := g.newPolygon()
		for _, ring := range rings {
			points, err := positions(ring)
			if err != nil {
				return err
			}
			if err := g.addAll(layout.form, polygon, points); err != nil {
				return err
			}
		}
	}
	return nil
}

// addAll adds points as one shape of that form, or each as a point of its own.
func (r *reader) addAll(form form, polygon int, points []field.LatLon) error {
	switch form {
	case area:
		return r.add(shape{form: area, polygon: polygon, points: points})
	case point:
		for i := range points {
			if err := r.add(shape{form: point, points: points[i : i+1]}); err != nil {
				return err
			}
		}
		return nil
	}
	return r.add(shape{form: form, points: points})
}

func positions(ring []position) ([]field.LatLon, error) {
	points := make([]field.LatLon, len(ring))
	for i, p := range ring {
		var err error
		points[i], err = parsePair(string(p[1]), string(p[0]))
		if err != nil {
			return nil, err
		}
	}
	return points, nil
}

// parsePair reads two plain numbers, each with a decimal point or comma.
func parsePair(lat, lon string) (field.LatLon, error) {
	y, okY := parseNumber(lat)
	x, okX := parseNumber(lon)
	if !okX || !okY {
		return field.LatLon{}, fmt.Errorf("the position with latitude %q and longitude %q is not two numbers",
			clip(lat), clip(lon))
	}
	return field.LatLon{Lat: y, Lon: x}, nil
}

func parseNumber(text string) (float64, bool) {
	text = strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1)
	x, err := strconv.ParseFloat(text, 64)
	// ParseFloat also takes NaN, Inf and hexadecimal.
	return x, err == nil && !strings.ContainsAny(text, "nNxX")
}
