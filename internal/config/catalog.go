package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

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
	// OrderAssumed is set when a file did not show whether latitude or longitude comes first.
	OrderAssumed bool

	broken []brokenShape
}

// brokenShape is a polygon that crosses itself. It is not among the fields.
type brokenShape struct {
	name  string
	bound orb.Bound
	err   error
}

// ReadCatalog reads boundary files and groups the rings of all of them into fields and holes. Boundaries that cross
// themselves are set aside for [Catalog.Err], so that the other fields of a large file stay usable.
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
		catalog.OrderAssumed = catalog.OrderAssumed || drawing.OrderAssumed
	}
	fields, notes, err := field.Group(rings)
	if err != nil {
		fields, notes, err = field.Group(catalog.setBrokenAside(rings))
	}
	if err == nil && len(fields) == 0 {
		err = errors.Join(catalog.Err(), errors.New(strings.Join(append(notes, "there is no usable field boundary"), "; ")))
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
		for end = start + 1; end < len(rings) && rings[end].Shape != 0 && rings[end].Shape == rings[start].Shape; {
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
