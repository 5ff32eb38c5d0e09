package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"sprayd/internal/console/mbtiles"
)

const (
	deepestZoom = 24
	tileLimit   = 4 << 20
	tileWait    = 8 * time.Second
)

// tile is a square of the web map, with y counted from the north.
type tile struct{ z, x, y int }

// imagery is the optional picture under the map. It all passes through the daemon, so the page talks to nothing else,
// and a phone needs no internet of its own. A nil *imagery has no tiles.
type imagery struct {
	MinZoom int    `json:"min_zoom"`
	MaxZoom int    `json:"max_zoom"`
	Credit  string `json:"credit"`

	read   func(context.Context, tile) ([]byte, error)
	closer io.Closer // may be nil
}

func openImagery(source string) (*imagery, error) {
	if source == "" {
		return nil, nil
	}
	if strings.Contains(source, "://") {
		return openTileServer(source)
	}
	info, err := os.Stat(source)
	if err != nil {
		return nil, fmt.Errorf("give an MBTiles file, a folder of tiles, or a URL with {z}, {x} and {y}: %w", err)
	}
	if info.IsDir() {
		return openTileFolder(source)
	}
	return openMBTiles(source)
}

func (m *imagery) close() error {
	if m == nil || m.closer == nil {
		return nil
	}
	return m.closer.Close()
}

// serveTile answers 204 where there is no picture: beyond the imagery's edge, or offline, that is no fault.
func (m *imagery) serveTile(w http.ResponseWriter, r *http.Request) {
	z, errZ := strconv.Atoi(r.PathValue("z"))
	x, errX := strconv.Atoi(r.PathValue("x"))
	y, errY := strconv.Atoi(r.PathValue("y"))
	if errors.Join(errZ, errX, errY) != nil || min(z, x, y) < 0 || z > deepestZoom || max(x, y) >= 1<<z {
		fail(w, http.StatusBadRequest, "there is no such tile")
		return
	}
	if m != nil {
		ctx, cancel := context.WithTimeout(r.Context(), tileWait)
		defer cancel()
		if picture, err := m.read(ctx, tile{z, x, y}); err == nil && isPicture(picture) {
			w.Header().Set("Cache-Control", "private, max-age=3600")
			send(w, http.DetectContentType(picture), picture)
			return
		}
	}
	w.WriteHeader(http.StatusNoContent)
}

func isPicture(content []byte) bool {
	return strings.HasPrefix(http.DetectContentType(content), "image/")
}

func openMBTiles(path string) (*imagery, error) {
	file, err := mbtiles.Open(path)
	if err != nil {
		return nil, err
	}
	return &imagery{MinZoom: file.MinZoom, MaxZoom: file.MaxZoom, Credit: file.Credit, closer: file,
		read: func(ctx context.Context, t tile) ([]byte, error) { return file.Tile(ctx, t.z, t.x, t.y) },
	}, nil
}

func openTileServer(template string) (*imagery, error) {
	address := func(t tile) string {
		return strings.NewReplacer("{z}", strconv.Itoa(t.z), "{x}", strconv.Itoa(t.x), "{y}", strconv.Itoa(t.y),
			"{-y}", strconv.Itoa(1<<t.z-1-t.y), "{s}", "a").Replace(template)
	}
	first, err := url.Parse(address(tile{}))
	has := func(part string) bool { return strings.Contains(template, part) }
	complete := has("{z}") && has("{x}") && has("y}")
	if err != nil || !complete || first.Scheme != "http" && first.Scheme != "https" {
		return nil, errors.New("a tile URL starts with http:// or https:// and holds {z}, {x} and {y}")
	}
	// Few servers go deeper; the page enlarges the tiles beyond it.
	const usualZoom = 19
	read := func(ctx context.Context, t tile) ([]byte, error) {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, address(t), nil)
		if err != nil {
			return nil, err
		}
		request.Header.Set("User-Agent", "sprayd")
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return nil, err
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			return nil, errors.New(response.Status)
		}
		return io.ReadAll(io.LimitReader(response.Body, tileLimit))
	}
	return &imagery{MaxZoom: usualZoom, Credit: first.Hostname(), read: read}, nil
}

func openTileFolder(path string) (*imagery, error) {
	folder := os.DirFS(path)
	m := &imagery{MinZoom: -1}
	for z := range deepestZoom + 1 {
		if _, err := fs.Stat(folder, strconv.Itoa(z)); err == nil {
			m.MaxZoom = z
			if m.MinZoom < 0 {
				m.MinZoom = z
			}
		}
	}
	if m.MinZoom < 0 {
		return nil, fmt.Errorf("%s holds no tiles: they must lie in it as ZOOM/X/Y.png, .jpg or .webp", path)
	}
	m.read = func(_ context.Context, t tile) (picture []byte, err error) {
		for _, ending := range []string{"png", "jpg", "jpeg", "webp"} {
			picture, err = fs.ReadFile(folder, fmt.Sprintf("%d/%d/%d.%s", t.z, t.x, t.y, ending))
			if err == nil {
				break
			}
		}
		return picture, err
	}
	return m, nil
}
