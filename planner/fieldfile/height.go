package fieldfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// height is what a file says of how tall a shape is. Its faults count only if the shape turns out to be a hazard, since
// a field's table may use the word for anything.
type height struct {
	metres     float64 // above the ground; 0 when the file gives none
	fault      error   // why one that it gives cannot be read
	passedOver string  // names a figure that is no height but might be meant as one
}

// or keeps the greater height, and anything that is wrong with either.
func (h height) or(other height) height {
	return height{max(h.metres, other.metres), cmp.Or(h.fault, other.fault), cmp.Or(h.passedOver, other.passedOver)}
}

// usualTallestM is chosen to lie above all but masts and wind turbines. A greater figure is more often an elevation.
const usualTallestM = 150

// isUsual reports whether there is a height that something on a farm might have.
func (h height) isUsual() bool { return h.metres > 0 && h.metres <= usualTallestM }

const (
	heightNouns = `height?|hgt|höhe|hoehe|hauteur|altura|altezza|hoogte`
	aboveGround = `agl|aboveground(?:level)?|overground`
)

var (
	// heightKey takes only titles that surely count from the ground, and captures what should be their unit.
	heightKey = regexp.MustCompile(`^(?:obstacle|obst?|object|obj|hazard|structure|building|bldg|tree|canopy|` +
		`pole|pylon|wire|line|cable|tower|mast|top|max|maximum|total|est|estimated|approx|agl)*` +
		`(?:` + heightNouns + `|ht|(?:alt|altitude)?(?:ft|m)?agl)(?:max|` + aboveGround + `)*` +
		`(\pL*?)(?:` + aboveGround + `)?$`)
	// levelKey matches the other titles that speak of how high something is: mostly above the sea.
	levelKey = regexp.MustCompile(heightNouns + `|elev|altitud|msl|^(ele|alt|z|h|top|tall)(m|ft)?$`)
	// absentWords are what databases and statistics programs write in an empty cell.
	absentWords = []string{"null", "na"}
)

// heightUnit returns the metres in the unit of a column of heights, or false for any other column.
func heightUnit(key string) (metres float64, ok bool) {
	parts := heightKey.FindStringSubmatch(key)
	if parts == nil {
		return 0, false
	}
	if parts[1] == "" && strings.HasSuffix(key, "ftagl") {
		return footM, true
	}
	return unitInKey(parts[1])
}

func readHeight(text string, bareM float64) height {
	const highestM = 10_000 // above any ground or mast
	if slices.Contains(absentWords, strings.ToLower(text)) {
		return height{}
	}
	metres, ok := parseLength(text, bareM)
	if !ok || metres > highestM {
		return height{fault: fmt.Errorf("the height %q cannot be read; "+
			"write one length above the ground, such as 14.5 m or 45 ft, or leave it empty if it is unknown",
			clip(text))}
	}
	return height{metres: metres}
}
