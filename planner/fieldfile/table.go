package fieldfile

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// maxLineBytes bounds one row of a table.
const maxLineBytes = 1 << 16

var quotedText = regexp.MustCompile(`(^|[,;\t|])"[^"]*"`)

// likelyDelimiter prefers the marks that cannot be part of a number. A space stands for any run of blanks.
func likelyDelimiter(line string) rune {
	if strings.Contains(line, `"`) {
		line = quotedText.ReplaceAllString(line, "$1")
	}
	for _, delimiter := range ";\t|," {
		if strings.ContainsRune(strings.Trim(line, "\t"), delimiter) {
			return delimiter
		}
	}
	return ' '
}

// splitCells returns the trimmed cells of a row, without empty ones at its end.
func splitCells(line string, delimiter rune) []string {
	line = line[:min(len(line), maxLineBytes)]
	if delimiter == ' ' {
		line = strings.Join(strings.Fields(line), " ")
	}
	cells := strings.Split(line, string(delimiter))
	if strings.Contains(line, `"`) {
		parser := csv.NewReader(strings.NewReader(line))
		parser.Comma, parser.LazyQuotes = delimiter, true
		parser.TrimLeadingSpace = delimiter != '\t' && delimiter != ' '
		if quoted, err := parser.Read(); err == nil {
			cells = quoted
		}
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(cells[i], "\x00"))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// endsInQuotes reports whether a row stops inside a quoted cell. A quote that
// does not open a cell is a mark for seconds.
func endsInQuotes(line string, delimiter rune) bool {
	inside, mayOpen := false, true
	for _, c := range line {
		switch {
		case c == '"' && (inside || mayOpen):
			inside, mayOpen = !inside, inside // a doubled quote closes and opens again
		case !inside:
			mayOpen = c == delimiter
		}
	}
	return inside
}

// header says which column of a corner list holds what.
type header struct {
	delimiter rune
	titles    []string
	keys      []string // the titles as plainKey spells them
	labelled  []int    // the columns that may tell which ring a row is in
	lat, lon  int
	letters   []string // the hemisphere that each column's title names, if any
	// xy is set when the columns are only called x and y, which surveyors and map makers use the opposite way round.
	xy bool
}

var (
	latitudeKey = regexp.MustCompile(`^(gps|point|corner|wgs84|decimal)?` +
		`(lat|latitude|latitud|latitudine|lattitude|breite|breitengrad|breedtegraad|широта|纬度|緯度|northing|north)` +
		`(dd|deg|degrees|decimal|wgs84|n|s|south|y)*$`)
	longitudeKey = regexp.MustCompile(`^(gps|point|corner|wgs84|decimal)?` +
		`(lon|lng|long|longitude|longitud|longitudine|longtitude|länge|laenge|längengrad|laengengrad|lengtegraad` +
		`|долгота|经度|経度|easting|east)` +
		`(dd|deg|degrees|decimal|wgs84|e|w|west|x)*$`)
	yKey = regexp.MustCompile(`^(point|coord)?y(coord|coordinate)?$`)
	xKey = regexp.MustCompile(`^(point|coord)?x(coord|coordinate)?$`)
	// partKeys tell the rings of one field apart.
	partKeys = []string{
		"ring", "ringid", "part", "polygon", "polygonid", "shape", "shapeid",
		"fieldid", "fieldno", "parcelid", "plotid", "group", "id", "fid",
	}
)

// parseHeader returns nil when the line does not name a latitude and a longitude column.
func parseHeader(line string) *header {
	for _, delimiter := range ";\t|, " {
		h := &header{delimiter: delimiter, titles: splitCells(line, delimiter)}
		for _, cell := range h.titles {
			h.keys, h.letters = append(h.keys, plainKey(cell)), append(h.letters, titleHemisphere(cell))
		}
		column := func(key *regexp.Regexp) int { return slices.IndexFunc(h.keys, key.MatchString) }
		h.lat, h.lon = column(latitudeKey), column(longitudeKey)
		if h.lat < 0 || h.lon < 0 {
			h.lat, h.lon, h.xy = column(yKey), column(xKey), true
		}
		// A title such as "Corners in lat and lon" is prose, not a header.
		prose := delimiter == ' ' && (h.lat-h.lon)*(h.lat-h.lon) != 1
		if h.lat >= 0 && h.lon >= 0 && !prose {
			h.labelled = labelColumns(h.keys)
			return h
		}
	}
	return nil
}

var wholeNumber = regexp.MustCompile(`^[-+]?\d+$`)

// cells splits a row, and mends coordinates that their own decimal commas have split.
func (h *header) cells(line string) []string {
	cells := splitCells(line, h.delimiter)
	a, b := min(h.lat, h.lon), max(h.lat, h.lon)+1
	if h.delimiter != ',' || len(cells) <= len(h.keys) || b+1 >= len(cells) {
		return cells
	}
	for _, i := range []int{a, a + 1, b, b + 1} {
		if !wholeNumber.MatchString(cells[i]) {
			return cells
		}
	}
	mended := func(i int) []string { return []string{cells[i] + "." + cells[i+1]} }
	return slices.Concat(cells[:a], mended(a), cells[a+2:b], mended(b), cells[b+2:])
}

var (
	hemisphereCell = regexp.MustCompile(`(?i)^[NSEW]$`)
	hemisphereKey  = regexp.MustCompile(`^(ns|sn|ew|we)(indicator)?$|^hem|^(lat|lon|lng).*(hem|dir|ref)`)
	hemisphereWord = regexp.MustCompile(`\b([NSEW]|NORTH|SOUTH|EAST|WEST)\b`)
)

// titleHemisphere returns the letter of a title such as "Latitude (S)". One that
// names two, as "Latitude (N/S)", gives none.
func titleHemisphere(title string) string {
	if words := hemisphereWord.FindAllString(strings.ToUpper(strings.ReplaceAll(title, "_", " ")), 2); len(words) == 1 {
		return words[0][:1]
	}
	return ""
}

// hemisphere returns the letter that the header or a column of its own gives to a coordinate, or nothing.
func (h *header) hemisphere(cells []string, column int) string {
	letters := "EWew"
	if column == h.lat {
		letters = "NSns"
	}
	for i, cell := range cells[:min(len(cells), len(h.keys))] {
		isLetter := len(cell) == 1 && strings.Contains(letters, cell)
		if isLetter && (hemisphereKey.MatchString(h.keys[i]) || i == column+1 && h.keys[i] == "") {
			return strings.ToUpper(cell)
		}
	}
	return h.letters[column]
}

// isLoose reports whether the header names only the two coordinates, so that rows may be split in any way.
func (h *header) isLoose() bool { return len(h.keys) == 2 }

func labelColumns(keys []string) (columns []int) {
	for i, key := range keys {
		topic := columnOf(key).topic
		if slices.Contains(partKeys, key) || topic == nameTopic || topic == kindTopic || topic == radiusTopic {
			columns = append(columns, i)
		}
	}
	return columns
}

// labels returns the cells that may tell which ring a row is in.
func (h *header) labels(cells []string) (labels []string) {
	for _, i := range h.labelled {
		labels = append(labels, cellAt(cells, i))
	}
	return labels
}

func cellAt(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}
