package fieldfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sprayd/planner/field"
)

// doubt is something that was assumed about a hazard, with a place for the things that it is true of.
type doubt string

const (
	unknownKinds doubt = "a hazard whose kind is not known (%s) is taken as a plain obstacle, " +
		"which may be flown over; give it the kind obstacle, no-fly or no-spray"
	misspeltKinds doubt = "a kind that seems misspelt is read as the nearest one (%s); correct it"
	notHeights    doubt = "%s: not taken as a height above the ground, so some obstacles have no known height; " +
		"give them height_m, or in KML an altitude relative to the ground"
	greatHeights doubt = "a very great height (%s) is taken as given; " +
		"if it counts from sea level, call its column elevation"
	lonePoints doubt = "a wire or a zone with one position (%s) covers only the ground round that point; " +
		"in a table, give all its rows one name"
	tallNoSpray doubt = "no-spray ground with a height (%s) is taken as an obstacle of that height as well"
	tallAreas   doubt = "an area with a height (%s) is taken as an obstacle; if it is a field, give it the kind field"
	tallFields  doubt = "the height of a boundary (%s) is not used; if it is in the way, give it the kind obstacle"
)

// doubts gathers the things that each doubt is true of, so that a thousand trees make one note.
type doubts map[doubt][]string

const mostExamples = 5

func (d doubts) add(about doubt, example string) {
	if len(d[about]) <= mostExamples && !slices.Contains(d[about], example) {
		d[about] = append(d[about], example)
	}
}

func (d doubts) notes() (notes []string) {
	for about, examples := range d {
		if len(examples) > mostExamples {
			examples[mostExamples] = "and more"
		}
		notes = append(notes, fmt.Sprintf(string(about), strings.Join(examples, ", ")))
	}
	slices.Sort(notes)
	return notes
}

// addHazard adds a shape that is in the aircraft's way, whatever showed that it is.
func (r *reader) addHazard(s shape) error {
	found := field.Obstacle{Name: s.name, Points: s.points, Radius: s.radius, Kind: s.role.obstacleKind()}
	found.Closed = s.form == area && len(s.points) > 2
	if (s.form == line || s.form == track) && isLoop(s.points) {
		found.Closed = true
		found.Points, _ = untangle(s.points)
	}
	// A line that nearly closes may as well be a wire as a pond, so it keeps the wire's radius.
	if s.radius == 0 && (s.form != area || !found.Closed) {
		found.Radius = r.Radius
	}
	if r.AsPlaces {
		r.drawing.Obstacles = append(r.drawing.Obstacles, found)
		return nil
	}
	r.doubtKind(s)
	if s.role != noFly { // which has no top
		if s.height.fault != nil {
			return fmt.Errorf("%s: %w", s.hazardLabel(), s.height.fault)
		}
		r.doubtHeight(s)
		found.Height = s.height.metres
	}
	if s.role == noSpray && found.Height > 0 {
		r.doubts.add(tallNoSpray, s.hazardLabel())
		ground := found
		ground.Height, found.Kind = 0, field.Solid
		r.drawing.Obstacles = append(r.drawing.Obstacles, ground)
	}
	r.drawing.Obstacles = append(r.drawing.Obstacles, found)
	return nil
}

func (r *reader) doubtKind(s shape) {
	// A zone with a radius is a circle, but a wire needs two ends.
	if len(s.points) == 1 && (s.role > obstacle && s.radius == 0 || lineWords.MatchString(s.words)) {
		r.doubts.add(lonePoints, s.hazardLabel())
	}
	switch {
	case s.role == unknownKind:
		r.doubts.add(unknownKinds, strconv.Quote(s.words))
	case s.misspelt && s.role == obstacle:
		r.doubts.add(misspeltKinds, fmt.Sprintf("%q as obstacle", s.words))
	case s.misspelt:
		r.doubts.add(misspeltKinds, fmt.Sprintf("%q as %s", s.words, s.role.obstacleKind()))
	}
}

func (r *reader) doubtHeight(s shape) {
	switch h := s.height; {
	case h.metres > usualTallestM:
		r.doubts.add(greatHeights, fmt.Sprintf("%.0f m for %s", h.metres, s.hazardLabel()))
	case h.metres == 0 && h.passedOver != "" && s.role != noSpray:
		r.doubts.add(notHeights, h.passedOver)
	}
}

func (s shape) hazardLabel() string {
	if s.name == "" {
		return fmt.Sprintf("the shape at %v", s.points[0])
	}
	return strconv.Quote(s.name)
}

// standsInTheWay reports whether a shape of a boundary file shows, short of its kind, that it is an obstacle.
func (s shape) standsInTheWay() bool { return s.role == landmark || s.isTall() }

// isTall reports whether a shape that nothing calls a field or a hazard has a height, readable or not.
func (s shape) isTall() bool {
	return s.role < calledField && (s.height.isUsual() || s.height.fault != nil)
}

// markTallAreas finds the buildings and copses of a boundary file: the outlines that have a height, and are smaller
// than some outline that has none. On any other outline the height is more likely the crop's, or the ground's.
func (r *reader) markTallAreas() {
	if !slices.ContainsFunc(r.shapes, shape.isTall) {
		return
	}
	sizes, polygonSizes, largestFlat := make([]float64, len(r.shapes)), map[int]float64{}, 0.0
	for i, s := range r.shapes {
		if s.role.isHazard() || s.form != area && !isLoop(s.points) {
			continue
		}
		sizes[i] = enclosed(flatten(s.points))
		if s.polygon != 0 {
			polygonSizes[s.polygon] = max(polygonSizes[s.polygon], sizes[i])
		}
		if !s.isTall() {
			largestFlat = max(largestFlat, sizes[i])
		}
	}
	for i, s := range r.shapes {
		switch {
		case sizes[i] == 0 || !s.isTall():
		case max(sizes[i], polygonSizes[s.polygon]) < largestFlat: // a polygon's holes go with it
			r.shapes[i].role = obstacle
			r.doubts.add(tallAreas, s.hazardLabel())
		case sizes[i] >= polygonSizes[s.polygon]:
			r.doubts.add(tallFields, s.hazardLabel())
		}
	}
}
