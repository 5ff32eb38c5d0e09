package fieldfile

import (
	"regexp"
	"slices"

	"github.com/agnivade/levenshtein"

	"sprayd/planner/field"
)

// role is what a file says that a shape is for. Where it says several things, the later role in this list holds.
type role int

const (
	unstated    role = iota
	unknownKind      // it has a kind, in a word that is not known
	landmark         // a thing, such as trees or a fence, that may be in the way or may outline a field
	calledField      // a field by an attribute; in an obstacle file it is a neighbour's
	boundary         // a field by its format's own structure, and so never a hazard
	obstacle
	noSpray
	noFly
)

func (r role) isHazard() bool { return r >= obstacle }

func (r role) obstacleKind() field.ObstacleKind {
	return map[role]field.ObstacleKind{noSpray: field.NoSpray, noFly: field.NoFly}[r]
}

// claim is a role with the words that it rests on.
type claim struct {
	role     role
	words    string // as the file spells them; empty when its structure gives the role
	misspelt bool
}

// or keeps the claim that holds.
func (c claim) or(other claim) claim {
	if other.role > c.role {
		return other
	}
	return c
}

// roleWords are tried in order on text as plainKey spells it.
var roleWords = []struct {
	role  role
	words *regexp.Regexp
}{
	{noFly, regexp.MustCompile(`(no|not|dont|never)(over)?(fly|flight)|^nfz|keepout|^nogo(zone|area)?$|` +
		`^(fence|geofence|flight)?exclusion`)},
	{noSpray, regexp.MustCompile(`(no|non|not|dont|never)spray|spray(free|exclusion)`)},
	{obstacle, regexp.MustCompile(`^(obstacle|obstruction|hazard)s?(zone|area|point|line)?$|` +
		`^(overhead|power|phone|telephone|utility|electric|guy|wind|radio)?` +
		`(wire|cable|pole|pylon|mast|tower|turbine|antenna)s?$|^(overhead|power|phone|telephone)+lines?$|` +
		`^(building|house|farmhouse|barn|shed|silo)s?$`)},
	{calledField, regexp.MustCompile(`^(field|boundary|fieldboundary|crop|inclusion)$`)},
	{landmark, regexp.MustCompile(`^(tree|treeline|hedge|hedgerow|windbreak|bush|wood|forest|fence|post|wall|rock|` +
		`pond|lake|water|stream|river|ditch|road)(e?s)?$`)},
	{unstated, regexp.MustCompile(`^((multi)?(point|line|linestring|polygon)s?|area|circle|feature|null|na)?$`)},
}

// claimOf reads the words that give a shape's kind.
func claimOf(words string) claim {
	words = clip(words)
	plain := plainKey(words)
	for _, known := range roleWords {
		if known.words.MatchString(plain) {
			return claim{role: known.role, words: words}
		}
	}
	for _, meant := range []struct {
		word string
		role role
	}{{"nofly", noFly}, {"keepout", noFly}, {"exclusion", noFly}, {"nospray", noSpray}, {"obstacle", obstacle}} {
		if isSlipFor(plain, meant.word) {
			return claim{role: meant.role, words: words, misspelt: true}
		}
	}
	return claim{role: unknownKind, words: words}
}

// isSlipFor reports whether typed has one letter wrong, or two letters swapped.
func isSlipFor(typed, meant string) bool {
	sorted := func(word string) []byte { return slices.Sorted(slices.Values([]byte(word))) }
	if len(typed) < len(meant)-1 || len(typed) > len(meant)+1 {
		return false
	}
	edits := levenshtein.ComputeDistance(typed, meant)
	return edits == 1 || edits == 2 && slices.Equal(sorted(typed), sorted(meant))
}
