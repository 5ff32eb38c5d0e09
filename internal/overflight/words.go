package overflight

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"sprayd/internal/units"
	"sprayd/planner/field"
)

// Class is one of the four kinds of hazard that every view tells apart.
type Class int

// The classes, in the order in which they are drawn: those that tend to be wide lie below.
const (
	NoSpray Class = iota
	NoFly
	Unmeasured // an obstacle whose height is unknown
	Measured   // an obstacle with a height
)

// Classes lists them all.
func Classes() []Class { return []Class{NoSpray, NoFly, Unmeasured, Measured} }

// ClassOf returns a hazard's class.
func ClassOf(h field.Hazard) Class {
	switch {
	case h.Kind == field.NoFly:
		return NoFly
	case h.Kind == field.NoSpray:
		return NoSpray
	case h.Height > 0:
		return Measured
	}
	return Unmeasured
}

// Meaning is the class's line in a legend.
func (c Class) Meaning() string {
	return [...]string{
		NoSpray: "No-spray ground", NoFly: "No-fly zone", Measured: "Obstacle with a height",
		Unmeasured: "Height unknown: assumed below the safe height",
	}[c]
}

// Kind is a hazard's kind as files and the API write it.
func Kind(h field.Hazard) string {
	if h.Kind == field.Solid {
		return "obstacle"
	}
	return string(h.Kind)
}

// Height writes a height to a tenth of a metre or a whole foot, such as "14 m" or "2.5 m". NaN is "? m".
func Height(metres float64, length units.Unit) string {
	if math.IsNaN(metres) {
		return "? " + length.Symbol
	}
	if length.Size == 1 {
		length.Decimals = 1
	}
	return strings.TrimSuffix(length.Number(metres), ".0") + " " + length.Symbol
}

// Fact is what a label says after a hazard's name: its height, or what stands in for it.
func Fact(h field.Hazard, length units.Unit) string {
	switch ClassOf(h) {
	case Measured:
		return Height(h.Height, length)
	case Unmeasured:
		return "height unknown"
	}
	return Kind(h)
}

// Caption names a hazard with its height, such as "Power line, 14 m".
func Caption(h field.Hazard, length units.Unit) string { return Short(h.Name) + ", " + Fact(h, length) }

// Words tells of a crossing, such as "over Power line (14 m) at 17 m".
func (c Crossing) Words(site *field.Site, length units.Unit) string {
	h, where := site.Hazards[c.Hazard], "over"
	if c.Beside {
		where = "beside"
	}
	return fmt.Sprintf("%s %s (%s) at %s", where, Short(h.Name), Fact(h, length), Height(c.Height, length))
}

// Short cuts a name to a label's length, which was chosen. The end is kept, since it often holds the number that
// tells one tree from the next.
func Short(name string) string {
	const longest, tail = 26, 6
	runes := []rune(Plain(name))
	if len(runes) <= longest {
		return string(runes)
	}
	return string(runes[:longest-tail-1]) + "…" + string(runes[len(runes)-tail:])
}

// Plain drops the characters that could drive a terminal, or turn the digits of a height after the name back to front.
func Plain(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
	}), " ")
}
