package fieldfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"sprayd/planner/field"
)

// corner is one row of a corner list.
type corner struct {
	at        field.LatLon // until the order is settled, Lat is the first number of a bare row
	line      int
	about     attributes
	labels    []string // the cells that may tell which ring it is in
	cells     []string // all of them, under a header
	separator separator
	heading   string // the line of text above it, if any
}

// separator is what stands between a row and the one before it.
type separator int

const (
	noSeparator separator = iota
	blankLine             // may end a ring, or mean nothing
	newRing               // NaN, a heading or a repeated header
)

// cornerList reads CSV and plain text with a corner on each line, Mission Planner's .poly and .fen among them.
type cornerList struct {
	*reader
	header     *header
	column     int  // of a bare row's first coordinate; -1 before the first row
	ordered    bool // the file shows which number is the latitude
	saved      bool // by Mission Planner, which writes only areas
	rows       []corner
	otherLines int // with text but no corner
	heading    string
	separator  separator
	above      []numberedLine // passed over before a bare list's first row fixed its columns
}

type numberedLine struct {
	number int
	text   string
}

var (
	separatorRow = regexp.MustCompile(`(?i)^[\s,;|"]*(nan|end)([\s,;|"]+nan)*[\s,;|"]*$`)
	totalRow     = regexp.MustCompile(
		`(?i)^[\s,;|"]*(totals?|sum|summe|gesamt|average|mean|итого|合计|合計)[:"]*\s*([,;|\t]|$)`)
	errorCell = regexp.MustCompile(`^#(N/A|NV|[A-Z/0]+[!?])`) // a spreadsheet's, which must not pass for a comment
	dates     = regexp.MustCompile(`\b\d{1,2}\.\d{1,2}\.\d{2,4}\b|\d:\d\d[.,]\d+`)
	// coordinateLike matches what must not be passed over as a title or a footer.
	coordinateLike = regexp.MustCompile(`\d\.\d{4}|(^|[^\d.,])\d{1,3},\d{5}|\d°\s*\d`)
)

func (r *reader) corners(f file, text string) error {
	r.drawing.Format = "corner list"
	if err := checkAmount(text, maxLines, "lines", "\n"); err != nil {
		return err
	}
	list := &cornerList{reader: r, column: -1}
	unfinished := "" // a row whose quoted cell runs on to the next line
	for number, line := range numberedLines(text) {
		line, unfinished = unfinished+line, ""
		if len(line) > maxLineBytes {
			return errUnknownFormat
		}
		if list.header != nil && endsInQuotes(line, list.header.delimiter) {
			unfinished = line + " "
			continue
		}
		if err := list.line(number, line); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		// Titles and headings are few. Text that is mostly something else is not a corner list.
		const mostOtherLines = 500 // chosen
		if list.otherLines > mostOtherLines+len(list.rows) {
			return errUnknownFormat
		}
	}
	if unfinished != "" {
		return fmt.Errorf("a quote in the row %q is never closed; remove it", clip(unfinished))
	}
	if len(list.rows) == 0 {
		if list.header != nil {
			return errors.New("it has a header but no corners")
		}
		return errUnknownFormat
	}
	system, err := sidecarSystem(f)
	if err != nil {
		return err
	}
	list.saved = list.saved || f.extension() == ".poly" || f.extension() == ".fen"
	if system == nil || !system.IsGrid() {
		if err := list.settleOrder(); err != nil {
			return err
		}
	} else if list.header == nil {
		return errors.New("a list of grid positions needs a header that says which column is the easting and which " +
			"the northing")
	}
	first := len(r.shapes)
	if err := list.addShapes(); err != nil {
		return err
	}
	return r.toWGS84(system, r.shapes[first:])
}

func (c *cornerList) line(number int, line string) error {
	comment := strings.HasPrefix(line, "#") && !errorCell.MatchString(line) || strings.HasPrefix(line, "//")
	switch {
	case strings.Trim(line, " \t,;|\"-=_") == "":
		c.separator = max(c.separator, blankLine)
		return nil
	case separatorRow.MatchString(line):
		c.separator, c.heading = newRing, ""
		return nil
	case len(c.rows) > 0 && totalRow.MatchString(line):
		c.note("line %d is a spreadsheet's total and is left out", number)
		return nil
	}
	row, ok := c.row(line)
	if ok && (!comment || c.header != nil && min(c.header.lat, c.header.lon) > 0) { // "#1" may be a corner's label
		if err := c.rereadAbove(row); err != nil {
			return err
		}
		return c.addRow(number, line, row)
	}
	c.otherLines++
	if h := parseHeader(line); h != nil {
		if len(c.rows) > 0 && (c.header == nil || c.header.xy != h.xy) {
			return errors.New("a header stands below some of the corners; move it to the top")
		}
		// A header that only repeats, as on each printed page, is as weak a sign as a blank line.
		c.header, c.ordered, c.separator, c.above = h, !h.xy, max(c.separator, blankLine), nil
		return nil
	}
	switch {
	case comment:
		c.saved = c.saved || strings.Contains(strings.ToLower(line), "saved by")
		c.separator = max(c.separator, blankLine)
	case coordinateLike.MatchString(dates.ReplaceAllString(line, "")) || c.lacksPosition(line):
		return damagedRow(line)
	case len(c.rows) == 0 && c.header == nil:
		c.above = append(c.above, numberedLine{number, line})
	default:
		c.note("line %d, %q, holds no corner and is taken as a heading or a footer", number, clip(line))
		if len(c.rows) > 0 {
			c.heading, c.separator = strings.Trim(line, "\t,;|\":"), newRing
		}
	}
	return nil
}

func damagedRow(line string) error {
	return fmt.Errorf("%q does not give a latitude and a longitude like the other rows; mend or remove it", clip(line))
}

// rereadAbove finds corners among the lines that passed for a title: one with a
// coordinate close to the first row's is no title.
func (c *cornerList) rereadAbove(first parsedRow) error {
	const closeDegrees = 0.3 // chosen: about 30 km
	above := c.above
	c.above = nil
	for _, line := range above {
		cells := bareCells(line.text)
		isClose := func(column int, to angle) bool {
			a, ok := parseAngle(cellAt(cells, column))
			return ok && math.Abs(a.degrees-to.degrees) < closeDegrees
		}
		lat, lon := isClose(c.column, first.lat), isClose(c.column+1, first.lon)
		isFraction := func(column int) bool { return !wholeNumber.MatchString(cells[column]) }
		if row, ok := c.row(line.text); ok && lat && lon {
			if err := c.addRow(line.number, line.text, row); err != nil {
				return err
			}
		} else if lat && isFraction(c.column) || lon && isFraction(c.column+1) {
			return fmt.Errorf("above it, %w", damagedRow(line.text))
		}
	}
	return nil
}

// lacksPosition reports whether a line carries on the ring before it, by its name or by a number in a coordinate's
// place, and so is a corner with a fault rather than a heading.
func (c *cornerList) lacksPosition(line string) bool {
	if c.header == nil {
		cells := splitBare(line)
		return c.column == 0 && len(cells) > 0 && isAngle(cells[0])
	}
	cells := c.header.cells(line)
	about, _ := c.rowAttributes(c.header.titles, cells) // a bad radius does not matter here
	has := func(i int) bool { return i < len(cells) && isAngle(cells[i]) }
	sameName := len(c.rows) > 0 && about.name != "" && about.name == c.rows[len(c.rows)-1].about.name
	return has(c.header.lat) || has(c.header.lon) || sameName
}

func isAngle(text string) bool {
	_, ok := parseAngle(text)
	return ok
}

// parsedRow is a line cut into cells, two of which are angles.
type parsedRow struct {
	cells    []string
	lat, lon angle
}

func (c *cornerList) row(line string) (parsedRow, bool) {
	pair := func(cells []string, lat, lon int) (row parsedRow, ok bool) {
		if max(lat, lon) >= len(cells) {
			return row, false
		}
		row.cells = cells
		row.lat, ok = c.angleIn(cells, lat)
		if ok {
			row.lon, ok = c.angleIn(cells, lon)
		}
		return row, ok
	}
	if c.header != nil {
		if row, ok := pair(c.header.cells(line), c.header.lat, c.header.lon); ok || !c.header.isLoose() {
			return row, ok
		}
		// A comment such as "# lat, lon" gives the order, but not the rows' delimiter.
		return pair(splitBare(line), c.header.lat, c.header.lon)
	}
	cells := bareCells(line)
	if c.column >= 0 {
		return pair(cells, c.column, c.column+1)
	}
	// The first row fixes the columns: the first two numbers side by side that are not a corner's number or a height.
	for i := 0; i+1 < len(cells); i++ {
		row, ok := pair(cells, i, i+1)
		if ok && (len(cells) == 2 || !wholeNumber.MatchString(cells[i]) && !wholeNumber.MatchString(cells[i+1])) {
			c.column = i
			return row, true
		}
	}
	return parsedRow{}, false
}

// bareCells cuts a row that has no header, and joins each lone hemisphere letter to the number before it.
func bareCells(line string) []string {
	cells := splitBare(strings.Trim(line, "()[],"))
	for i := 0; i+3 < len(cells); i++ {
		lat, lon := cells[i]+cells[i+1], cells[i+2]+cells[i+3]
		lettered := hemisphereCell.MatchString(cells[i+1]) && hemisphereCell.MatchString(cells[i+3])
		if lettered && isAngle(lat) && isAngle(lon) {
			return slices.Replace(cells, i, i+4, lat, lon)
		}
	}
	return cells
}

// angleIn reads a cell together with its hemisphere, where the header or another cell gives that.
func (c *cornerList) angleIn(cells []string, column int) (angle, bool) {
	a, ok := parseAngle(cells[column])
	if !ok || a.axis != eitherAxis || c.header == nil {
		return a, ok
	}
	if letter := c.header.hemisphere(cells, column); letter == "S" || letter == "W" {
		a.degrees = -math.Abs(a.degrees)
	}
	return a, true
}

func (c *cornerList) addRow(number int, line string, row parsedRow) (err error) {
	if row.lat.axis == eastWest || row.lon.axis == northSouth {
		row.lat, row.lon = row.lon, row.lat
	}
	if row.lat.axis == eastWest || row.lon.axis == northSouth {
		return fmt.Errorf("%q gives two latitudes or two longitudes", clip(line))
	}
	c.ordered = c.ordered || row.lat.axis != eitherAxis || row.lon.axis != eitherAxis
	next := corner{at: field.LatLon{Lat: row.lat.degrees, Lon: row.lon.degrees}, line: number, separator: c.separator}
	switch {
	case c.header != nil:
		next.about, err = c.rowAttributes(c.header.titles, row.cells)
		if err != nil {
			return err
		}
		next.labels, next.cells = c.header.labels(row.cells), row.cells
	case c.column > 0:
		next.about.name, next.labels = row.cells[0], row.cells[:c.column]
	case len(row.cells) > 2 && !isAngle(row.cells[2]):
		next.about.name, next.labels = row.cells[2], row.cells[2:3]
	}
	next.heading = c.heading
	c.rows, c.separator, c.heading = append(c.rows, next), noSeparator, ""
	return c.count(1)
}

// settleOrder decides whether the first number is the latitude.
func (c *cornerList) settleOrder() error {
	asIs := !slices.ContainsFunc(c.rows, func(row corner) bool { return !onEarth(row.at) })
	turned := !slices.ContainsFunc(c.rows, func(row corner) bool { return !onEarth(swapped(row.at)) })
	first, swap := c.rows[0].at, false
	switch {
	case !asIs && (c.ordered || !turned):
		row := c.rows[slices.IndexFunc(c.rows, func(row corner) bool { return !onEarth(row.at) })]
		if onEarth(swapped(row.at)) {
			return fmt.Errorf("line %d: %g is no latitude; the latitude and longitude columns seem to be swapped",
				row.line, row.at.Lat)
		}
		return fmt.Errorf("line %d: %.10g and %.10g are not degrees; "+
			"give degrees, or for a grid put its .prj file beside this one", row.line, row.at.Lat, row.at.Lon)
	case c.ordered || c.saved && asIs || !turned:
	case !asIs:
		swap = true
	case c.Depot != nil:
		straight, crossed := roughDistance(*c.Depot, first), roughDistance(*c.Depot, swapped(first))
		swap = crossed < straight
		const plausibleM = 10_000 // chosen: a field may well be this far from its depot
		if max(straight, crossed) < plausibleM {
			return errors.New("here latitude and longitude are so alike that the depot cannot tell which comes " +
				"first; put the header lat,lon or lon,lat above the corners")
		}
	case c.header != nil:
		c.note("x is taken as the longitude and y as the latitude, which puts the first corner at %v; "+
			"if that is wrong, call the columns lat and lon", first)
	default:
		c.note("nothing says whether latitude or longitude comes first. "+
			"Latitude is assumed, which puts the first corner at %v and not at %v; "+
			"a depot or the header lat,lon settles it", first, swapped(first))
	}
	if swap {
		for i := range c.rows {
			c.rows[i].at = swapped(c.rows[i].at)
		}
	}
	return nil
}
