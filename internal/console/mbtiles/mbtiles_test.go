package mbtiles

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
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
			if got, err := f.Tile(t.Context(), z, x, 1<<z-1-row); string(got) != want {
				t.Errorf("%s: tile %v is %.30q (%v)", name, tile, got, err)
			}
		}
		if _, err := f.Tile(t.Context(), 2, 0, 0); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: an absent tile gives %v", name, err)
		}
	}
}

func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// saved writes data into a folder of its own, and returns the path.
func saved(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// altered returns a sample file as it is after some SQL.
func altered(t testing.TB, name, statements string) []byte {
	t.Helper()
	path := saved(t, name, sample(t, name))
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	_, errExec := db.Exec(statements)
	errClose := db.Close()
	data, errRead := os.ReadFile(path)
	if err := errors.Join(errExec, errClose, errRead); err != nil {
		t.Fatal(err)
	}
	return data
}

func checkReadable(t *testing.T, path string) {
	t.Helper()
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	if got, err := f.Tile(t.Context(), 3, 2, 1); !bytes.Contains(got, []byte("3/2/6;")) {
		t.Errorf("%s: the tile is %.30q (%v)", path, got, err)
	}
}

func TestOptionalPartsMayBeAbsent(t *testing.T) {
	for _, statement := range []string{"DROP VIEW tiles", "DROP TABLE metadata", "DELETE FROM metadata"} {
		checkReadable(t, saved(t, "farm.mbtiles", altered(t, "shared.mbtiles", statement)))
	}
}

func TestNothingIsWrittenWhateverTheName(t *testing.T) {
	names := []string{"my farm.mbtiles", "farm #2.mbtiles", "100%.mbtiles", "a%20b&c=d.mbtiles", "Süd.mbtiles"}
	if runtime.GOOS != "windows" {
		names = append(names, "farm?mode=rwc", ":memory:", "file:farm")
	}
	data := altered(t, "plain.mbtiles", "PRAGMA journal_mode = WAL")
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Chdir(filepath.Dir(saved(t, name, data)))
			checkReadable(t, name)
			if files, err := os.ReadDir("."); len(files) != 1 {
				t.Errorf("while it is open, the folder holds %v (%v)", files, err)
			}
			if after, err := os.ReadFile(name); !bytes.Equal(after, data) {
				t.Errorf("the file has changed (%v)", err)
			}
		})
	}
}

// The forms are those of https://www.sqlite.org/uri.html, which allows no host name.
func TestWindowsPathsBecomeURIs(t *testing.T) {
	for path, want := range map[string]string{
		"C:/My maps/#1.mbtiles":      "file:///C:/My%20maps/%231.mbtiles",
		"//office/maps/farm.mbtiles": "file:////office/maps/farm.mbtiles",
	} {
		if got, _, _ := strings.Cut(readOnlyURI(path), "?"); got != want {
			t.Errorf("%s became %s, want %s", path, got, want)
		}
	}
}

func TestAnAbsentFileIsNotCreated(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(filepath.Join(dir, "absent.mbtiles"))
	if files, _ := os.ReadDir(dir); !errors.Is(err, fs.ErrNotExist) || len(files) > 0 {
		t.Errorf("got %v, and the folder holds %v", err, files)
	}
}

func TestOtherFilesAreRefusedByName(t *testing.T) {
	const pageSize = 512
	whole := sample(t, "plain.mbtiles")
	wiped := bytes.Clone(whole)
	clear(wiped[pageSize:])
	for _, c := range []struct {
		name string
		data []byte
		want string
	}{
		{"vector", sample(t, "vector.mbtiles"), "vector tiles"},
		{"text", sample(t, "make.py"), "not an SQLite file"},
		{"half", whole[:len(whole)/2], "damaged or cut short"},
		{"wiped", wiped, "damaged or cut short"},
		{"empty", nil, "neither a table `tiles`"},
		{"other", altered(t, "plain.mbtiles", "DROP TABLE tiles"), "neither a table `tiles`"},
		{"columns", altered(t, "plain.mbtiles", "ALTER TABLE tiles RENAME tile_row TO y"), "tile_row"},
		{"deep", altered(t, "plain.mbtiles", "UPDATE tiles SET zoom_level = zoom_level + 30"), "zoom levels 0 to 24"},
	} {
		path := saved(t, c.name, c.data)
		_, err := Open(path)
		for _, want := range []string{path, c.want, "export it again"} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v, want %q", c.name, err, want)
			}
		}
	}
}

func FuzzDamagedFile(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"plain.mbtiles", "shared.mbtiles"} {
		whole := sample(f, name)
		for range 100 {
			damaged := bytes.Clone(whole)
			for range 30 {
				damaged[random.IntN(len(damaged))] = byte(random.Uint32())
			}
			f.Add(damaged[:len(damaged)-random.IntN(2)*random.IntN(len(damaged))])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(saved(t, "damaged.mbtiles", data))
		if err != nil {
			if !strings.Contains(err.Error(), "export it again") {
				t.Errorf("the error names no cure: %v", err)
			}
			return
		}
		defer file.Close()
		for i := range 64 {
			if picture, _ := file.Tile(t.Context(), 3, i/8, i%8); len(picture) > largestPicture {
				t.Errorf("a picture of %d bytes", len(picture))
			}
		}
	})
}

// BenchmarkTile reads from 4,096 tiles of 20 kB. The format makes the index optional.
func BenchmarkTile(b *testing.B) {
	const fill = `DROP TABLE tiles; PRAGMA page_size = 4096; VACUUM;
		CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);
		WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 4095)
		INSERT INTO tiles SELECT 6, i / 64, i % 64, unhex('ffd8ff' || hex(zeroblob(20000))) FROM n;`
	for _, c := range []struct{ name, index string }{
		{"indexed", "CREATE UNIQUE INDEX place ON tiles (zoom_level, tile_column, tile_row)"},
		{"unindexed", ""},
	} {
		b.Run(c.name, func(b *testing.B) {
			f, err := Open(saved(b, "large.mbtiles", altered(b, "plain.mbtiles", fill+c.index)))
			if err != nil {
				b.Fatal(err)
			}
			defer f.Close()
			random := rand.New(rand.NewPCG(1, 2))
			for b.Loop() {
				if _, err := f.Tile(b.Context(), 6, random.IntN(64), random.IntN(64)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
