package fieldfile

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"sprayd/planner/field"
)

var asHazards = Options{AsObstacles: true, Radius: 3}

// hazardsOf spells each hazard as its name, kind, height and number of points.
func hazardsOf(drawing *Drawing) string {
	var all []string
	for _, o := range drawing.Obstacles {
		all = append(all, fmt.Sprintf("%s %s %.4g/%d", o.Name, cmp.Or(o.Kind, "solid"), o.Height, len(o.Points)))
	}
	return strings.Join(all, "; ")
}

// wantHazards checks the hazards, and a part of the notes. With no part there must be no note.
func wantHazards(t *testing.T, content string, options Options, want, wantNote string) *Drawing {
	t.Helper()
	drawing := mustParse(t, content, options)
	got, notes := hazardsOf(drawing), strings.Join(drawing.Notes, "\n")
	if got != want || !strings.Contains(notes, wantNote) || wantNote == "" && notes != "" {
		t.Errorf("got %q with notes %q; want %q with %q, from\n%.400s", got, notes, want, wantNote, content)
	}
	return drawing
}

func feature(properties, kind, coordinates string) string {
	return `{"properties":{` + properties + `},"geometry":{"type":"` + kind + `","coordinates":` + coordinates + "}}\n"
}

func pole(properties string) string {
	return feature(`"name":"a",`+properties, "Point", "[15.1,48.2,310]")
}

func polygon(properties string, rings ...[]field.LatLon) string {
	var spelt []string
	for _, ring := range rings {
		spelt = append(spelt, geoJSONRing(ring))
	}
	return feature(properties, "Polygon", "["+strings.Join(spelt, ",")+"]")
}

const kmlPin = "<Point><coordinates>15.1,48.2,0</coordinates></Point>"

func placemark(inside string) string {
	return "<kml><Placemark><name>a</name>" + inside + "</Placemark></kml>"
}

// withAttribute writes one shape called "a" with one attribute, in each format that has them.
func withAttribute(key, value string) map[string]string {
	quoted := `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
	files := map[string]string{
		"GeoJSON": pole(fmt.Sprintf("%q:%q", key, value)),
		"CSV":     "name,lat,lon," + key + "\na,48.2,15.1," + quoted + "\n",
		"WKT":     "name;wkt;" + key + "\na;POINT (15.1 48.2);" + quoted + "\n",
		"KML data": placemark(`<ExtendedData><Data name="` + key + `"><value>` + value +
			"</value></Data></ExtendedData>" + kmlPin),
		"KML schema data": placemark(kmlPin + `<SchemaData><SimpleData name="` + key + `">` + value +
			"</SimpleData></SchemaData>"),
		"KML description": placemark("<description>By the gate; " + key + ": " + value + "</description>" + kmlPin),
		"KML table": placemark("<description><![CDATA[<table><tr>\n<td>" + key + "</td>\n<td>" + value +
			"</td></tr></table>]]></description>" + kmlPin),
		"GPX": `<gpx><wpt lat="48.2" lon="15.1"><name>a</name><desc>` + key + "=" + value + "</desc></wpt></gpx>",
	}
	if !strings.ContainsAny(key, " (") {
		files["GPX extension"] = `<gpx><wpt lat="48.2" lon="15.1"><name>a</name><extensions><ogr:` + key + ">" + value +
			"</ogr:" + key + "></extensions></wpt></gpx>"
	}
	if len(key) <= 11 {
		files["shapefile"] = zipOf("a.shp", shpOf(3, [][]field.LatLon{outer[:1]}),
			"a.dbf", dbfOf([]string{"name", key}, fmt.Sprintf(" %-20s%s", "a", value)))
	}
	return files
}

func TestHeightsInEveryFormat(t *testing.T) {
	for _, c := range []struct {
		key, value string
		metres     float64
	}{
		{"height_m", "14", 14}, {"HEIGHT", "14.5", 14.5}, {"height", "14,5", 14.5}, {"height", "14,500", 14.5},
		{"height", "14 m", 14}, {"height", "14,5m", 14.5}, {"height", "14\u00a0Metres", 14}, {"height", "1.4e1", 14},
		{"height", "45 ft", 13.716}, {"height", "45'", 13.716}, {"height", "45’", 13.716},
		{"height", "45 ft. AGL", 13.716},
		{"height", `45' 6"`, 13.8684}, {"height", "45 ft 6 in", 13.8684}, {"height_m", "45 feet", 13.716},
		{"height_ft", "45", 13.716}, {"Height (ft)", "45", 13.716}, {"Height in feet", "45", 13.716},
		{"HEIGHT_FEE", "45.000", 13.716}, {"height_ft", "14 m", 14}, {"height_cm", "1400", 14},
		{"height_in", "100", 2.54},
		{"Height AGL (ft)", "45", 13.716}, {"height_ft_agl", "45", 13.716}, {"ft_agl", "45", 13.716}, {"AGL", "14", 14},
		{"Height above ground (m)", "14", 14}, {"treeHeight", "14", 14}, {"obst_hgt", "14", 14}, {"Höhe", "14", 14},
		{"height", "", 0}, {"height", "NULL", 0},
	} {
		for format, content := range withAttribute(c.key, c.value) {
			drawing, err := Parse([]byte(content), asHazards)
			if err != nil || len(drawing.Obstacles) != 1 || math.Abs(drawing.Obstacles[0].Height-c.metres) > 1e-9 {
				t.Errorf("%s, %s of %s: got %+v, %v; want %g m", format, c.key, c.value, drawing, err, c.metres)
			}
		}
	}
	wantHazards(t, pole(`"height":45,"height_unit":"Feet"`), asHazards, "a solid 13.72/1", "")
	wantHazards(t, pole(`"height_m":9,"max_height":14,"elevation":310`), asHazards, "a solid 14/1", "")
	wantHazards(t, pole(`"height_m":null,"weight":14`), asHazards, "a solid 0/1", "")
	wantHazards(t, placemark("<description>height 14 m</description>"+kmlPin), asHazards, "a solid 14/1", "")
}

func TestUnreadableHeightIsAnError(t *testing.T) {
	for _, value := range []string{"tall", "12-15", "-4", "14 cubits", "1,200 ft", "NaN", "1e99", "5'13", "?"} {
		for format, content := range withAttribute("height", value) {
			for _, options := range []Options{asHazards, {}} {
				_, err := Parse([]byte(content), options)
				if err == nil || !strings.Contains(err.Error(), `"a": the height`) {
					t.Errorf("%s, a height of %s: got error %v", format, value, err)
				}
			}
		}
	}
	raisedPin := "<Point><altitudeMode>relativeToGround</altitudeMode><coordinates>15,48,x</coordinates></Point>"
	for content, want := range map[string]string{
		pole(`"height_m":true`):                         `the height "true" cannot be read`,
		pole(`"height_m":[14]`):                         `the height "[14]" cannot be read`,
		"name,lat,lon,height\na,48.2,15.1,14,5\n":       "cut in two",
		"name lat lon height\na 48.2 15.1 14 yd\n":      "cut in two",
		zipOf("a.shp", sampleSHP, "a.dbf", "cut short"): "holds the kinds and heights, is damaged",
		placemark(raisedPin):                            `the height "x"`,
	} {
		_, err := Parse([]byte(content), asHazards)
		wantError(t, err, want)
	}
}

func TestElevationIsNoHeight(t *testing.T) {
	for _, key := range []string{
		"elevation", "Elev (ft)", "alt", "Altitude", "z", "ground_height", "Ellipsoidal height", "height_amsl",
		"Height above sea level", "Seehöhe", "Antenna height", "min_height", "Height (cubits)",
	} {
		for _, content := range withAttribute(key, "31") {
			wantHazards(t, content, asHazards, "a solid 0/1", "not taken as a height")
		}
	}
	wantHazards(t, `<gpx><wpt lat="48.2" lon="15.1"><ele>31</ele><name>a</name></wpt></gpx>`, asHazards,
		"a solid 0/1", `"ele"`)
	wantHazards(t, pole(`"height":312`), asHazards, "a solid 312/1", "if it counts from sea level")
}

func TestKMLAltitudes(t *testing.T) {
	const (
		span     = "<coordinates>15.1,48.2,9 15.2,48.2,14.5 15.3,48.2,0</coordinates>"
		relative = "<altitudeMode>relativeToGround</altitudeMode>"
	)
	wire := func(inside string) string { return "<LineString>" + inside + "</LineString>" }
	roof := "<outerBoundaryIs>" + strings.ReplaceAll(kmlRing(pond), ",0", ",7") + "</outerBoundaryIs>"
	for _, c := range []struct{ inside, want, note string }{
		{wire(relative + span), "a solid 14.5/3", ""},
		{wire(span + relative), "a solid 14.5/3", ""},
		{wire(span + "<gx:altitudeMode>relativeToSeaFloor</gx:altitudeMode>"), "a solid 14.5/3", ""},
		{wire(relative + "<coordinates>15,1000,48,2000,14,5 15,2000,48,2000,9</coordinates>"), "a solid 14.5/2", ""},
		{"<Polygon>" + relative + roof + "</Polygon>", "a solid 7/5", ""},
		{"<MultiGeometry>" + relative + wire(span) + "</MultiGeometry>", "a solid 14.5/3", ""},
		{"<gx:Track>" + relative + "<gx:coord>15.1 48.2 6</gx:coord><gx:coord>15.2 48.2</gx:coord></gx:Track>",
			"a solid 6/2", ""},
		{wire("<altitudeMode>absolute</altitudeMode>" + span), "a solid 0/3", "absolute altitude"},
		{wire("<altitudeMode>clampToGround</altitudeMode>" + span), "a solid 0/3", "clamped"},
		{"<LookAt>" + relative + "</LookAt>" + wire(span), "a solid 0/3", "clamped"},
		{"<MultiGeometry>" + wire(relative+span) + wire(span) + "</MultiGeometry>",
			"a solid 14.5/3; a solid 0/3", "clamped"},
		{"<description>height: 20</description>" + wire(span), "a solid 20/3", ""},
	} {
		wantHazards(t, placemark(c.inside), asHazards, c.want, c.note)
	}
}

func TestKindsInEveryFormat(t *testing.T) {
	for want, spellings := range map[field.ObstacleKind][]string{
		field.NoFly: {
			"no-fly", "nofly", "No Fly Zone", "NO_FLY", "NFZ", "keepout", "keep-out", "exclusion", "do not overfly",
			"no-fyl", "kepout", "no-spray / no-fly",
		},
		field.NoSpray: {"no-spray", "NoSpray", "no spray zone", "don't spray", "spray exclusion", "no-spary"},
		field.Solid:   {"obstacle", "Obstacles", "obstacel", "pole", "tree", "Power line"},
	} {
		for _, spelling := range spellings {
			for format, content := range withAttribute("kind", spelling) {
				for _, options := range []Options{asHazards, {}} {
					drawing, err := Parse([]byte(content), options)
					if err != nil || len(drawing.Obstacles) != 1 || drawing.Obstacles[0].Kind != want {
						t.Errorf("%s, kind %s: got %+v, %v; want %q", format, spelling, drawing, err, want)
					}
				}
			}
		}
	}
}

func TestDoubtsAboutKindsAreNoted(t *testing.T) {
	for _, c := range []struct{ properties, want, note string }{
		{`"kind":"school"`, "a solid 0/1", `kind is not known ("school")`},
		{`"kind":"no-fyl","radius":9`, "a no-fly 0/1", `"no-fyl" as no-fly`},
		{`"kind":"no-fly","type":"obstacle","radius":9,"height":"any"`, "a no-fly 0/1", ""},
		{`"type":"school","role":"no-fly","radius":9`, "a no-fly 0/1", ""},
		{`"kind":"no-fly"`, "a no-fly 0/1", "with one position"},
		{`"kind":"wire","radius":2`, "a solid 0/1", "with one position"},
		{`"kind":"field"`, "a solid 0/1", ""},
		{`"kind":"no-spray","radius":9,"height_m":12`, "a no-spray 0/1; a solid 12/1", "as well"},
	} {
		wantHazards(t, pole(c.properties), asHazards, c.want, c.note)
	}
	many := ""
	for i := range 100 {
		many += pole(fmt.Sprintf(`"kind":"sort %d"`, i))
	}
	if notes := mustParse(t, many, asHazards).Notes; len(notes) != 1 || !strings.Contains(notes[0], "and more") {
		t.Errorf("got notes %q, want one", notes)
	}
}

func TestFenceExclusionsAreNoFlyZones(t *testing.T) {
	for _, content := range []string{samplePlan, sampleFence} {
		for _, options := range []Options{asHazards, {}} {
			wantHazards(t, content, options, "exclusion zone no-fly 0/4; exclusion zone no-fly 0/1", "")
		}
	}
}

func TestHazardsAmongFields(t *testing.T) {
	plain := polygon(`"name":"Süd"`, outer)
	corners := "name,lat,lon,kind,height\n" + rows(outer, "Süd,LAT,LON")
	for _, c := range []struct{ content, want, note string }{
		{plain + polygon(`"name":"yard","kind":"keep out"`, pond), "yard no-fly 0/5", ""},
		{plain + polygon(`"name":"barn","height_m":9`, pond), "barn solid 9/5", `area with a height ("barn")`},
		{plain + feature(`"height_m":14`, "LineString", "[[15,48],[15.2,48]]"), " solid 14/2", ""},
		{plain + pole(`"height":312`), "", "1 point, left out"},
		{polygon(`"name":"Süd","type":"trees","height":3`, outer), "", `height of a boundary ("Süd") is not used`},
		{polygon(`"name":"Süd","kind":"field","height":"tall"`, outer), "", ""},
		{polygon(`"name":"Süd","kind":"wheat","elevation":31`, outer), "", ""},
		{"name,lat,lon,height\n" + rows(outer, "Süd,LAT,LON,31NUM.5"), "", ""},
		{corners + rows(pond[:3], "oak NUM,LAT,LON,tree,1NUM") + rows(pond[:3], "line,LAT,LON,wire,NUM"),
			"oak 1 solid 11/1; oak 2 solid 12/1; oak 3 solid 13/1; line solid 3/3", ""},
		{"name,lat,lon,kind\n" + rows(pond[:2], "line,LAT,LON,wire") + "oak,48.2,15.1,tree\n" +
			rows(outer, "Süd,LAT,LON"), "line solid 0/2; oak solid 0/1", ""},
		{corners + rows(pond[:1], "Süd,LAT,LON,no-fly") + rows(pond[1:], ",LAT,LON"), "Süd no-fly 0/4", "corners"},
		{"name,lat,lon,kind\n" + rows(outer, "Süd,LAT,LON,fence"), "", ""},
	} {
		wantField(t, wantHazards(t, c.content, Options{}, c.want, c.note), "Süd", outerM2)
	}
	// The hole of a tall crop is no building.
	orchard := polygon(`"name":"Süd","height":3`, outer, pond)
	drawing := mustParse(t, orchard+polygon("", latLons(48, 15, 48, 15.001, 48.001, 15.001, 48.001, 15)), Options{})
	if len(drawing.Rings) != 3 || len(drawing.Obstacles) != 0 {
		t.Errorf("got %d rings and the hazards %q", len(drawing.Rings), hazardsOf(drawing))
	}
}

func TestEachRowOfATableKeepsItsHeight(t *testing.T) {
	const header = "name;lat;lon;kind;height\n"
	for _, c := range []struct{ rows, want, note string }{
		{rows(pond[:2], "line;LAT;LON;wire;1NUM,5"), "line solid 12.5/2", ""},
		{"line;48.2;15.1;wire;\nline;48.2;15.11;;14\n", "line solid 14/2", ""},
		{rows(pond[:2], "row;LAT;LON;pole;NUM") + "row;48.3;15.1;pole;\n",
			"row solid 1/1; row solid 2/1; row solid 2/1", ""},
		{rows(pond[:2], "NUM;LAT;LON;tree;1NUM"), " solid 11/1;  solid 12/1", ""},
		{"Line 1;48.2;15.1;wire;9\nＬｉｎｅ 1.;48.2;15.11;wire;9\n", "Line 1 solid 9/2", ""},
		{rows(pond, ";LAT;LON;no-fly;"), " no-fly 0/4", "an area's corners"},
	} {
		wantHazards(t, header+c.rows, asHazards, c.want, c.note)
	}
}

func TestAnyLengthReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 1))
	for unit, unitM := range lengthUnits {
		for range 50 {
			number := float64(1+random.IntN(30_000)) / 100
			text := fmt.Sprintf("%.2f%s%s", number, strings.Repeat(" ", random.IntN(2)), unit)
			if random.IntN(2) == 0 {
				text = strings.ToUpper(commas(text))
			}
			if got, ok := parseLength(text, 7); !ok || math.Abs(got-number*unitM) > 1e-9 {
				t.Fatalf("%s: got %g m, %v; want %g m", text, got, ok, number*unitM)
			}
		}
	}
}
