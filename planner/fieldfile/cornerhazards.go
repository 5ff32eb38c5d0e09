package fieldfile

import (
	"cmp"
	"fmt"
	"regexp"

	"sprayd/planner/field"
)

// partHazards takes the rows of hazards out of a boundary list.
func partHazards(rows []corner) (corners, hazards []corner) {
	wasInTheWay := false
	for len(rows) > 0 {
		n, about := runOfOneThing(rows), rows[0].about
		inTheWay := about.role.isHazard() || about.role == landmark && n < fewestCorners && !marksCorner(about.words)
		if inTheWay != wasInTheWay {
			rows[0].separator = newRing
		}
		if inTheWay {
			hazards = append(hazards, rows[:n]...)
		} else {
			corners = append(corners, rows[:n]...)
		}
		rows, wasInTheWay = rows[n:], inTheWay
	}
	return corners, hazards
}

// marksCorner reports whether a kind is one that surveyors give to a field's own corners.
var marksCorner = regexp.MustCompile(`(?i)fence|post|hedge|wall|ditch|road`).MatchString

// runOfOneThing counts the first rows that neither their names nor their kinds tell apart.
func runOfOneThing(rows []corner) int {
	first := rows[0].about
	for n := 1; n < len(rows); n++ {
		about := rows[n].about
		newName := about.name != "" && !sameLabel(about.name, first.name)
		newKind := about.words != "" && about.role != first.role
		if rows[n].separator == newRing || newName || newKind {
			return n
		}
	}
	return len(rows)
}

// The words count only at the end of a short label: "Pond by the fence" is no fence.
var (
	lineWords  = labelEndingIn(`wires?|lines?|powerlines?|cables?|fences?|hedges?|ditch`)
	pointWords = labelEndingIn(`poles?|posts?|pylons?|masts?|trees?|points?|towers?`)
	areaWords  = regexp.MustCompile(`(?i)^(area|polygon)$`)
)

// labelEndingIn matches one of the words, with at most a word before it and a number after it.
func labelEndingIn(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^\W*(\w+\W+)?(` + words + `)(\W+\w{0,2}\d*)?\W*$`)
}

// obstacleForm decides what several unclosed rows of an obstacle are, and notes it where that is a guess.
func (c *cornerList) obstacleForm(rows []corner, about attributes) (form, error) {
	name, cure := about.name, "add a column called kind with pole, wire or area in it"
	if about.role.isHazard() {
		cure = "add a column called shape with pole, wire or area in it"
	}
	for _, label := range rows[0].labels {
		if form, stated := formNamed(label); stated && label != name {
			return form, nil
		}
	}
	if name == "" && about.role > obstacle {
		name = about.words // a zone needs no name to be an area
	}
	if name == "" {
		return 0, fmt.Errorf("line %d: it is unclear whether these positions are poles, a wire or an area; %s",
			rows[0].line, cure)
	}
	form, hinted := formNamed(name)
	if !hinted && !enclosesGround(rows) {
		form = wire // which keeps clear of a row of poles too
	}
	if len(rows) > 2 {
		c.note("the %d positions of %q are taken as %s; if they are not, %s", len(rows), name, readings[form], cure)
	}
	return form, nil
}

var readings = map[form]string{area: "an area's corners", wire: "a wire", point: "separate poles"}

func formNamed(label string) (form, bool) {
	switch {
	case lineWords.MatchString(label):
		return wire, true
	case pointWords.MatchString(label):
		return point, true
	}
	return area, areaWords.MatchString(label)
}

// enclosesGround is false for positions that lie nearly in a row.
func enclosesGround(rows []corner) bool {
	const thinnest = 0.02 // width over length; chosen
	points := pointsOf(rows)
	length := 0.0
	for _, p := range points {
		length = max(length, roughDistance(points[0], p))
	}
	return len(points) > 2 && (!onEarth(points[0]) || field.Outline{Outer: points}.Area() > thinnest*length*length)
}

// fillBlanks gives the shapes that have no height or radius the greatest of the others, as merged cells would.
func fillBlanks(group []shape) {
	var tallest, widest float64
	for _, s := range group {
		tallest, widest = max(tallest, s.height.metres), max(widest, s.radius)
	}
	for i := range group {
		s := &group[i]
		s.height.metres, s.radius = cmp.Or(s.height.metres, tallest), cmp.Or(s.radius, widest)
	}
}
