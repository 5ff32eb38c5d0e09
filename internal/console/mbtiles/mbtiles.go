// Package mbtiles reads the pictures of a raster MBTiles file.
package mbtiles

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"html"
	"io/fs"
	"net/http"
	"regexp"
	"strings"
)

const (
	deepestZoom = 24
	// largestPicture keeps a damaged row from filling the memory. It was chosen far above any real tile.
	largestPicture = 16 << 20
)

// sharedTiles stands in for the view `tiles` in a file where equal tiles share one picture.
const sharedTiles = "(SELECT zoom_level, tile_column, tile_row, tile_data FROM map JOIN images USING (tile_id))"

var (
	errLayout     = errors.New("it has neither a table `tiles` nor the tables `map` and `images`")
	errNoPictures = errors.New("it holds no pictures (vector tiles will not do)")
)

// File is an open tile file. It is safe for concurrent use.
type File struct {
	MinZoom, MaxZoom int
	Credit           string // as plain text

	db    *sql.DB
	tiles string // what to select the tiles from
}

// Open checks that a file holds pictures, and reads its zoom levels and credit. It never writes.
func Open(path string) (*File, error) {
	db, err := openReadOnly(path)
	if err != nil {
		return nil, err
	}
	f := &File{db: db}
	for _, step := range []func() error{f.findTiles, f.checkPictures, f.readZooms, f.readCredit} {
		if err := step(); err != nil {
			const cure = "export it again as raster MBTiles, or as a folder of tiles"
			unusable := fmt.Errorf("%s is no usable MBTiles file: %w; %s", path, explain(err), cure)
			return nil, errors.Join(unusable, db.Close())
		}
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() error { return f.db.Close() }

// Tile returns a picture, with y counted from the north, or [fs.ErrNotExist].
func (f *File) Tile(ctx context.Context, z, x, y int) ([]byte, error) {
	query := "SELECT tile_data FROM " + f.tiles +
		" WHERE zoom_level = ? AND tile_column = ? AND tile_row = ? AND length(tile_data) <= ?"
	rowFromSouth := 1<<z - 1 - y
	var picture []byte
	err := f.db.QueryRowContext(ctx, query, z, x, rowFromSouth, largestPicture).Scan(&picture)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, fs.ErrNotExist
	}
	return picture, explain(err)
}

// has says whether there is a table or a view of this name.
func (f *File) has(table string) (found bool, err error) {
	const query = "SELECT count(*) > 0 FROM sqlite_schema WHERE type IN ('table', 'view') AND lower(name) = ?"
	err = f.db.QueryRow(query, table).Scan(&found)
	return found, err
}

func (f *File) findTiles() error {
	hasTiles, errTiles := f.has("tiles")
	hasMap, errMap := f.has("map")
	hasImages, errImages := f.has("images")
	if err := cmp.Or(errTiles, errMap, errImages); err != nil {
		return err
	}
	switch {
	case hasTiles:
		f.tiles = "tiles"
	case hasMap && hasImages:
		f.tiles = sharedTiles
	default:
		return errLayout
	}
	return nil
}

func (f *File) checkPictures() error {
	// It names every column, so that a file which lacks one is refused now.
	query := "SELECT tile_data FROM " + f.tiles +
		" WHERE zoom_level >= 0 AND tile_column >= 0 AND tile_row >= 0 AND length(tile_data) <= ?"
	rows, err := f.db.Query(query, largestPicture)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var data []byte
		if err := rows.Scan(&data); err != nil {
			return err
		}
		if strings.HasPrefix(http.DetectContentType(data), "image/") {
			return nil
		}
	}
	return cmp.Or(rows.Err(), errNoPictures)
}

// readZooms asks the tiles, because the metadata need not name the zoom levels. Unlike min and max, sorting uses the
// index through a view as well.
func (f *File) readZooms() error {
	query := "SELECT zoom_level FROM " + f.tiles + " WHERE zoom_level BETWEEN 0 AND ? ORDER BY zoom_level"
	err := cmp.Or(
		f.db.QueryRow(query+" ASC LIMIT 1", deepestZoom).Scan(&f.MinZoom),
		f.db.QueryRow(query+" DESC LIMIT 1", deepestZoom).Scan(&f.MaxZoom))
	if errors.Is(err, sql.ErrNoRows) {
		return fmt.Errorf("it holds no tiles at zoom levels 0 to %d", deepestZoom)
	}
	return err
}

var markup = regexp.MustCompile(`<[^>]*>`)

func (f *File) readCredit() error {
	if found, err := f.has("metadata"); !found {
		return err
	}
	var credit sql.NullString
	err := f.db.QueryRow("SELECT value FROM metadata WHERE name = 'attribution'").Scan(&credit)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	f.Credit = html.UnescapeString(markup.ReplaceAllString(credit.String, ""))
	return err
}
