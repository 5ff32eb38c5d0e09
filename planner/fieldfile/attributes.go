package fieldfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"sprayd/planner/field"
)

// nameKeys are the attributes that name a field, best first, as plainKey spells them.
var nameKeys = []string{
	"name", "fieldname", "field", "paddock", "paddockname", "parcelname", "plotname", "blockname",
	"schlagname", "schlag", "bezeichnung", "nom", "nombre", "nome", "naam", "navn", "nazwa", "nazev", "název",
	"feld", "parcelle", "parcela", "talhao", "talhão",
	"название", "поле", "名称", "名前", "地块", "title", "label", "parcel", "plot", "block",
}

// roleKeys are the attributes that may say that a shape is an obstacle, with one of obstacleWords.
var (
	roleKeys      = []string{"kind", "type", "role"}
	obstacleWords = []string{"obstacle", "exclusion", "nofly", "nospray", "keepout"}
	radiusKeys    = []string{"radius", "radiusm"}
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

// attributes is what a feature's table row says about its shapes.
type attributes struct {
	name     string
	nameRank int // 1 for the best key; 0 while there is no name
	role     role
	kind     field.ObstacleKind
	radius   float64
	height   float64
}

func (a *attributes) set(key, value string) error {
	key, value = plainKey(key), strings.TrimSpace(value)
	if value == "" {
		return nil
	}
	if rank := slices.Index(nameKeys, key) + 1; rank > 0 && (a.nameRank == 0 || rank < a.nameRank) {
		a.name, a.nameRank = value, rank
	}
	if slices.Contains(roleKeys, key) && slices.Contains(obstacleWords, plainKey(value)) {
		a.role = obstacle
		a.kind = map[string]field.ObstacleKind{
			"exclusion": field.NoFly, "nofly": field.NoFly, "keepout": field.NoFly, "nospray": field.NoSpray,
		}[plainKey(value)]
	}
	if key == "heightm" {
		height, ok := parseNumber(value)
		if !ok || height < 0 {
			return fmt.Errorf("the height %q is not a number of metres", clip(value))
		}
		a.height = height
	}
	if slices.Contains(radiusKeys, key) {
		const widestM = 100_000
		radius, err := strconv.ParseFloat(strings.Replace(strings.TrimRight(value, " m"), ",", ".", 1), 64)
		if err != nil || !(radius >= 0 && radius <= widestM) {
			return fmt.Errorf("the radius %q is not a number of metres", clip(value))
		}
		a.radius = radius
	}
	return nil
}

func isAttribute(key string) bool {
	key = plainKey(key)
	return slices.Contains(nameKeys, key) || slices.Contains(roleKeys, key) || slices.Contains(radiusKeys, key)
}

func (a attributes) applyTo(shapes []shape) {
	for i := range shapes {
		s := &shapes[i]
		if s.name == "" {
			s.name = a.name
		}
		if s.role == unstated {
			s.role, s.kind = a.role, a.kind
		}
		if s.radius == 0 {
			s.radius = a.radius
		}
		s.height = max(s.height, a.height)
	}
}
