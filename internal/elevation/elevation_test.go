package elevation

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"sprayd/planner/field"
)

func TestGroundIsTrueAnywhereOnEarth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	places := []field.LatLon{{Lat: -16.8, Lon: 179.9995}, {Lat: 0, Lon: 0}}
	for range 6 {
		places = append(places, field.LatLon{Lat: 130*random.Float64() - 65, Lon: 360*random.Float64() - 180})
	}
	for _, at := range places {
		relief, notes := mustRead(t, write(t, "g.asc", sheet{at, 5e-5, -90, -20, 180, 40}.ascii(hills)), farm(t, at))
		if checkGround(t, relief, hills, 0.04); notes != "" || relief.Caution != "" {
			t.Errorf("at %v it notes %q", at, notes)
		}
	}
}

func TestAFineGridKeepsItsNarrowBanks(t *testing.T) {
	bank := func(p field.Point) float64 {
		if math.Abs(p.X-100.4) < 0.2 {
			return 302
		}
		return 300
	}
	relief, _ := mustRead(t, write(t, "g.asc", sheet{depot, 3e-6, -800, -220, 1600, 440}.ascii(bank)), farm(t, depot))
	west, _ := relief.At(field.Point{X: 100})
	east, _ := relief.At(field.Point{X: 101})
	if max(west, east) < 301 {
		t.Errorf("the posts beside a 2 m bank have %.2f and %.2f m", west, east)
	}
}

func TestAHoleIsNamedWhereItLies(t *testing.T) {
	for _, c := range []struct {
		value float64
		at    field.Point
		where string
	}{
		{77, field.Point{X: 100, Y: 20}, `in the field "East"`},
		{-9999, field.Point{X: -100}, `in the field "West"`},
		{-32768, field.Point{}, "at the depot"},
		{32767, field.Point{X: 25, Y: 40}, `from the field "East", where a transfer`},
		{-3.4e38, field.Point{X: -160}, `from the field "West"`},
		{math.NaN(), field.Point{X: 100}, `"East"`},
		{0, field.Point{X: 100}, `"East"`},
		{-99, field.Point{X: 100}, `"East"`},
	} {
		_, _, err := Read(write(t, "g.asc", wide.ascii(ground(hills).with(c.value, c.at, 4))), farm(t, depot), low)
		if err == nil {
			t.Fatalf("%v at %v is taken for ground", c.value, c.at)
		}
		checkWords(t, err.Error(), "g.asc has a hole", c.where, "gdal_fillnodata")
		numbers := regexp.MustCompile(`\d+\.\d{6}`).FindAllString(err.Error(), 2)
		lat, _ := strconv.ParseFloat(numbers[0], 64)
		lon, _ := strconv.ParseFloat(numbers[1], 64)
		if off := field.NewFrame(depot).ToLocal(field.LatLon{Lat: lat, Lon: lon}).Dist(c.at); off > 12 {
			t.Errorf("%v names a place %.0f m from the hole", err, off)
		}
	}
}

// Whatever hole a file has, it is either refused or the ground is known and true under the whole farm.
func TestNoHoleGoesUnseen(t *testing.T) {
	random, site, refused := rand.New(rand.NewPCG(3, 4)), farm(t, depot), 0
	const trials = 30
	for range trials {
		at := field.Point{X: 440*random.Float64() - 220, Y: 240*random.Float64() - 120}
		holed := sheet{depot, 5e-5, -60, -25, 120, 50}.ascii(ground(slope).with(77, at, 4))
		if relief, _, err := Read(write(t, "g.asc", holed), site, low); err == nil {
			checkGround(t, relief, slope, 0.01)
		} else if refused++; math.Abs(at.X) > 180 || math.Abs(at.Y) > 80 {
			t.Errorf("a hole at %v is far from any flight: %v", at, err)
		}
	}
	if refused == 0 || refused == trials {
		t.Errorf("%d of %d are refused, so the test shows nothing", refused, trials)
	}
}

func TestDetoursNeedGroundToo(t *testing.T) {
	path := write(t, "g.asc", wide.ascii(ground(slope).with(77, field.Point{X: 25, Y: 150}, 4)))
	wall := field.Obstacle{Points: box(depot, 20, -10, 30, 145), Closed: true}
	for _, c := range []struct {
		kind    field.ObstacleKind
		height  float64
		refused bool
	}{{field.NoFly, 0, true}, {field.Solid, 40, true}, {field.Solid, 14, false}, {field.NoSpray, 0, false}} {
		wall.Kind, wall.Height = c.kind, c.height
		if _, _, err := Read(path, farm(t, depot, wall), low); (err != nil) != c.refused {
			t.Errorf("with %q of %v m, the error is %v", c.kind, c.height, err)
		}
	}
	// Nothing flies inside a no-fly zone, or round one that is out of the way.
	mustRead(t, path, farm(t, depot,
		field.Obstacle{Points: box(depot, 5, -10, 45, 180), Closed: true, Kind: field.NoFly},
		field.Obstacle{Points: box(depot, 350, 300, 900, 900), Closed: true, Kind: field.NoFly}))
}

func TestAFileThatMissesTheJob(t *testing.T) {
	site := farm(t, depot)
	elsewhere := sheet{field.LatLon{Lat: 48.3, Lon: 15.4}, 5e-5, -1, -1, 3, 3}
	checkRefused(t, write(t, "g.asc", elsewhere.ascii(slope)), site,
		"misses the job", "48.300000, 15.400000", "11.1 km", `"West"`, "N48E015.hgt")
	checkRefused(t, write(t, "g.asc", sheet{depot, 5e-5, -60, -25, 90, 50}.ascii(slope)), site,
		"does not reach", `in the field "East"`, "wider file")
	checkRefused(t, t.TempDir(), site, "holds no elevation data", "N48E015.hgt")
	checkRefused(t, filepath.Join(t.TempDir(), "absent.tif"), site, "no file or folder")
}

func TestCautions(t *testing.T) {
	coarse := sheet{depot, 1.5e-4, -20, -20, 40, 40}.ascii(slope)
	for _, c := range []struct {
		data       []byte
		workHeight float64
		want       string
	}{
		{coarse, 3, "only every 17 m, too coarse for a work height of 3 m"},
		{coarse, 5, ""},
		{sheet{depot, 3e-4, -20, -20, 40, 40}.ascii(slope), 15, "use a grid of 20 m or finer"},
		{wide.ascii(func(field.Point) float64 { return 0 }), 3, "exactly 0 m"},
		{wide.ascii(func(p field.Point) float64 { return max(0, p.X/10) }), 3, ""}, // a shore
		{wide.ascii(ground(slope).with(255, field.Point{X: 100}, 10)), 3, "jumps by"},
	} {
		relief, notes, err := Read(write(t, "g.asc", c.data), farm(t, depot), Flight{c.workHeight, 30})
		must(t, err)
		if checkWords(t, relief.Caution, c.want); (c.want == "") != (relief.Caution == "") {
			t.Errorf("the caution is %q, want %q", relief.Caution, c.want)
		}
		checkWords(t, strings.Join(notes, "\n"), relief.Caution)
	}
}

func TestTilesJoinWithoutASeam(t *testing.T) {
	tiles := files{"notes.txt": []byte("ground"), "SRTM3": []byte("<html>"), "map.png": []byte("\x89PNG"), "empty": nil}
	for i := range 4 {
		tiles[fmt.Sprint(i, ".asc")] = sheet{depot, 1e-4, -30 + i%2*35, -30 + i/2*33, 35, 33}.ascii(slope)
	}
	for _, path := range []string{tiles.folder(t), write(t, "tiles.zip", tiles.zip(t))} {
		relief, notes := mustRead(t, path, farm(t, depot))
		if checkGround(t, relief, slope, 0.005); notes != "" {
			t.Errorf("it notes %q", notes)
		}
	}
	tiles["3.asc"] = tiles["3.asc"][:500]
	checkRefused(t, tiles.folder(t), farm(t, depot), "does not reach", "3.asc is passed over", "cut short")
}

func TestTheFinestWinsAndOthersMeetIt(t *testing.T) {
	raised := func(p field.Point) float64 { return slope(p) + 45 }
	survey := files{"a.asc": sheet{depot, 3e-4, -20, -20, 40, 40}.ascii(raised), "b.asc": wide.ascii(hills)}
	relief, notes := mustRead(t, survey.folder(t), farm(t, depot))
	if checkGround(t, relief, hills, 0.04); notes != "" {
		t.Errorf("it notes %q", notes)
	}
	survey["b.asc"] = sheet{depot, 5e-5, -60, -25, 90, 50}.ascii(slope)
	relief, notes = mustRead(t, survey.folder(t), farm(t, depot))
	checkGround(t, relief, slope, 0.2)
	checkWords(t, notes, "b.asc does not cover all the flights; the rest is from a.asc, moved by -4")
	checkWords(t, relief.Caution, "every 33 m")

	survey["c.asc"] = wide.ascii(raised)
	checkRefused(t, survey.folder(t), farm(t, depot), "b.asc and c.asc differ by 45.0 m")
}

func TestSRTMTilesAcrossADegree(t *testing.T) {
	at := field.LatLon{Lat: -34, Lon: -58.0005}
	metres := func(p field.LatLon) float64 { return 4000 + 3600*(p.Lon+58) + 1200*(p.Lat+34) }
	tile := func(lat, lon float64) []byte { return hgt(field.LatLon{Lat: lat, Lon: lon}, 1201, metres) }
	tiles := files{
		"S34W059.hgt": tile(-34, -59), "s34w058.HGT": tile(-34, -58), "S35W059.hgt": tile(-35, -59),
		"S35W058.SRTMGL3.hgt.zip": files{"srtm/S35W058.hgt": tile(-35, -58)}.zip(t),
	}
	want := func(p field.Point) float64 { return metres(field.NewFrame(at).ToLatLon(p)) }
	relief, _ := mustRead(t, tiles.folder(t), farm(t, at))
	checkGround(t, relief, want, 0.005)

	tiles["S35W058.SRTMGL3.hgt.zip"][1000]++
	checkRefused(t, tiles.folder(t), farm(t, at), "S35W058.hgt: it is damaged", "checksum")
	delete(tiles, "S35W058.SRTMGL3.hgt.zip")
	checkRefused(t, tiles.folder(t), farm(t, at), "does not reach", `"East"`, "S35W058.hgt")
}

func TestSRTMAtOneArcSecond(t *testing.T) {
	metres := func(p field.LatLon) float64 { return 3600 * (p.Lon - 15 + p.Lat - 48) }
	relief, _ := mustRead(t, write(t, "N48E015.hgt", hgt(field.LatLon{Lat: 48, Lon: 15}, 3601, metres)), farm(t, depot))
	checkGround(t, relief, func(p field.Point) float64 { return metres(field.NewFrame(depot).ToLatLon(p)) }, 0.005)
	checkWords(t, relief.Caution, "every 31 m")
}

func TestASCIIGridsAsProgramsWriteThem(t *testing.T) {
	plain := string(wide.ascii(slope))
	header, body, _ := strings.Cut(plain, "77\n")
	inFeet := string(wide.ascii(func(p field.Point) float64 { return slope(p) / footM }))
	for name, f := range map[string]struct{ text, prj string }{
		"Windows":        {text: "\ufeff" + strings.ToUpper(strings.ReplaceAll(plain, "\n", "\r\n")) + "\x1a"},
		"decimal commas": {text: strings.ReplaceAll(plain, ".", ",")},
		"a value a line": {text: header + "77\n" + strings.ReplaceAll(body, " ", "\n")},
		"no marker":      {text: strings.TrimSpace(strings.Replace(plain, "NODATA_value 77\n", "", 1))},
		"ArcInfo's .prj": {inFeet, "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\nParameters\n"},
		"a vertical unit": {inFeet, `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],` +
			`UNIT["Degree",0.0174532925199433]],VERTCS["NAVD_1988",VDATUM["NAVD"],UNIT["Foot",0.3048]]`},
	} {
		t.Run(name, func(t *testing.T) {
			folder := files{"g.txt": []byte(f.text), "g.PRJ": []byte(f.prj)}.folder(t)
			relief, _ := mustRead(t, filepath.Join(folder, "g.txt"), farm(t, depot))
			checkGround(t, relief, slope, 0.005)
		})
	}
}

func TestBadFilesAreRefusedWithTheCause(t *testing.T) {
	plain := wide.ascii(slope)
	edit := func(from, to string) []byte { return bytes.Replace(plain, []byte(from), []byte(to), 1) }
	tiff := smallTIFF()
	for _, c := range []struct {
		name string
		data []byte
		want string
	}{
		{"g.asc", plain[:len(plain)-100], "it ends in row 160 of 160"},
		{"g.asc", edit(" 300.000", ""), "lacks values"},
		{"g.asc", edit(" 300.000", " 300 000"), "more values"},
		{"g.asc", bytes.ReplaceAll(plain, []byte(" 300.000"), []byte(" 3oo")), `holds "3oo"`},
		{"g.asc", edit("ncols 220", "ncols 2000000"), "cut short"},
		{"g.asc", edit("ncols 220", "ncols 1e30"), "needs ncols"},
		{"g.asc", edit("cellsize 0.000050000", ""), "cellsize"},
		{"g.asc", edit("xllcenter 15", "xllcenter 529000"), "names no projection; put its .prj"},
		{"g.tif", nil, "does not start as a .tif"},
		{"g.tif", tiff[:len(tiff)-1], "cut short"},
		{"g.tif", tiff[:40], "cut short"},
		{"g.zip", files{"g.tif": tiff}.zip(t), "unpack it"},
		{"g.zip", []byte("PK"), "damaged"},
		{"g.jpg", []byte("\xff\xd8\xff"), "picture"},
		{"g.kml", []byte("<kml/>"), "no elevation file; sprayd reads GeoTIFF"},
		{"g.hgt", nil, "give it back its name"},
		{"N48E015.hgt", plain, "an SRTM tile has 2884802"},
		{"N48E015.hgt.gz", []byte("\x1f\x8b"), "unpack it"},
		{"N48E015.DAT", make([]byte, 4096), "no sound block"},
	} {
		checkRefused(t, write(t, c.name, c.data), farm(t, depot), c.name, c.want)
	}
}
