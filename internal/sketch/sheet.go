package sketch

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"sprayd/internal/bounds"
	"sprayd/planner/field"
)

// The size of a label's letters, and of its line.
const fontSize, lineHeight = 12, 16

// sheet takes labels as long as there is room: none covers another, or leaves the frame.
type sheet struct {
	strings.Builder
	frame bounds.Box
	taken []bounds.Box
	// shapes are the hazards on the map, which a label covers only if it has no other place.
	shapes []bounds.Box
}

// TextWidth guesses how wide bold text of a size is. The shares are rounded from DejaVu Sans Bold, which is wider than
// the usual system fonts.
func TextWidth(text string, size float64) (width float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune(" ,.:;'!()fijlrtI", r):
			width += 0.42
		case strings.ContainsRune("mwMW@%…", r) || r >= 0x1100: // from here on, most scripts are square
			width += 1.08
		case unicode.IsLower(r) || unicode.IsDigit(r):
			width += 0.69
		default:
			width += 0.82
		}
	}
	return width * size
}

func labelBox(middle field.Point, text string) bounds.Box {
	return bounds.Around(middle, TextWidth(text, fontSize)+6, lineHeight)
}

func (s *sheet) free(room bounds.Box) bool {
	return s.frame.Holds(room.Min, room.Max) && !slices.ContainsFunc(s.taken, room.Meets)
}

// claim takes some room, if it is free.
func (s *sheet) claim(room bounds.Box) bool {
	free := s.free(room)
	if free {
		s.taken = append(s.taken, room)
	}
	return free
}

// claimClear is like claim, for a label that is not worth hiding a hazard.
func (s *sheet) claimClear(room bounds.Box) bool {
	return !slices.ContainsFunc(s.shapes, room.Meets) && s.claim(room)
}

// claimNear takes room for a label a short way from one of the anchors, and draws a line to it from there.
func (s *sheet) claimNear(anchors []field.Point, text, colour string) (room bounds.Box, found bool) {
	directions := []field.Point{
		{X: 1, Y: -1}, {X: -1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {Y: -1}, {Y: 1}, {X: 1}, {X: -1},
	}
	half := labelBox(field.Point{}, text).Max
	for _, spared := range [][]bounds.Box{s.shapes, nil} {
		for _, gap := range []float64{8, 20, 36, 56} {
			for _, anchor := range anchors {
				for _, d := range directions {
					middle := anchor.Add(field.Point{X: d.X * (half.X + gap), Y: d.Y * (half.Y + gap)})
					if d.Y != 0 { // above or below its anchor, a label may slide in from the side
						middle.X = min(max(middle.X, half.X+1), s.frame.Max.X-half.X-1)
					}
					room = labelBox(middle, text)
					if !slices.ContainsFunc(spared, room.Meets) && s.claim(room) {
						s.line(colour, 1, anchor, room.Nearest(anchor))
						return room, true
					}
				}
			}
		}
	}
	return room, false
}

func (s *sheet) line(colour string, width float64, points ...field.Point) {
	fmt.Fprintf(s, "<path d=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"%g\"/>\n",
		trace(points...), colour, width)
}

// text writes bold text round a point.
func (s *sheet) text(middle field.Point, colour, text string) {
	fmt.Fprintf(s, "<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\">%s</text>\n", middle.X, middle.Y+4, colour, Escape(text))
}

// plate writes text on a plate, which keeps it legible over swaths.
func (s *sheet) plate(room bounds.Box, background, colour, text string) {
	fmt.Fprintf(s, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="3" fill="%s" fill-opacity=".88"/>`,
		room.Min.X, room.Min.Y, room.Size().X, room.Size().Y, background)
	s.text(room.Middle(), colour, text)
}

// group returns all that was drawn.
func (s *sheet) group() string {
	return fmt.Sprintf("<g font-size=\"%d\" font-weight=\"bold\" text-anchor=\"middle\">\n%s</g>\n",
		fontSize, s.String())
}
