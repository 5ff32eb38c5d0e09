package fieldfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"sprayd/planner/field"
)

// addShapes cuts the rows into rings: where a label changes, at a separator, and where a ring comes back to its start.
func (c *cornerList) addShapes() error {
	c.dropReturnPoint()
	grouping := c.groupingLabels()
	start, labels := 0, make([]string, len(grouping))
	for i, row := range c.rows {
		changed := row.parted == newRing
		for k, column := range grouping {
			// Merged cells leave a label only on its ring's first row.
			if column < len(row.labels) && row.labels[column] != "" && !sameLabel(row.labels[column], labels[k]) {
				changed, labels[k] = true, row.labels[column]
			}
		}
		if changed && i > start {
			if err := c.addGroup(c.rows[start:i]); err != nil {
				return err
			}
			start = i
		}
	}
	return c.addGroup(c.rows[start:])
}

func sameLabel(a, b string) bool { return a == b || strings.EqualFold(tidyName(a), tidyName(b)) }

// dropReturnPoint recognises ArduPilot's older fence file, whose first line is not a corner.
func (c *cornerList) dropReturnPoint() {
	last := len(c.rows) - 1
	plain := c.header == nil && !slices.ContainsFunc(c.rows[1:], func(row corner) bool { return row.parted == newRing || row.labels != nil })
	if plain && last >= 4 && c.rows[1].at == c.rows[last].at && c.rows[0].at != c.rows[1].at {
		c.note("the first position is taken as a fence's return point, since the last one closes the ring on the second")
		c.rows = c.rows[1:]
	}
}

// groupingLabels returns the labels that hold for several rows running. The others number or name single corners, which
// in a list of obstacles are things of their own.
func (c *cornerList) groupingLabels() (grouping []int) {
	for column := range c.rows[0].labels {
		changes, label := 0, ""
		for _, row := range c.rows {
			if column < len(row.labels) && row.labels[column] != "" && !sameLabel(row.labels[column], label) {
				changes, label = changes+1, row.labels[column]
			}
		}
		if changes <= len(c.rows)/2 || c.AsObstacles && !wholeNumber.MatchString(label) {
			grouping = append(grouping, column)
		}
	}
	return grouping
}

// addGroup adds the rings of rows that no label tells apart.
func (c *cornerList) addGroup(rows []corner) error {
	about := rows[0].about
	if len(rows) > 1 && rows[1].about.name != "" && !sameLabel(rows[1].about.name, about.name) {
		about.name = "" // it is the corner's name
	}
	if about.name == "" {
		about.name = rows[0].heading
	}
	first := len(c.shapes)
	for len(rows) > 0 {
		ring := rows[:closingRow(rows)+1]
		rows = rows[len(ring):]
		pieces, err := splitAtBlanks(ring)
		if err != nil {
			return err
		}
		for _, piece := range pieces {
			if err := c.addPiece(piece, about); err != nil {
				return err
			}
		}
	}
	about.applyTo(c.shapes[first:])
	return nil
}

// closingRow returns the index of the row that brings the ring back to its first corner, or else of the last row.
func closingRow(rows []corner) int {
	left := false
	for i, row := range rows {
		home := row.at == rows[0].at
		if home && left && (i+1 == len(rows) || rows[i+1].at != row.at) {
			return i
		}
		left = left || !home
	}
	return len(rows) - 1
}

func pointsOf(rows []corner) []field.LatLon {
	points := make([]field.LatLon, len(rows))
	for i, row := range rows {
		points[i] = row.at
	}
	return points
}

// splitAtBlanks decides whether blank lines in an unclosed run of corners part its rings.
func splitAtBlanks(rows []corner) ([][]corner, error) {
	var pieces [][]corner
	start := 0
	for i := 1; i <= len(rows); i++ {
		if i == len(rows) || rows[i].parted == blankLine {
			pieces, start = append(pieces, rows[start:i]), i
		}
	}
	tooShort := slices.ContainsFunc(pieces, func(piece []corner) bool { return len(piece) < 3 })
	if len(pieces) == 1 || tooShort || rows[0].at == rows[len(rows)-1].at {
		return [][]corner{rows}, nil
	}
	if !isOneRing(rows) {
		return pieces, nil
	}
	return nil, fmt.Errorf("line %d: it is unclear whether the gap above it starts a new ring; "+
		"remove the gap, or end each ring by repeating its first corner", pieces[1][0].line)
}

// isOneRing reports whether rows can be joined in order without crossing.
func isOneRing(rows []corner) bool {
	_, _, err := field.Group([]field.Ring{{Points: pointsOf(rows)}})
	return err == nil
}

var (
	lineWords  = regexp.MustCompile(`(?i)\b(wires?|lines?|powerlines?|cables?|fences?|hedges?|ditch)\b`)
	pointWords = regexp.MustCompile(`(?i)\b(poles?|posts?|pylons?|masts?|trees?|points?|towers?)\b`)
)

func (c *cornerList) addPiece(rows []corner, about attributes) error {
	points := pointsOf(rows)
	closed := len(points) > 3 && points[0] == points[len(points)-1]
	form := area
	switch words := strings.Join(rows[0].labels, " "); {
	case !c.AsObstacles && about.role != obstacle:
		if len(points) < 3 {
			return fmt.Errorf("line %d: a boundary needs three corners, and the one that starts here has %d; keep each field's rows together", rows[0].line, len(points))
		}
	case closed || c.saved:
	case lineWords.MatchString(words):
		form = wire
	case len(points) == 1 || pointWords.MatchString(words):
		form = point
	case about.name == "":
		return fmt.Errorf("line %d: it is unclear whether these positions are poles, a wire or an area; "+
			"add a column called kind with pole or wire in it, or close an area by repeating its first corner", rows[0].line)
	case len(points) == 2:
		form = wire
	}
	if form != point {
		if err := checkTogether(rows); err != nil {
			return err
		}
	}
	return c.addAll(form, 0, points)
}

// checkTogether catches a mistyped corner: one that lies much further from its neighbour than any field is long.
func checkTogether(rows []corner) error {
	const longestEdgeM = 30_000
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1].at, rows[i].at; onEarth(a) && onEarth(b) && roughDistance(a, b) > longestEdgeM {
			return fmt.Errorf("the corners on lines %d and %d lie %.0f km apart; one of them is mistyped", rows[i-1].line, rows[i].line, roughDistance(a, b)/1000)
		}
	}
	return nil
}
