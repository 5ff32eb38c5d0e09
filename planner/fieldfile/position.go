package fieldfile

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"sprayd/planner/field"
)

// ParsePosition reads a position as people write it or copy it from a map, such as "48.2355, 15.0218",
// "48,2355; 15,0218" or `48°14'07.8"N 15°01'18.5"E`. Latitude comes first unless the letters say otherwise.
func ParsePosition(text string) (field.LatLon, error) {
	cells := splitBare(strings.Trim(text, " \t\n()[]"))
	if len(cells) == 2 {
		a, okA := parseAngle(cells[0])
		b, okB := parseAngle(cells[1])
		if a.axis == eastWest || b.axis == northSouth {
			a, b = b, a
		}
		at := field.LatLon{Lat: a.degrees, Lon: b.degrees}
		if okA && okB && a.axis != eastWest && b.axis != northSouth && onEarth(at) {
			return at, nil
		}
	}
	return field.LatLon{}, fmt.Errorf("%q is not a latitude and a longitude, such as 48.2355, 15.0218", clip(text))
}

type axis int

const (
	eitherAxis axis = iota
	northSouth
	eastWest
)

type angle struct {
	degrees float64
	axis    axis // as a hemisphere letter shows it
}

const anglePart = `(\d+(?:[.,]\d+)?)`

var (
	angleMarks = strings.NewReplacer("−", "-", "–", "-", "º", "°", "˚", "°",
		"′", "'", "’", "'", "´", "'", "″", `"`, "”", `"`, "''", `"`, "\u00a0", " ")
	angleForm = regexp.MustCompile(`^([NSEW])?\s*([+-])?\s*` + anglePart +
		`(?:[\s°:]+` + anglePart + `(?:[\s':]+` + anglePart + `)?)?[\s°'"]*(?:,?\s*([NSEW]))?$`)
	// letterPair matches two angles with only spaces between them, each with its letter after it or before it.
	letterPair = regexp.MustCompile(`^(\d[^NSEW]*[NSEW])[\s,]*(\d[^NSEW]*[NSEW])$` +
		`|^([NSEW][^NSEW]*?)[\s,]*([NSEW][^NSEW]*)$`)
)

// parseAngle reads decimal degrees, or degrees with minutes and seconds.
func parseAngle(text string) (angle, bool) {
	if x, ok := parseNumber(text); ok {
		return angle{degrees: x}, true
	}
	// A spreadsheet marks a number kept as text with a leading apostrophe, or writes it as ="48.2".
	text = strings.TrimLeft(strings.TrimSpace(width.Narrow.String(text)), `'="`)
	match := angleForm.FindStringSubmatch(strings.ToUpper(angleMarks.Replace(text)))
	if match == nil {
		return angle{}, false
	}
	letter, sign := match[1]+match[6], match[2]
	if len(letter) > 1 || sign == "-" && (letter == "N" || letter == "E") {
		return angle{}, false
	}
	var a angle
	for i, part := range match[3:6] {
		x, given := parseNumber(part)
		if given && i > 0 && (x >= 60 || strings.ContainsAny(match[2+i], ".,")) {
			return angle{}, false
		}
		a.degrees += x / math.Pow(60, float64(i))
	}
	if sign == "-" || letter == "S" || letter == "W" {
		a.degrees = -a.degrees
	}
	a.axis = map[string]axis{"N": northSouth, "S": northSouth, "E": eastWest, "W": eastWest}[letter]
	return a, true
}

var (
	commaDecimals = regexp.MustCompile(`^([-+]?\d{1,3},\d+),\s*([-+]?\d{1,3},\d+)$`)
	commaDecimal  = regexp.MustCompile(`^[-+]?\d+,\d+,?$`)
)

// splitBare cuts a line into cells with no header to go by.
func splitBare(line string) []string {
	if delimiter := likelyDelimiter(line); delimiter != ',' && delimiter != ' ' {
		return splitCells(line, delimiter)
	}
	if match := commaDecimals.FindStringSubmatch(line); match != nil {
		return match[1:]
	}
	if match := letterPair.FindStringSubmatch(strings.ToUpper(line)); match != nil {
		return []string{match[1] + match[3], match[2] + match[4]}
	}
	words := strings.Fields(line)
	decimals := 0
	for _, word := range words {
		if commaDecimal.MatchString(word) {
			decimals++
		}
	}
	if decimals < 2 && strings.Contains(line, ",") {
		return splitCells(line, ',')
	}
	for i := range words {
		words[i] = strings.TrimSuffix(words[i], ",")
	}
	return words
}
