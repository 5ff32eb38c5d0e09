package fieldfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"sprayd/planner/field"
)

// form is a shape's geometry, as its file gave it.
type form int

const (
	area  form = iota // one ring of a polygon
	line              // drawn; a boundary if it closes
	track             // recorded by GPS; a boundary if it comes back near its start
	wire              // known to be a line, even if it closes
	point
)

type shape struct {
	claim
	name    string
	form    form
	polygon int     // shared by the rings of one polygon; 0 when unknown
	radius  float64 // 0 when the file gives none
	height  height
	// points hold a grid's northing and easting in Lat and Lon until toWGS84 has run.
	points []field.LatLon
}

// reader gathers the shapes of one file, whatever its format, and holds them to the limits.
type reader struct {
	Options
	drawing  Drawing
	shapes   []shape
	vertices int
	polygons int
	unzipped int64 // bytes taken out of archives
	columns  map[string]column
	doubts   doubts
}

func newReader(options Options) *reader {
	return &reader{Options: options, columns: map[string]column{}, doubts: doubts{}}
}

func (r *reader) note(format string, args ...any) {
	const mostNotes = 50
	text := fmt.Sprintf(format, args...)
	if len(r.drawing.Notes) == mostNotes {
		r.drawing.Notes = append(r.drawing.Notes, "further notes are left out")
	} else if len(r.drawing.Notes) < mostNotes && !slices.Contains(r.drawing.Notes, text) {
		r.drawing.Notes = append(r.drawing.Notes, text)
	}
}

func (r *reader) newPolygon() int {
	r.polygons++
	return r.polygons
}

const cutItDown = "export only the fields that you need"

// count must be called before room is made for n more vertices.
func (r *reader) count(n int) error {
	r.vertices += n
	if r.vertices > maxVertices {
		return fmt.Errorf("it has over %d vertices, the limit; %s", maxVertices, cutItDown)
	}
	return nil
}

// checkAmount refuses text in which the marks occur over limit times. Counting is much quicker than parsing.
func checkAmount(text string, limit int, what string, marks ...string) error {
	n := 0
	for _, mark := range marks {
		n += strings.Count(text, mark)
	}
	if n > limit {
		return fmt.Errorf("it has over %d %s, the limit; %s", limit, what, cutItDown)
	}
	return nil
}

func (r *reader) add(s shape) error {
	if len(r.shapes) == maxShapes {
		return fmt.Errorf("it has over %d shapes, the limit; %s", maxShapes, cutItDown)
	}
	if len(s.points) > 0 {
		r.shapes = append(r.shapes, s)
	}
	return nil
}

// finish sorts the shapes into boundaries and hazards. It passes on the error of the reading before it.
func (r *reader) finish(err error) (*Drawing, error) {
	if err != nil {
		return nil, err
	}
	for i, s := range r.shapes {
		r.shapes[i].name = tidyName(s.name)
		if err := checkDegrees(s); err != nil {
			return nil, err
		}
	}
	sortShapes := r.sortBoundaryFile
	if r.AsObstacles {
		sortShapes = r.sortObstacleFile
	}
	if err := sortShapes(); err != nil {
		return nil, err
	}
	// These come first, and outside the limit on notes, since they bear on safety.
	r.drawing.Notes = append(r.doubts.notes(), r.drawing.Notes...)
	return &r.drawing, nil
}

func (r *reader) sortObstacleFile() error {
	for _, s := range r.shapes {
		if s.role == boundary {
			continue
		}
		if err := r.addHazard(s); err != nil {
			return err
		}
	}
	if len(r.drawing.Obstacles) == 0 {
		r.note("it holds no obstacles")
	}
	return nil
}

func (r *reader) sortBoundaryFile() error {
	r.markTallAreas()
	var hazards, open []shape
	points := 0
	for _, s := range r.shapes {
		isPoint := s.form == point || len(s.points) == 1
		switch {
		case s.role.isHazard(), isPoint && s.standsInTheWay():
			hazards = append(hazards, s)
		case isPoint:
			points++
		case s.form == area:
			r.addRing(s)
		case !r.closeLine(s):
			open = append(open, s)
		}
	}
	if len(r.drawing.Rings) == 0 && len(open) == 1 && r.closeLoneLine(open[0]) {
		open = nil
	}
	for _, s := range open {
		if s.standsInTheWay() {
			hazards = append(hazards, s)
		}
	}
	open = slices.DeleteFunc(open, shape.standsInTheWay)
	if len(r.drawing.Rings) == 0 && len(hazards) == 0 {
		return noBoundary(r.drawing.Format, open, points)
	}
	if looksLikeStrips(r.drawing.Rings) {
		return errAsApplied
	}
	for _, s := range hazards {
		if err := r.addHazard(s); err != nil {
			return err
		}
	}
	if len(open)+points > 0 {
		r.note("it has %s, left out; if they are in the aircraft's way, name this file under obstacles as well",
			leftovers(len(open), points))
	}
	return nil
}

func (r *reader) addRing(s shape) {
	r.drawing.Rings = append(r.drawing.Rings, field.Ring{Name: s.name, Points: s.points, Shape: s.polygon})
}

func noBoundary(format string, open []shape, points int) error {
	switch {
	case len(open) > 0:
		longest := slices.MaxFunc(open, func(a, b shape) int { return cmp.Compare(len(a.points), len(b.points)) })
		return fmt.Errorf("it holds no boundary, only %s; "+
			"%s ends %.0f m from its start, so close it or draw the field as a polygon",
			leftovers(len(open), points), longest.label(), gap(longest.points))
	case points > 0:
		return fmt.Errorf("it holds no boundary, only %s; "+
			"draw the field as a polygon, or list the corners in order as CSV", leftovers(0, points))
	}
	return errors.New("this " + format + " file holds no boundary; draw or export the fields as polygons")
}

func leftovers(lines, points int) string {
	var parts []string
	for _, kind := range []struct {
		n    int
		noun string
	}{{lines, "open line"}, {points, "point"}} {
		if kind.n == 1 {
			parts = append(parts, "1 "+kind.noun)
		} else if kind.n > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", kind.n, kind.noun))
		}
	}
	return strings.Join(parts, " and ")
}

func (s shape) label() string {
	noun := map[form]string{area: "boundary", line: "line", track: "track", wire: "line", point: "point"}[s.form]
	if s.name == "" {
		return fmt.Sprintf("the %s at %v", noun, s.points[0])
	}
	return fmt.Sprintf("the %s %q", noun, s.name)
}

func onEarth(p field.LatLon) bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 }

func swapped(p field.LatLon) field.LatLon { return field.LatLon{Lat: p.Lon, Lon: p.Lat} }

func checkDegrees(s shape) error {
	for _, p := range s.points {
		switch {
		case onEarth(p):
		case onEarth(swapped(p)):
			return fmt.Errorf("%g is no latitude, so latitude and longitude seem to be swapped; "+
				"export the file again with them in its format's order", p.Lat)
		default:
			return fmt.Errorf("the position %.10g, %.10g is not in degrees, and the file names no projection; %s",
				p.Lon, p.Lat, howToConvert)
		}
	}
	return nil
}

// tidyName makes a name one short line that is safe to print on a terminal.
func tidyName(name string) string {
	const longest = 100
	words := strings.FieldsFunc(strings.ToValidUTF8(name[:min(len(name), 8*longest)], ""), func(c rune) bool {
		return unicode.IsControl(c) || c == ' ' || c == '\u00a0'
	})
	runes := []rune(norm.NFC.String(strings.Join(words, " ")))
	return string(runes[:min(len(runes), longest)])
}

// clip shortens text that is quoted in a message.
func clip(text string) string {
	const longest = 60
	if runes := []rune(strings.TrimSpace(text[:min(len(text), 8*longest)])); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return strings.TrimSpace(text)
}
