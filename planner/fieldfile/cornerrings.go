package fieldfile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"sprayd/planner/field"
)

// fewestCorners is what an area needs.
const fewestCorners = 3

func (c *cornerList) addShapes() error {
	if c.AsPlaces {
		return c.addPlaces()
	}
	c.dropReturnPoint()
	if c.AsObstacles {
		return c.addGroups(true)
	}
	// Poles have a row each and fields have several, so the two are grouped apart.
	corners, hazards := *c, *c
	corners.rows, hazards.rows = partHazards(c.rows)
	return cmp.Or(corners.addGroups(false), hazards.addGroups(true))
}

// addGroups cuts the rows into rings: where a label changes, at a separator, and where a ring comes back to its start.
func (c *cornerList) addGroups(ofHazards bool) error {
	if len(c.rows) == 0 {
		return nil
	}
	grouping := c.groupingLabels(ofHazards)
	if len(grouping) == 0 && c.labelByBlocks() {
		grouping = []int{0}
	}
	start, labels := 0, make([]string, len(grouping))
	for i, row := range c.rows {
		changed := row.separator == newRing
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

func (c *cornerList) addPlaces() error {
	for _, row := range c.rows {
		if err := c.add(shape{name: row.about.name, form: point, points: []field.LatLon{row.at}}); err != nil {
			return err
		}
	}
	return nil
}

// readingKey matches the columns that a GPS logger fills, whose values may stay the same for a while.
var readingKey = regexp.MustCompile(`^[zh]$|alt|ele|height|höhe|sat|dop|fix|acc|qual|time|date|speed|head|course`)

// labelByBlocks names the rows after a column of unknown meaning, if that holds one value for each block of corners.
func (c *cornerList) labelByBlocks() bool {
	if c.header == nil {
		return false
	}
	for column, key := range c.header.keys {
		isPosition := column == c.header.lat || column == c.header.lon || hemisphereKey.MatchString(key)
		topic := columnOf(key).topic
		isReading := readingKey.MatchString(key) || topic == heightTopic || topic == heightUnitTopic
		if isPosition || isReading || !c.runsInBlocks(column) {
			continue
		}
		c.note("the column %q is taken to say which boundary a corner is in; if it does not, remove it", key)
		for i := range c.rows {
			row := &c.rows[i]
			row.about.name = cellAt(row.cells, column)
			row.labels = append([]string{row.about.name}, row.labels...)
		}
		return true
	}
	return false
}

// runsInBlocks reports whether a column has several values, each on three or more rows running and nowhere else.
func (c *cornerList) runsInBlocks(column int) bool {
	sizes, label := map[string]int{}, ""
	for _, row := range c.rows {
		if cell := cellAt(row.cells, column); cell != "" && cell != label {
			if sizes[cell] > 0 {
				return false
			}
			label = cell
		}
		sizes[label]++
	}
	return len(sizes) > 1 && sizes[""] == 0 && slices.Min(slices.Collect(maps.Values(sizes))) >= fewestCorners
}

// sameLabel forgives letter case, spacing, full-width letters and a full stop.
func sameLabel(a, b string) bool {
	plain := func(label string) string { return strings.TrimSuffix(width.Fold.String(tidyName(label)), ".") }
	return a == b || strings.EqualFold(plain(a), plain(b))
}

// dropReturnPoint recognises ArduPilot's older fence file, whose first line is not a corner.
func (c *cornerList) dropReturnPoint() {
	last := len(c.rows) - 1
	marked := func(row corner) bool { return row.separator == newRing || row.labels != nil }
	plain := c.header == nil && !slices.ContainsFunc(c.rows[1:], marked)
	if plain && last >= 4 && c.rows[1].at == c.rows[last].at && c.rows[0].at != c.rows[1].at {
		c.note("the first position is taken as a fence's return point, " +
			"since the last one closes the ring on the second")
		c.rows = c.rows[1:]
	}
}

// groupingLabels returns the labels that hold for several rows running. The others number or name single corners, which
// in a list of obstacles are things of their own.
func (c *cornerList) groupingLabels(ofHazards bool) (grouping []int) {
	for column := range c.rows[0].labels {
		changes, label := 0, ""
		for _, row := range c.rows {
			if column < len(row.labels) && row.labels[column] != "" && !sameLabel(row.labels[column], label) {
				changes, label = changes+1, row.labels[column]
			}
		}
		if changes <= len(c.rows)/2 || ofHazards && !wholeNumber.MatchString(label) {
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
	// A kind may stand on any one row. Heights and radii go with the rows that give them.
	for _, row := range rows {
		about.claim = about.or(row.about.claim)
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
	fillBlanks(c.shapes[first:])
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
		if i == len(rows) || rows[i].separator == blankLine {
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

func (c *cornerList) addPiece(rows []corner, about attributes) (err error) {
	s := shapeOf(rows, about)
	isHazard := c.AsObstacles || s.role.isHazard() || len(rows) < fewestCorners && s.standsInTheWay()
	switch closed := len(rows) > fewestCorners && rows[0].at == rows[len(rows)-1].at; {
	case !isHazard:
		if len(rows) < fewestCorners {
			return fmt.Errorf("line %d: a boundary needs three corners, and the one that starts here has %d; "+
				"keep each field's rows together", rows[0].line, len(rows))
		}
	case len(rows) == 1:
		s.form = point
	case !closed && !c.saved:
		s.form, err = c.obstacleForm(rows, about)
		if err != nil {
			return err
		}
	}
	if s.form != point {
		if err := checkTogether(rows); err != nil {
			return err
		}
		return c.add(s)
	}
	for i := range rows {
		pole := shapeOf(rows[i:i+1], about)
		pole.form = point
		if err := c.add(pole); err != nil {
			return err
		}
	}
	return nil
}

// shapeOf joins rows into an area that is as tall and as wide as any of them says.
func shapeOf(rows []corner, group attributes) shape {
	s := shape{name: group.name, claim: group.claim, form: area, points: pointsOf(rows)}
	for _, row := range rows {
		s.height, s.radius = s.height.or(row.about.fullHeight()), max(s.radius, row.about.radius)
	}
	return s
}

// checkTogether catches a mistyped corner: one that lies much further from its neighbour than any field is long.
func checkTogether(rows []corner) error {
	const longestEdgeM = 30_000 // chosen
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1].at, rows[i].at; onEarth(a) && onEarth(b) && roughDistance(a, b) > longestEdgeM {
			return fmt.Errorf("the corners on lines %d and %d lie %.0f km apart; one of them is mistyped",
				rows[i-1].line, rows[i].line, roughDistance(a, b)/1000)
		}
	}
	return nil
}
