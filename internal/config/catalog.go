package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/paulmach/orb"

	"sprayd/planner/field"
	"sprayd/planner/fieldfile"
)

// Catalog is the fields of some boundary files, numbered from 1 as a job's select key counts them.
type Catalog struct {
	Formats   []string        // of each file
	Fields    []field.Outline // each has a name, if only "field 3"
	Obstacles []field.Obstacle
	Notes     []string

	broken []brokenShape
}

// brokenShape is a polygon that crosses itself. It is not among the fields.
type brokenShape struct {
	name  string
	bound orb.Bound
	err   error
}

// ReadCatalog reads boundary files and groups the rings of all of them into fields and holes. Boundaries that cross
// themselves are set aside for [Catalog.Err], so that the other fields of a large file stay usable. Files with hazards
// alone give a catalog without fields.
func ReadCatalog(paths []string, options fieldfile.Options) (*Catalog, error) {
	catalog := &Catalog{}
	var rings []field.Ring
	shapes := 0
	for _, path := range paths {
		drawing, err := fieldfile.Read(path, options)
		if err != nil {
			return nil, err
		}
		// Each file numbers its polygons from 1.
		before := shapes
		for _, ring := range drawing.Rings {
			if ring.Shape != 0 {
				ring.Shape += before
			}
			rings, shapes = append(rings, ring), max(shapes, ring.Shape)
		}
		catalog.Formats = append(catalog.Formats, drawing.Format)
		catalog.Obstacles = append(catalog.Obstacles, drawing.Obstacles...)
		catalog.Notes = append(catalog.Notes, fileNotes(path, drawing.Notes)...)
	}
	fields, notes, err := field.Group(rings)
	if err != nil {
		fields, notes, err = field.Group(catalog.setBrokenAside(rings))
	}
	if err == nil && len(fields) == 0 && (len(rings) > 0 || len(catalog.Obstacles) == 0) {
		reasons := append(notes, "there is no usable field boundary")
		err = errors.Join(catalog.Err(), errors.New(strings.Join(reasons, "; ")))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	for i := range fields {
		if fields[i].Name == "" {
			fields[i].Name = fmt.Sprintf("field %d", i+1)
		}
	}
	catalog.Fields, catalog.Notes = fields, append(catalog.Notes, notes...)
	return catalog, nil
}

// setBrokenAside returns the rings of the polygons that are sound.
func (c *Catalog) setBrokenAside(rings []field.Ring) (sound []field.Ring) {
	for start, end := 0, 0; start < len(rings); start = end {
		end = start + 1
		for end < len(rings) && rings[end].Shape != 0 && rings[end].Shape == rings[start].Shape {
			end++
		}
		polygon := rings[start:end]
		if _, _, err := field.Group(polygon); err != nil {
			bound := boundOf(polygon[0].Points)
			for _, ring := range polygon {
				bound = bound.Union(boundOf(ring.Points))
			}
			c.broken = append(c.broken, brokenShape{polygon[0].Name, bound, err})
		} else {
			sound = append(sound, polygon...)
		}
	}
	return sound
}

// Err reports the boundaries that cross themselves, or nil when there are none.
func (c *Catalog) Err() error {
	switch len(c.broken) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("a self-crossing shape is no usable field: %w", c.broken[0].err)
	}
	return fmt.Errorf("%d self-crossing shapes are no usable fields; the first: %w", len(c.broken), c.broken[0].err)
}

var errOnlyHazards = errors.New("there is no usable field boundary, only hazards; add a file with the fields")

// Pick returns the fields that have one of the given names or numbers, in the catalog's order. With none given it
// returns them all. A boundary that crosses itself stops only a choice that it could affect.
func (c *Catalog) Pick(wanted []string) ([]field.Outline, error) {
	if len(c.Fields) == 0 {
		return nil, errOnlyHazards
	}
	if len(wanted) == 0 {
		return c.Fields, c.Err()
	}
	picked := make([]bool, len(c.Fields))
	for _, name := range wanted {
		indexes, err := c.match(name)
		if err != nil {
			return nil, err
		}
		for _, i := range indexes {
			picked[i] = true
		}
	}
	var fields []field.Outline
	for i, f := range c.Fields {
		if !picked[i] {
			continue
		}
		if err := c.brokenBy(f); err != nil {
			return nil, err
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// match finds a name, a number as 'sprayd fields' lists it, "#3" for the number alone, or a range such as "3-7".
func (c *Catalog) match(wanted string) (indexes []int, err error) {
	for i, f := range c.Fields {
		if sameName(f.Name, wanted) {
			indexes = append(indexes, i)
		}
	}
	from, to, isRange := strings.Cut(strings.TrimPrefix(wanted, "#"), "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(strings.TrimSpace(from))
	last, errLast := strconv.Atoi(strings.TrimSpace(to))
	numbered := errFirst == nil && errLast == nil && first >= 1 && first <= last && last <= len(c.Fields)
	switch {
	case numbered && len(indexes) > 0 && !isRange && !slices.Equal(indexes, []int{first - 1}):
		return nil, fmt.Errorf(`%s is the name of field number %d, and also the number of %q; write "#%d" or "#%d"`,
			wanted, indexes[0]+1, c.Fields[first-1].Name, indexes[0]+1, first)
	case len(indexes) > 0:
		return indexes, nil
	case numbered:
		for n := first; n <= last; n++ {
			indexes = append(indexes, n-1)
		}
		return indexes, nil
	}
	for _, b := range c.broken {
		if sameName(b.name, wanted) {
			return nil, b.err
		}
	}
	const mostEdits = 2 // chosen to catch a slip of the finger, but not another name
	near, least := "", mostEdits+1
	if strings.Contains(wanted, ",") {
		near = fmt.Sprintf(" for several write [%s];", wanted)
	}
	for _, f := range c.Fields {
		distance := levenshtein.ComputeDistance(strings.ToLower(wanted), strings.ToLower(f.Name))
		if distance < least {
			near, least = fmt.Sprintf(" did you mean %q?", f.Name), distance
		}
	}
	return nil, fmt.Errorf("none of the %d fields has the name or number %q;%s 'sprayd fields FILE' lists them",
		len(c.Fields), wanted, near)
}

// brokenBy reports a self-crossing shape that might be an obstacle in f.
func (c *Catalog) brokenBy(f field.Outline) error {
	for _, b := range c.broken {
		if b.bound.Intersects(boundOf(f.Outer)) {
			return fmt.Errorf("%q lies by a faulty shape: %w", f.Name, b.err)
		}
	}
	return nil
}

func boundOf(points []field.LatLon) orb.Bound {
	line := make(orb.LineString, len(points))
	for i, p := range points {
		line[i] = orb.Point{p.Lon, p.Lat}
	}
	return line.Bound()
}

func fileNotes(path string, notes []string) []string {
	named := make([]string, len(notes))
	for i, note := range notes {
		named[i] = filepath.Base(path) + ": " + note
	}
	return named
}
