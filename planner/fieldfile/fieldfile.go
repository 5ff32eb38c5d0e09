// Package fieldfile reads field boundaries and obstacles from the files that growers have: GeoJSON, KML and KMZ,
// shapefiles, ISOXML, GPX, WKT, QGroundControl plans, Mission Planner polygons and fences, AgOpenGPS boundaries, and
// corner lists, loose or zipped. A format is recognised by content, and positions come out as WGS84 degrees.
//
// A shape's attributes may make it an obstacle with a height, a no-fly zone or no-spray ground, in any file.
//
// Whatever had to be assumed or left out is said in [Drawing.Notes]; what cannot be settled is an error.
package fieldfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"sprayd/planner/field"
)

// Limits on one file, with its companions. They are chosen to lie far above real use, and bound the time and memory
// that a wrong file can take.
const (
	maxFileBytes     = 100 << 20
	maxUnzippedBytes = 200 << 20
	maxZipMembers    = 10_000
	maxZipDepth      = 2
	maxNesting       = 64
	maxVertices      = 2_000_000
	maxShapes        = 200_000
	maxLines         = 2_000_000 // of a corner list or a fence
	maxMarks         = 8_000_000 // commas in JSON; tags and references in XML
)

// Options say what a file is read for.
type Options struct {
	// Depot, if not nil, is a place near the fields. It settles whether a list of bare numbers gives latitude or
	// longitude first.
	Depot *field.LatLon
	// AsObstacles takes every area, line and point as an obstacle. Otherwise areas and closed lines are boundaries,
	// unless the file marks them as hazards.
	AsObstacles bool
	// AsPlaces, with AsObstacles, takes each row of a corner list as a point of its own.
	AsPlaces bool
	// Radius is the metres given to an obstacle that is a point or a line and has no radius of its own.
	Radius float64
}

// Drawing is what one file holds.
type Drawing struct {
	Format    string       // its name for people, such as "KML"
	Rings     []field.Ring // boundaries, ready for [field.Group]
	Obstacles []field.Obstacle
	Notes     []string
}

// Read reads the file at path, with the files beside it that its format needs, such as a shapefile's .prj. The path
// may also be a folder that holds ISOXML task data, shapefiles or an AgOpenGPS field.
func Read(path string, options Options) (*Drawing, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no file %s", path)
	} else if err != nil {
		return nil, err
	}
	r := newReader(options)
	if info.IsDir() {
		err = r.bundle(diskFolder(path), 0)
	} else {
		err = r.open(file{diskFolder(filepath.Dir(path)), filepath.Base(path)}, 0)
	}
	drawing, err := r.finish(err)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return drawing, nil
}

// Parse reads a file that is in memory. A format that needs several files must be zipped.
func Parse(data []byte, options Options) (*Drawing, error) {
	if len(data) > maxFileBytes {
		return nil, errTooLarge
	}
	r := newReader(options)
	return r.finish(r.parse(file{folder: noFolder{}}, data, 0))
}

func (r *reader) open(f file, zipDepth int) error {
	// Any part of a shapefile stands for the whole.
	switch f.extension() {
	case ".dbf", ".shx", ".prj", ".cpg":
		shp, found := f.withExtension(".shp")
		if !found {
			return errors.New("this is one part of a shapefile, and the .shp that holds the shapes is not beside it")
		}
		f = shp
	}
	data, err := f.read()
	if err != nil {
		return err
	}
	return r.parse(f, data, zipDepth)
}

var (
	jsonStart = regexp.MustCompile(`^(//.*\n\s*|/\*(?s:.*?)\*/\s*)*(\{|\[\s*[\[{\]])`)
	xmlInside = regexp.MustCompile(`(?i)<\?xml|<kml|<gpx`)
)

// parse recognises the format of data and hands it to its reader.
func (r *reader) parse(f file, data []byte, zipDepth int) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("PK\x05\x06")):
		return r.zip(data, zipDepth)
	case bytes.HasPrefix(data, shapefileMagic):
		return r.shapefile(f, data)
	}
	if err := refuseForeign(data); err != nil {
		return err
	}
	text := r.decode(data)
	head := strings.TrimLeft(text, " \t\n\x1e")
	// Both are chosen. Text may hold a stray zero byte, and a binary file holds many.
	const headBytes, bytesPerZero = 4096, 50
	head = head[:min(len(head), headBytes)]
	switch {
	case head == "":
		return errors.New("the file is empty")
	case strings.Count(head, "\x00") > 1+len(head)/bytesPerZero:
		return errUnknownFormat
	case jsonStart.MatchString(head):
		return r.json(text)
	case head[0] == '<' || xmlInside.MatchString(head):
		return r.xml(f, text)
	case strings.HasPrefix(strings.ToUpper(head), "QGC WPL"):
		return r.fenceItems(text)
	case strings.HasPrefix(head, "$Boundary"):
		return r.agOpenGPS(f, text)
	case wktStart.MatchString(head):
		return r.wkt(f, text)
	}
	return r.corners(f, text)
}

var errUnknownFormat = errors.New("this is no boundary format that sprayd knows; " +
	"save the fields as KML, GeoJSON, a shapefile, ISOXML, GPX, WKT or CSV")

// refuseForeign names the formats that people try and sprayd does not read.
func refuseForeign(data []byte) error {
	for _, format := range []struct{ magic, advice string }{
		{"SQLite format 3", "this is a GeoPackage or another SQLite file; " +
			"convert it with 'ogr2ogr -t_srs EPSG:4326 fields.geojson FILE'"},
		{"\xd0\xcf\x11\xe0", "this is an Excel or Word file; save the corners as CSV"},
		{"%PDF", "this is a PDF, which holds no coordinates; ask for the boundaries as KML or a shapefile"},
		{"\x1f\x8b", "this is a gzip file; unpack it first"},
		{"Rar!", "this is a RAR archive; unpack it first"},
		{"7z\xbc\xaf", "this is a 7-Zip archive; unpack it first"},
		{`{\rtf`, "this is a rich text file; save it as plain text"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return errors.New(format.advice)
		}
	}
	return nil
}
