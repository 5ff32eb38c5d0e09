package fieldfile

import (
	"regexp"
	"strings"
)

const footM, inchM = 0.3048, 0.0254

// lengthUnits gives the metres in each unit, by its spellings.
var lengthUnits = map[string]float64{
	"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "metros": 1, "mètres": 1, "mtr": 1, "м": 1,
	"met": 1, "fee": footM, // a .dbf cuts height_metres and height_feet to ten letters
	"dm": 0.1, "cm": 0.01, "mm": 0.001, "km": 1000,
	"ft": footM, "feet": footM, "foot": footM, "'": footM,
	"in": inchM, "inch": inchM, "inches": inchM, `"`: inchM,
	"yd": 3 * footM, "yds": 3 * footM, "yard": 3 * footM, "yards": 3 * footM,
}

var (
	plainMarks    = strings.NewReplacer("′", "'", "’", "'", "″", `"`, "”", `"`, "''", `"`, "\u00a0", " ", "\u202f", " ")
	numberAndUnit = regexp.MustCompile(`^\+?(\d*[.,]?\d+(?:e[-+]?\d+)?|\d+\.) *([\pL'"]*)\.?(?: +agl)?$`)
	feetAndInches = regexp.MustCompile(`^(\d+) *(?:'|ft|feet)[ -]*(\d+(?:[.,]\d+)?) *(?:"|in|inch|inches)?$`)
	maybeGrouped  = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
)

// parseLength returns the metres of text such as "14,5", "45 ft" or 45'6". A bare number counts units of bareM metres.
func parseLength(text string, bareM float64) (metres float64, ok bool) {
	text = plainMarks.Replace(strings.ToLower(clip(text)))
	if parts := feetAndInches.FindStringSubmatch(text); parts != nil {
		feet, _ := parseNumber(parts[1])
		inches, _ := parseNumber(parts[2])
		return feet*footM + inches*inchM, inches < 12
	}
	parts := numberAndUnit.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	unitM := bareM
	if parts[2] != "" {
		unitM = lengthUnits[parts[2]]
	}
	number, ok := parseNumber(parts[1])
	// 14,500 m can only have a decimal comma, but 1,200 ft may be a mast.
	const tallestMastM = 650
	twoReadings := maybeGrouped.MatchString(parts[1]) && 1000*number*unitM <= tallestMastM
	return number * unitM, ok && unitM > 0 && !twoReadings
}

// unitInKey reads what follows the noun in a column's title, as "infeet" does in "Height in feet". Nothing is metres.
func unitInKey(rest string) (metres float64, ok bool) {
	if rest == "" {
		return 1, true
	}
	if metres, ok = lengthUnits[rest]; ok {
		return metres, true
	}
	metres, ok = lengthUnits[strings.TrimPrefix(rest, "in")]
	return metres, ok
}
