package planfile

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"math"
	"strings"

	"github.com/twpayne/go-kml/v3"

	"sprayd/internal/overflight"
	"sprayd/internal/scanline"
	"sprayd/internal/sketch"
	"sprayd/planner"
	"sprayd/planner/field"
)

// KML returns the whole job for Google Earth: the ground, then a folder for each sortie. Its heights are above the
// ground below each point, not above the depot, so they hold over the viewer's own hills.
func (j Job) KML() ([]byte, error) {
	brief := j.Brief()
	about := strings.TrimSpace(strings.Join(append(brief.Assumptions(), brief.Ground()), " "))
	document := append([]kml.Element{kml.Name(j.Name), kml.Open(true), description(about)}, kmlStyles()...)
	document = append(document, j.kmlGround())
	for i, profile := range brief.Profiles {
		document = append(document, j.kmlSortie(i, profile))
	}
	var out bytes.Buffer
	err := kml.KML(kml.Document(document...)).WriteIndent(&out, "", " ")
	return append(out.Bytes(), '\n'), err
}

// description escapes a text once more, since a viewer reads it as HTML.
func description(text string) kml.Element { return kml.Description(html.EscapeString(text)) }

var hazardStyles = [...]struct {
	id     string
	colour color.RGBA
}{
	overflight.NoSpray:    {"no-spray", color.RGBA{0x1e, 0xb4, 0xdc, 0xff}},
	overflight.NoFly:      {"no-fly", color.RGBA{0xe6, 0x14, 0x28, 0xff}},
	overflight.Unmeasured: {"obstacle", color.RGBA{0xff, 0xe6, 0x32, 0xff}},
	overflight.Measured:   {"obstacle-with-height", color.RGBA{0xc8, 0x8c, 0x50, 0xff}},
}

func kmlStyles() []kml.Element {
	// KML takes a colour's channels as they are, whatever its opacity.
	seeThrough := func(c color.RGBA) kml.Element { return kml.PolyStyle(kml.Color(color.RGBA{c.R, c.G, c.B, 0x80})) }
	labelOnly := kml.IconStyle(kml.Scale(0))
	styles := []kml.Element{
		kml.SharedStyle("field", kml.LineStyle(kml.Color(color.White), kml.Width(2)), kml.PolyStyle(kml.Fill(false))),
		kml.SharedStyle("crossing", kml.IconStyle(kml.Scale(0.5)), kml.LabelStyle(kml.Scale(0.8))),
	}
	for _, s := range hazardStyles {
		styles = append(styles,
			kml.SharedStyle(s.id, labelOnly, kml.LineStyle(kml.Color(s.colour)), seeThrough(s.colour)))
	}
	for i, colour := range sketch.Palette() {
		styles = append(styles,
			kml.SharedStyle(sortieStyle(planner.Spray, i), kml.LineStyle(kml.Color(colour), kml.Width(4))),
			kml.SharedStyle(sortieStyle(planner.Transfer, i),
				kml.LineStyle(kml.Color(colour), kml.Width(1)), seeThrough(colour)))
	}
	return styles
}

func sortieStyle(kind planner.LegKind, sortie int) string {
	return fmt.Sprintf("%s%d", kind, sortie%len(sketch.Palette()))
}

func (j Job) kmlGround() kml.Element {
	ground := []kml.Element{
		kml.Name("Ground"), kml.Placemark(kml.Name("Depot"), kml.Point(kml.Coordinates(j.coordinate(j.Depot, 0)))),
	}
	for _, f := range j.Site.Fields {
		ground = append(ground, kml.Placemark(kml.Name(f.Name), kml.StyleURL("#field"), j.kmlPolygon(f.Drawn, 0)))
	}
	for _, h := range j.Site.Hazards {
		ground = append(ground, j.kmlHazard(h))
	}
	return kml.Folder(ground...)
}

var aboveGround = kml.AltitudeMode(kml.AltitudeModeRelativeToGround)

// kmlHazard returns a hazard as a block of its height, or flat on the ground if it has none.
func (j Job) kmlHazard(h field.Hazard) kml.Element {
	class, height := overflight.ClassOf(h), 0.0
	if class == overflight.Measured {
		height = h.Height
	}
	var shapes []kml.Element
	for _, polygon := range h.Area {
		// A viewer writes a name only beside a point.
		middle, _ := scanline.Label(polygon)
		shapes = append(shapes,
			kml.Point(aboveGround, kml.Coordinates(j.coordinate(middle, height))), j.kmlPolygon(polygon, height))
	}
	return kml.Placemark(
		kml.Name(overflight.Plain(h.Name)+", "+overflight.Fact(h, j.Units.Length)), description(class.Meaning()),
		kml.StyleURL("#"+hazardStyles[class].id), kml.MultiGeometry(shapes...))
}

func (j Job) kmlSortie(index int, profile overflight.Profile) kml.Element {
	lines := map[planner.LegKind][]kml.Element{}
	for _, leg := range profile.Legs() {
		kind := j.Plan.Sorties[index].Legs[leg[1].Leg].Kind
		lines[kind] = append(lines[kind], kml.LineString(aboveGround, j.kmlPath(leg...)))
	}
	style := func(kind planner.LegKind) kml.Element { return kml.StyleURL("#" + sortieStyle(kind, index)) }
	folder := []kml.Element{
		kml.Name(fmt.Sprintf("Sortie %d", index+1)), kml.Description(j.describe(j.Plan.Sorties[index])),
		kml.Placemark(kml.Name("Spraying"), style(planner.Spray), kml.MultiGeometry(lines[planner.Spray]...)),
		kml.Placemark(kml.Name("Transfers"), style(planner.Transfer), kml.MultiGeometry(lines[planner.Transfer]...)),
		// A curtain from the path down to the ground. It would hide the rest, so it starts switched off.
		kml.Placemark(kml.Name("Height profile"), kml.Visibility(false), style(planner.Transfer),
			kml.LineString(kml.Extrude(true), aboveGround, j.kmlPath(profile.Samples...))),
	}
	for _, c := range profile.Crossings {
		middle := profile.At((c.FromM + c.ToM) / 2)
		folder = append(folder, kml.Placemark(
			kml.Name("Crossing at "+overflight.Height(c.Height, j.Units.Length)),
			description("Passes "+c.Words(j.Site, j.Units.Length)+"."), kml.StyleURL("#crossing"),
			kml.Point(kml.Extrude(true), aboveGround, j.kmlPath(middle))))
	}
	return kml.Folder(folder...)
}

func (j Job) kmlPath(samples ...overflight.Sample) kml.Element {
	path := make([]kml.Coordinate, len(samples))
	for i, s := range samples {
		height := s.AboveGround()
		if math.IsNaN(height) {
			height = s.Height // KML has no way to say unknown
		}
		path[i] = j.coordinate(s.At, height)
	}
	return kml.Coordinates(path...)
}

func (j Job) kmlPolygon(p field.Polygon, height float64) kml.Element {
	ring := func(points []field.Point) kml.Element {
		line := make([]kml.Coordinate, len(points)+1)
		for i := range line {
			line[i] = j.coordinate(points[i%len(points)], height)
		}
		return kml.LinearRing(kml.Coordinates(line...))
	}
	var parts []kml.Element
	if height > 0 {
		parts = append(parts, kml.Extrude(true), aboveGround)
	}
	parts = append(parts, kml.OuterBoundaryIs(ring(p.Outer)))
	for _, hole := range p.Holes {
		parts = append(parts, kml.InnerBoundaryIs(ring(hole)))
	}
	return kml.Polygon(parts...)
}

func (j Job) coordinate(p field.Point, height float64) kml.Coordinate {
	at := lonLat(j.Site.Frame.ToLatLon(p))
	return kml.Coordinate{Lon: at[0], Lat: at[1], Alt: math.Round(height*100) / 100}
}
