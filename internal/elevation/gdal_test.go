package elevation

import (
	"fmt"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"sprayd/internal/testenv"
	"sprayd/planner/field"
)

func needGDAL(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("gdalwarp"); err != nil || testing.Short() {
		t.Skip("this test needs GDAL's programs on the PATH, and is left out by -short")
	}
}

// gdal runs commands, which && divides, in a folder.
func gdal(t testing.TB, folder, commands string) {
	t.Helper()
	for command := range strings.SplitSeq(commands, "&&") {
		words := strings.Fields(command)
		for i := range words {
			words[i] = strings.ReplaceAll(words[i], "~", " ")
		}
		run := exec.CommandContext(t.Context(), words[0], words[1:]...)
		run.Dir = folder
		if output, err := run.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
	}
}

// checkAgainstGDAL compares posts, and where they lie, with what gdallocationinfo finds there.
func checkAgainstGDAL(t *testing.T, path string, at field.LatLon, metres func(raw float64) float64) {
	t.Helper()
	c, err := openCatalog(path)
	must(t, err)
	defer c.close()
	space, err := newAirspace(farm(t, at), low.MaxHeight)
	must(t, err)
	v, _ := viewOf(c.grids[0], space)
	w := newWindow(v.bounds, image.Pt(1, 1))
	must(t, v.read(w))
	var places strings.Builder
	var ours []float64
	for i := range 200 {
		p := field.NewFrame(at).ToLatLon(field.Point{X: 150 * math.Sin(float64(i)), Y: 150 * math.Cos(1.7*float64(i))})
		post := v.locate(p, at)
		post = field.Point{X: math.Round(post.X), Y: math.Round(post.Y)}
		// Places close to a cell's corners find a shift of a fifth of a cell.
		p = v.position(post.Add(field.Point{X: float64(i%2) - 0.5, Y: float64(i/2%2) - 0.5}.Scale(0.6)))
		fmt.Fprintf(&places, "%.9f %.9f\n", p.Lon, p.Lat)
		ours = append(ours, w.at(post).sum)
	}
	if strings.HasSuffix(path, ".zip") {
		path = "/vsizip/" + path + "/" + v.name
	}
	run := exec.CommandContext(t.Context(), "gdallocationinfo", "-wgs84", "-valonly", path)
	run.Stdin = strings.NewReader(places.String())
	output, err := run.Output()
	must(t, err)
	theirs := strings.Fields(string(output))
	if len(theirs) != len(ours) {
		t.Fatalf("GDAL finds %d of %d places in the file", len(theirs), len(ours))
	}
	for i, text := range theirs {
		raw, err := strconv.ParseFloat(text, 64)
		must(t, err)
		if !(math.Abs(metres(raw)-ours[i]) < 1e-3) {
			t.Fatalf("place %d has %.4f m, and GDAL gives %.4f", i, ours[i], metres(raw))
		}
	}
}

func asIs(raw float64) float64 { return raw }

func TestFilesMadeByGDAL(t *testing.T) {
	needGDAL(t)
	folder := files{"hills.asc": wide.ascii(hills)}.folder(t)
	gdal(t, folder, "gdal_translate -a_srs EPSG:4326 hills.asc degrees.tif && "+
		"gdalwarp -t_srs EPSG:32633 -tr 3 3 -r bilinear degrees.tif utm.tif")
	const (
		copyUTM = "gdal_translate utm.tif OUT "
		tiled   = " -co TILED=YES -co BLOCKXSIZE=48 -co BLOCKYSIZE=32"
		warp    = "gdalwarp degrees.tif OUT -r bilinear -t_srs "
		cm      = " -scale 300 301 0 100 -a_scale 0.01 -a_offset 300"
		toFeet  = " -scale 0 0.3048 0 1"
		ownGrid = "+proj=tmerc~+lon_0=15~+lat_0=40~+x_0=1000~+k=0.9999~"
	)
	fromCM := func(raw float64) float64 { return raw/100 + 300 }
	fromFeet := func(raw float64) float64 { return raw * footM }
	for _, c := range []struct {
		name, commands string
		metres         func(float64) float64
		note           string
	}{
		{name: "degrees.tif", commands: "gdal_translate degrees.tif OUT"},
		{name: "point.tif", commands: copyUTM + "-mo AREA_OR_POINT=Point"},
		{name: "one-strip.tif", commands: copyUTM + "-co BLOCKYSIZE=9999"},
		{name: "one-lzw-strip.tif", commands: copyUTM + "-co BLOCKYSIZE=9999 -co COMPRESS=LZW"},
		{name: "packbits.tif", commands: copyUTM + "-co COMPRESS=PACKBITS" + tiled},
		{name: "big.tif", commands: copyUTM + "-co BIGTIFF=YES -co ENDIANNESS=BIG -ot Float64" + tiled},
		{name: "float-predictor.tif", commands: copyUTM + "-co COMPRESS=DEFLATE -co PREDICTOR=3" + tiled},
		{name: "double-predictor.tif", commands: copyUTM + "-co COMPRESS=LZW -co PREDICTOR=3 -ot Float64"},
		{name: "float-difference.tif", commands: copyUTM + "-co COMPRESS=ZSTD -co PREDICTOR=2 -co BIGTIFF=YES"},
		{name: "cloud.tif", commands: copyUTM + "-of COG -co BLOCKSIZE=128"},
		{"int16.tif", copyUTM + "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG" + cm, fromCM, ""},
		{"int32.tif", copyUTM + "-ot Int32 -co COMPRESS=DEFLATE -co PREDICTOR=2" + tiled + cm, fromCM, ""},
		{
			"uint16.tif", copyUTM + "-ot UInt16 -scale 0 1 0 150 -a_scale 0.00666666666667",
			func(raw float64) float64 { return raw / 150 }, "",
		},
		{"feet.tif", copyUTM + "-a_srs EPSG:32633+8228" + toFeet, fromFeet, ""},
		{"old-feet.tif", copyUTM + "-a_srs EPSG:32633+8228 -co GEOTIFF_VERSION=1.0" + toFeet, fromFeet, ""},
		{name: "own.tif", commands: warp + ownGrid + "+ellps=GRS80"},
		{name: "esri.tif", commands: warp + "EPSG:25833 -co GEOTIFF_KEYS_FLAVOR=ESRI_PE"},
		{name: "shifted.tif", commands: warp + ownGrid + "+ellps=bessel~+towgs84=577,90,464,5,1.5,5,2", note: "datum"},
		{
			"grid-in-feet.tif",
			"gdalwarp degrees.tif feet.vrt -r bilinear -t_srs +proj=utm~+zone=33~+datum=WGS84~+units=ft && " +
				"gdal_translate feet.vrt OUT" + toFeet, fromFeet, "names no unit for its heights",
		},
		{name: "corner.asc", commands: copyUTM},
		{name: "oblong.asc", commands: copyUTM + "-tr 3 4 -r bilinear"},
		{"scaled.asc", copyUTM + "-ot Int32" + cm, fromCM, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.name)
			gdal(t, folder, strings.ReplaceAll(c.commands, "OUT", path))
			relief, notes := mustRead(t, path, farm(t, depot))
			checkGround(t, relief, hills, 0.08)
			if checkWords(t, notes, c.note); c.note == "" && notes != "" {
				t.Errorf("it notes %q", notes)
			}
			if c.metres == nil {
				c.metres = asIs
			}
			checkAgainstGDAL(t, path, depot, c.metres)
		})
	}

	for _, c := range []struct{ name, commands, words string }{
		{"hillshade.tif", "gdaldem hillshade utm.tif OUT", "picture"},
		{"photo.tif", copyUTM + "-b 1 -b 1 -b 1 -ot Byte", "picture"},
		{"photo.png", copyUTM + "-ot Byte", "picture"},
		{"two-bands.tif", copyUTM + "-b 1 -b 1", "2 bands, which sprayd does not read; write"},
		{"lzma.tif", copyUTM + "-co COMPRESS=LZMA", "LZMA compression"},
		{"lambert.tif", warp + "EPSG:31287", `"EPSG:31287" is not one that sprayd knows by its code; convert it`},
		{"albers.tif", warp + "+proj=aea~+lat_1=40~+lat_2=50~+datum=WGS84", "only Transverse Mercator grids; convert"},
		{"old-datum.tif", warp + ownGrid + "+ellps=bessel", "hundreds of metres"},
		{"placed-beside.tif", copyUTM + "-co PROFILE=BASELINE", "the .aux.xml file beside it moves it; convert"},
		{"nowhere.tif", copyUTM + "-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO",
			"does not say where its cells lie"},
		{"other-zone.tif", copyUTM + "-a_srs EPSG:32632", "misses the job"},
		{"sparse.tif", "gdal_create -if utm.tif -co SPARSE_OK=YES OUT", "has a hole"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.name)
			gdal(t, folder, strings.ReplaceAll(c.commands, "OUT", path))
			checkRefused(t, path, farm(t, depot), c.words)
		})
	}

	t.Run("turned", func(t *testing.T) {
		// The same posts, with rows and columns at 30 degrees to the grid's axes.
		vrt := `<VRTDataset rasterXSize="220" rasterYSize="160"><SRS>EPSG:32633</SRS>` +
			`<GeoTransform>529046,4.33,2.5,5338678,2.5,-4.33</GeoTransform>` +
			`<VRTRasterBand dataType="Float32" band="1">` +
			`<SimpleSource><SourceFilename>degrees.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>`
		must(t, os.WriteFile(filepath.Join(folder, "turned.vrt"), []byte(vrt), 0o600))
		gdal(t, folder, "gdal_translate turned.vrt turned.tif")
		checkAgainstGDAL(t, filepath.Join(folder, "turned.tif"), depot, asIs)
	})
}

func TestPublishedFiles(t *testing.T) {
	for _, c := range []struct {
		name   string
		at     field.LatLon
		metres float64
		cell   string
	}{
		{"N44W072.hgt.zip", field.LatLon{Lat: 44.5, Lon: -71.5}, 315, "every 93 m"},
		// The middle of column 100, row 100, and its value, are from GDAL.
		{"utm-90m.tif", field.LatLon{Lat: 44.11357166, Lon: -72.82887479}, 429.366, "every 90 m"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := testenv.Shared(t, "cases", "ground", c.name)
			relief, notes := mustRead(t, path, farm(t, c.at))
			if got, _ := relief.At(field.Point{}); math.Abs(got-c.metres) > 0.01 {
				t.Errorf("the depot is at %.3f m, want %v", got, c.metres)
			}
			checkWords(t, relief.Caution, c.cell, "too coarse")
			checkWords(t, notes, relief.Caution)
			needGDAL(t)
			checkAgainstGDAL(t, path, c.at, asIs)
		})
	}
}
