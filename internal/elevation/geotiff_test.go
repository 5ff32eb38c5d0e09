package elevation

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"sprayd/planner/field"
)

// tiffHead starts a GeoTIFF of floats in one strip, whose data is to follow. It has the depot in its middle.
func tiffHead(side int, cell float64, compression, stripBytes int) []byte {
	const entries, doubles = 10, 9
	const numbersAt = 8 + 2 + 12*entries + 4
	const long, double = 4, 12
	le := binary.LittleEndian
	data := le.AppendUint16([]byte("II*\x00\x08\x00\x00\x00"), entries)
	for _, e := range [entries][4]int{
		{256, long, 1, side}, {257, long, 1, side}, {258, long, 1, 32}, {259, long, 1, compression},
		{273, long, 1, numbersAt + 8*doubles}, {279, long, 1, stripBytes}, {317, long, 1, 1}, {339, long, 1, 3},
		{33550, double, 3, numbersAt}, {33922, double, 6, numbersAt + 24},
	} {
		data = le.AppendUint16(le.AppendUint16(data, uint16(e[0])), uint16(e[1]))
		data = le.AppendUint32(le.AppendUint32(data, uint32(e[2])), uint32(e[3]))
	}
	data = le.AppendUint32(data, 0)
	for _, x := range [doubles]float64{cell, cell, 0, float64(side) / 2, float64(side) / 2, 0, depot.Lon, depot.Lat} {
		data = le.AppendUint64(data, math.Float64bits(x))
	}
	return data
}

func levelFloats(count int) []byte {
	return bytes.Repeat(binary.LittleEndian.AppendUint32(nil, math.Float32bits(300)), count)
}

func smallTIFF() []byte { return append(tiffHead(8, 1e-3, 1, 256), levelFloats(64)...) }

func deflatedTIFF(t testing.TB) []byte {
	t.Helper()
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, err := w.Write(levelFloats(64))
	must(t, err)
	must(t, w.Close())
	return append(tiffHead(8, 1e-3, 8, packed.Len()), packed.Bytes()...)
}

func TestDamageInsideADeflatedStripIsNoticed(t *testing.T) {
	sound, site := deflatedTIFF(t), farm(t, depot)
	level := func(field.Point) float64 { return 300 }
	relief, _ := mustRead(t, write(t, "g.tif", sound), site)
	checkGround(t, relief, level, 1e-3)
	for i := len(tiffHead(0, 0, 0, 0)); i < len(sound); i++ {
		data := slices.Clone(sound)
		data[i] ^= 0x10
		if relief, _, err := Read(write(t, "g.tif", data), site, low); err == nil {
			checkGround(t, relief, level, 1e-3)
		} else {
			checkWords(t, err.Error(), "damaged", "row 1, column 1")
		}
	}
}

// TestEachKindOfTIFF needs no GDAL. Its files hold 20 by 18 cells of the tests' slope, written by GDAL 3.6 in the forms
// that they are named for.
func TestEachKindOfTIFF(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.tif")
	if must(t, err); len(paths) == 0 {
		t.Fatal("the files are missing")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			relief, _ := mustRead(t, path, farm(t, depot))
			checkGround(t, relief, slope, 0.02)
		})
	}
}
