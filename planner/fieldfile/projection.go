package fieldfile

import (
	"fmt"
	"strings"

	"sprayd/internal/crs"
)

const howToConvert = "convert it to WGS84, with 'ogr2ogr -t_srs EPSG:4326 fields.geojson FILE' or in QGIS with " +
	"Export, Save Features As, CRS EPSG:4326"

// referenceSystem says what a file's numbers mean.
type referenceSystem = crs.System

// namedSystem returns the system that a name such as "urn:ogc:def:crs:EPSG::25833" stands for.
func namedSystem(name string) (*referenceSystem, error) { return withCure(crs.Named(clip(name))) }

func parsePRJ(text string) (*referenceSystem, error) { return withCure(crs.ParsePRJ(text)) }

func withCure(system *referenceSystem, err error) (*referenceSystem, error) {
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, howToConvert)
	}
	return system, nil
}

// sidecarSystem reads the .prj beside f. It returns nil when there is none.
func sidecarSystem(f file) (*referenceSystem, error) {
	prj, found := f.withExtension(".prj")
	if !found {
		return nil, nil
	}
	data, err := prj.read()
	if err != nil {
		return nil, err
	}
	text, _ := DecodeText(data)
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	return parsePRJ(text)
}

// toWGS84 converts shapes in place. A nil system is WGS84 already.
func (r *reader) toWGS84(system *referenceSystem, shapes []shape) error {
	if system == nil || len(shapes) == 0 {
		return nil
	}
	const longestDegrees = 2 // chosen: no field is longer, and no shape on a grid is so short in metres
	first := shapes[0].points
	if system.IsGrid() && onEarth(first[0]) && length(first) < longestDegrees*metresPerDegree && len(first) > 1 {
		return fmt.Errorf("it claims the grid %s, but its positions look like degrees; "+
			"correct or remove the .prj file or crs member", system.Name)
	}
	if system.HasLocalDatum() {
		r.note("%s has a local datum, and its shift to WGS84 can be some metres out; "+
			"check a corner on the ground before flying", system.Name)
	}
	for _, s := range shapes {
		for i, p := range s.points {
			s.points[i] = system.ToWGS84(p.Lon, p.Lat)
			if system.IsGrid() && !onEarth(s.points[i]) {
				return fmt.Errorf("the position %.10g, %.10g lies far outside the grid %s; "+
					"the file names the wrong projection", p.Lon, p.Lat, system.Name)
			}
		}
	}
	return nil
}
