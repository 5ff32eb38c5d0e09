package fieldfile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"sprayd/planner/field"
)

// The field of most tests, and a pond in it.
//
//	48.201 +-----------+
//	       |   +---+   |
//	       |   +---+   |
//	48.200 +-----------+
//	     15.100      15.102
var (
	outer = latLons(48.2, 15.1, 48.2, 15.102, 48.201, 15.102, 48.201, 15.1)
	pond  = latLons(48.2004, 15.1008, 48.2004, 15.1012, 48.2006, 15.1012, 48.2006, 15.1008)
)

// The areas inside outer, and inside it less the pond, on the WGS84 ellipsoid.
const outerM2, withPondM2 = 16531, 15870

func shut(ring []field.LatLon) []field.LatLon { return append(slices.Clone(ring), ring[0]) }

// spell writes each point by a pattern in which LAT and LON stand for its coordinates.
func spell(points []field.LatLon, pattern, between string) string {
	var parts []string
	for i, p := range points {
		lat, lon := fmt.Sprintf("%.6f", p.Lat), fmt.Sprintf("%.6f", p.Lon)
		parts = append(parts, strings.NewReplacer("LAT", lat, "LON", lon, "NUM", fmt.Sprint(i+1)).Replace(pattern))
	}
	return strings.Join(parts, between)
}

func rows(points []field.LatLon, pattern string) string { return spell(points, pattern+"\n", "") }

func geoJSONRing(ring []field.LatLon) string { return "[" + spell(shut(ring), "[LON,LAT]", ",") + "]" }

func kmlRing(ring []field.LatLon) string {
	return "<LinearRing><coordinates>" + spell(shut(ring), "LON,LAT,0", " ") + "</coordinates></LinearRing>"
}

// zipOf packs pairs of name and content.
func zipOf(pairs ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		member, _ := archive.Create(pair[0])
		_, _ = member.Write([]byte(pair[1]))
	}
	_ = archive.Close()
	return out.String()
}

// shpOf writes a shapefile with one record of the given type for each list of parts.
func shpOf(kind uint32, records ...[][]field.LatLon) string {
	little := binary.LittleEndian
	data := append(slices.Clone(shapefileMagic), make([]byte, 96)...)
	for i, parts := range records {
		all := slices.Concat(parts...)
		body := append(little.AppendUint32(nil, kind), make([]byte, 32)...)
		body = little.AppendUint32(little.AppendUint32(body, uint32(len(parts))), uint32(len(all)))
		start := 0
		for _, part := range parts {
			body, start = little.AppendUint32(body, uint32(start)), start+len(part)
		}
		for _, p := range all {
			body = little.AppendUint64(little.AppendUint64(body, math.Float64bits(p.Lon)), math.Float64bits(p.Lat))
		}
		if kind > 10 {
			body = append(body, make([]byte, 16+8*len(all))...)
		}
		data = binary.BigEndian.AppendUint32(data, uint32(i+1))
		data = append(binary.BigEndian.AppendUint32(data, uint32(len(body)/2)), body...)
	}
	binary.BigEndian.PutUint32(data[24:], uint32(len(data)/2))
	return string(data)
}

// dbfOf writes a table of text columns. A row starts with its deletion flag.
func dbfOf(keys []string, rows ...string) string {
	const width = 20
	data := make([]byte, 32)
	binary.LittleEndian.PutUint16(data[8:], uint16(33+32*len(keys)))
	binary.LittleEndian.PutUint16(data[10:], uint16(1+width*len(keys)))
	for _, key := range keys {
		descriptor := make([]byte, 32)
		copy(descriptor, key)
		descriptor[11], descriptor[16] = 'C', width
		data = append(data, descriptor...)
	}
	data = append(data, 0x0d)
	for _, row := range rows {
		data = append(data, row+strings.Repeat(" ", 1+width*len(keys)-len(row))...)
	}
	return string(data)
}

func mustParse(t *testing.T, content string, options Options) *Drawing {
	t.Helper()
	drawing, err := Parse([]byte(content), options)
	if err != nil {
		t.Fatal(err)
	}
	return drawing
}

// wantField checks that a file holds just the test field, in the right place.
func wantField(t *testing.T, drawing *Drawing, name string, areaM2 float64) {
	t.Helper()
	fields, _, err := field.Group(drawing.Rings)
	if err != nil || len(fields) != 1 {
		t.Fatalf("got %d fields, %v; notes %q", len(fields), err, drawing.Notes)
	}
	f := fields[0]
	if f.Name != name || math.Abs(f.Area()/areaM2-1) > 0.003 || roughDistance(f.Outer[0], outer[0]) > 200 {
		t.Errorf("got %q, %.0f m2 at %v; want %q, %.0f m2 at %v", f.Name, f.Area(), f.Outer[0], name, areaM2, outer[0])
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

// latLons turns pairs of a latitude and a longitude into positions.
func latLons(pairs ...float64) (points []field.LatLon) {
	for i := 0; i < len(pairs); i += 2 {
		points = append(points, field.LatLon{Lat: pairs[i], Lon: pairs[i+1]})
	}
	return points
}
