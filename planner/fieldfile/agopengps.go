package fieldfile

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"sprayd/internal/crs"
	"sprayd/planner/field"
)

// agOpenGPS reads a Boundary.txt: rings of easting, northing and heading, in metres from the origin in Field.txt.
func (r *reader) agOpenGPS(f file, text string) error {
	r.drawing.Format = "AgOpenGPS"
	origin, err := agOpenGPSOrigin(f)
	if err != nil {
		return err
	}
	// AgOpenGPS scales degrees to metres, taking the scale of longitude at each point's own latitude.
	northScale, _ := crs.MetresPerDegree(origin.Lat)
	polygon := r.newPolygon()
	var ring []field.LatLon
	for number, line := range numberedLines(text + "\nend") {
		cells := strings.SplitN(line, ",", 4)
		if line == "" {
			continue
		}
		if len(cells) == 1 { // a flag or a count, between rings
			if err := r.addAll(area, polygon, ring); err != nil {
				return err
			}
			ring = nil
			continue
		}
		metres, err := parsePair(cells[1], cells[0])
		if err != nil || len(cells) > 3 {
			return fmt.Errorf("line %d: %q is not easting, northing and heading", number, clip(line))
		}
		if err := r.count(1); err != nil {
			return err
		}
		lat := origin.Lat + metres.Lat/northScale
		_, eastScale := crs.MetresPerDegree(lat)
		ring = append(ring, field.LatLon{Lat: lat, Lon: math.Remainder(origin.Lon+metres.Lon/eastScale, 360)})
	}
	return nil
}

func agOpenGPSOrigin(f file) (field.LatLon, error) {
	about, found := f.beside("Field.txt")
	if !found {
		return field.LatLon{}, errors.New("an AgOpenGPS boundary is in metres from the origin in Field.txt, " +
			"which is not beside it")
	}
	data, err := about.read()
	if err != nil {
		return field.LatLon{}, err
	}
	text, _ := DecodeText(data)
	_, after, _ := strings.Cut(text, "StartFix\n")
	fix, _, _ := strings.Cut(after, "\n")
	origin, err := ParsePosition(fix)
	if err != nil {
		return origin, fmt.Errorf("the StartFix in Field.txt: %w", err)
	}
	return origin, nil
}
