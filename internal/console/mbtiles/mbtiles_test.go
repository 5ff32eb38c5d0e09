package mbtiles

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestBothLayoutsGiveEveryTile(t *testing.T) {
	tiles := [][3]int{{20, 569257, 684766}, {1, 0, 0}, {1, 1, 1}}
	for i := range 64 {
		tiles = append(tiles, [3]int{3, i / 8, i % 8})
	}
	for _, name := range []string{"plain", "shared"} {
		f, err := Open("testdata/" + name + ".mbtiles")
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		if f.MinZoom != 1 || f.MaxZoom != 20 || f.Credit != "© Survey" {
			t.Errorf("%s: zooms %d to %d, credit %q", name, f.MinZoom, f.MaxZoom, f.Credit)
		}
		for _, tile := range tiles {
			z, x, row := tile[0], tile[1], tile[2]
			want := "\x89PNG\r\n\x1a\n" + strings.Repeat(fmt.Sprintf("%d/%d/%d;", z, x, row), 1+(x*37+row*11)%150)
			if got, err := f.Tile(z, x, 1<<z-1-row); string(got) != want {
				t.Errorf("%s: tile %v is %.30q (%v)", name, tile, got, err)
			}
		}
		if _, err := f.Tile(2, 0, 0); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: an absent tile gives %v", name, err)
		}
	}
}

func TestOtherFilesAreRefusedByName(t *testing.T) {
	for name, want := range map[string]string{"vector.mbtiles": "vector tiles", "make.py": "not an SQLite file"} {
		if _, err := Open("testdata/" + name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", name, err, want)
		}
	}
}

func FuzzDamagedFile(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"plain", "shared"} {
		whole, err := os.ReadFile("testdata/" + name + ".mbtiles")
		if err != nil {
			f.Fatal(err)
		}
		for range 100 {
			damaged := bytes.Clone(whole)
			for range 30 {
				damaged[random.IntN(len(damaged))] = byte(random.Uint32())
			}
			f.Add(damaged[:len(damaged)-random.IntN(2)*random.IntN(len(damaged))])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := index(bytes.NewReader(data))
		if err != nil {
			return
		}
		for key := range file.tiles {
			if picture, _ := file.Tile(int(key.zoom), int(key.column), 1<<key.zoom-1-int(key.row)); len(picture) > largestRow {
				t.Errorf("a picture of %d bytes", len(picture))
			}
		}
	})
}
