package elevation

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"regexp"
	"strconv"
	"strings"

	"sprayd/internal/crs"
	"sprayd/planner/field"
)

var tilePattern = regexp.MustCompile(`(?i)([NS])(\d\d)([EW])(\d\d\d)`)

// tileName returns the name of the square degree that holds p, such as N44W072.
func tileName(p field.LatLon) string {
	lat, lon, northSouth, eastWest := int(math.Floor(p.Lat)), int(math.Floor(p.Lon)), 'N', 'E'
	if lat < 0 {
		lat, northSouth = -lat, 'S'
	}
	if lon < 0 {
		lon, eastWest = -lon, 'W'
	}
	return fmt.Sprintf("%c%02d%c%03d", northSouth, lat, eastWest, lon)
}

// tileCorner returns the south-west corner that a tile's name gives.
func tileCorner(name string) (corner field.LatLon, ok bool) {
	match := tilePattern.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return corner, false
	}
	degrees := func(side, digits string) float64 {
		n, _ := strconv.Atoi(digits) // the pattern lets only digits through
		if side == "S" || side == "W" {
			n = -n
		}
		return float64(n)
	}
	corner = field.LatLon{Lat: degrees(match[1], match[2]), Lon: degrees(match[3], match[4])}
	return corner, corner.Lat >= -90 && corner.Lat < 90 && math.Abs(corner.Lon) <= 180
}

// openHGT takes an SRTM tile: a square degree of big-endian metres from the north-west, which only its name places.
func openHGT(g *grid, f file) error {
	corner, ok := tileCorner(g.name)
	if !ok {
		return errors.New("only its name says where an .hgt tile lies; give it back its name, such as N44W072.hgt")
	}
	const coarse, fine = 1201, 3601
	switch f.size {
	case 2 * coarse * coarse:
		g.columns, g.rows = coarse, coarse
	case 2 * fine * fine:
		g.columns, g.rows = fine, fine
	default:
		return damaged("it has %d bytes, and an SRTM tile has %d or %d", f.size, 2*coarse*coarse, 2*fine*fine)
	}
	g.read = func(w *window) error {
		return f.with(func(r fs.File) error { return readError(readHGT(bufio.NewReader(r), g.columns, w)) })
	}
	step := 1 / float64(g.columns-1)
	northWest := field.Point{X: corner.Lon, Y: corner.Lat + 1}
	return g.place(crs.WGS84, northWest, field.Point{X: step}, field.Point{Y: -step})
}

func readHGT(r io.Reader, side int, w *window) error {
	line := make([]byte, 2*side)
	for row := range w.Max.Y {
		if _, err := io.ReadFull(r, line); err != nil {
			return err
		}
		for column := w.Min.X; row >= w.Min.Y && column < w.Max.X; column++ {
			w.put(column, row, float64(int16(binary.BigEndian.Uint16(line[2*column:]))))
		}
	}
	_, err := io.Copy(io.Discard, r) // a zip's checksum is checked at the end
	return err
}
