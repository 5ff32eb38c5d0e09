package elevation

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"image"
	"io"
	"io/fs"
	"math"
	"regexp"
	"strings"

	"sprayd/planner/field"
)

const asciiKeys = `ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|dx|dy|nodata_value`

var (
	asciiStart = regexp.MustCompile(`(?i)^\x{feff}?\s*(?:` + asciiKeys + `)\s`)
	asciiEntry = regexp.MustCompile(`(?i)^\x{feff}?\s*(` + asciiKeys + `)[ \t]+(\S+)`)
)

// openASCII reads the header of an ESRI ASCII grid from the file's first bytes.
func openASCII(g *grid, f file, head []byte) error {
	header, length := make(map[string]float64), 0
	for match := asciiEntry.FindSubmatch(head); match != nil; match = asciiEntry.FindSubmatch(head[length:]) {
		value, err := parseNumber(string(match[2]))
		if err != nil {
			return damaged("its %s is %.20q", match[1], match[2])
		}
		header[strings.Replace(strings.ToLower(string(match[1])), "centre", "center", 1)] = value
		length += len(match[0])
	}
	for _, key := range []string{"ncols", "nrows"} {
		if n := header[key]; n < 1 || n > widestGrid || n != math.Trunc(n) {
			return damaged("its header needs %s, as a whole number from 1 to %d", key, widestGrid)
		}
	}
	g.columns, g.rows = int(header["ncols"]), int(header["nrows"])
	if int64(g.columns)*int64(g.rows) > f.size/2 {
		return errCutShort
	}
	cell := field.Point{X: cmp.Or(header["cellsize"], header["dx"]), Y: cmp.Or(header["cellsize"], header["dy"])}
	west, okWest := lowestPost(header, "xll", cell.X)
	south, okSouth := lowestPost(header, "yll", cell.Y)
	if !okWest || !okSouth || !(cell.X > 0 && cell.Y > 0) {
		return damaged("its header needs xllcorner, yllcorner and a cellsize above 0")
	}
	values := plainHeights()
	if noData, stated := header["nodata_value"]; stated {
		values.noData = noData
	}
	system, err := readPRJ(f)
	if err != nil {
		return err
	}
	if _, err := readAux(f, &values); err != nil {
		return err
	}
	first, across := field.Point{X: west, Y: south + float64(g.rows-1)*cell.Y}, field.Point{X: cell.X}
	if system, err = systemOrDegrees(system, first, across); err != nil {
		return err
	}
	g.read = func(w *window) error {
		return f.with(func(r fs.File) error {
			if _, err := io.CopyN(io.Discard, r, int64(length)); err != nil {
				return readError(err)
			}
			return (&asciiBody{grid: g, heights: values, window: w}).read(r)
		})
	}
	return cmp.Or(g.place(system, first, across, field.Point{Y: -cell.Y}), values.settle(g, system))
}

func lowestPost(header map[string]float64, prefix string, cell float64) (float64, bool) {
	if corner, ok := header[prefix+"corner"]; ok {
		return corner + cell/2, true
	}
	centre, ok := header[prefix+"center"]
	return centre, ok
}

// asciiBody reads a grid's values. It counts them all, since one too few or too many would move all the ground after
// it, but it makes numbers only of those in the window.
type asciiBody struct {
	*grid
	heights
	window *window
	next   image.Point
}

func (b *asciiBody) read(r io.Reader) error {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), 1<<16)
	scanner.Split(wholeWords)
	for scanner.Scan() {
		if err := b.take(scanner.Bytes()); err != nil {
			return err
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return damaged("row %d is not numbers with spaces between them", b.next.Y+1)
	case err != nil:
		return readError(err)
	case b.next.Y < b.rows:
		return damaged("it is cut short or lacks values: it ends in row %d of %d", b.next.Y+1, b.rows)
	}
	return nil
}

func (b *asciiBody) take(text []byte) error {
	for i := 0; i < len(text); i++ {
		if text[i] <= ' ' {
			continue
		}
		start := i
		for i < len(text) && text[i] > ' ' {
			i++
		}
		if b.next.Y == b.rows {
			return damaged("it has more values than its %d rows of %d", b.rows, b.columns)
		}
		if b.next.In(b.window.Rectangle) {
			value, err := parseNumber(string(text[start:i]))
			if err != nil {
				return damaged("row %d, column %d holds %.20q", b.next.Y+1, b.next.X+1, text[start:i])
			}
			b.window.put(b.next.X, b.next.Y, b.metres(value))
		}
		if b.next.X++; b.next.X == b.columns {
			b.next = image.Pt(0, b.next.Y+1)
		}
	}
	return nil
}

// wholeWords is a split function that takes all the words that are at hand.
func wholeWords(data []byte, atEOF bool) (advance int, words []byte, err error) {
	if advance = bytes.LastIndexAny(data, " \t\r\n") + 1; atEOF {
		advance = len(data)
	}
	if advance == 0 {
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}
