package fieldfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"sprayd/planner/field"
)

func TestLimitsAreNamed(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	huge := &zip.FileHeader{Name: "doc.kml", Method: zip.Deflate, UncompressedSize64: 1 << 40}
	if _, err := archive.CreateRaw(huge); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	for _, file := range []struct{ content, want string }{
		{bomb.String(), "unpacks to over 200 MB"},
		{zipOf("a.zip", zipOf("b.zip", zipOf("doc.kml", sampleKML))), "nested over 2"},
		{strings.Repeat("[", 1000), "nested over 64"},
		{"<kml>" + strings.Repeat("<Folder>", 1000), "nested over 64"},
		{strings.Repeat("GEOMETRYCOLLECTION(", 1000), "nested over 64"},
		{"lat,lon\n48.2,15.1\n" + strings.Repeat("word\n", 10_000), "no boundary format"},
		{"lat,lon" + strings.Repeat("\n", maxLines+1), "over 2000000 lines"},
		{"[{}" + strings.Repeat(",", maxMarks+1), "over 8000000 JSON values"},
		{"<kml>" + strings.Repeat("&", maxMarks), "over 8000000 XML tags"},
		{"POLYGON((" + strings.Repeat("1 1,", maxVertices+1) + "1 1))", "over 2000000 vertices"},
	} {
		_, err := Parse([]byte(file.content), Options{})
		wantError(t, err, file.want)
	}

	path := filepath.Join(t.TempDir(), "huge.kml")
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, maxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	_, err := Read(path, Options{})
	wantError(t, err, "over 100 MB")
}

// checkParse holds any input to the package's promise: an error, or positions that are on the earth.
func checkParse(t *testing.T, data []byte, asObstacles bool) {
	drawing, err := Parse(data, Options{AsObstacles: asObstacles, Radius: 3})
	if err != nil {
		return
	}
	check := func(points []field.LatLon) {
		if len(points) == 0 {
			t.Fatal("a shape has no points")
		}
		for _, p := range points {
			if !onEarth(p) {
				t.Fatalf("%v is no position", p)
			}
		}
	}
	for _, ring := range drawing.Rings {
		check(ring.Points)
	}
	for _, o := range drawing.Obstacles {
		check(o.Points)
		if !(o.Radius >= 0 && o.Height >= 0) {
			t.Fatalf("a radius is %v, and its height %v", o.Radius, o.Height)
		}
	}
}

func FuzzParse(f *testing.F) {
	for i, file := range goodFiles {
		f.Add([]byte(file.content), i%4 == 0)
	}
	f.Add([]byte(sampleSHP), false)
	for _, key := range []string{"height", "kind"} {
		files := withAttribute(key, "45 ft")
		for _, format := range slices.Sorted(maps.Keys(files)) {
			f.Add([]byte(files[format]), key == "kind")
		}
	}
	f.Fuzz(checkParse)
}

// FuzzShapefileCompanions reaches the .dbf and .prj readers, which a zip's checksums hide from FuzzParse.
func FuzzShapefileCompanions(f *testing.F) {
	f.Add(dbfOf([]string{"name", "radius"}, " S\xfcd"), `PROJCS["UTM",
		GEOGCS["G",DATUM["D",SPHEROID["S",6378137,298.257223563],TOWGS84[1,2,3]],UNIT["d",0.0174532925199433]],
		PROJECTION["Transverse_Mercator"],PARAMETER["Central_Meridian",15],
		PARAMETER["False_Easting",500000],UNIT["m",1]]`)
	shp := shpOf(5, [][]field.LatLon{latLons(5338600, 529700, 5338600, 529800, 5338700, 529800)})
	f.Fuzz(func(t *testing.T, dbf, prj string) {
		checkParse(t, []byte(zipOf("f.shp", shp, "f.dbf", dbf, "f.prj", prj)), false)
	})
}

// BenchmarkRead reads and groups files of two sizes, to show that time grows in step with size.
func BenchmarkRead(b *testing.B) {
	formats := []struct {
		name  string
		write func(rings [][]field.LatLon) string
	}{
		{"GeoJSON", eachRing(`{"features":[`, `null]}`, func(_ int, ring []field.LatLon) string {
			return `{"geometry":{"type":"Polygon","coordinates":[` + geoJSONRing(ring) + "]}},\n"
		})},
		{"KML", eachRing("<kml>", "</kml>", func(_ int, ring []field.LatLon) string {
			return "<Placemark><Polygon><outerBoundaryIs>" + kmlRing(ring) +
				"</outerBoundaryIs></Polygon></Placemark>\n"
		})},
		{"CSV", eachRing("name,lat,lon\n", "", func(i int, ring []field.LatLon) string {
			return rows(ring, fmt.Sprintf("f%d,LAT,LON", i))
		})},
		{"shapefile", func(rings [][]field.LatLon) string {
			var records [][][]field.LatLon
			for i := range rings {
				records = append(records, rings[i:i+1])
			}
			return shpOf(5, records...)
		}},
	}
	for _, format := range formats {
		for _, count := range []int{300, 3000} {
			b.Run(fmt.Sprintf("%s/%d", format.name, count), func(b *testing.B) {
				data := []byte(format.write(roundFields(count)))
				b.SetBytes(int64(len(data)))
				for b.Loop() {
					drawing, err := Parse(data, Options{})
					if err != nil {
						b.Fatal(err)
					}
					if fields, _, err := field.Group(drawing.Rings); err != nil || len(fields) != count {
						b.Fatal(len(fields), err)
					}
				}
			})
		}
	}
}

func eachRing(head, tail string, write func(int, []field.LatLon) string) func([][]field.LatLon) string {
	return func(rings [][]field.LatLon) string {
		parts := []string{head}
		for i, ring := range rings {
			parts = append(parts, write(i, ring))
		}
		return strings.Join(append(parts, tail), "")
	}
}

func roundFields(count int) [][]field.LatLon {
	const corners, perRow = 100, 50
	rings := make([][]field.LatLon, count)
	for i := range rings {
		for k := range corners {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / corners)
			lat, lon := 48+float64(i/perRow)/100+sin/250, 15+float64(i%perRow)/100+cos/250
			rings[i] = append(rings[i], field.LatLon{Lat: lat, Lon: lon})
		}
	}
	return rings
}
