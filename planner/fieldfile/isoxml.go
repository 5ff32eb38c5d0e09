package fieldfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"sprayd/planner/field"
)

// Type codes of ISO 11783-10, in attribute A of a polygon (PLN), a line (LSG) and a point (PNT).
const (
	isoBoundaryPolygon = "1"
	isoInteriorLine    = "2"
	isoObstaclePoint   = "5"
)

var (
	// Water, building, road, obstacle, buffer zone and windbreak.
	isoObstaclePolygons = []string{"3", "4", "5", "6", "11", "12"}
	isoObstacleLines    = []string{"7", "9"} // fence, obstacle
	isoExternalName     = regexp.MustCompile(`(?i)^PFD\w{1,20}$`)
)

// isoXML reads the part-fields (PFD) of task data. Polygons elsewhere, such as treatment zones, are not fields.
type isoXML struct {
	*reader
	file     file
	external bool // this is a file that TASKDATA.XML refers to

	fieldName, polygonType, polygonName string
	polygon                             int
	line                                shape
	lineType                            string
	hasBoundary                         bool
	guidanceBoundary                    []shape // a guidance group's copy, used when the part-field has none of its own
	followed                            []string
}

func (x *isoXML) start(path xmlPath, attrs xmlAttrs) error {
	if path.up(0) == "xfr" && !x.external {
		return x.follow(attrs.get("A"))
	}
	if !slices.Contains(path, "pfd") {
		return nil
	}
	switch path.up(0) {
	case "pfd":
		x.fieldName, x.hasBoundary, x.guidanceBoundary = attrs.get("C"), false, nil
	case "pln":
		x.polygonType, x.polygonName, x.polygon = attrs.get("A"), attrs.get("B"), x.newPolygon()
	case "lsg":
		x.line, x.lineType = shape{name: attrs.get("B")}, attrs.get("A")
	case "pnt":
		return x.point(path.up(1), attrs)
	}
	return nil
}

func (x *isoXML) point(parent string, attrs xmlAttrs) error {
	if parent != "lsg" && attrs.get("A") != isoObstaclePoint {
		return nil
	}
	if attrs.get("J") != "" {
		return errors.New("its points are in a binary file, which sprayd does not read; " +
			"export the task data as version 3")
	}
	at, err := parsePair(attrs.get("C"), attrs.get("D"))
	err = errors.Join(err, x.count(1))
	if err != nil {
		return err
	}
	if parent == "lsg" {
		x.line.points = append(x.line.points, at)
		return nil
	}
	return x.add(shape{name: attrs.get("B"), form: point, claim: claim{role: obstacle}, points: []field.LatLon{at}})
}

func (x *isoXML) end(path xmlPath, _ string) error {
	if path.up(0) == "pfd" && !x.hasBoundary {
		for _, s := range x.guidanceBoundary {
			if err := x.add(s); err != nil {
				return err
			}
		}
	}
	if path.up(0) != "lsg" || !slices.Contains(path, "pfd") {
		return nil
	}
	s, inPolygon := x.line, path.up(1) == "pln"
	x.line = shape{}
	switch {
	case inPolygon && x.polygonType == isoBoundaryPolygon:
		s.name, s.role, s.polygon = x.fieldName, boundary, x.polygon
		if path.up(2) != "pfd" {
			if len(s.points) > 0 {
				x.guidanceBoundary = append(x.guidanceBoundary, s)
			}
			return nil
		}
		x.hasBoundary = true
	case inPolygon && slices.Contains(isoObstaclePolygons, x.polygonType) && x.lineType != isoInteriorLine:
		s.name, s.role = x.polygonName, obstacle
	case !inPolygon && slices.Contains(isoObstacleLines, x.lineType):
		s.form, s.role = wire, obstacle
	default:
		return nil
	}
	return x.add(s)
}

// follow reads an external file of part-fields. Its name is a bare word, so it can only lie beside the task data.
func (x *isoXML) follow(name string) error {
	if !isoExternalName.MatchString(name) || slices.Contains(x.followed, strings.ToUpper(name)) {
		return nil
	}
	x.followed = append(x.followed, strings.ToUpper(name))
	part, found := x.file.beside(name + ".XML")
	if !found {
		return fmt.Errorf("the fields are in %s.XML, which is not beside it; copy the whole TASKDATA folder", name)
	}
	data, err := part.read()
	if err != nil {
		return err
	}
	external := func(string) (xmlFormat, error) { return &isoXML{reader: x.reader, external: true}, nil }
	err = walkXML(x.decode(data), external)
	if err != nil {
		return fmt.Errorf("%s: %w", part.name, err)
	}
	return nil
}
