package planfile

import (
	"bytes"
	"fmt"
	"image/color"

	"github.com/twpayne/go-kml/v3"

	"sprayd/planner"
	"sprayd/planner/field"
)

// KML returns the whole job for Google Earth: the ground, then a folder for each sortie.
func (j Job) KML() ([]byte, error) {
	ground := []kml.Element{
		kml.Name("Ground"),
		kml.Placemark(kml.Name("Depot"), kml.Point(kml.Coordinates(coordinate(j.Site.Frame.ToLatLon(j.Depot), 0)))),
	}
	for _, f := range j.Site.Fields {
		ground = append(ground, kml.Placemark(kml.Name(f.Name), kml.StyleURL("#field"), j.kmlPolygon(f.Drawn)))
	}
	for _, o := range j.Site.Obstacles {
		ground = append(ground, kml.Placemark(kml.Name("Obstacle"), kml.StyleURL("#obstacle"), j.kmlPolygon(o)))
	}
	document := []kml.Element{
		kml.Name(j.Name),
		kml.Open(true),
		kml.SharedStyle("field", kml.LineStyle(kml.Color(color.White), kml.Width(2)), kml.PolyStyle(kml.Fill(false))),
		kml.SharedStyle("obstacle", kml.PolyStyle(kml.Color(color.RGBA{0x80, 0, 0, 0x80}))),
	}
	for i, colour := range palette {
		document = append(document,
			kml.SharedStyle(kmlStyle(planner.Spray, i), kml.LineStyle(kml.Color(colour), kml.Width(4))),
			kml.SharedStyle(kmlStyle(planner.Transfer, i), kml.LineStyle(kml.Color(colour), kml.Width(1))))
	}
	document = append(document, kml.Folder(ground...))
	for i, sortie := range j.Plan.Sorties {
		document = append(document, kml.Folder(
			kml.Name(fmt.Sprintf("Sortie %d", i+1)),
			kml.Description(j.describe(sortie)),
			j.kmlLegs("Spraying", planner.Spray, i),
			j.kmlLegs("Transfers", planner.Transfer, i),
		))
	}
	var out bytes.Buffer
	err := kml.KML(kml.Document(document...)).WriteIndent(&out, "", " ")
	return append(out.Bytes(), '\n'), err
}

func kmlStyle(kind planner.LegKind, sortie int) string {
	return fmt.Sprintf("%s%d", kind, sortie%len(palette))
}

func (j Job) kmlLegs(name string, kind planner.LegKind, sortie int) kml.Element {
	var lines []kml.Element
	for _, leg := range j.Plan.Sorties[sortie].Legs {
		if leg.Kind != kind {
			continue
		}
		path := make([]kml.Coordinate, len(leg.Path))
		for i, w := range leg.Path {
			path[i] = coordinate(j.Site.Frame.ToLatLon(w.Point), w.Height)
		}
		aboveGround := kml.AltitudeMode(kml.AltitudeModeRelativeToGround)
		lines = append(lines, kml.LineString(aboveGround, kml.Coordinates(path...)))
	}
	return kml.Placemark(kml.Name(name), kml.StyleURL("#"+kmlStyle(kind, sortie)), kml.MultiGeometry(lines...))
}

func (j Job) kmlPolygon(p field.Polygon) kml.Element {
	ring := func(points []field.Point) kml.Element {
		var line []kml.Coordinate
		for _, at := range j.closed(points) {
			line = append(line, coordinate(at, 0))
		}
		return kml.LinearRing(kml.Coordinates(line...))
	}
	parts := []kml.Element{kml.OuterBoundaryIs(ring(p.Outer))}
	for _, hole := range p.Holes {
		parts = append(parts, kml.InnerBoundaryIs(ring(hole)))
	}
	return kml.Polygon(parts...)
}

func coordinate(at field.LatLon, height float64) kml.Coordinate {
	rounded := lonLat(at)
	return kml.Coordinate{Lon: rounded[0], Lat: rounded[1], Alt: height}
}
