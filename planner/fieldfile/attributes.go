package fieldfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// nameKeys are the attributes that name a field, best first, as plainKey spells them.
var nameKeys = []string{
	"name", "fieldname", "field", "paddock", "paddockname", "parcelname", "plotname", "blockname",
	"schlagname", "schlag", "bezeichnung", "nom", "nombre", "nome", "naam", "navn", "nazwa", "nazev", "název",
	"feld", "parcelle", "parcela", "talhao", "talhão",
	"название", "поле", "名称", "名前", "地块", "title", "label", "parcel", "plot", "block",
}

var (
	kindKeys       = []string{"kind", "type", "role"}
	heightUnitKeys = []string{"heightunit", "heightunits", "heightuni", "heightuom", "unit", "units", "uom"}
)

// plainKey lowers the case and drops all but letters and digits, so that "Field_Name" and "field name" are one key.
func plainKey(key string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, key)
}

// topic is what an attribute tells.
type topic int

const (
	noTopic topic = iota
	nameTopic
	kindTopic
	radiusTopic
	heightTopic
	heightUnitTopic
	levelTopic // an elevation or the like, which is no height
)

// column is the meaning of an attribute's key.
type column struct {
	key   string
	topic topic
	rank  int     // of a name; 1 is the best
	unitM float64 // of a radius or a height
}

// column looks a key up. A table repeats a few keys very often, so it keeps their meanings.
func (r *reader) column(key string) column {
	const mostKept, longestKey = 1000, 80
	if len(key) > longestKey {
		return column{}
	}
	c, known := r.columns[key]
	if !known {
		c = columnOf(plainKey(key))
		c.key = strings.TrimSpace(key)
		if len(r.columns) < mostKept {
			r.columns[key] = c
		}
	}
	return c
}

func columnOf(key string) column {
	if rank := slices.Index(nameKeys, key) + 1; rank > 0 {
		return column{topic: nameTopic, rank: rank}
	}
	if rest, isRadius := strings.CutPrefix(key, "radius"); isRadius {
		if unitM, ok := unitInKey(rest); ok {
			return column{topic: radiusTopic, unitM: unitM}
		}
	}
	if unitM, ok := heightUnit(key); ok {
		return column{topic: heightTopic, unitM: unitM}
	}
	switch {
	case slices.Contains(kindKeys, key):
		return column{topic: kindTopic}
	case slices.Contains(heightUnitKeys, key):
		return column{topic: heightUnitTopic}
	case levelKey.MatchString(key):
		return column{topic: levelTopic}
	}
	return column{}
}

// attributes is what a feature's table row says about its shapes.
type attributes struct {
	claim
	name     string
	nameRank int // 0 while there is no name
	radius   float64
	height   height
	// A height under a title with no unit waits here, since a later column may give the unit.
	bareHeight string
	bareUnitM  float64
}

func (a *attributes) set(c column, value string) error {
	value = strings.TrimSpace(value)
	if value == "" {
		return nil
	}
	switch c.topic {
	case nameTopic:
		if a.nameRank == 0 || c.rank < a.nameRank {
			a.name, a.nameRank = value, c.rank
		}
	case kindTopic:
		a.claim = a.or(claimOf(value))
	case radiusTopic:
		const widestM = 100_000
		radius, ok := parseLength(value, c.unitM)
		if !ok || radius > widestM {
			return fmt.Errorf("the radius %q is not a length such as 5 m or 16 ft", clip(value))
		}
		a.radius = radius
	case heightTopic:
		if a.bareHeight == "" && plainKey(c.key) == "height" {
			a.bareHeight = value
		} else {
			a.height = a.height.or(readHeight(value, c.unitM))
		}
	case heightUnitTopic:
		a.bareUnitM = cmp.Or(a.bareUnitM, lengthUnits[strings.ToLower(value)])
	case levelTopic:
		if a.height.passedOver == "" {
			a.height.passedOver = fmt.Sprintf("the attribute %q", c.key)
		}
	case noTopic:
	}
	return nil
}

// fullHeight is the greatest height that the attributes give.
func (a *attributes) fullHeight() height {
	if a.bareHeight == "" {
		return a.height
	}
	return a.height.or(readHeight(a.bareHeight, cmp.Or(a.bareUnitM, 1)))
}

// applyTo fills in what the shapes lack, and raises their role and height.
func (a *attributes) applyTo(shapes []shape) {
	height := a.fullHeight()
	for i := range shapes {
		s := &shapes[i]
		s.name, s.radius = cmp.Or(s.name, a.name), cmp.Or(s.radius, a.radius)
		s.claim, s.height = s.or(a.claim), s.height.or(height)
	}
}

var errSplitHeight = errors.New("its row has more cells than the header, so its height may have been cut in two; " +
	"write a decimal point, or put the cell in quotes")

func (r *reader) rowAttributes(titles, cells []string) (about attributes, err error) {
	for i := range min(len(titles), len(cells)) {
		c := r.column(titles[i])
		if err := about.set(c, cells[i]); err != nil {
			return about, err
		}
		// An unquoted decimal comma, or a space before a unit, makes one cell two.
		if c.topic == heightTopic && len(cells) > len(titles) && cells[i] != "" {
			if next := cells[i+1]; wholeNumber.MatchString(next) || lengthUnits[strings.ToLower(next)] > 0 {
				about.height.fault = errSplitHeight
			}
		}
	}
	return about, nil
}

var (
	htmlCellGap   = regexp.MustCompile(`(?i):?\s*</t[dh]>\s*<td[^>]*>`)
	htmlBreak     = regexp.MustCompile(`(?i)<(br|/tr|/p|/div|/li)\b[^>]*>`)
	htmlTag       = regexp.MustCompile(`<[^>]*>`)
	statementEnds = strings.NewReplacer("&nbsp;", " ", "&lt;Null&gt;", "", ";", "\n", ", ", "\n")
	statement     = regexp.MustCompile(`^([^:=\d]+?)\s*(?:[:=]\s*(.*)|\s(\d.*))$`)
)

// describe takes a height and a kind from free text, the only attribute that some map editors offer. Each stands by
// itself, as in "height 14 m; kind: no-fly", or in a row of an HTML table.
func (r *reader) describe(about *attributes, text string) {
	text = text[:min(len(text), maxLineBytes)]
	if strings.Contains(text, "<") {
		text = htmlBreak.ReplaceAllString(htmlCellGap.ReplaceAllString(text, ":"), "\n")
		text = htmlTag.ReplaceAllString(text, "")
	}
	text = statementEnds.Replace(text)
	for line := range strings.Lines(text) {
		parts := statement.FindStringSubmatch(strings.TrimSpace(line))
		if parts == nil {
			continue
		}
		if c := r.column(parts[1]); c.topic == heightTopic || c.topic == kindTopic || c.topic == levelTopic {
			_ = about.set(c, parts[2]+parts[3]) // only a radius can fail
		}
	}
}
