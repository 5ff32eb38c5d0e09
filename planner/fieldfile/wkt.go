package fieldfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/peterstace/simplefeatures/geom"

	"sprayd/planner/field"
)

var wktStart = regexp.MustCompile(`(?i)(?:SRID=(\d+);\s*)?` +
	`\b((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)\s*(ZM|Z|M)?\s*` +
	`\([\s(]*(?:[-+]?\d[\d.,e+-]*\s+[-+]?\d|POLY|LINE|POINT|MULTI|GEOM)`)

// wkt reads well-known text: geometries one after another, or in a column of a table.
func (r *reader) wkt(f file, text string) error {
	r.drawing.Format = "WKT"
	system, err := sidecarSystem(f)
	if err != nil {
		return err
	}
	if err := r.count(strings.Count(text, ",")); err != nil {
		return err
	}
	if err := checkAmount(text, 4*maxShapes, "brackets", "("); err != nil {
		return err
	}
	var header []string
	delimiter := ','
	for at := 0; ; {
		match := wktStart.FindStringSubmatchIndex(text[at:])
		if match == nil {
			return nil
		}
		start, keywordEnd := at+match[0], at+match[5]
		before := text[at:start]
		rowStart := strings.LastIndexByte(before, '\n') + 1
		if at == 0 {
			above := strings.TrimSpace(before[:rowStart])
			above = above[strings.LastIndexByte(above, '\n')+1:]
			delimiter = likelyDelimiter(above)
			header = splitCells(above, delimiter)
		}
		locate := func(err error) error { return fmt.Errorf("line %d: %w", 1+strings.Count(text[:start], "\n"), err) }
		size, err := bracketed(text[keywordEnd:])
		if err != nil {
			return locate(err)
		}
		own := system
		if match[2] >= 0 {
			own, err = namedSystem(text[at+match[2] : at+match[3]])
			if err != nil {
				return locate(err)
			}
		}
		first := len(r.shapes)
		if err := r.wktGeometry(text[at+match[4]:keywordEnd], text[keywordEnd:keywordEnd+size]); err != nil {
			return locate(err)
		}
		at = keywordEnd + size
		after, _, _ := strings.Cut(text[at:min(len(text), at+maxLineBytes)], "\n")
		about, err := r.rowAttributes(header, splitCells(before[rowStart:]+after, delimiter))
		about.applyTo(r.shapes[first:])
		if err := errors.Join(err, r.toWGS84(own, r.shapes[first:])); err != nil {
			return locate(err)
		}
	}
}

// bracketed returns the length of text up to the bracket that closes its first one.
func bracketed(text string) (int, error) {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			depth++
			if depth > maxNesting {
				return 0, errTooNested
			}
		case ')':
			depth--
			if depth == 0 {
				return i + 1, nil
			}
		}
	}
	return 0, errors.New("malformed WKT: a bracket is never closed; the text may have been cut short")
}

func (r *reader) wktGeometry(keyword, body string) (err error) {
	// PostGIS writes heights without the Z that announces them.
	for _, dimensions := range []string{" ", " Z ", " ZM "} {
		geometry, parseErr := geom.UnmarshalWKT(keyword+dimensions+body, geom.NoValidate{})
		if parseErr == nil {
			return r.addGeometry(geometry)
		} else if err == nil {
			err = fmt.Errorf("malformed WKT: %s", clip(parseErr.Error()))
		}
	}
	return err
}

func (r *reader) addGeometry(geometry geom.Geometry) error {
	for _, part := range geometry.Dump() {
		form, polygon := point, r.newPolygon()
		sequences := []geom.Sequence{part.DumpCoordinates()}
		if rings, ok := part.AsPolygon(); ok {
			form, sequences = area, rings.Coordinates()
		} else if part.IsLineString() {
			form = line
		}
		for _, sequence := range sequences {
			points := make([]field.LatLon, sequence.Length())
			for i := range points {
				points[i] = field.LatLon{Lat: sequence.GetXY(i).Y, Lon: sequence.GetXY(i).X}
			}
			if err := r.addAll(form, polygon, points); err != nil {
				return err
			}
		}
	}
	return nil
}
