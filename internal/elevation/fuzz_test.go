package elevation

import (
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"testing/fstest"

	"sprayd/planner/field"
)

// fuzz holds a reader to no panic, little memory, and no altitude that is not on earth. It reads the start of the grid
// as well as what lies under the farm, so that a file need not be well placed to reach the decoders.
func fuzz(f *testing.F, name string, at field.LatLon, seeds ...[]byte) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed, []byte(nil))
	}
	f.Add(seeds[0], []byte("Projection UTM\nZone 33\nDatum WGS84\nUnits METERS\n"))
	space, err := newAirspace(farm(f, at), low.MaxHeight)
	must(f, err)
	f.Fuzz(func(t *testing.T, data, prj []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		g, err := openGrid(file{fstest.MapFS{name: {Data: data}, "g.prj": {Data: prj}}, name, int64(len(data))})
		if err != nil {
			return
		}
		w := newWindow(image.Rect(0, 0, min(g.columns, 64), min(g.rows, 64)), image.Pt(1, 1))
		if g.read(w) == nil {
			w.finish(1)
			checkOnEarth(t, w.altitudes)
		}
		for _, l := range layersOver(space, []*grid{g}) {
			if m := newMosaic(space, math.Inf(1)); m.add(l) == nil {
				checkOnEarth(t, m.relief.Altitudes)
			}
		}
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 150<<20 {
			t.Errorf("%d bytes took %d MB", len(data), (after.TotalAlloc-before.TotalAlloc)>>20)
		}
	})
}

func checkOnEarth(t *testing.T, altitudes []float32) {
	t.Helper()
	if i := slices.IndexFunc(altitudes, func(a float32) bool { return a < lowestM-1 || a > highestM+1 }); i >= 0 {
		t.Errorf("it gives an altitude of %v m", altitudes[i])
	}
}

func FuzzGeoTIFF(f *testing.F) {
	seeds := [][]byte{smallTIFF(), deflatedTIFF(f)}
	paths, err := filepath.Glob("testdata/*.tif")
	must(f, err)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(f, err)
		seeds = append(seeds, data)
	}
	fuzz(f, "g.tif", depot, seeds...)
}

func FuzzASCII(f *testing.F) { fuzz(f, "g.asc", depot, sheet{depot, 2e-3, -2, -2, 4, 4}.ascii(slope)) }

func FuzzDAT(f *testing.F) { fuzz(f, "S36E149.DAT", datDepot, datFile(f, func(*datBlock) {})) }
