package fieldfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"sprayd/planner/field"
)

var (
	sampleGeoJSON = `{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"Name":"Süd"},` +
		`"geometry":{"type":"Polygon","coordinates":[` +
		geoJSONRing(outer) + "," + geoJSONRing(pond) + "]}}]}"
	sampleKML = "<kml><Document><name>Farm</name><Folder><Placemark><name>Süd</name>" +
		"<MultiGeometry><Polygon><outerBoundaryIs>" + kmlRing(outer) +
		"</outerBoundaryIs><innerBoundaryIs>" + kmlRing(pond) +
		"</innerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder></Document></kml>"
	sampleCSV = "name,lat,lon\n" + rows(shut(outer), "Süd,LAT,LON") + rows(pond, "pond,LAT,LON")
	samplePFD = `<PFD A="PFD1" C="Süd"><PLN A="1"><LSG A="1">` + rows(outer, `<PNT A="2" C="LAT" D="LON"/>`) +
		`</LSG><LSG A="2">` + rows(pond, `<PNT A="2" C="LAT" D="LON"/>`) + `</LSG></PLN></PFD>`
	sampleWKTBody = "((" + spell(shut(outer), "LON LAT", ", ") + "),(" + spell(shut(pond), "LON LAT", ", ") + "))"
	sampleSHP     = shpOf(15, [][]field.LatLon{shut(outer), shut(pond)})
	samplePlan    = `{"fileType":"Plan","mission":{"items":[{"type":"SimpleItem","params":[null]},
		{"complexItemType":"survey","polygon":[` + spell(outer, "[LAT,LON]", ",") + `]}]},
		"geoFence":{"polygons":[{"inclusion":false,"polygon":[` + spell(pond, "[LAT,LON]", ",") + `]},
		{"inclusion":true,"polygon":[[48,15],[49,15],[49,16]]}],
		"circles":[{"inclusion":false,"circle":{"center":[48.2002,15.1002],"radius":7}}]}}`
	sampleFence = "QGC WPL 110\n" + rows(outer, "NUM\t0\t0\t5001\t4\t0\t0\t0\tLAT\tLON\t0\t0") +
		rows(pond, "NUM\t0\t0\t5002\t4\t0\t0\t0\tLAT\tLON\t0\t0") +
		"9\t0\t0\t5004\t7\t0\t0\t0\t48.2002\t15.1002\t0\t0\n"
)

func commas(text string) string { return strings.ReplaceAll(text, ".", ",") }

// goodFiles each hold the test field. They also seed the fuzzer.
var goodFiles = []struct {
	about, content, name string
	areaM2               float64
}{
	{"GeoJSON", sampleGeoJSON, "Süd", withPondM2},
	{"GeoJSON edited by hand", "// fields\n" + strings.ReplaceAll(sampleGeoJSON, "]]", "], /* end */ ]"), "Süd",
		withPondM2},
	{"GeoJSON in a code fence", "```json\n" + sampleGeoJSON + "\n```\n", "Süd", withPondM2},
	{"bare geometry with its type last and quoted numbers",
		`{"coordinates":[[` + spell(outer, `["LON","LAT",3]`, ",") + `]],"type":"polygon"}`, "", outerM2},
	{"GeoJSON sequence of closed lines", `{"type":"LineString","coordinates":` + geoJSONRing(pond) + "}\n\x1e" +
		`{"type":"LineString","coordinates":` + geoJSONRing(outer) + "}", "", withPondM2},
	{"KML", sampleKML, "Süd", withPondM2},
	{"KML with a bare ampersand", strings.Replace(sampleKML, "Süd", "A & B &amp; <![CDATA[C & D]]>", 1),
		"A & B & C & D", withPondM2},
	{"KML with spaces after commas", strings.ReplaceAll(sampleKML, ",", ", "), "Süd", withPondM2},
	{"KML with decimal commas", commas(sampleKML), "Süd", withPondM2},
	{"KML path without its last edge", "<kml><Placemark><LineString><coordinates>" +
		spell(outer, "LON,LAT", "\n") + "</coordinates></LineString></Placemark></kml>", "", outerM2},
	{"KML in a declared code page", `<?xml version="1.0" encoding="windows-1250"?>` +
		strings.Replace(sampleKML, "Süd", "\xa3\xb9ka", 1), "Łąka", withPondM2},
	{"KMZ", zipOf("files/icon.png", "x", "doc.kml", sampleKML), "Süd", withPondM2},
	{"zipped shapefile", zipOf("a/F.SHP", sampleSHP, "a/f.dbf", dbfOf([]string{"FIELD_NAME"}, " \xcf\xee\xeb\xe5"),
		"a/f.cpg", "1251", "__MACOSX/a/._F.SHP", "x"), "Поле", withPondM2},
	{"shapefile with a deleted record", zipOf("f.shp", shpOf(5, [][]field.LatLon{pond}, [][]field.LatLon{outer}),
		"f.dbf", dbfOf([]string{"name"}, "*old", " new")), "new", outerM2},
	{"shapefile of closed lines", shpOf(3, [][]field.LatLon{shut(outer)}), "", outerM2},
	{"ISOXML", `<ISO11783_TaskData>` + samplePFD +
		`<TSK><TZN><PLN A="2"><LSG A="1"><PNT C="1" D="1"/></LSG></PLN></TZN></TSK></ISO11783_TaskData>`, "Süd",
		withPondM2},
	{"ISOXML in parts", zipOf("TASKDATA/TASKDATA.XML", `<ISO11783_TaskData><XFR A="PFD00001"/></ISO11783_TaskData>`,
		"TASKDATA/pfd00001.xml", "<XFC>"+samplePFD+"</XFC>"), "Süd", withPondM2},
	{"GPX with a pause", "<gpx><trk><name>walk</name><trkseg>" +
		rows(outer[:2], `<trkpt lat="LAT" lon="LON"><name>x</name></trkpt>`) + "</trkseg><trkseg>" +
		rows(shut(outer)[2:], `<trkpt lat="LAT" lon="LON"/>`) + "</trkseg></trk></gpx>", "walk", outerM2},
	{"WKT", "polygon " + sampleWKTBody, "", withPondM2},
	{"WKT with unannounced heights", "SRID=4326;MULTIPOLYGON(((" + spell(shut(outer), "LON LAT 4", ",") + ")))", "",
		outerM2},
	{"WKT in a table", "WKT,id,name\n\"POLYGON " + sampleWKTBody + "\",7,Süd\n", "Süd", withPondM2},
	{"QGroundControl plan", samplePlan, "survey 1", outerM2},
	{"fence items", sampleFence, "", outerM2},
	{"Mission Planner polygon", "#saved by Mission Planner 1.3.80\n" + rows(shut(outer), "LAT LON"), "", outerM2},
	{"fence with a return point", "48.2005\t15.1001\n" + rows(shut(outer), "LAT\tLON"), "", outerM2},
	{"AgOpenGPS", zipOf("Field.txt", "StartFix\n48,2000,15,1000\n", "Boundary.txt",
		"$Boundary\nFalse\n4\n0,0,1\n148.67,0,1\n148.67,111.19,1\n0,111.19,1\n"), "", outerM2},
	{"CSV", sampleCSV, "Süd", withPondM2},
	{"CSV from a German spreadsheet", "Schläge, Stand 12.03.2026;;\n;;\nsep=;\nNr;Länge;Breite\n" +
		commas(rows(outer, "NUM;LON;LAT\n;;")) + "Summe;60,404;192,802\n", "", outerM2},
	{"CSV with quoted decimal commas", "Latitude (°N),Longitude (°E)\n" + commas(rows(outer, `"LAT","LON"`)), "",
		outerM2},
	{"CSV with bare decimal commas", "lat,lon\n" + commas(rows(outer, "LAT,LON")), "", outerM2},
	{"CSV with merged names", "field,lat,lon\nSüd" + rows(outer, ",LAT,LON") + "pond" + rows(pond, ",LAT,LON"), "Süd",
		withPondM2},
	{"CSV with named corners", "name,x,y\n" + rows(outer, "#NUM,LON,LAT"), "", outerM2},
	{"CSV with a remark on two lines", "lat,lon,remark\n" + rows(outer, "LAT,LON,\"gate,\n\"\"old\"\"\""), "", outerM2},
	{"CSV with a ring column", "name,ring,lat,lon\n" + rows(outer, "Süd,0,LAT,LON") + rows(pond, "Süd,1,LAT,LON"),
		"Süd", withPondM2},
	{"CSV with an unknown name column", "Acker;lat;lon\n" + rows(outer, "Süd;LAT;LON") + rows(pond, "Teich;LAT;LON"),
		"Süd", withPondM2},
	{"numbered corners with heights", rows(outer, "NUM, LAT, LON, 312.5"), "", outerM2},
	{"rings parted by a blank line", rows(outer, "LAT LON") + "\n" + rows(pond, "LAT LON"), "", withPondM2},
	{"rings parted by NaN", rows(pond, "LAT   LON") + "NaN NaN\n" + rows(outer, "LAT LON"), "", withPondM2},
	{"a blank line in a closed ring",
		rows(outer[:3], "LAT LON") + "\n" + rows(append(shut(outer)[2:], outer[0]), "LAT LON"), "", outerM2},
	{"minutes and seconds", `15°06'00"E 48°12'00"N` + "\n" + `N48 12.0 E15 06.12` + "\n" +
		`48°12′03.6″N, 15°06′07.2″E` + "\n" + `48.201N;15.1E`, "", outerM2},
}

func TestEachFormatGivesTheField(t *testing.T) {
	for _, file := range goodFiles {
		t.Run(file.about, func(t *testing.T) {
			wantField(t, mustParse(t, file.content, Options{}), file.name, file.areaM2)
		})
	}
}

func TestUnusableFilesAreRefusedByCause(t *testing.T) {
	const lambert = `PROJCS["RGF93_Lambert_93",GEOGCS["G",DATUM["D",SPHEROID["GRS_1980",6378137,298.257222101]],` +
		`UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"]]`
	const nad27 = `GEOGCS["G",DATUM["D_North_American_1927",SPHEROID["Clarke_1866",6378206.4,294.9786982]],` +
		`PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`
	metres := []field.LatLon{{Lat: 5338600, Lon: 529700}, {Lat: 5338600, Lon: 529800}, {Lat: 5338700, Lon: 529800}}
	var strips [][][]field.LatLon
	for i := range 300 {
		south, north := 48+float64(i)*2e-5, 48+float64(i+1)*2e-5
		strips = append(strips, [][]field.LatLon{latLons(south, 15, north, 15, north, 15.0004, south, 15.0004)})
	}
	for _, file := range []struct{ content, want string }{
		{" \n", "empty"},
		{"Dear Sir,\nplease spray.\n", "no boundary format"},
		{"%PDF-1.4", "PDF"},
		{zipOf("[Content_Types].xml", ""), "spreadsheet"},
		{zipOf("doc.kml", sampleKML)[:80], "damaged"},
		{sampleGeoJSON[:150], "cut short"},
		{strings.Replace(sampleGeoJSON, "15.102000", "null", 1), "not two numbers"},
		{strings.Replace(sampleGeoJSON, `"Polygon"`, `"MultiPolygon"`, 1), "not nested"},
		{`{"type":"Polygon","coordinates":[[[35.1,139.1],[35.2,139.1],[35.2,139.2]]]}`, "swapped"},
		{`{"type":"Polygon","coordinates":[` + geoJSONRing(metres) + `]}`, "not in degrees"},
		{`{"crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::3857"}},"features":[]}`, "EPSG:3857"},
		{`{"crs":{"properties":{"name":"EPSG:32633"}},` + sampleGeoJSON[1:], "look like degrees"},
		{`{"type":"Point","coordinates":[15,48]}`, "only 1 point"},
		{`{"fileType":"Plan","mission":{"items":[]}}`, "no boundary"},
		{sampleKML[:200], "malformed XML"},
		{"<kml><NetworkLink/></kml>", "only links"},
		{`<ISO11783_TaskData><XFR A="PFD00001"/></ISO11783_TaskData>`, "PFD00001.XML"},
		{"<gpx><trk><trkseg>" + rows(outer[:3], `<trkpt lat="LAT" lon="LON"/>`) + "</trkseg></trk></gpx>",
			"185 m from its start"},
		{sampleSHP[:160], "cut short"},
		{shpOf(5, [][]field.LatLon{metres}), ".prj"},
		{zipOf("f.shp", sampleSHP, "f.prj", lambert),
			"Lambert_Conformal_Conic, and sprayd reads only Transverse Mercator grids; convert it"},
		{zipOf("f.shp", sampleSHP, "f.prj", nad27), "North_American_1927"},
		{shpOf(5, strips...), "as-applied"},
		{zipOf("f.shp", sampleSHP, "f.dbf",
			dbfOf([]string{"SWATHWIDTH", "AppliedRat"}, slices.Repeat([]string{" "}, 30)...)), "as-applied"},
		{"POLYGON((15 48, 15.1 48", "never closed"},
		{"QGC WPL 110\n" + rows(outer, "NUM 0 3 16 0 0 0 0 LAT LON 20 1"), "mission of waypoints"},
		{"QGC WPL 110\n" + rows(outer, "NUM 0 0 5001 5 0 0 0 LAT LON 0 0"), "4 of its 5"},
		{"lat,lon\n", "no corners"},
		{strings.Replace(sampleCSV, "48.201000", "", 1), "line 4"},
		{strings.Replace(sampleCSV, "48.201000,15.102000", ",", 1), "line 4"},
		{strings.Replace(sampleCSV, "48.201000", "43.201000", 1), "lines 3 and 4 lie 556 km apart"},
		{"lat,lon\n48.2,\n" + rows(outer[1:], "LAT,LON"), "line 2"},
		{"48.200,15.1O0\n" + rows(outer[1:], "LAT,LON"), `above it, "48.200,15.1O0"`},
		{"#N/A,15.10001\n" + rows(outer, "LAT,LON"), "line 1"},
		{"lat,lon\n139.1,35.1\n139.2,35.1\n139.2,35.2\n", "swapped"},
		{"x,y\n" + rows(metres, "LON,LAT"), "not degrees"},
		{rows(outer[:3], "LAT LON") + "\n48.2012 15.101\n48.201 15.1\n48.2005 15.0995\n", "line 5: it is unclear"},
	} {
		t.Run(file.want, func(t *testing.T) {
			_, err := Parse([]byte(file.content), Options{})
			wantError(t, err, file.want)
		})
	}
}

func TestAxisOrder(t *testing.T) {
	near := Options{Depot: &field.LatLon{Lat: 48.21, Lon: 15.11}}
	for _, pattern := range []string{"LAT LON", "LON LAT"} {
		for _, header := range []string{"", "x y\n"} {
			drawing := mustParse(t, header+rows(outer, pattern), near)
			wantField(t, drawing, "", outerM2)
			if len(drawing.Notes) > 0 {
				t.Errorf("the depot left doubt: %q", drawing.Notes)
			}
		}
	}
	notes := mustParse(t, rows(outer, "LAT LON"), Options{}).Notes
	if len(notes) != 1 || !strings.Contains(notes[0], "Latitude is assumed") {
		t.Errorf("with no depot the notes are %q", notes)
	}
	const lonFirst = "139.1 35.1\n139.101 35.1\n139.101 35.101\n"
	if got := mustParse(t, lonFirst, Options{}).Rings[0].Points[0]; got.Lat != 35.1 {
		t.Errorf("139 was taken for a latitude: %v", got)
	}
	const alike = "31.01 31.02\n31.011 31.02\n31.011 31.021\n"
	_, err := Parse([]byte(alike), Options{Depot: &field.LatLon{Lat: 31.01, Lon: 31.02}})
	wantError(t, err, "cannot tell")
}

func TestNoCornerIsLostOrMoved(t *testing.T) {
	south := latLons(-48.2, -15.1, -48.2, -15.102, -48.201, -15.102, -48.201, -15.1)
	southEast := latLons(-48.2, 15.1, -48.2, 15.102, -48.201, 15.102, -48.201, 15.1)
	triangle, both := latLons(48, 15.1, 48, 15.102, 48.001, 15.102), slices.Concat(outer[:3], pond[:3])
	for content, want := range map[string][]field.LatLon{
		"lat,ns,lon,ew\n" + rows(outer, "LAT,S,LON,W"):                                   south,
		"lat,,lon,\n" + rows(outer, "LAT,S,LON,"):                                        southEast,
		"Latitude (S),Longitude (W)\n" + rows(outer, "LAT,LON"):                          south,
		"Latitude (N/S),Longitude (E/W)\n" + rows(outer, "LAT,LON"):                      outer,
		"lats,lon\n" + rows(outer, "LAT,LON"):                                            outer,
		rows(outer, "LAT,S,LON,W"):                                                       south,
		"lat degrees,lon degrees,side\n" + rows(outer, "LAT,LON,S"):                      outer,
		"P1,48,15.1\nP2,48,15.102\nP3,48.001,15.102\n":                                   triangle,
		"lat,lon,alt\n" + rows(outer[:3], "LAT,LON,250") + rows(pond[:3], "LAT,LON,251"): both,
	} {
		if got := mustParse(t, content, Options{}).Rings; len(got) != 1 || !slices.Equal(got[0].Points, want) {
			t.Errorf("got %v from\n%s", got, content)
		}
	}
}

func TestGuessesAboutObstaclesAreNoted(t *testing.T) {
	inRow := []field.LatLon{{Lat: 48.2, Lon: 15.1}, {Lat: 48.200001, Lon: 15.101}, {Lat: 48.2, Lon: 15.102}}
	for content, want := range map[string]string{
		rows(pond, "Pond by the fence,LAT,LON"):                                            "an area's corners",
		rows([]field.LatLon{pond[0], pond[3], pond[2], pond[1]}, "clockwise pond,LAT,LON"): "an area's corners",
		rows(pond, "Trees,LAT,LON"):                                                        "separate poles",
		rows(inRow, "Strommast,LAT,LON"):                                                   "a wire",
		rows(pond, "Trees,LAT,LON,area"):                                                   "",

		"pole 1,,\npole 2,48.2,15.1\n": `"pole 1,,", holds no corner`,
	} {
		notes := mustParse(t, "name,lat,lon,kind\n"+content, Options{AsObstacles: true}).Notes
		if got := strings.Join(notes, "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q from\n%s", got, want, content)
		}
	}
}

func TestObstacles(t *testing.T) {
	asObstacles := Options{AsObstacles: true, Radius: 3}
	for _, file := range []struct {
		about, content string
		options        Options
		want           string // points/radius of each, with a ring for an area
	}{
		{"plan exclusions", samplePlan, Options{}, "4o/0 1/7"},
		{"fence exclusions", sampleFence, Options{}, "4o/0 1/7"},
		{"a fence's inclusion is no obstacle", sampleFence, asObstacles, "4o/0 1/7"},
		{"GeoJSON", `[{"properties":{"radius_m":9},
			"geometry":{"type":"MultiPoint","coordinates":[[15.1,48.2],[15.2,48.2]]}},
			{"type":"LineString","coordinates":[[15.1,48.2],[15.2,48.2]]},
			{"type":"Polygon","coordinates":[` + geoJSONRing(pond) + `]}]`, asObstacles, "1/9 1/9 2/3 5o/0"},
		{"marked among the fields",
			`{"properties":{"kind":"No-fly"},"geometry":{"type":"Point","coordinates":[15.1,48.2]}}`,
			Options{Radius: 3}, "1/3"},
		{"CSV", "name,lat,lon\n" + rows(outer[:3], "pole,LAT,LON") + rows(outer, "power line,LAT,LON") +
			rows(pond, "pond,LAT,LON") + "oak,48.2,15.1\n", asObstacles, "1/3 1/3 1/3 4/3 4o/0 1/3"},
		{"ISOXML", `<ISO11783_TaskData><PFD><PNT A="5" C="48.2" D="15.1"/><PLN A="3"><LSG A="1">` +
			rows(pond, `<PNT C="LAT" D="LON"/>`) + `</LSG></PLN></PFD></ISO11783_TaskData>`,
			Options{Radius: 3}, "1/3 4o/0"},
	} {
		t.Run(file.about, func(t *testing.T) {
			var got []string
			for _, o := range mustParse(t, file.content, file.options).Obstacles {
				got = append(got, fmt.Sprintf("%d%s/%g", len(o.Points), map[bool]string{true: "o"}[o.Closed], o.Radius))
			}
			if strings.Join(got, " ") != file.want {
				t.Errorf("got %q, want %q", got, file.want)
			}
		})
	}
	_, err := Parse([]byte("lat,lon\n"+rows(pond, "LAT,LON")), asObstacles)
	wantError(t, err, "unclear whether these positions are poles")
}

func TestWalkingPastTheStartIsTidied(t *testing.T) {
	walk := slices.Concat(latLons(48.2, 15.09995), outer[1:], latLons(48.19996, 15.1))
	fixes := rows(walk, `<trkpt lat="LAT" lon="LON"/>`)
	drawing := mustParse(t, "<gpx><trk><trkseg>"+fixes+"</trkseg></trk></gpx>", Options{})
	wantField(t, drawing, "", outerM2)
}

func TestReadFindsCompanionsOnDisk(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "мои поля")
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	files := map[string]string{"My Farm.shp": sampleSHP, "MY FARM.DBF": dbfOf([]string{"NAME"}, " S\xfcd")}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"My Farm.shp", "MY FARM.DBF", "."} {
		drawing, err := Read(filepath.Join(dir, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		wantField(t, drawing, "Süd", withPondM2)
	}
	_, err := Read(filepath.Join(dir, "absent.kml"), Options{})
	wantError(t, err, "there is no file")
}
