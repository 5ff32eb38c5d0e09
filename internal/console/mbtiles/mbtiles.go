// Package mbtiles reads the pictures of a raster MBTiles file.
package mbtiles

import (
	"errors"
	"fmt"
	"html"
	"io"
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
)

const deepestZoom = 24

var errLayout = errors.New("it has neither a table `tiles` nor the tables `map` and `images`")

// File is an open tile file. It is safe for concurrent use.
type File struct {
	MinZoom, MaxZoom int
	Credit           string // as plain text

	io.Closer
	db      *database
	tiles   map[tileKey]place
	picture int // the column that holds it
}

// tileKey counts rows from the south, as the file does.
type tileKey struct{ zoom, column, row int32 }

// Open indexes a file's tiles.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, err := index(file)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s is no usable MBTiles file: %w; export it again as raster MBTiles, or as a folder of tiles", path, err), file.Close())
	}
	f.Closer = file
	return f, nil
}

// Tile returns a picture, with y counted from the north, or [fs.ErrNotExist].
func (f *File) Tile(z, x, y int) ([]byte, error) {
	at, ok := f.tiles[tileKey{int32(z), int32(x), int32(1<<z - 1 - y)}]
	if !ok {
		return nil, fs.ErrNotExist
	}
	r, err := f.db.read(at)
	return r.column(f.picture), err
}

func index(file io.ReaderAt) (*File, error) {
	db, err := openDatabase(file)
	if err != nil {
		return nil, err
	}
	tables, err := db.tables()
	if err != nil {
		return nil, err
	}
	f := &File{db: db, tiles: map[tileKey]place{}, MinZoom: deepestZoom}
	if tiles, ok := tables["tiles"]; ok {
		f.picture = slices.Index(tiles.columns, "tile_data")
		err = f.addTiles(tiles, func(at place, _ row) (place, bool) { return at, true })
	} else {
		err = f.addSharedTiles(tables["map"], tables["images"])
	}
	if err == nil && f.picture < 0 {
		err = errLayout
	}
	if err == nil {
		err = f.checkPictures()
	}
	if err == nil {
		err = f.readCredit(tables["metadata"])
	}
	return f, err
}

type table struct {
	root    int64
	columns []string
}

// columnName finds the first word of each column in the brackets of a CREATE TABLE.
var columnName = regexp.MustCompile("(?:^|,)[\\s\"'`\\[]*(\\w+)")

func (db *database) tables() (map[string]table, error) {
	const schemaRoot, kind, name, root, statement = 1, 0, 1, 3, 4
	tables := map[string]table{}
	err := db.walk(schemaRoot, func(at place, _ row) error {
		r, err := db.read(at)
		if string(r.column(kind)) == "table" {
			t := table{root: bigEndian(r.column(root))}
			_, columns, _ := strings.Cut(strings.ToLower(string(r.column(statement))), "(")
			for _, match := range columnName.FindAllStringSubmatch(columns, -1) {
				t.columns = append(t.columns, match[1])
			}
			tables[strings.ToLower(string(r.column(name)))] = t
		}
		return err
	})
	return tables, err
}

// scan visits each row with the values of the named columns.
func (db *database) scan(t table, names []string, visit func(at place, r row, values [][]byte)) error {
	columns := make([]int, len(names))
	for i, name := range names {
		if columns[i] = slices.Index(t.columns, name); columns[i] < 0 {
			return errLayout
		}
	}
	values, last := make([][]byte, len(names)), slices.Max(columns)
	return db.walk(t.root, func(at place, r row) (err error) {
		if len(r) <= last {
			r, err = db.read(at)
		}
		for i, column := range columns {
			values[i] = r.column(column)
		}
		visit(at, r, values)
		return err
	})
}

func (f *File) addTiles(t table, picture func(place, row) (place, bool)) error {
	return f.db.scan(t, []string{"zoom_level", "tile_column", "tile_row"}, func(at place, r row, values [][]byte) {
		key := tileKey{int32(bigEndian(values[0])), int32(bigEndian(values[1])), int32(bigEndian(values[2]))}
		if at, ok := picture(at, r); ok && key.zoom >= 0 && key.zoom <= deepestZoom {
			f.tiles[key] = at
			f.MinZoom, f.MaxZoom = min(f.MinZoom, int(key.zoom)), max(f.MaxZoom, int(key.zoom))
		}
	})
}

// addSharedTiles reads the layout in which equal tiles share one picture.
func (f *File) addSharedTiles(tiles, images table) error {
	pictures := map[string]place{}
	err := f.db.scan(images, []string{"tile_id"}, func(at place, _ row, values [][]byte) { pictures[string(values[0])] = at })
	id := slices.Index(tiles.columns, "tile_id")
	if err != nil {
		return err
	} else if id < 0 {
		return errLayout
	}
	f.picture = slices.Index(images.columns, "tile_data")
	return f.addTiles(tiles, func(_ place, r row) (place, bool) {
		at, ok := pictures[string(r.column(id))]
		return at, ok
	})
}

func (f *File) checkPictures() error {
	for _, at := range f.tiles {
		r, err := f.db.read(at)
		if err != nil || strings.HasPrefix(http.DetectContentType(r.column(f.picture)), "image/") {
			return err
		}
	}
	return errors.New("it holds no pictures (vector tiles will not do)")
}

var markup = regexp.MustCompile(`<[^>]*>`)

func (f *File) readCredit(metadata table) error {
	if metadata.root == 0 {
		return nil
	}
	return f.db.scan(metadata, []string{"name", "value"}, func(_ place, _ row, values [][]byte) {
		if string(values[0]) == "attribution" {
			f.Credit = html.UnescapeString(markup.ReplaceAllString(string(values[1]), ""))
		}
	})
}
